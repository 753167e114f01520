//! Which nodes are worth offering to each node as parents.
//!
//! Limiting each node to a few candidates is from Friedman, Nachman and Pe'er (1999), "the sparse
//! candidate algorithm". Kuipers, Suter and Moffa (2022) improve them from DAGs already found. The
//! ranking is our own: by an arrow's estimated probability, raised for the reasons below.

use rustc_hash::FxHashMap;

use super::parent_sets::locals_with;
use crate::posterior::{Prior, Result, Run, try_map};
use crate::score::SetScore;
use crate::{Dag, Edge, Node};

/// An arrow ranks its reverse almost as high as itself, since most edges can turn.
const REVERSE: f64 = 0.9;

/// The rank of a spouse, which a node needs as a parent when its own edge to their child is
/// reversed. It is above weak arrows, since a missed arrow is noticed afterwards and a missed
/// reversal is not.
const SPOUSE: f64 = 0.5;

/// Ranks a parent that matters only jointly above every arrow that no pilot run has sampled.
const JOINT_PARENT: f64 = 2.0;

/// Raises the arrows that pilot runs have sampled. Many near copies of a parent could each take
/// its place, and must not crowd it out.
const SAMPLED: f64 = 4.0;

/// A child that is less probable than this makes no spouses that would rank.
const MIN_CHILD: f64 = 0.01;

/// So many candidates are offered however unlikely, since the way between two modes
/// leads through unlikely DAGs.
const ALWAYS_OFFERED: usize = 12;

/// Each further candidate doubles a table, and must rank above this: an error that a reader would notice.
const LIKELY: f64 = 0.04;

/// Parents are scored so many at a time, so that a table of many rows still stops promptly.
const ADDITIONS_PER_CHECK: usize = 64;

/// Estimates of the probability of every arrow, candidate or not.
pub struct ArrowEstimates {
    /// By child and parent.
    arrows: Vec<Vec<f64>>,
    /// The part of each estimate that comes from DAGs which have the arrow.
    held: Vec<Vec<f64>>,
}

impl ArrowEstimates {
    /// Averages over `dags` the chance of each arrow given the rest of the DAG, where it
    /// may also take the place of another parent.
    pub fn new(dags: &[Dag], score: &dyn SetScore, prior: &Prior, run: Run) -> Result<Self> {
        let arrows_into = |child: Node| {
            let optional = prior.optional(child);
            let mut known = FxHashMap::default();
            let mut arrows = vec![0.0; prior.node_count()];
            let mut held = arrows.clone();
            for dag in dags {
                let mut parents = dag.parents(child).to_vec();
                parents.sort_unstable();
                if !known.contains_key(&parents) {
                    let chances = chances(child, &parents, &optional, score, prior, run)?;
                    known.insert(parents.clone(), chances);
                }
                let below = descendants(dag, child);
                for (x, chance) in known[&parents]
                    .iter()
                    .enumerate()
                    .filter(|&(x, _)| !below[x])
                {
                    arrows[x] += chance / dags.len() as f64;
                }
                for &x in &parents {
                    held[x as usize] += known[&parents][x as usize] / dags.len() as f64;
                }
            }
            Ok((arrows, held))
        };
        let (arrows, held) = try_map(run.jobs, prior.nodes(), arrows_into)?
            .into_iter()
            .unzip();
        Ok(Self { arrows, held })
    }

    /// Returns up to `count` of the most promising optional parents of `child`, the best first.
    pub fn best(&self, child: Node, count: usize, partners: &[Node], prior: &Prior) -> Vec<Node> {
        let y = child as usize;
        let likely_children =
            Vec::from_iter(self.held.iter().filter(|parents| parents[y] > MIN_CHILD));
        let rank = |x: usize| {
            let shared = likely_children
                .iter()
                .map(|parents| parents[x] * parents[y]);
            let arrow = |x: usize, y: usize| self.arrows[y][x] + SAMPLED * self.held[y][x].powi(2);
            let direct = arrow(x, y).max(REVERSE * arrow(y, x));
            let partner = JOINT_PARENT * f64::from(partners.contains(&(x as Node)));
            direct.max(partner).max(SPOUSE * shared.fold(0.0, f64::max))
        };
        let optional = prior.optional(child).into_iter();
        let mut ranked: Vec<_> = optional.map(|x| (rank(x as usize), x)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let likely = ranked.partition_point(|&(rank, _)| rank > LIKELY);
        let taken = ranked.iter().take(likely.max(ALWAYS_OFFERED).min(count));
        taken.map(|&(_, x)| x).collect()
    }

    /// Returns the most probable arrow that is not `offered`, with its estimate.
    pub fn most_missed(&self, offered: impl Fn(Edge) -> bool) -> Option<(Edge, f64)> {
        let rows = (0..).zip(&self.arrows);
        let arrows = rows.flat_map(|(y, row)| (0..).zip(row).map(move |(x, &p)| ((x, y), p)));
        let missed = arrows.filter(|&(arrow, p)| p > 0.0 && !offered(arrow));
        missed.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// Returns the chance of each node to be a parent of `child`, against `parents` as they are.
fn chances(
    child: Node,
    parents: &[Node],
    optional: &[Node],
    score: &dyn SetScore,
    prior: &Prior,
    run: Run,
) -> Result<Vec<f64>> {
    let current = score.local(child, parents)?;
    let outside = Vec::from_iter(optional.iter().copied().filter(|x| !parents.contains(x)));
    let mut log_odds = vec![f64::NEG_INFINITY; prior.node_count()];
    let odds = |x: Node| prior.odds.ln((x, child));
    let offer = |base: &[Node], lost: f64, log_odds: &mut [f64]| -> Result<()> {
        for additions in outside.chunks(ADDITIONS_PER_CHECK) {
            run.watch.check()?;
            for (&x, local) in additions
                .iter()
                .zip(locals_with(score, child, base, additions)?)
            {
                log_odds[x as usize] = log_odds[x as usize].max(local - current + odds(x) - lost);
            }
        }
        Ok(())
    };
    if parents.len() < prior.constraints.max_parents {
        offer(parents, 0.0, &mut log_odds)?;
    }
    for &x in parents {
        if prior.required(child).contains(&x) {
            log_odds[x as usize] = f64::INFINITY;
        } else {
            let others = Vec::from_iter(parents.iter().copied().filter(|&other| other != x));
            log_odds[x as usize] = current + odds(x) - score.local(child, &others)?;
            offer(&others, odds(x), &mut log_odds)?;
        }
    }
    Ok(log_odds
        .iter()
        .map(|&nats| 1.0 / (1.0 + libm::exp(-nats)))
        .collect())
}

/// Marks `node` and its descendants.
fn descendants(dag: &Dag, node: Node) -> Vec<bool> {
    let mut below = vec![false; dag.node_count()];
    for &y in dag.order() {
        below[y as usize] = y == node || dag.parents(y).iter().any(|&x| below[x as usize]);
    }
    below
}
