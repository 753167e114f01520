//! What a search sees of a score, and why a score can fail.

use std::sync::Arc;

use crate::table::MomentsError;
use crate::{Node, Watch};

/// Enough additions to share the work on their base, and few enough to stop promptly.
const ADDITIONS_PER_CHECK: usize = 8;

/// A score that gives equivalent DAGs the same value.
///
/// Its local scores are `term(family) - term(parents)` for one function of a set
/// of variables, so a covered reversal only regroups the terms of the sum.
pub trait SetScore: AsSetScore + Sync {
    /// The number of variables.
    fn node_count(&self) -> usize;

    /// Returns the term of `set`, which holds distinct nodes in ascending order
    /// and may be empty. Callers do their own caching.
    /// The result is always finite.
    fn term(&self, set: &[Node]) -> Result<f64, ScoreError>;

    /// Returns the term of `set` plus `x` for each `x` of `additions`, none of
    /// which is in `set`. The work on `set` is done once, so this can be several
    /// times as fast as separate calls. Values agree with theirs up to rounding.
    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let term = |&x: &Node| self.term(&with(set, x));
        additions.iter().map(term).collect()
    }

    /// Returns the term of every set of nodes, by its bits, if this score can find them all much faster
    /// than one by one. There are few enough nodes for such a table.
    fn all_terms(&self, _jobs: usize, _watch: &Watch) -> Result<Option<Vec<f64>>, ScoreError> {
        Ok(None)
    }

    /// Returns the local score of `child` given `parents`, which ascend.
    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.term(&with(parents, child))? - self.term(parents)?)
    }

    /// Scores a family, and each family that has one parent more or one fewer.
    /// With `may_grow` off, the larger families are left out.
    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        deltas_by_terms(self, child, parents, may_grow, watch)
    }

    /// As [`deltas`](Self::deltas), but a score that saves time by it may try only the `candidates`,
    /// which ascend, as additions.
    fn deltas_among(
        &self,
        child: Node,
        parents: &[Node],
        _candidates: &[Node],
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        self.deltas(child, parents, true, watch)
    }

    /// The score whose terms give the local scores of `child`. Only experiments make it another.
    fn for_child(&self, _child: Node) -> &dyn SetScore {
        self.as_set_score()
    }

    /// The sets of nodes that some row had set together.
    fn experiments(&self) -> &[Vec<Node>] {
        &[]
    }

    /// Whether [`term`](Self::term) serves every child. If not, use [`for_child`](Self::for_child).
    fn is_uniform(&self) -> bool {
        self.experiments().is_empty()
    }
}

/// A score that several others can hold.
pub type SharedScore = Arc<dyn SetScore + Send>;

/// Lets a default method of [`SetScore`] return the score itself.
pub trait AsSetScore {
    /// Returns this score as a trait object.
    fn as_set_score(&self) -> &dyn SetScore;
}

impl<T: SetScore> AsSetScore for T {
    fn as_set_score(&self) -> &dyn SetScore {
        self
    }
}

/// A local score, and the single changes of parents that raise it.
#[derive(Clone, Debug)]
pub struct ScoreDeltas {
    /// The local score of the family as it is.
    pub score: f64,
    /// Each node whose addition or removal helps, with the gain.
    pub gains: Vec<(Node, f64)>,
}

impl ScoreDeltas {
    pub(super) fn new(score: f64) -> Self {
        let gains = Vec::new();
        Self { score, gains }
    }

    /// Notes that adding or removing `node` leads to the local score `changed`.
    pub(super) fn offer(&mut self, node: Node, changed: f64) {
        if changed > self.score {
            self.gains.push((node, changed - self.score));
        }
    }
}

/// Computes [`SetScore::deltas`] from terms alone, for scores that know no faster way.
pub(super) fn deltas_by_terms(
    score: &(impl SetScore + ?Sized),
    child: Node,
    parents: &[Node],
    may_grow: bool,
    watch: &Watch,
) -> Result<ScoreDeltas, ScoreError> {
    let family = with(parents, child);
    let mut deltas = ScoreDeltas::new(score.term(&family)? - score.term(parents)?);
    for &x in parents {
        watch.check()?;
        let fewer = score.term(&without(&family, x))? - score.term(&without(parents, x))?;
        deltas.offer(x, fewer);
    }
    let nodes = 0..score.node_count() as Node;
    let others: Vec<Node> = nodes.filter(|x| may_grow && !family.contains(x)).collect();
    for batch in others.chunks(ADDITIONS_PER_CHECK) {
        watch.check()?;
        let families = score.terms_with(&family, batch)?;
        let parent_sets = score.terms_with(parents, batch)?;
        for (i, &x) in batch.iter().enumerate() {
            deltas.offer(x, families[i] - parent_sets[i]);
        }
    }
    Ok(deltas)
}

/// Why a set of variables has no score.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ScoreError {
    /// One of these Gaussian variables is a linear function of the others.
    #[error("the variables {0:?} are collinear")]
    Collinear(Vec<Node>),
    /// This Gaussian variable has the same value in every row.
    #[error("the Gaussian variable {0} is constant")]
    Constant(Node),
    /// The prior network gives probability zero to the values that `row` has in `set`.
    #[error("row {row} is impossible in the variables {set:?}")]
    Impossible {
        /// The observed variables.
        set: Vec<Node>,
        /// The first such row.
        row: usize,
    },
    /// The number of joint states is past the range of a float.
    #[error("the variables {0:?} have too many joint states")]
    TooManyStates(Vec<Node>),
    /// Exact inference in the prior network would need too much memory.
    #[error("inference for the variables {0:?} is too large")]
    InferenceTooLarge(Vec<Node>),
    /// The computation was interrupted, or a graph was at fault.
    #[error(transparent)]
    Core(#[from] crate::Error),
}

impl From<MomentsError> for ScoreError {
    fn from(error: MomentsError) -> Self {
        match error {
            MomentsError::Collinear(set) => Self::Collinear(set),
            MomentsError::Constant(node) => Self::Constant(node),
            MomentsError::Core(error) => Self::Core(error),
        }
    }
}

/// Returns the ascending `set` with `node` put in its place.
pub fn with(set: &[Node], node: Node) -> Vec<Node> {
    let (before, after) = set.split_at(set.partition_point(|&other| other < node));
    [before, &[node], after].concat()
}

/// Returns `set` with `node` left out.
pub fn without(set: &[Node], node: Node) -> Vec<Node> {
    set.iter().copied().filter(|&other| other != node).collect()
}
