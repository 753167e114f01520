//! The weight of every family, for few enough variables to score every set.

use super::estimate::Draw;
use super::{Prior, Result, Run};
use crate::Node;
use crate::graph::bit_sets::{Set, members};
use crate::learn::SubsetScores;
use crate::score::SetScore;

/// Local scores, and the prior's factor for each edge.
pub struct FamilyWeights {
    scores: SubsetScores,
    log_odds: f64,
}

impl FamilyWeights {
    pub fn new(score: &dyn SetScore, prior: &Prior, run: Run) -> Result<Self> {
        Ok(Self {
            scores: SubsetScores::new(score, &prior.constraints, run.jobs, run.watch)?,
            log_odds: prior.log_odds,
        })
    }

    /// Returns the local score plus the log prior, less that of the smallest family
    /// of `child`. It is minus infinity where the prior rules the family out.
    pub fn log_weight(&self, child: Node, parents: Set) -> f64 {
        if !self.scores.is_legal(child, parents) {
            return f64::NEG_INFINITY;
        }
        let required = self.scores.required(child);
        let local = |set: Set| self.scores.local(child, set);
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
