//! The weight of every family, for few enough variables to score every set.

use super::estimate::Draw;
use super::{Prior, Result, Run, try_map};
use crate::Node;
use crate::graph::bit_sets::{Set, members};
use crate::score::SetScore;

/// The sets that one task extends: enough to be worth the hand-over.
const SETS_PER_TASK: usize = 64;

/// The term of each set of variables that can be a family or its parents.
pub struct AllFamilies {
    terms: Vec<f64>,
    required: Vec<Set>,
    allowed: Vec<Set>,
    max_parents: usize,
    log_odds: f64,
}

impl AllFamilies {
    /// Scores each set once, as a smaller set plus a higher node.
    pub fn new(score: &dyn SetScore, prior: &Prior, run: Run) -> Result<Self> {
        let n = prior.node_count() as Node;
        let higher = |set: Set| Set::BITS - set.leading_zeros()..n;
        let small = |set: &Set| set.count_ones() as usize <= prior.constraints.max_parents;
        let bases: Vec<Set> = (0..(1 << n) / 2).filter(small).collect();
        run.watch.expect(bases.len() as u64);

        let extend = |&base: &Set| {
            run.watch.advance(1)?;
            let set: Vec<Node> = members(base).collect();
            Ok(score.terms_with(&set, &higher(base).collect::<Vec<_>>())?)
        };
        let extend_all = |bases: &[Set]| bases.iter().map(extend).collect::<Result<Vec<_>>>();
        let found = try_map(run.jobs, bases.chunks(SETS_PER_TASK), extend_all)?;

        let mut terms = vec![f64::NAN; 1 << n];
        terms[0] = score.term(&[])?;
        for (&base, found) in bases.iter().zip(found.into_iter().flatten()) {
            for (node, term) in higher(base).zip(found) {
                terms[(base | 1 << node) as usize] = term;
            }
        }
        let allowed = |y| set_of(prior.required(y)) | set_of(&prior.optional(y));
        Ok(Self {
            terms,
            required: prior.nodes().map(|y| set_of(prior.required(y))).collect(),
            allowed: prior.nodes().map(allowed).collect(),
            max_parents: prior.constraints.max_parents,
            log_odds: prior.log_odds,
        })
    }

    /// Returns the local score plus the log prior, less that of the smallest family
    /// of `child`. It is minus infinity where the prior rules the family out.
    pub fn log_weight(&self, child: Node, parents: Set) -> f64 {
        let required = self.required[child as usize];
        let ruled_out = required & !parents | parents & !self.allowed[child as usize];
        if ruled_out != 0 || parents.count_ones() as usize > self.max_parents {
            return f64::NEG_INFINITY;
        }
        let local = |set: Set| self.terms[(set | 1 << child) as usize] - self.terms[set as usize];
        let edges = f64::from((parents ^ required).count_ones());
        local(parents) - local(required) + edges * self.log_odds
    }

    /// Returns the DAG in which each node has the given `parents`.
    pub fn draw(&self, parents: &[Set]) -> Draw {
        let families = (0..).zip(parents.iter().copied());
        let edges = |(y, parents)| members(parents).map(move |x| (x, y));
        Draw {
            edges: families.clone().flat_map(edges).collect(),
            log_weight: families.map(|(y, set)| self.log_weight(y, set)).sum(),
        }
    }
}

pub fn set_of(nodes: &[Node]) -> Set {
    nodes.iter().fold(0, |set, node| set | 1 << node)
}
