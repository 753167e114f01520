//! The search for the best class: exact on a few nodes, and a local search over orders on more.
//!
//! Both obey the same [`Constraints`], as does the posterior.

mod constraints;
mod exact;
mod family_cache;
mod order;
mod order_search;
mod reorder;
mod subset_scores;

pub use constraints::{Constraints, Unmet};
pub use exact::{MAX_EXACT_NODES, search_subsets};
pub use order_search::search_orders;
pub(crate) use subset_scores::SubsetScores;

use crate::score::{ScoreError, SetScore};
use crate::{Dag, Node, Watch};

/// Far above the rounding error of a sum of terms, and far below any difference that data supports.
const RELATIVE_TOLERANCE: f64 = 1e-11;

/// Returns the best DAG found that obeys `constraints`. On up to [`MAX_EXACT_NODES`] nodes
/// none is better. The result depends on `seed` but not on the number of `jobs`.
pub fn learn(
    score: &dyn SetScore,
    constraints: &Constraints,
    seed: u64,
    jobs: usize,
    watch: &Watch,
) -> Result<Dag, ScoreError> {
    match score.node_count() <= MAX_EXACT_NODES {
        true => search_subsets(score, constraints, jobs, watch),
        false => search_orders(score, constraints, seed, jobs, watch),
    }
}

/// Returns the difference of score below which two structures count as tied.
/// Rounding errors grow with the terms, and so does this.
fn tolerance(score: &dyn SetScore, watch: &Watch) -> Result<f64, ScoreError> {
    let mut largest = score.term(&[])?.abs().max(1.0);
    for x in 0..score.node_count() as Node {
        watch.check()?;
        largest = largest.max(score.term(&[x])?.abs());
    }
    Ok(RELATIVE_TOLERANCE * largest)
}
