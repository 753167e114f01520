//! Variables that are copies of each other.
//!
//! Exchanging two copies turns each DAG into another of the same weight, so the posterior has a mode
//! for each. No chain crosses between those, and candidate parents are chosen from just one, so the
//! chains would agree on arrows that are a toss-up. We therefore shuffle the copies in every draw,
//! which leaves the posterior as it is. This remedy is our own.

use rand::seq::SliceRandom;

use crate::learn::is_cut;
use crate::posterior::class_weights::Classifier;
use crate::posterior::estimate::Draw;
use crate::posterior::{Prior, Result};
use crate::run::Random;
use crate::score::with;
use crate::{Dag, Edge, Node, Watch};

/// Scores that differ by less than this share of their size differ only by rounding.
const ROUNDING: f64 = 1e-10;

/// Groups of variables that neither the score nor the prior tells apart.
pub struct Copies {
    groups: Vec<Vec<Node>>,
    node_count: usize,
}

impl Copies {
    /// Looks among the edges of some likely `draws`, since these join each copy to another.
    pub fn among(draws: &[&Draw], classifier: Classifier, watch: &Watch) -> Result<Self> {
        let node_count = classifier.prior.node_count();
        let mut groups = Vec::from_iter(classifier.prior.nodes().map(|x| vec![x]));
        let mut group_of = Vec::from_iter(0..node_count);
        for &(x, y) in draws.iter().take(1).flat_map(|draw| &draw.edges) {
            let (kept, joined) = (group_of[x as usize], group_of[y as usize]);
            if kept != joined && are_copies((x, y), draws, classifier, watch)? {
                let moved = std::mem::take(&mut groups[joined]);
                moved.iter().for_each(|&z| group_of[z as usize] = kept);
                groups[kept].extend(moved);
            }
        }
        groups.retain(|group| group.len() > 1);
        Ok(Self { groups, node_count })
    }

    /// Returns `draw` with the variables of each group in random places.
    pub fn shuffled(&self, draw: &Draw, random: &mut Random) -> Draw {
        let mut places = Vec::from_iter(0..self.node_count as Node);
        for group in &self.groups {
            let mut others = group.clone();
            others.shuffle(random);
            (group.iter().zip(others)).for_each(|(&x, other)| places[x as usize] = other);
        }
        Draw {
            edges: renamed(&draw.edges, |x| places[x as usize]),
            log_weight: draw.log_weight,
        }
    }
}

/// Whether `x` and `y` are alike in the prior, beside each other variable, and in all these `draws`.
fn are_copies(
    (x, y): Edge,
    draws: &[&Draw],
    classifier: Classifier,
    watch: &Watch,
) -> Result<bool> {
    let Classifier { score, prior } = classifier;
    let exchanged = |z| {
        [(x, y), (y, x)]
            .iter()
            .find(|pair| pair.0 == z)
            .map_or(z, |pair| pair.1)
    };
    let is_close = |a: f64, b: f64| (a - b).abs() <= ROUNDING * a.abs().max(1.0);
    let alike =
        |(a, b): Edge| standing((a, b), prior) == standing((exchanged(a), exchanged(b)), prior);
    if is_cut(score, (x, y)) || !prior.nodes().all(|z| alike((x, z)) && alike((z, x))) {
        return Ok(false);
    }
    let terms = score.for_child(x);
    for z in prior.nodes().filter(|&z| z != x && z != y) {
        watch.check()?;
        if !is_close(terms.term(&with(&[z], x))?, terms.term(&with(&[z], y))?) {
            return Ok(false);
        }
    }
    let weight = |edges| classifier.ln_weight(&Dag::acyclic(prior.node_count(), edges), watch);
    for Draw { edges, .. } in draws {
        if !is_close(weight(edges.clone())?, weight(renamed(edges, exchanged))?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// All that the prior says of an arrow.
fn standing((x, y): Edge, prior: &Prior) -> Option<(bool, f64)> {
    let allowed = x != y && prior.constraints.knowledge.allows(x, y);
    allowed.then(|| (prior.required(y).contains(&x), prior.odds.ln((x, y))))
}

fn renamed(edges: &[Edge], name: impl Fn(Node) -> Node) -> Vec<Edge> {
    edges.iter().map(|&(x, y)| (name(x), name(y))).collect()
}
