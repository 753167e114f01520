//! Parallel tempering: replicas at falling inverse temperatures that swap their states.
//!
//! The method is that of Geyer (1991). Taking the even and the odd pairs in turn, and spacing the
//! temperatures so that all pairs reject equally often, are from Syed, Bouchard-Côté, Deligiannidis and
//! Doucet (2022), "Non-reversible parallel tempering". The number of replicas, and the share of
//! moves that goes to tempered transitions, are our own.

use rand::seq::SliceRandom;

use super::exponential::exponential;
use super::state::{Scratch, State, StateSpace};
use super::tempered_transitions::TemperedTransitions;
use crate::posterior::estimate::Draw;
use crate::posterior::{Prior, Result, Run};
use crate::run::{Random, random};
use crate::{Dag, Edge, Node, Watch};

/// The first guess at the lowest positive inverse temperature. It flattens a thousand nats to one.
const FIRST_LOWEST_BETA: f64 = 1e-3;

/// Up to this many nodes, parallel tempering alone mixes best.
const SMALL: usize = 25;

/// The energy spreads as the root of the number of nodes, and so many replicas for each unit of
/// that root keep neighbours close enough to swap.
const REPLICAS_PER_ROOT: usize = 4;

/// The sweeps of the runs that first space the temperatures. The early ones are short, since
/// they start from a poor guess.
const WARM_UP_RUNS: [usize; 4] = [8, 8, 16, 32];

/// Added to the rejections of each pair, to keep temperatures apart where none was seen.
const MIN_REJECTIONS: f64 = 0.1;

/// A chain whose first replica follows the posterior.
pub struct TemperedChain<'a> {
    replicas: Vec<State<'a>>,
    /// The inverse temperatures: from 1 down to 0, where the data no longer bears on the order.
    betas: Vec<f64>,
    /// The summed chances that each pair of neighbours rejects a swap.
    rejections: Vec<f64>,
    transitions: TemperedTransitions,
    random: Random,
}

impl<'a> TemperedChain<'a> {
    /// The sweeps that [`warmed_up`](Self::warmed_up) makes.
    pub fn warm_up_sweeps() -> usize {
        WARM_UP_RUNS.iter().sum()
    }

    /// The moves of a sweep, whether of the replicas or in tempered transitions.
    pub fn moves_per_sweep(n: usize) -> usize {
        n * Self::replicas_for(n)
    }

    fn replicas_for(n: usize) -> usize {
        (REPLICAS_PER_ROOT.pow(2) * n.max(1)).isqrt()
    }

    /// Starts from `order` or else a random one, and makes a few short runs to space the temperatures.
    pub fn warmed_up(
        space: &'a StateSpace,
        order: Option<Vec<Node>>,
        stream: u64,
        prior: &Prior,
        run: Run,
    ) -> Result<Self> {
        let mut random = random(run.seed, stream);
        let order = order.unwrap_or_else(|| random_order(prior, &mut random));
        let count = Self::replicas_for(order.len().min(SMALL));
        let replicas = Vec::from_iter((0..count).map(|_| State::new(space, &order, &mut random)));
        let geometric = |at| libm::pow(FIRST_LOWEST_BETA, at as f64 / (count - 2) as f64);
        let mut chain = Self {
            transitions: TemperedTransitions::new(&replicas[0]),
            replicas,
            betas: (0..count - 1).map(geometric).chain([0.0]).collect(),
            rejections: vec![0.0; count - 1],
            random,
        };
        for sweeps in WARM_UP_RUNS {
            chain.run(sweeps, sweeps, run.watch)?;
            chain.adapt();
        }
        Ok(chain)
    }

    /// The replica that follows the posterior.
    pub fn first(&self) -> &State<'a> {
        &self.replicas[0]
    }

    pub fn restart(&mut self, first: State<'a>) {
        self.replicas[0] = first;
    }

    /// Makes so many `sweeps`, and returns a draw from the end of each `stride` of them.
    pub fn run(&mut self, sweeps: usize, stride: usize, watch: &Watch) -> Result<Vec<Draw>> {
        let n = self.first().node_count();
        let spare_moves = Self::moves_per_sweep(n) - n * self.replicas.len();
        let mut scratch = Scratch::default();
        let mut draws = Vec::with_capacity(sweeps / stride);
        for sweep in 1..=sweeps {
            self.replicas[0].redraw_times(&mut self.random);
            for (replica, &beta) in self.replicas.iter_mut().zip(&self.betas) {
                replica.sweep(beta, &mut scratch, &mut self.random);
            }
            self.swap(sweep % 2);
            let (first, random) = (&mut self.replicas[0], &mut self.random);
            (self.transitions).spend(spare_moves, first, &mut scratch, random, watch)?;
            if sweep % stride == 0 {
                draws.push(self.first().draw());
            }
            watch.advance(1)?;
        }
        Ok(draws)
    }

    /// Proposes a swap to every other pair of neighbours. Taking the even and the odd pairs in turn
    /// lets a state keep moving towards the hot or the cold end, where it would otherwise diffuse.
    fn swap(&mut self, parity: usize) {
        let energies: Vec<f64> = self.replicas.iter().map(State::energy).collect();
        for at in 0..self.rejections.len() {
            let step = self.betas[at] - self.betas[at + 1];
            let loss = (step * (energies[at] - energies[at + 1])).max(0.0);
            self.rejections[at] += 1.0 - libm::exp(-loss);
            if at % 2 == parity && exponential(&mut self.random) > loss {
                self.replicas.swap(at, at + 1);
            }
        }
    }

    /// Respaces the temperatures so that the rejections since the last call would be spread evenly,
    /// and takes new neighbourhoods from the present state. Draws before and after must not be pooled.
    pub fn adapt(&mut self) {
        let barriers = Vec::from_iter(self.rejections.iter().map(|sum| sum + MIN_REJECTIONS));
        let share = barriers.iter().sum::<f64>() / barriers.len() as f64;
        let old = self.betas.clone();
        let (mut at, mut rest) = (0, 0.0);
        for beta in &mut self.betas[1..barriers.len()] {
            rest += share;
            while rest > barriers[at] {
                rest -= barriers[at];
                at += 1;
            }
            *beta = old[at] + (old[at + 1] - old[at]) * rest / barriers[at];
        }
        self.rejections.fill(0.0);
        self.transitions = TemperedTransitions::new(self.first());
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
