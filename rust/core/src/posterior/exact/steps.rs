//! The steps of the inclusion-exclusion that start from one set, without the negligible ones.
//!
//! They form a tree: each adds one higher node to a shorter step. `inclusion_exclusion.rs` says why a
//! light step can be cut with all that hangs from it.

use crate::Node;
use crate::graph::bit_sets::{Set, members};
use crate::posterior::wide_float::WideFloat;

#[derive(Clone, Copy)]
pub struct Step {
    /// The set that it leads to.
    pub target: Set,
    /// The position of the step that lacks the highest added node.
    shorter: u32,
    product: WideFloat,
    /// What it adds to a sum.
    pub term: f64,
}

/// A list of steps, whose memory serves one set after another.
#[derive(Default)]
pub struct Steps {
    steps: Vec<Step>,
    count: usize,
    /// Each node that may be added, with the position of the first step in which it is the highest.
    starts: Vec<(Node, usize)>,
}

impl Steps {
    /// Lists the subsets of `nodes` that can be added to `start`, the empty one first. A step's term
    /// is `weigh(target, first * the product of its factors)`, and it is kept if that is above `least`.
    #[inline]
    pub fn list(
        &mut self,
        start: Set,
        first: WideFloat,
        nodes: Set,
        factor: impl Fn(Node) -> WideFloat,
        weigh: impl Fn(Set, WideFloat) -> f64,
        least: f64,
    ) {
        let empty = Step {
            target: start,
            shorter: 0,
            product: first,
            term: weigh(start, first),
        };
        if self.steps.len() < 1 << nodes.count_ones() {
            self.steps.resize(1 << nodes.count_ones(), empty);
        }
        (self.steps[0], self.count) = (empty, 1);
        self.starts.clear();
        for v in members(nodes) {
            self.starts.push((v, self.count));
            let (listed, free) = self.steps.split_at_mut(self.count);
            let (factor, mut kept) = (factor(v), 0);
            for (shorter, step) in (0..).zip(&*listed) {
                let (target, product) = (step.target | 1 << v, step.product * factor);
                let term = weigh(target, product);
                // Writing every step, and keeping only some, spares a branch that no one could predict.
                free[kept] = Step {
                    target,
                    shorter,
                    product,
                    term,
                };
                kept += usize::from(term.abs() > least);
            }
            self.count += kept;
        }
    }

    pub fn all(&self) -> &[Step] {
        &self.steps[..self.count]
    }

    /// Returns the sum of the terms of all steps but the empty one, and calls `visit` with each
    /// node and the sum of those that add it. This uses the list up.
    #[inline]
    pub fn sum(&mut self, mut visit: impl FnMut(Node, f64)) -> f64 {
        self.steps[0].term = 0.0;
        while let Some((v, start)) = self.starts.pop() {
            let (listed, with) = self.steps[..self.count].split_at_mut(start);
            let mut total = 0.0;
            for step in with {
                total += step.term;
                listed[step.shorter as usize].term += step.term;
            }
            self.count = start;
            visit(v, total);
        }
        self.steps[0].term
    }

    /// Returns the nodes that may be added, and the term of every subset of them by its places there.
    pub fn dense(&self) -> (Vec<Node>, Vec<f64>) {
        let mut terms = vec![0.0; 1 << self.starts.len()];
        let mut subsets = vec![0_usize; self.count];
        let ends = self.starts.iter().skip(1).map(|&(_, start)| start);
        for (place, (&(_, start), end)) in
            self.starts.iter().zip(ends.chain([self.count])).enumerate()
        {
            for at in start..end {
                subsets[at] = subsets[self.steps[at].shorter as usize] | 1 << place;
                terms[subsets[at]] = self.steps[at].term;
            }
        }
        (self.starts.iter().map(|&(v, _)| v).collect(), terms)
    }
}
