//! Tempered transitions that heat one neighbourhood at a time.
//!
//! In a large network the posterior has separate modes in many places. Heating all of it
//! spoils most while it mends one, so a state seldom finds its way back down a ladder.
//! An excursion heats and cools a few linked nodes, and stands or falls by those alone.

use rand::RngExt;

use super::state::{Scratch, Walker, exponential};
use crate::posterior::Result;
use crate::run::Random;
use crate::{Node, Watch};

/// An edge worth fewer nats than this holds nothing in place.
const WEAK: f64 = 2.0;

/// The most nodes that one excursion moves.
const MAX_REGION: usize = 12;

/// The moves of each node while the coldness changes by a factor of e.
const PACE: f64 = 8.0;

/// The means to choose neighbourhoods. They must not follow the state while it is
/// sampled, so they come from a snapshot.
pub struct Excursions {
    /// The neighbours of each node, with the strength of each edge.
    neighbours: Vec<Vec<(Node, f64)>>,
    /// Moves that are granted and not yet made.
    credit: f64,
}

impl Excursions {
    pub fn new(snapshot: &Walker) -> Self {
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

    /// Makes excursions worth so many `moves`, on average.
    pub fn spend(
        &mut self,
        moves: usize,
        walker: &mut Walker,
        scratch: &mut Scratch,
        random: &mut Random,
        watch: &Watch,
    ) -> Result<()> {
        self.credit += moves as f64;
        while self.credit > 0.0 {
            watch.check()?;
            let (region, strongest) = self.region(random);
            // At full depth even the strongest edge is worth only one nat.
            let depth = libm::log(strongest) * random.random_range(0.3..1.0);
            let levels = (PACE * depth * region.len() as f64).ceil() as usize;
            self.credit -= 2.0 * levels as f64;

            let mut trial = walker.clone();
            let (mut coldness, mut energy, mut log_ratio) = (1.0, 0.0, 0.0);
            for level in (1..=levels).chain((1..levels).rev()) {
                let next = libm::exp(-depth * level as f64 / levels as f64);
                log_ratio += (next - coldness) * energy;
                coldness = next;
                let node = region[random.random_range(0..region.len())];
                energy += trial.step(node, coldness, scratch, random);
            }
            log_ratio += (1.0 - coldness) * energy;
            if exponential(random) > -log_ratio {
                *walker = trial;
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
