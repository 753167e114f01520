//! Short runs that choose candidates: good DAGs suggest candidates, which give better DAGs.

use super::candidate_parents::Prospects;
use super::convergence::{CHAINS, height, lags};
use super::joint_parents::partners;
use super::parallel_tempering::Ladder;
use super::parent_sets::Choices;
use super::state::Space;
use crate::learn::{Constraints, search_orders};
use crate::posterior::estimate::Draw;
use crate::posterior::{Prior, Result, Run, try_map};
use crate::score::SetScore;
use crate::{Dag, Edge, Node};

/// The candidates while the pilots still climb. Few, since each builds its own tables.
const FEW_CANDIDATES: usize = 10;

/// The most pilots that climb.
const MAX_CLIMBS: usize = 10;

/// The sweeps of a pilot's chain after its warm-up, and the DAGs kept from them.
const SWEEPS: usize = 32;
const DRAWS: usize = 8;

/// The DAGs from which the arrows outside the candidates are judged in the end.
const JUDGED: usize = 64;

/// An order to start a chain from, or `None` for a random one.
type Start = Option<Vec<Node>>;

pub struct Pilots<'a> {
    score: &'a dyn SetScore,
    prior: &'a Prior<'a>,
    run: Run<'a>,
    partners: Vec<Vec<Node>>,
    /// DAGs of about the best height yet, that height, and the order of one.
    dags: Vec<Dag>,
    height: f64,
    order: Start,
    /// The next unused stream of random numbers.
    stream: u64,
}

impl<'a> Pilots<'a> {
    /// Starts from the DAG that a search finds, with no more parents than `count`
    /// candidates could give.
    pub fn new(
        score: &'a dyn SetScore,
        prior: &'a Prior<'a>,
        count: usize,
        run: Run<'a>,
    ) -> Result<Self> {
        let required = prior.nodes().map(|y| prior.required(y).len()).max();
        let max_parents = prior
            .constraints
            .max_parents
            .min(count + required.unwrap_or(0));
        let constraints =
            Constraints::new(prior.node_count(), prior.constraints.knowledge, max_parents);
        let constraints = constraints.expect("a prior allows its required arrows");
        let dag = search_orders(score, &constraints, run.seed, run.jobs, run.watch)?;
        Ok(Self {
            score,
            prior,
            run,
            partners: partners(score, prior, run)?,
            order: Some(dag.order().to_vec()),
            dags: vec![dag],
            height: f64::NEG_INFINITY,
            stream: CHAINS as u64,
        })
    }

    /// Returns tables with up to `count` candidates a node, and a start for each chain.
    pub fn choose(&mut self, count: usize) -> Result<(Space, Vec<Start>)> {
        for _ in 0..MAX_CLIMBS {
            let before = self.height;
            self.fly(count.min(FEW_CANDIDATES), 2)?;
            if !lags(before, self.height, self.prior.node_count()) {
                break;
            }
        }
        // A wider survey meets the rarer modes, which need candidates too.
        let starts = self.fly(count, CHAINS)?;
        Ok((self.space(count)?, starts))
    }

    /// Returns the likeliest arrow that `space` lacks, judged from its `draws`.
    pub fn most_missed(&self, space: &Space, draws: &[Draw]) -> Result<Option<(Edge, f64)>> {
        let spaced = draws.iter().step_by(draws.len().div_ceil(JUDGED));
        let dags: Vec<Dag> = spaced.map(|draw| self.dag(draw)).collect();
        let offered = |(x, y): Edge| {
            let choices = &space.choices[y as usize];
            choices.candidates.contains(&x) || choices.required.contains(&x)
        };
        Ok(Prospects::new(&dags, self.score, self.prior, self.run)?.most_missed(offered))
    }

    /// Runs so many `chains`, half of them from the best order yet and the rest from
    /// random ones. Keeps the best that they find, and returns where each ended.
    fn fly(&mut self, count: usize, chains: usize) -> Result<Vec<Start>> {
        let (prior, run, n) = (self.prior, self.run, self.prior.node_count());
        run.watch
            .expect((chains * (Ladder::WARM_UP + SWEEPS)) as u64);
        let space = self.space(count)?;
        let found = try_map(run.jobs, 0..chains as u64, |chain| {
            let order = self.order.clone().filter(|_| chain % 2 == 0);
            let mut ladder = Ladder::warmed_up(&space, order, self.stream + chain, prior, run)?;
            Ok((
                ladder.run(SWEEPS, DRAWS, run.watch)?,
                ladder.first().order(),
            ))
        })?;
        self.stream += chains as u64;

        let before = self.height;
        for (draws, order) in &found {
            if height(draws) > self.height {
                (self.height, self.order) = (height(draws), Some(order.clone()));
            }
        }
        if lags(before, self.height, n) {
            self.dags.clear();
        }
        let good = found
            .iter()
            .filter(|(draws, _)| !lags(height(draws), self.height, n));
        let dags = Vec::from_iter(good.flat_map(|(draws, _)| draws).map(|draw| self.dag(draw)));
        self.dags.extend(dags);
        Ok(found.into_iter().map(|(_, order)| Some(order)).collect())
    }

    fn space(&self, count: usize) -> Result<Space> {
        let Self {
            score, prior, run, ..
        } = *self;
        let prospects = Prospects::new(&self.dags, score, prior, run)?;
        let choices = try_map(run.jobs, prior.nodes(), |child| {
            let candidates = prospects.best(child, count, &self.partners[child as usize], prior);
            Choices::among(child, candidates, &self.dags, score, prior, run.watch)
        })?;
        Ok(Space::new(choices))
    }

    fn dag(&self, draw: &Draw) -> Dag {
        Dag::acyclic(self.prior.node_count(), draw.edges.clone())
    }
}
