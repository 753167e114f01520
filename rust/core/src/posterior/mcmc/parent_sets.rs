//! The parent sets that a node can choose from, ready for summing and drawing.
//!
//! Tables over the subsets of a few candidates are from Kuipers, Suter and Moffa (2022), "Efficient
//! sampling and structure learning of Bayesian networks". Leaving hopeless families unscored, and the
//! way in which a set is drawn, are our own.

use rand::RngExt;

use super::exponential::exponential;
use crate::graph::bit_sets::{Set, for_each_pair, members, set_of, squeeze};
use crate::posterior::family_weights::FamilyWeights;
use crate::posterior::wide_float::WideFloat;
use crate::posterior::{Prior, Result};
use crate::run::Random;
use crate::score::{SetScore, with};
use crate::{Dag, Node, Watch};

/// A parent set this many nats below one of its subsets has under 1/20,000 of that one's weight,
/// and is not extended further.
const HOPELESS: f64 = 10.0;

/// The families of one node. A [`Set`] here holds places in `candidates`.
pub struct ParentSets {
    pub required: Vec<Node>,
    /// The optional parents. With the likeliest first, draws touch little of the tables.
    pub candidates: Vec<Node>,
    log_weights: Vec<f64>,
    /// For each set, the logarithm of the total weight of its subsets.
    log_sums: Vec<f64>,
    /// The chance to keep each candidate, given the decisions on the higher ones and
    /// which lower ones are available.
    chances: Vec<Vec<f32>>,
}

impl ParentSets {
    /// The memory taken for each subset of so many candidates.
    pub fn bytes_per_set(candidates: usize) -> usize {
        2 * size_of::<f64>() + candidates * size_of::<f32>() / 2
    }

    /// Takes every family that the prior allows.
    pub fn all(child: Node, families: &FamilyWeights, prior: &Prior) -> Self {
        let candidates = prior.optional(child);
        let required = set_of(prior.required(child).iter().copied());
        let weight = |set: Set| {
            let parents = members(set).map(|place| 1 << candidates[place as usize]);
            families.log_weight(child, required | parents.sum::<Set>())
        };
        let log_weights = (0..1 << candidates.len()).map(weight).collect();
        Self::new(prior.required(child), candidates, log_weights)
    }

    /// Takes the families within `candidates` that have up to two of them, or extend
    /// by one a family that is not hopeless or lies within one of the `known` ones.
    pub fn among(
        child: Node,
        candidates: Vec<Node>,
        known: &[Dag],
        score: &dyn SetScore,
        prior: &Prior,
        watch: &Watch,
    ) -> Result<Self> {
        let required = prior.required(child);
        let all: Set = (1 << candidates.len()) - 1;
        let place = |x: &Node| singleton(&candidates, *x);
        let family = |dag: &Dag| dag.parents(child).iter().map(place).sum();
        let known: Vec<Set> = known.iter().map(family).collect();
        let mut log_weights = vec![f64::NEG_INFINITY; all as usize + 1];
        let mut best_within = log_weights.clone();
        let log_odds = Vec::from_iter(candidates.iter().map(|&x| prior.odds.ln((x, child))));
        let base = score.local(child, required)?;
        log_weights[0] = 0.0;
        // Ascending order meets each set after all its subsets.
        for set in 0..=all {
            watch.check()?;
            let (own, size) = (log_weights[set as usize], set.count_ones() as usize);
            let smaller = members(set).map(|place| best_within[(set ^ 1 << place) as usize]);
            let best = smaller.fold(own, f64::max);
            best_within[set as usize] = best;
            let hopeless =
                size >= 2 && own < best - HOPELESS && known.iter().all(|k| set & !k != 0);
            if hopeless || required.len() + size >= prior.constraints.max_parents {
                continue;
            }
            let unscored = |place: &u32| log_weights[(set | 1 << place) as usize].is_infinite();
            let places: Vec<u32> = members(all ^ set).filter(unscored).collect();
            let node = |&place: &u32| candidates[place as usize];
            let mut parents: Vec<Node> = members(set).map(|place| node(&place)).collect();
            parents.extend(required);
            parents.sort_unstable();
            let additions: Vec<Node> = places.iter().map(node).collect();
            for (place, local) in places
                .iter()
                .zip(locals_with(score, child, &parents, &additions)?)
            {
                let larger = set | 1 << place;
                let log_prior: f64 = members(larger).map(|place| log_odds[place as usize]).sum();
                log_weights[larger as usize] = local - base + log_prior;
            }
        }
        Ok(Self::new(required, candidates, log_weights))
    }

    fn new(required: &[Node], candidates: Vec<Node>, log_weights: Vec<f64>) -> Self {
        let mut sums: Vec<WideFloat> = log_weights
            .iter()
            .map(|&nats| WideFloat::exp(nats))
            .collect();
        let sum_over = |place: u32| {
            let mut chances = Vec::with_capacity(sums.len() / 2);
            for_each_pair(&mut sums, place, |without, with| {
                let both = *with + *without;
                chances.push(with.over(both) as f32);
                *with = both;
            });
            chances
        };
        Self {
            chances: (0..candidates.len() as u32).map(sum_over).collect(),
            log_sums: sums.iter().map(|sum| sum.ln()).collect(),
            required: required.to_vec(),
            candidates,
            log_weights,
        }
    }

    pub fn log_weight(&self, chosen: Set) -> f64 {
        self.log_weights[chosen as usize]
    }

    #[inline]
    pub fn log_sum(&self, available: Set) -> f64 {
        self.log_sums[available as usize]
    }

    /// Draws a subset of `available`, which has this `log_sum`, in proportion to its weight.
    #[inline]
    pub fn draw(&self, available: Set, log_sum: f64, random: &mut Random) -> Set {
        // The highest parent is found from below, where the tables are small enough to stay in the
        // processor's cache: it is the first that brings the sum up to a uniform share of the whole.
        let share = log_sum - exponential(random);
        let (mut chosen, mut open) = (0, 0);
        for place in members(available) {
            if self.log_sum(open | chosen) >= share {
                break;
            }
            (chosen, open) = (1 << place, open | chosen);
        }
        while let Some(place) = open.checked_ilog2() {
            open ^= 1 << place;
            let chance = self.chances[place as usize][squeeze(chosen | open, place) as usize];
            if random.random::<f32>() < chance {
                chosen |= 1 << place;
            }
        }
        chosen
    }

    /// The `chosen` candidates and the required parents.
    #[inline]
    pub fn parents(&self, chosen: Set) -> impl Iterator<Item = Node> {
        let optional = members(chosen).map(|place| self.candidates[place as usize]);
        optional.chain(self.required.iter().copied())
    }
}

/// Returns the set of `node` alone among `candidates`, or the empty set if it is none.
pub fn singleton(candidates: &[Node], node: Node) -> Set {
    let place = candidates.iter().position(|&candidate| candidate == node);
    place.map_or(0, |place| 1 << place)
}

/// Returns the local score of `child` given `parents` plus each of `additions`.
pub fn locals_with(
    score: &dyn SetScore,
    child: Node,
    parents: &[Node],
    additions: &[Node],
) -> Result<Vec<f64>> {
    if additions.is_empty() {
        return Ok(Vec::new());
    }
    let score = score.for_child(child);
    let families = score.terms_with(&with(parents, child), additions)?;
    let parents = score.terms_with(parents, additions)?;
    Ok(families.iter().zip(parents).map(|(a, b)| a - b).collect())
}
