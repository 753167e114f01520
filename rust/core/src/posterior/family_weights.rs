//! The weight of every family, for few enough variables to score every set.

use super::estimate::Draw;
use super::{EdgeOdds, Prior, Result, Run};
use crate::Node;
use crate::graph::bit_sets::{Set, members, set_of};
use crate::learn::SubsetScores;
use crate::score::SetScore;

/// Local scores, and the prior's factor for each edge.
pub struct FamilyWeights<'a> {
    scores: SubsetScores,
    odds: &'a EdgeOdds,
    /// For each child, the parents whose arrows have odds of their own.
    listed: Vec<Set>,
}

impl<'a> FamilyWeights<'a> {
    pub fn new(score: &dyn SetScore, prior: &'a Prior, run: Run) -> Result<Self> {
        let is_listed = |x: Node, y: Node| prior.odds.listed.contains_key(&(x, y));
        let listed = |y: Node| set_of(prior.nodes().filter(|&x| is_listed(x, y)));
        Ok(Self {
            scores: SubsetScores::new(score, &prior.constraints, run.jobs, run.watch)?,
            odds: &prior.odds,
            listed: prior.nodes().map(listed).collect(),
        })
    }

    /// Returns the local score plus the log prior, less that of the smallest family
    /// of `child`. It is minus infinity where the prior rules the family out.
    #[inline]
    pub fn log_weight(&self, child: Node, parents: Set) -> f64 {
        if !self.scores.is_legal(child, parents) {
            return f64::NEG_INFINITY;
        }
        let required = self.scores.required(child);
        let local = |set: Set| self.scores.local(child, set);
        let (optional, listed) = (parents ^ required, self.listed[child as usize]);
        let usual = f64::from((optional & !listed).count_ones()) * self.odds.usual;
        let own: f64 = members(optional & listed)
            .map(|x| self.odds.ln((x, child)))
            .sum();
        local(parents) - local(required) + usual + own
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
