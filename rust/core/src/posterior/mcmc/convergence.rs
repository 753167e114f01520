//! Independent chains, run until they agree.
//!
//! The burn-in is made of rounds that double in length, after each of which the chains adapt. The
//! first long round in which no chain is stuck counts, and is extended until the standard errors are
//! small or the budget is spent. Nothing adapts while the draws that count are made.
//!
//! Judging convergence by the scatter between chains is from Gelman and Rubin (1992). The
//! budget and the restarts are our own.

use super::copies::Copies;
use super::parallel_tempering::TemperedChain;
use super::state::StateSpace;
use crate::posterior::class_weights::Classifier;
use crate::posterior::estimate::{Draw, estimate};
use crate::posterior::{Beliefs, Result, Run, try_map};
use crate::run::random;
use crate::{Edge, Node};

/// The number of chains. With fewer, their scatter gives unsteady standard errors.
pub const CHAINS: usize = 8;

/// The sweeps of the first round: as many as the warm-up.
const FIRST_ROUND: usize = 64;

/// Agreement after fewer sweeps than this may be luck.
const SHORTEST_TRUSTED: usize = 1024;

/// The moves in the longest round, over all chains, for each draw asked for. By default the
/// whole budget then takes some tens of seconds.
const MOVES_PER_DRAW: usize = 1000;

/// In a large network the moves alone would give too few sweeps to leave the start, so the
/// longest round has a sweep for at most so many draws asked for.
const MAX_DRAWS_PER_SWEEP: usize = 64;

/// The chains stop when they are worth one independent draw for so many asked for. By
/// default that is a standard error of 0.012, which a whole percentage hardly shows.
pub const DRAWS_PER_EFFECTIVE: f64 = 12.0;

/// A round is extended by at least this part of its length, since each estimate takes time too.
const MIN_EXTENSION: f64 = 0.25;

/// The families that one chain keeps, which bounds the memory.
pub const MAX_FAMILIES: usize = 1 << 17;

/// A chain this many nats below the best, beyond chance, is in a mode with under 1% of its weight.
const STUCK_NATS: f64 = 5.0;

/// The random numbers for shuffling copies. Chains take their streams from 0 up.
const SHUFFLE_STREAM: u64 = u64::MAX;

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

pub struct Rounds<'a> {
    classifier: Classifier<'a>,
    run: Run<'a>,
    /// The sweeps of the last round that may be needed.
    longest: usize,
}

/// The draws of each chain in one round.
struct Round {
    draws: Vec<Vec<Draw>>,
    sweeps: usize,
    /// The sweeps between two draws.
    stride: usize,
}

impl<'a> Rounds<'a> {
    /// Plans the rounds, and announces a step of progress for each sweep of a chain.
    pub fn announce(classifier: Classifier<'a>, run: Run<'a>) -> Self {
        let moves = CHAINS * TemperedChain::moves_per_sweep(classifier.prior.node_count());
        let sweeps = (run.draws * MOVES_PER_DRAW / moves.max(1)).min(run.draws);
        let fewest = (run.draws / MAX_DRAWS_PER_SWEEP).max(2 * FIRST_ROUND);
        let rounds = Self {
            classifier,
            run,
            longest: 1 << sweeps.max(fewest).ilog2(),
        };
        let sweeps = TemperedChain::warm_up_sweeps() + rounds.budget();
        run.watch.expect((CHAINS * sweeps) as u64);
        rounds
    }

    /// The sweeps of all rounds up to the longest.
    fn budget(&self) -> usize {
        2 * self.longest - FIRST_ROUND
    }

