//! The posterior by Markov chain Monte Carlo.
//!
//! Each node chooses its parents among candidates, from tables that are built once
//! ([`choices`]). A [`walker`] moves nodes in time. A [`ladder`] of hotter walkers and
//! local [`excursions`] carry it between modes. Several ladders run apart in [`rounds`]
//! until they agree. Where the tables cannot hold all nodes, [`pilots`] choose the
//! [`candidates`], helped by a search for [`partners`].

mod candidate_parents;
mod convergence;
mod joint_parents;
mod parallel_tempering;
mod parent_sets;
mod pilot_runs;
mod state;
mod tempered_transitions;

use super::family_weights::FamilyWeights;
use super::{Beliefs, PosteriorError, Prior, Result, Run, try_map};
use crate::Edge;
use crate::score::SetScore;
use convergence::{CHAINS, Rounds};
use parent_sets::Choices;
use pilot_runs::Pilots;
use state::Space;

/// The most variables of a Markov chain.
pub const MAX_SAMPLED: usize = 1000;

/// The most candidate parents of a node.
pub const MAX_CANDIDATES: usize = 20;

/// The most memory for the tables of parent sets.
const MAX_BYTES: usize = 2 << 30;

/// What the chains found, and what casts doubt on it.
#[derive(Clone, Debug)]
pub struct Chains {
    /// The estimates from the last round.
    pub beliefs: Beliefs,
    /// The share of the chains that stayed far below the best, and were restarted from it.
    pub stuck: f64,
    /// The limit on candidate parents, if one was applied.
    pub candidates: Option<usize>,
    /// The most probable arrow outside the candidates, with a rough probability.
    pub most_missed: Option<(Edge, f64)>,
}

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
    let rounds = Rounds::announce(prior, run);
    if count + 1 >= n {
        let families = FamilyWeights::new(score, prior, run)?;
        let choices = try_map(run.jobs, prior.nodes(), |child| {
            run.watch.check()?;
            Ok(Choices::all(child, &families, prior))
        })?;
        let (chains, _) = rounds.run(&Space::new(choices), vec![None; CHAINS])?;
        return Ok(chains);
    }

    let mut pilots = Pilots::new(score, prior, count, run)?;
    let (space, orders) = pilots.choose(count)?;
    let (chains, draws) = rounds.run(&space, orders)?;
    Ok(Chains {
        candidates: Some(count),
        most_missed: pilots.most_missed(&space, &draws)?,
        ..chains
    })
}

/// Returns the number of candidates: that `wanted`, or as many as are quick to score.
fn candidate_count(n: usize, wanted: Option<usize>) -> Result<usize> {
    if n > MAX_SAMPLED {
        return Err(PosteriorError::TooManyToSample(MAX_SAMPLED));
    }
    let default = if n <= 128 { 16 } else { 14 };
    let count = wanted.unwrap_or(default).min(n.saturating_sub(1));
    let fits = |&count: &usize| n * Choices::bytes_per_set(count) <= MAX_BYTES >> count;
    match (0..=MAX_CANDIDATES).rfind(fits).unwrap_or(0) {
        most if count > most => Err(PosteriorError::TooManyCandidates(most)),
        _ => Ok(count),
    }
}
