//! The local score of every legal family, for few enough nodes to score every subset.
//!
//! The exact search and the exact posterior both start from this table.

use super::constraints::Constraints;
use crate::graph::bit_sets::{Set, members, set_of};
use crate::run::parallel_map;
use crate::score::{ScoreError, SetScore};
use crate::{Node, Watch};

/// The sets that one task extends: enough to be worth the hand-over, and to keep small
/// problems on one thread.
const SETS_PER_TASK: usize = 64;

/// A score that can find all terms at once is about so many times as quick for each as otherwise.
const ALL_TERMS_SPEEDUP: usize = 16;

/// The term of each set of nodes that can be a family or its parents.
pub struct SubsetScores {
    /// A table of terms for each group of children that share their rows: one, without experiments.
    terms: Vec<Vec<f64>>,
    group: Vec<usize>,
    required: Vec<Set>,
    allowed: Vec<Set>,
    max_parents: usize,
}

impl SubsetScores {
    /// Scores each such set once for each group of children that needs it.
    pub fn new(
        score: &dyn SetScore,
        constraints: &Constraints,
        jobs: usize,
        watch: &Watch,
    ) -> Result<Self, ScoreError> {
        let n = constraints.node_count() as Node;
        let required = |y| set_of(constraints.required(y).iter().copied());
        let allowed = |y| set_of((0..n).filter(|&x| x != y && constraints.allows(x, y)));
        let mut scores = Self {
            terms: Vec::new(),
            group: vec![0; n as usize],
            required: (0..n).map(required).collect(),
            allowed: (0..n).map(allowed).collect(),
            max_parents: constraints.max_parents,
        };
        let mut left: Set = (1 << n) - 1;
        while let Some(first) = members(left).next() {
            let shared = score.for_child(first);
            let shares = |&y: &Node| std::ptr::addr_eq(score.for_child(y), shared);
            let children = set_of(members(left).filter(shares));
            members(children).for_each(|y| scores.group[y as usize] = scores.terms.len());
            let terms = scores.terms_for(children, shared, jobs, watch)?;
            scores.terms.push(terms);
            left ^= children;
        }
        Ok(scores)
    }

    /// Scores the sets that these `children` need, each as a smaller set plus a higher node.
    fn terms_for(
        &self,
        children: Set,
        score: &dyn SetScore,
        jobs: usize,
        watch: &Watch,
    ) -> Result<Vec<f64>, ScoreError> {
        let n = self.group.len() as Node;
        let small = |set: &Set| set.count_ones() as usize <= self.max_parents;
        let bases: Vec<Set> = (0..(1 << n) / 2).filter(small).collect();
        if ALL_TERMS_SPEEDUP * bases.len() >= (1 << n) / 2
            && let Some(terms) = score.all_terms(jobs, watch)?
        {
            return Ok(terms);
        }
        watch.expect(bases.len() as u64);

        // Whether a set is the parents, or the whole, of some legal family.
        let is_needed = |set: Set| members(children).any(|y| self.is_legal(y, set & !(1 << y)));
        let extend_all = |bases: &[Set]| -> Result<_, ScoreError> {
            let mut found = Vec::new();
            for &base in bases {
                watch.advance(1)?;
                let higher = Set::BITS - base.leading_zeros()..n;
                let additions = Vec::from_iter(higher.filter(|x| is_needed(base | 1 << x)));
                if !additions.is_empty() {
                    let terms = score.terms_with(&Vec::from_iter(members(base)), &additions)?;
                    found.extend(additions.iter().map(|x| base | 1 << x).zip(terms));
                }
            }
            Ok(found)
        };
        let mut terms = vec![f64::NAN; 1 << n];
        for found in parallel_map(jobs, bases.chunks(SETS_PER_TASK).collect(), extend_all) {
            for (set, term) in found? {
                terms[set as usize] = term;
            }
        }
        terms[0] = score.term(&[])?;
        Ok(terms)
    }

    /// The parents that `child` must have.
    #[inline]
    pub fn required(&self, child: Node) -> Set {
        self.required[child as usize]
    }

    /// Whether the constraints let `child` have these `parents`.
    #[inline]
    pub fn is_legal(&self, child: Node, parents: Set) -> bool {
        let ruled_out = self.required(child) & !parents | parents & !self.allowed[child as usize];
        ruled_out == 0 && parents.count_ones() as usize <= self.max_parents
    }

    /// The local score of a [legal](Self::is_legal) family.
    #[inline]
    pub fn local(&self, child: Node, parents: Set) -> f64 {
        let terms = &self.terms[self.group[child as usize]];
        terms[(parents | 1 << child) as usize] - terms[parents as usize]
    }
}
