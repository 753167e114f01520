//! What a chain over orders looks up: each node's factor after each subset of its candidate parents.

use super::OrderModel;
use super::untempered::Untempered;
use crate::graph::bit_sets::Set;
use crate::posterior::estimate::Draw;
use crate::posterior::mcmc::{ArrowEstimates, ParentSets};
use crate::posterior::{Prior, Result, Run, try_map};
use crate::run::Random;
use crate::score::SetScore;
use crate::{Dag, Edge, Node};

/// The most forbidden parents of a node whose loss is counted in full. Each doubles its table.
const MAX_FORBIDDEN: usize = 3;

/// The tables of all nodes. A [`Set`] here holds places among a node's candidates.
pub struct Tables<'a> {
    pub model: OrderModel<'a>,
    pub precedence: &'a Dag,
    pub parent_sets: Vec<ParentSets>,
    /// The logarithm of each node's factor. Forbidden parents take the places after its candidates.
    pub factors: Vec<Vec<f64>>,
    /// By child and parent: the parent's place as a set, which is empty if it has none.
    places: Vec<Vec<Set>>,
}

/// All that tables are built from, but for the choice of candidates.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub score: &'a dyn SetScore,
    pub prior: &'a Prior<'a>,
    pub model: OrderModel<'a>,
    pub untempered: &'a Untempered,
    /// For each node, those that matter to it only together.
    pub partners: &'a [Vec<Node>],
}

impl<'a> Tables<'a> {
    /// Gives each node up to `count` candidates, which are judged from these `dags` unless all fit.
    pub fn new(sources: Sources<'a>, dags: &[Dag], count: usize, run: Run) -> Result<Self> {
        let Sources {
            score,
            prior,
            model,
            ..
        } = sources;
        let (n, unaided) = (prior.node_count(), sources.untempered.unaided(prior));
        let estimates = ArrowEstimates::new(dags, score, prior, run)?;
        let takes_all = count + 1 >= n;
        let best = |y: Node, prior: &Prior| match takes_all {
            true => prior.optional(y),
            false => estimates.best(y, count, &sources.partners[y as usize], prior),
        };
        let build = |y: Node| {
            let mut offered = best(y, prior);
            let own = ParentSets::among(y, offered.clone(), dags, score, prior, run.watch)?;
            let mask = (1 << offered.len()) - 1;
            let unaided = unaided.as_ref().map(|unaided| {
                let is_forbidden = |&x: &Node| !prior.constraints.allows(x, y);
                let forbidden = best(y, unaided).into_iter().filter(is_forbidden);
                offered.extend(forbidden.take(if takes_all { n } else { MAX_FORBIDDEN }));
                ParentSets::among(y, offered.clone(), dags, model.pooled, unaided, run.watch)
            });
            let unaided = unaided.transpose()?;
            let unaided = unaided.as_ref().unwrap_or(&own);
            let factor = |set: Set| model.tempered(own.log_sum(set & mask), unaided.log_sum(set));
            let factors = Vec::from_iter((0..1 << offered.len()).map(factor));
            let mut places = vec![0; n];
            for (place, &x) in offered.iter().enumerate() {
                places[x as usize] = 1 << place;
            }
            Ok((own, (factors, places)))
        };
        let built = try_map(run.jobs, prior.nodes(), build)?;
        let (parent_sets, (factors, places)) = built.into_iter().unzip();
        Ok(Self {
            model,
            precedence: &sources.untempered.precedence,
            parent_sets,
            factors,
            places,
        })
    }

    #[inline]
    pub fn place(&self, (x, y): Edge) -> Set {
        self.places[y as usize][x as usize]
    }

    /// Whether some DAG of a chain can have this arrow.
    pub fn offers(&self, (x, y): Edge) -> bool {
        let sets = &self.parent_sets[y as usize];
        sets.candidates.contains(&x) || sets.required.contains(&x)
    }

    /// Draws each node's parents among those that are `available` to it.
    pub fn draw(&self, available: &[Set], random: &mut Random) -> Draw {
        let (mut edges, mut log_weight) = (Vec::new(), 0.0);
        for ((y, sets), &set) in (0..).zip(&self.parent_sets).zip(available) {
            let set = set & ((1 << sets.candidates.len()) - 1);
            let chosen = sets.draw(set, sets.log_sum(set), random);
            edges.extend(sets.parents(chosen).map(|x| (x, y)));
            log_weight += sets.log_weight(chosen);
        }
        Draw { edges, log_weight }
    }
}
