//! Pilot runs that choose candidate parents: good DAGs suggest candidates, which give better DAGs.
//!
//! This follows the iterative MCMC of Kuipers, Suter and Moffa (2022). Starting from a search, and
//! judging afterwards what the candidates left out, are our own.

use super::candidate_parents::ArrowEstimates;
use super::convergence::{CHAINS, is_stuck, mean_log_weight};
use super::joint_parents::partners;
use super::parallel_tempering::TemperedChain;
use super::parent_sets::ParentSets;
use super::state::StateSpace;
use crate::learn::{Constraints, search_orders};
use crate::posterior::estimate::Draw;
use crate::posterior::{Prior, Result, Run, try_map};
use crate::score::SetScore;
use crate::{Dag, Edge, Node};

/// The candidates while pilot runs still improve. Few, since each builds its own tables.
const FEW_CANDIDATES: usize = 10;

/// The most pilot runs that may improve on the last, which only bounds the time.
const MAX_CLIMBS: usize = 10;

/// The chains of such a run: one from the best order yet, and one from a random order.
const CLIMBING_CHAINS: usize = 2;

/// The sweeps of a pilot chain after its warm-up, and those between two of its draws. A few
/// DAGs from each are enough to rank arrows.
const SWEEPS: usize = 32;
const STRIDE: usize = 4;

/// The DAGs from which the arrows outside the candidates are judged in the end: enough
/// to tell a probability of 0.1 from none.
pub const JUDGED: usize = 64;

/// An order to start a chain from, or `None` for a random one.
type Start = Option<Vec<Node>>;

pub struct PilotRuns<'a> {
    score: &'a dyn SetScore,
    prior: &'a Prior<'a>,
    run: Run<'a>,
    partners: Vec<Vec<Node>>,
    /// DAGs of about the best mean log weight yet, that weight, and the order of one.
    dags: Vec<Dag>,
    best: f64,
    order: Start,
    /// The next unused stream of random numbers.
    stream: u64,
}

impl<'a> PilotRuns<'a> {
    /// Starts from the DAG that a search finds.
    pub fn new(
        score: &'a dyn SetScore,
        prior: &'a Prior<'a>,
        count: usize,
        run: Run<'a>,
    ) -> Result<Self> {
        let dag = searched_dag(score, prior, count, run)?;
        Ok(Self {
            score,
            prior,
            run,
            partners: partners(score, prior, run)?,
            order: Some(dag.order().to_vec()),
            dags: vec![dag],
            best: f64::NEG_INFINITY,
            stream: CHAINS as u64,
        })
    }

    /// Returns tables with up to `count` candidates a node, and a start for each chain.
    pub fn choose(&mut self, count: usize) -> Result<(StateSpace, Vec<Start>)> {
        for _ in 0..MAX_CLIMBS {
            let before = self.best;
            self.pilot_run(count.min(FEW_CANDIDATES), CLIMBING_CHAINS)?;
            if !is_stuck(before, self.best, self.prior.node_count()) {
                break;
            }
        }
        // A wider survey meets the rarer modes, which need candidates too.
        let starts = self.pilot_run(count, CHAINS)?;
        Ok((self.space(count)?, starts))
    }

    /// Returns the likeliest arrow that `space` lacks, judged from its `draws`.
    pub fn most_missed(&self, space: &StateSpace, draws: &[Draw]) -> Result<Option<(Edge, f64)>> {
        let spaced = draws.iter().step_by(draws.len().div_ceil(JUDGED));
        let dags: Vec<Dag> = spaced.map(|draw| self.dag(draw)).collect();
        let offered = |(x, y): Edge| {
            let parent_sets = &space.parent_sets[y as usize];
            parent_sets.candidates.contains(&x) || parent_sets.required.contains(&x)
        };
        Ok(ArrowEstimates::new(&dags, self.score, self.prior, self.run)?.most_missed(offered))
    }

    /// Runs so many `chains`, half of them from the best order yet and the rest from
    /// random ones. Keeps the best that they find, and returns where each ended.
    fn pilot_run(&mut self, count: usize, chains: usize) -> Result<Vec<Start>> {
        let (prior, run, n) = (self.prior, self.run, self.prior.node_count());
        run.watch
            .expect((chains * (TemperedChain::warm_up_sweeps() + SWEEPS)) as u64);
        let space = self.space(count)?;
        let found = try_map(run.jobs, 0..chains as u64, |number| {
            let order = self.order.clone().filter(|_| number % 2 == 0);
            let mut chain =
                TemperedChain::warmed_up(&space, order, self.stream + number, prior, run)?;
            Ok((chain.run(SWEEPS, STRIDE, run.watch)?, chain.first().order()))
        })?;
        self.stream += chains as u64;

        let before = self.best;
        for (draws, order) in &found {
            if mean_log_weight(draws) > self.best {
                (self.best, self.order) = (mean_log_weight(draws), Some(order.clone()));
            }
        }
        if is_stuck(before, self.best, n) {
            self.dags.clear();
        }
        let good = found
            .iter()
            .filter(|(draws, _)| !is_stuck(mean_log_weight(draws), self.best, n));
        let dags = Vec::from_iter(good.flat_map(|(draws, _)| draws).map(|draw| self.dag(draw)));
        self.dags.extend(dags);
        Ok(found.into_iter().map(|(_, order)| Some(order)).collect())
    }

    fn space(&self, count: usize) -> Result<StateSpace> {
        let Self {
            score, prior, run, ..
        } = *self;
        let estimates = ArrowEstimates::new(&self.dags, score, prior, run)?;
        let parent_sets = try_map(run.jobs, prior.nodes(), |child| {
            let candidates = estimates.best(child, count, &self.partners[child as usize], prior);
            ParentSets::among(child, candidates, &self.dags, score, prior, run.watch)
        })?;
        Ok(StateSpace::new(parent_sets))
    }

    fn dag(&self, draw: &Draw) -> Dag {
        Dag::acyclic(self.prior.node_count(), draw.edges.clone())
    }
}

/// Returns a good DAG, with no more parents at a node than `count` candidates could give.
pub fn searched_dag(score: &dyn SetScore, prior: &Prior, count: usize, run: Run) -> Result<Dag> {
    let required = prior.nodes().map(|y| prior.required(y).len()).max();
    let max_parents = prior
        .constraints
        .max_parents
        .min(count + required.unwrap_or(0));
    let constraints =
        Constraints::new(prior.node_count(), prior.constraints.knowledge, max_parents);
    let constraints = constraints.expect("a prior allows its required arrows");
    Ok(search_orders(
        score,
        &constraints,
        run.seed,
        run.jobs,
        run.watch,
    )?)
}
