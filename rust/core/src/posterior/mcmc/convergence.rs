//! Independent chains, run in rounds of doubling length until they agree.
//!
//! Only the last round counts. The earlier ones are burn-in and tune the ladders, so
//! nothing adapts while the draws that count are made.

use super::Chains;
use super::parallel_tempering::Ladder;
use super::state::Space;
use crate::Node;
use crate::posterior::estimate::{Draw, estimate};
use crate::posterior::{Prior, Result, Run, try_map};

/// The number of chains, whose scatter gives the standard errors.
pub const CHAINS: usize = 8;

/// The sweeps of the first round.
const FIRST: usize = 64;

/// Agreement after fewer sweeps than this may be luck.
const SHORTEST_TRUSTED: usize = 1024;

/// The moves in the longest round, over all chains, for each draw asked for.
const MOVES_PER_DRAW: usize = 1000;

/// The families that one chain keeps from a round, which bounds the memory.
const MAX_FAMILIES: usize = 1 << 17;

pub struct Rounds<'a> {
    prior: &'a Prior<'a>,
    run: Run<'a>,
    /// The sweeps of the last round that may be needed.
    longest: usize,
}

impl<'a> Rounds<'a> {
    /// Plans the rounds, and announces a step of progress for each sweep of a ladder.
    pub fn announce(prior: &'a Prior<'a>, run: Run<'a>) -> Self {
        let moves = CHAINS * Ladder::moves_per_sweep(prior.node_count());
        let sweeps = (run.draws * MOVES_PER_DRAW / moves.max(1)).min(run.draws);
        // In a large network the number of moves alone would give too few sweeps.
        let longest = 1 << sweeps.max(run.draws / 64).max(2 * FIRST).ilog2();
        let sweeps = Ladder::WARM_UP + 2 * longest - FIRST;
        run.watch.expect((CHAINS * sweeps) as u64);
        Self {
            prior,
            run,
            longest,
        }
    }

    /// Runs a chain from each of the `orders`, or from a random one for `None`. Also
    /// returns the draws that counted.
    pub fn run(
        &self,
        space: &Space,
        orders: Vec<Option<Vec<Node>>>,
    ) -> Result<(Chains, Vec<Draw>)> {
        let Self {
            prior,
            run,
            longest,
        } = *self;
        let n = prior.node_count();
        let start = |(stream, order)| Ladder::warmed_up(space, order, stream, prior, run);
        let mut ladders = try_map(run.jobs, (0..).zip(orders), start)?;
        let most_kept = run.draws.div_ceil(CHAINS).min(MAX_FAMILIES / n.max(1));
        let wanted_error = (3.0 / run.draws as f64).sqrt();
        let (mut sweeps, mut stuck) = (FIRST, 0);
        loop {
            let advance =
                |ladder: &mut Ladder| ladder.run(sweeps, sweeps.min(most_kept), run.watch);
            let draws = try_map(run.jobs, &mut ladders, advance)?;
            if 2 * sweeps == longest {
                stuck = restart_stuck(&mut ladders, &draws, n);
            }
            if sweeps >= longest.min(SHORTEST_TRUSTED) {
                let draws: Vec<Draw> = draws.into_iter().flatten().collect();
                let beliefs = estimate(&draws, CHAINS, prior, run)?;
                if sweeps == longest || beliefs.standard_errors.largest() < wanted_error {
                    run.watch
                        .advance((CHAINS * 2 * (longest - sweeps)) as u64)?;
                    let stuck = stuck as f64 / CHAINS as f64;
                    let chains = Chains {
                        beliefs,
                        stuck,
                        candidates: None,
                        most_missed: None,
                    };
                    return Ok((chains, draws));
                }
            }
            sweeps *= 2;
        }
    }
}

/// Restarts the chains whose `draws` lag from those that do not, and counts them.
///
/// Their modes hold next to none of the posterior, yet each would get an equal share
/// of the estimate. Chains in modes of similar height stay apart, and show as error.
fn restart_stuck(ladders: &mut [Ladder], draws: &[Vec<Draw>], n: usize) -> usize {
    let heights: Vec<f64> = draws.iter().map(|draws| height(draws)).collect();
    let best = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let (stuck, sound): (Vec<_>, Vec<_>) =
        (0..ladders.len()).partition(|&at| lags(heights[at], best, n));
    for (&chain, &model) in stuck.iter().zip(sound.iter().cycle()) {
        let walker = ladders[model].first().clone();
        ladders[chain].restart(walker);
    }
    stuck.len()
}

/// The mean log weight of some draws.
pub fn height(draws: &[Draw]) -> f64 {
    draws.iter().map(|draw| draw.log_weight).sum::<f64>() / draws.len() as f64
}

/// Whether `height` is further below `best` than chance explains, with `n` nodes.
pub fn lags(height: f64, best: f64, n: usize) -> bool {
    height < best - 5.0 - (n as f64).sqrt()
}
