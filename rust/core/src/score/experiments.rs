//! Scores of rows from experiments.
//!
//! Setting a variable cuts the arrows into it, so a child's local score uses only the rows in which
//! it was not set: Cooper and Yoo (1999), "Causal discovery from a mixture of experimental and
//! observational data". Reversing a covered edge keeps this score unless some experiment has exactly
//! one of its ends (Hauser and Bühlmann 2012).

use std::sync::Arc;

use super::{ScoreDeltas, ScoreError, SetScore, SharedScore};
use crate::{Node, Watch};

/// What a parent costs a child that was set in every row, in nats: more than any prior odds.
const NO_ROWS_COST: f64 = 1e4;

/// A score in which each child has rows of its own.
pub struct Interventional {
    of_child: Vec<SharedScore>,
    experiments: Vec<Vec<Node>>,
}

impl Interventional {
    /// Takes each child's score, or `None` for one that was set in every row, and the sets of nodes
    /// that were set together. Children with the same rows should share one score.
    pub fn new(of_child: Vec<Option<SharedScore>>, experiments: Vec<Vec<Node>>) -> Self {
        let no_rows: SharedScore = Arc::new(NoRows(of_child.len()));
        let or_no_rows = |score: Option<_>| score.unwrap_or_else(|| no_rows.clone());
        Self {
            of_child: of_child.into_iter().map(or_no_rows).collect(),
            experiments,
        }
    }
}

impl SetScore for Interventional {
    fn node_count(&self) -> usize {
        self.of_child.len()
    }

    /// No one term serves every child. This is that of the set's first node, which shows their size.
    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        self.for_child(set.first().copied().unwrap_or(0)).term(set)
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        self.for_child(child).local(child, parents)
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        self.for_child(child)
            .deltas(child, parents, may_grow, watch)
    }

    fn deltas_among(
        &self,
        child: Node,
        parents: &[Node],
        candidates: &[Node],
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        self.for_child(child)
            .deltas_among(child, parents, candidates, watch)
    }

    fn for_child(&self, child: Node) -> &dyn SetScore {
        self.of_child[child as usize].as_ref()
    }

    fn experiments(&self) -> &[Vec<Node>] {
        &self.experiments
    }
}

/// The score of a child that was always set. It has no parents.
struct NoRows(usize);

impl SetScore for NoRows {
    fn node_count(&self) -> usize {
        self.0
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let pairs = set.len() * set.len().saturating_sub(1) / 2;
        Ok(-NO_ROWS_COST * pairs as f64)
    }
}
