//! Tempered transitions that heat one neighbourhood at a time.
//!
//! In a large network the posterior has separate modes in many places. Heating all of it
//! spoils most while it mends one, so a hot replica seldom cools into a better state.
//! A transition heats and cools a few linked nodes, and is accepted or rejected by those alone.
//!
//! The method is that of Neal (1996), "Sampling from multimodal distributions using tempered
//! transitions". Confining it to a neighbourhood is our own.

use rand::RngExt;

use super::exponential::exponential;
use super::state::{Scratch, State};
use crate::posterior::Result;
use crate::run::Random;
use crate::{Node, Watch};

/// An edge worth fewer nats than this holds nothing in place.
const WEAK: f64 = 2.0;

/// The most nodes that one transition moves: about a Markov blanket or two.
const MAX_REGION: usize = 12;

/// The moves of each node while the temperature changes by a factor of e. With fewer, a region
/// cools too fast to find a good state.
const MOVES_PER_E_FOLD: f64 = 8.0;

/// The least share of the full heating. A mild one is cheap, and crosses the lower barriers.
const MIN_DEPTH: f64 = 0.3;

/// The means to choose neighbourhoods. They must not follow the state while it is
/// sampled, so they come from a snapshot.
pub struct TemperedTransitions {
    /// The neighbours of each node, with the strength of each edge.
    neighbours: Vec<Vec<(Node, f64)>>,
    /// Moves that are granted and not yet made.
    credit: f64,
}

impl TemperedTransitions {
    pub fn new(snapshot: &State) -> Self {
        let mut neighbours = vec![Vec::new(); snapshot.node_count()];
        for ((x, y), strength) in snapshot.strengths().filter(|&(_, nats)| nats > WEAK) {
            neighbours[x as usize].push((y, strength));
            neighbours[y as usize].push((x, strength));
        }
        Self {
            neighbours,
            credit: 0.0,
        }
    }

    /// Makes transitions worth so many `moves`, on average.
    pub fn spend(
        &mut self,
        moves: usize,
        state: &mut State,
        scratch: &mut Scratch,
        random: &mut Random,
        watch: &Watch,
    ) -> Result<()> {
        self.credit += moves as f64;
        while self.credit > 0.0 {
            watch.check()?;
            let (region, strongest) = self.region(random);
            // At full depth even the strongest edge is worth only one nat.
            let depth = libm::log(strongest) * random.random_range(MIN_DEPTH..1.0);
            let levels = (MOVES_PER_E_FOLD * depth * region.len() as f64).ceil() as usize;
            self.credit -= 2.0 * levels as f64;

            let mut trial = state.clone();
            let (mut beta, mut energy, mut log_ratio) = (1.0, 0.0, 0.0);
            for level in (1..=levels).chain((1..levels).rev()) {
                let next = libm::exp(-depth * level as f64 / levels as f64);
                log_ratio += (next - beta) * energy;
                beta = next;
                let node = region[random.random_range(0..region.len())];
                energy += trial.step(node, beta, scratch, random);
            }
            log_ratio += (1.0 - beta) * energy;
            if exponential(random) > -log_ratio {
                *state = trial;
            }
        }
        Ok(())
    }

    /// Grows a random connected set of nodes. Also returns the strength of its best edge.
    fn region(&self, random: &mut Random) -> (Vec<Node>, f64) {
        let size = random.random_range(2..=MAX_REGION);
        let mut frontier = vec![(random.random_range(0..self.neighbours.len() as Node), WEAK)];
        let (mut region, mut strongest) = (Vec::new(), WEAK);
        while region.len() < size && !frontier.is_empty() {
            let (node, strength) = frontier.swap_remove(random.random_range(0..frontier.len()));
            if !region.contains(&node) {
                region.push(node);
                frontier.extend(&self.neighbours[node as usize]);
                strongest = strongest.max(strength);
            }
        }
        (region, strongest)
    }
}
