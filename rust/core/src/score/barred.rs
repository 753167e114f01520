//! Keeps edges off pairs about which a table says nothing.

use super::{ScoreDeltas, ScoreError, SetScore, SharedScore};
use crate::{Node, Watch};

/// A pair that fewer observations hold together gets no edge. The charge for gaps rests on a
/// chi-squared approximation, which fails below about this many.
pub const MIN_PAIR_SIZE: f64 = 10.0;

/// What an edge costs that must not be there: more than any prior odds, and than `size` rows can gain.
pub(super) fn prohibitive(size: f64) -> f64 {
    1e4 + 20.0 * size
}

/// A score in which some pairs cannot be adjacent.
pub struct Barred {
    score: SharedScore,
    /// For each pair, row after row.
    is_barred: Vec<bool>,
    cost: f64,
}

impl Barred {
    /// Takes a score of `size` observations, and a symmetric matrix of the pairs to bar.
    pub fn new(score: SharedScore, is_barred: Vec<bool>, size: f64) -> Self {
        let cost = prohibitive(size);
        Self {
            score,
            is_barred,
            cost,
        }
    }

    fn charges(&self, x: Node, others: &[Node]) -> f64 {
        let row = &self.is_barred[x as usize * self.node_count()..];
        self.cost * others.iter().filter(|&&y| row[y as usize]).count() as f64
    }

    fn charges_within(&self, set: &[Node]) -> f64 {
        (0..set.len())
            .map(|i| self.charges(set[i], &set[..i]))
            .sum()
    }
}

impl SetScore for Barred {
    fn node_count(&self) -> usize {
        self.score.node_count()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.score.term(set)? - self.charges_within(set))
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let (terms, base) = (
            self.score.terms_with(set, additions)?,
            self.charges_within(set),
        );
        let charged = |(term, &x): (f64, &Node)| term - base - self.charges(x, set);
        Ok(terms.into_iter().zip(additions).map(charged).collect())
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.score.local(child, parents)? - self.charges(child, parents))
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        if self.charges(child, parents) > 0.0 {
            return super::deltas_by_terms(self, child, parents, may_grow, watch);
        }
        let mut deltas = self.score.deltas(child, parents, may_grow, watch)?;
        deltas
            .gains
            .retain(|&(x, _)| self.charges(child, &[x]) == 0.0);
        Ok(deltas)
    }
}