    /// Runs a chain from each of the `orders`, or from a random one for `None`. Also
    /// returns the draws that counted.
    pub fn run(
        &self,
        space: &StateSpace,
        orders: Vec<Option<Vec<Node>>>,
    ) -> Result<(Chains, Vec<Draw>)> {
        let (prior, run) = (self.classifier.prior, self.run);
        let start = |(stream, order)| TemperedChain::warmed_up(space, order, stream, prior, run);
        let mut chains = try_map(run.jobs, (0..).zip(orders), start)?;
        let (mut sweeps, mut left, mut restarted) = (FIRST_ROUND, self.budget(), 0);
        loop {
            let mut round = Round {
                draws: vec![Vec::new(); CHAINS],
                sweeps: 0,
                stride: sweeps.div_ceil(self.most_kept()),
            };
            self.extend(&mut round, &mut chains, sweeps)?;
            left -= sweeps;
            let (stuck, sound) = round.stuck_and_sound(prior.node_count());
            if sweeps == self.longest || (stuck.is_empty() && 2 * sweeps >= SHORTEST_TRUSTED) {
                let (beliefs, draws) = self.finish(round, &mut chains, left)?;
                let chains = Chains {
                    beliefs,
                    stuck: restarted as f64 / CHAINS as f64,
                    candidates: None,
                    most_missed: None,
                };
                return Ok((chains, draws));
            }
            // The mode of a stuck chain holds next to none of the posterior, yet would get an equal
            // share of the estimate. Chains in modes of similar weight stay apart, and show as error.
            if 2 * sweeps == self.longest {
                for (&chain, &model) in stuck.iter().zip(sound.iter().cycle()) {
                    let state = chains[model].first().clone();
                    chains[chain].restart(state);
                }
                restarted = stuck.len();
            }
            chains.iter_mut().for_each(TemperedChain::adapt);
            sweeps *= 2;
        }
    }

    /// Extends `round` until the chains agree, by at most the sweeps that are `left`.
    fn finish(
        &self,
        mut round: Round,
        chains: &mut [TemperedChain],
        mut left: usize,
    ) -> Result<(Beliefs, Vec<Draw>)> {
        // The variance of an estimate from independent draws is at most a quarter over their number.
        let wanted_variance = DRAWS_PER_EFFECTIVE / 4.0 / self.run.draws as f64;
        let last = Vec::from_iter(round.draws.iter().filter_map(|draws| draws.last()));
        let copies = Copies::among(&last, self.classifier, self.run.watch)?;
        let random = &mut random(self.run.seed, SHUFFLE_STREAM);
        let mut more = SHORTEST_TRUSTED.saturating_sub(round.sweeps);
        loop {
            more = more.next_multiple_of(round.stride).min(left);
            self.extend(&mut round, chains, more)?;
            left -= more;
            let draws = round.draws.iter().flatten();
            let draws = Vec::from_iter(draws.map(|draw| copies.shuffled(draw, random)));
            let beliefs = estimate(&draws, CHAINS, self.classifier, self.run)?;
            let excess = beliefs.standard_errors.largest().powi(2) / wanted_variance - 1.0;
            if left == 0 || excess < 0.0 {
                self.run.watch.advance((CHAINS * left) as u64)?;
                return Ok((beliefs, round.draws.concat()));
            }
            more = (round.sweeps as f64 * excess.clamp(MIN_EXTENSION, 1.0)) as usize;
        }
    }

    /// Adds so many `sweeps` to `round`, and thins its draws if there are then too many.
    fn extend(&self, round: &mut Round, chains: &mut [TemperedChain], sweeps: usize) -> Result<()> {
        let stride = round.stride;
        let advance = |chain: &mut TemperedChain| chain.run(sweeps, stride, self.run.watch);
        let new = try_map(self.run.jobs, chains, advance)?;
        (round.draws.iter_mut().zip(new)).for_each(|(draws, new)| draws.extend(new));
        round.sweeps += sweeps;
        if round.draws[0].len() > self.most_kept() {
            round.stride *= 2;
            for draws in &mut round.draws {
                *draws = draws.drain(..).step_by(2).collect();
            }
        }
        Ok(())
    }

    /// The most draws that one chain keeps.
    fn most_kept(&self) -> usize {
        let n = self.classifier.prior.node_count();
        self.run.draws.div_ceil(CHAINS).min(MAX_FAMILIES / n.max(1))
    }
}

impl Round {
    /// The positions of the chains that are stuck, and of the others.
    fn stuck_and_sound(&self, n: usize) -> (Vec<usize>, Vec<usize>) {
        let means = Vec::from_iter(self.draws.iter().map(|draws| mean_log_weight(draws)));
        let best = means.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        (0..means.len()).partition(|&at| is_stuck(means[at], best, n))
    }
}

pub fn mean_log_weight(draws: &[Draw]) -> f64 {
    draws.iter().map(|draw| draw.log_weight).sum::<f64>() / draws.len() as f64
}

/// Whether a `mean` log weight is further below the `best` than chance explains. The weight of each
/// of `n` families varies by about a nat, so their sum varies by the root of `n`.
pub fn is_stuck(mean: f64, best: f64, n: usize) -> bool {
    mean < best - STUCK_NATS - (n as f64).sqrt()
}
