//! Parallel tempering: walkers of falling coldness that trade their states.

use rand::seq::SliceRandom;

use super::state::{Scratch, Space, Walker, exponential};
use super::tempered_transitions::Excursions;
use crate::posterior::estimate::Draw;
use crate::posterior::{Prior, Result, Run};
use crate::run::{Random, random};
use crate::{Dag, Edge, Node, Watch};

/// The first guess at the coldness of the hottest walker but one.
const FIRST_HOT: f64 = 1e-3;

/// Up to this many nodes, the ladder alone mixes best.
const SMALL: usize = 25;

/// A chain whose first walker follows the posterior.
pub struct Ladder<'a> {
    walkers: Vec<Walker<'a>>,
    /// From 1 down to 0, where the data no longer bears on the order.
    coldness: Vec<f64>,
    /// The summed chances that each pair of neighbours refuses to trade.
    refusals: Vec<f64>,
    random: Random,
}

impl<'a> Ladder<'a> {
    /// The sweeps that [`warmed_up`](Self::warmed_up) makes.
    pub const WARM_UP: usize = 64;

    /// The moves of a sweep, whether up the ladder or on excursions.
    pub fn moves_per_sweep(n: usize) -> usize {
        n * (16 * n).isqrt().max(4)
    }

    /// The number of walkers. The spread of the energy grows as the root of `n`, but
    /// past a small network further moves are better spent on excursions.
    fn rungs(n: usize) -> usize {
        (16 * n.min(SMALL)).isqrt().max(4)
    }

    /// Starts from `order` or else a random one, and makes a few short runs to space the rungs.
    pub fn warmed_up(
        space: &'a Space,
        order: Option<Vec<Node>>,
        stream: u64,
        prior: &Prior,
        run: Run,
    ) -> Result<Self> {
        let mut random = random(run.seed, stream);
        let order = order.unwrap_or_else(|| random_order(prior, &mut random));
        let rungs = Self::rungs(order.len());
        let geometric = |rung| libm::pow(FIRST_HOT, rung as f64 / (rungs - 2) as f64);
        let mut ladder = Self {
            walkers: (0..rungs)
                .map(|_| Walker::new(space, &order, &mut random))
                .collect(),
            coldness: (0..rungs - 1).map(geometric).chain([0.0]).collect(),
            refusals: vec![0.0; rungs - 1],
            random,
        };
        for part in [8, 8, 4, 2] {
            ladder.run(Self::WARM_UP / part, 0, run.watch)?;
        }
        Ok(ladder)
    }

    pub fn first(&self) -> &Walker<'a> {
        &self.walkers[0]
    }

    pub fn restart(&mut self, first: Walker<'a>) {
        self.walkers[0] = first;
    }

    /// Makes so many `sweeps`, then tunes the rungs. Returns so many `draws`, which are
    /// evenly spaced and no more than the sweeps.
    pub fn run(&mut self, sweeps: usize, draws: usize, watch: &Watch) -> Result<Vec<Draw>> {
        let n = self.first().node_count();
        let spare_moves = Self::moves_per_sweep(n) - n * self.walkers.len();
        let mut excursions = Excursions::new(self.first());
        let mut scratch = Scratch::default();
        let mut kept = Vec::with_capacity(draws);
        self.refusals.fill(0.0);
        for sweep in 0..sweeps {
            self.walkers[0].redraw_times(&mut self.random);
            for (walker, &coldness) in self.walkers.iter_mut().zip(&self.coldness) {
                walker.sweep(coldness, &mut scratch, &mut self.random);
            }
            self.trade(sweep % 2);
            excursions.spend(
                spare_moves,
                &mut self.walkers[0],
                &mut scratch,
                &mut self.random,
                watch,
            )?;
            if kept.len() < (sweep + 1) * draws / sweeps {
                kept.push(self.first().draw());
            }
            watch.advance(1)?;
        }
        self.tune();
        Ok(kept)
    }

    /// Offers trades to every other pair of neighbours. Taking the even and the odd pairs
    /// in turn lets a state keep its direction on the ladder instead of diffusing.
    fn trade(&mut self, parity: usize) {
        let energies: Vec<f64> = self.walkers.iter().map(Walker::energy).collect();
        for rung in 0..self.refusals.len() {
            let step = self.coldness[rung] - self.coldness[rung + 1];
            let loss = (step * (energies[rung] - energies[rung + 1])).max(0.0);
            self.refusals[rung] += 1.0 - libm::exp(-loss);
            if rung % 2 == parity && exponential(&mut self.random) > loss {
                self.walkers.swap(rung, rung + 1);
            }
        }
    }

    /// Respaces the rungs so that the refusals of the last run would be spread evenly.
    fn tune(&mut self) {
        // The constant keeps rungs apart where no trade was refused.
        let barriers: Vec<f64> = self.refusals.iter().map(|sum| sum + 0.1).collect();
        let share = barriers.iter().sum::<f64>() / barriers.len() as f64;
        let old = self.coldness.clone();
        let (mut rung, mut rest) = (0, 0.0);
        for coldness in &mut self.coldness[1..barriers.len()] {
            rest += share;
            while rest > barriers[rung] {
                rest -= barriers[rung];
                rung += 1;
            }
            *coldness = old[rung] + (old[rung + 1] - old[rung]) * rest / barriers[rung];
        }
    }
}

/// Returns a random order in which required parents come first.
fn random_order(prior: &Prior, random: &mut Random) -> Vec<Node> {
    let mut shuffled: Vec<Node> = prior.nodes().collect();
    shuffled.shuffle(random);
    let rank = crate::graph::ranks(&shuffled);
    let renamed = |&(x, y): &Edge| (rank[x as usize], rank[y as usize]);
    let required = prior
        .constraints
        .knowledge
        .required()
        .iter()
        .map(renamed)
        .collect();
    let dag = Dag::acyclic(shuffled.len(), required);
    dag.order()
        .iter()
        .map(|&rank| shuffled[rank as usize])
        .collect()
}
