//! The search for the best class: exact on a few nodes, and a local search over orders on more.
//!
//! Both obey the same [`Constraints`], as does the posterior. Start reading at `exact.rs` for the
//! first, and at `order_search.rs` for the second.

mod constraints;
mod exact;
mod experiments;
mod family;
mod family_cache;
mod greedy_order;
mod learned;
mod local_search;
mod order;
mod order_search;
mod reinsert;
mod renumbered;
mod reorder;
mod shortlists;
mod subset_scores;
mod ties;
mod tolerance;
mod workers;

pub use constraints::{Constraints, Unmet};
pub use exact::{MAX_EXACT_NODES, search_subsets};
pub use experiments::is_cut;
pub use learned::Learned;
pub use order_search::search_orders;
pub(crate) use renumbered::{Numbering, Renumbered};
pub(crate) use subset_scores::SubsetScores;
pub(crate) use workers::Workers;

use family_cache::FamilyCache;
use order_search::search_with_restarts;

use crate::score::{ScoreError, SetScore};
use crate::{Node, Watch};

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
