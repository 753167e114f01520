//! The search for the best class: exact on a few nodes, and a local search over orders on more.
//!
//! Both obey the same [`Constraints`], as does the posterior. Start reading at `exact.rs` for the
//! first, and at `order_search.rs` for the second.

mod constraints;
mod exact;
mod family_cache;
mod greedy_order;
mod local_search;
mod order;
mod order_search;
mod reinsert;
mod renumbered;
mod reorder;
mod shortlists;
mod subset_scores;
mod ties;
mod workers;

pub use constraints::{Constraints, Unmet};
pub use exact::{MAX_EXACT_NODES, search_subsets};
pub use order_search::search_orders;
pub(crate) use renumbered::{Numbering, Renumbered};
pub(crate) use subset_scores::SubsetScores;
pub(crate) use workers::Workers;

use family_cache::FamilyCache;
use order_search::search_with_restarts;

use crate::score::{ScoreError, SetScore};
use crate::{Dag, Edge, Node, Watch};

/// Far above the rounding error of a sum of terms, and far below any difference that data supports.
const RELATIVE_TOLERANCE: f64 = 1e-11;

/// How to search. The result depends on all of these but `jobs`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search<'a> {
    /// Fixes the random choices.
    pub seed: u64,
    /// How often the search over orders disturbs its best order and climbs again.
    pub restarts: u64,
    /// All the nodes in the order of their names, if the result must not depend on their numbers.
    pub by_name: Option<&'a [Node]>,
    /// The most threads to use.
    pub jobs: usize,
}

/// What a search found.
#[derive(Debug)]
pub struct Learned {
    /// The best DAG.
    pub dag: Dag,
    /// A member of each other class that it met with the same score.
    pub rivals: Vec<Dag>,
}

/// Finds a DAG that obeys `constraints`. On up to [`MAX_EXACT_NODES`] nodes none scores higher.
pub fn learn(
    score: &dyn SetScore,
    constraints: &Constraints,
    search: Search,
    watch: &Watch,
) -> Result<Learned, ScoreError> {
    let is_small = score.node_count() <= MAX_EXACT_NODES;
    let workers = &Workers::new(if is_small { 1 } else { search.jobs });
    let run = |score: &dyn SetScore, constraints: &Constraints| {
        if is_small {
            return search_subsets(score, constraints, search.jobs, watch);
        }
        let families = FamilyCache::new(score, constraints, watch)?;
        search_with_restarts(&families, search.seed, search.restarts, workers)
    };
    let Some(by_name) = search.by_name else {
        return run(score, constraints);
    };
    let numbering = &Numbering::canonical(score, by_name, workers, watch)?;
    let renumbered = Renumbered::new(score, numbering);
    let Learned { dag, rivals } = run(&renumbered, &constraints.renumbered(numbering))?;
    let rivals = rivals.iter().map(|rival| numbering.restore(rival));
    Ok(Learned {
        dag: numbering.restore(&dag)?,
        rivals: rivals.collect::<Result<_, _>>()?,
    })
}

/// Whether some experiment of the score set exactly one end of the edge, which reveals its direction.
pub fn is_cut(score: &dyn SetScore, (x, y): Edge) -> bool {
    let mut experiments = score.experiments().iter();
    experiments.any(|targets| targets.contains(&x) != targets.contains(&y))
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

/// Orders gains, which are not negative, by their leading digits. Those that differ only by rounding
/// then tie, so the order in which a score sums its terms decides nothing.
fn coarse(gain: f64) -> u32 {
    (gain as f32).to_bits()
}
