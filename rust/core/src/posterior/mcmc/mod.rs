//! The posterior by Markov chain Monte Carlo (MCMC).
//!
//! | File | Job |
//! |---|---|
//! | `parent_sets.rs` | tables of each node's families among its candidate parents, built once |
//! | `state.rs` | the state of a chain, and the move of one node |
//! | `parallel_tempering.rs`, `tempered_transitions.rs` | the ways from one mode to another |
//! | `copies.rs` | the modes that differ only in which of two copies has the arrows |
//! | `convergence.rs` | burn-in, and running several chains until they agree |
//! | `pilot_runs.rs`, `candidate_parents.rs`, `joint_parents.rs` | the choice of candidates, where the tables cannot hold all nodes |
//!
//! Each names its sources, and says which parts are our own.

mod candidate_parents;
mod convergence;
mod copies;
mod exponential;
mod joint_parents;
mod parallel_tempering;
mod parent_sets;
mod pilot_runs;
mod state;
mod tempered_transitions;

pub use convergence::Chains;
pub use state::MAX_SAMPLED;

use super::class_weights::Classifier;
use super::family_weights::FamilyWeights;
use super::{PosteriorError, Prior, Result, Run, try_map};
use crate::score::SetScore;
pub(super) use candidate_parents::ArrowEstimates;
use convergence::Rounds;
pub(super) use convergence::{CHAINS, DRAWS_PER_EFFECTIVE, MAX_FAMILIES, is_stuck};
pub(super) use exponential::exponential;
pub(super) use joint_parents::partners;
pub(super) use parent_sets::ParentSets;
use pilot_runs::PilotRuns;
pub(super) use pilot_runs::{JUDGED, searched_dag};
use state::StateSpace;

/// The most candidate parents of a node. Each one doubles its table.
pub const MAX_CANDIDATES: usize = 20;

/// The default number of candidates, which keeps a node's table to 3 MB.
const CANDIDATES: usize = 16;

/// Past so many variables the tables take most of the time, and the default is [`FEWER_CANDIDATES`].
const MANY_NODES: usize = 128;
const FEWER_CANDIDATES: usize = 14;

/// The most memory for the tables of parent sets, which a laptop can spare.
const MAX_BYTES: usize = 2 << 30;

/// Estimates the posterior beliefs over all structures.
///
/// Each node chooses among at most so many `candidates`, besides its required parents. The
/// default is all other nodes up to 17 variables. The chains run until they are worth
/// about `run.draws / 12` independent draws, or for a time in proportion to `run.draws`.
///
/// # Errors
/// If there are too many variables or candidates, or a family has no score.
pub fn sample_posterior(
    score: &dyn SetScore,
    prior: &Prior,
    candidates: Option<usize>,
    run: Run,
) -> Result<Chains> {
    let n = prior.node_count();
    let count = candidate_count(n, candidates)?;
    let rounds = Rounds::announce(Classifier { score, prior }, run);
    if count + 1 >= n {
        let families = FamilyWeights::new(score, prior, run)?;
        let parent_sets = try_map(run.jobs, prior.nodes(), |child| {
            run.watch.check()?;
            Ok(ParentSets::all(child, &families, prior))
        })?;
        let (chains, _) = rounds.run(&StateSpace::new(parent_sets), vec![None; CHAINS])?;
        return Ok(chains);
    }

    let mut pilots = PilotRuns::new(score, prior, count, run)?;
    let (space, orders) = pilots.choose(count)?;
    let (chains, draws) = rounds.run(&space, orders)?;
    Ok(Chains {
        candidates: Some(count),
        most_missed: pilots.most_missed(&space, &draws)?,
        ..chains
    })
}

/// Returns the number of candidates: that `wanted`, or as many as are quick to score.
pub(super) fn candidate_count(n: usize, wanted: Option<usize>) -> Result<usize> {
    if n > MAX_SAMPLED {
        return Err(PosteriorError::TooManyToSample(MAX_SAMPLED));
    }
    let default = if n <= MANY_NODES {
        CANDIDATES
    } else {
        FEWER_CANDIDATES
    };
    let count = wanted.unwrap_or(default).min(n.saturating_sub(1));
    let fits = |&count: &usize| n * ParentSets::bytes_per_set(count) <= MAX_BYTES >> count;
    match (0..=MAX_CANDIDATES).rfind(fits).unwrap_or(0) {
        most if count > most => Err(PosteriorError::TooManyCandidates(most)),
        _ => Ok(count),
    }
}
