//! The search for the best class.

mod constraints;
mod exact;
mod family_cache;
mod order;
mod order_search;
mod reorder;

pub use constraints::Constraints;
pub(crate) use constraints::Unmet;
pub use exact::{MAX_EXACT_NODES, search_subsets};
pub use order_search::search_orders;

use crate::score::{ScoreError, SetScore};
use crate::{Dag, Node, Watch};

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
    Ok(1e-11 * largest)
}
