//! Local search over orders of the nodes.
//!
//! Moving one node in an order can turn, add and drop many edges at once, so this
//! passes optima at which a search by single edges stops.

use rand::seq::SliceRandom;

use super::Constraints;
use super::family_cache::FamilyCache;
use super::order::Order;
use crate::run::{Random, parallel_map, random};
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Edge, Node, Watch};

/// Greedy orders that are built. The search goes on from the best.
const STARTS: u64 = 2;

/// The fewest moves that are tried at once, on one member of the class.
const BATCH: usize = 12;

/// The search ends after so many rounds in a row without a gain.
const IDLE_ROUNDS: usize = 2;

type Attempt<'a> = Result<Option<Order<'a>>, ScoreError>;

/// Returns a DAG that obeys `constraints` and is a local optimum of the score.
pub fn search_orders(
    score: &dyn SetScore,
    constraints: &Constraints,
    seed: u64,
    jobs: usize,
    watch: &Watch,
) -> Result<Dag, ScoreError> {
    let n = score.node_count();
    let families = FamilyCache::new(score, constraints, watch)?;
    let nodes = Vec::from_iter(0..n as Node);
    watch.expect(STARTS * n as u64);
    let least = parallel_map(jobs, nodes.clone(), |y| families.least(y));
    let least: Vec<_> = least.into_iter().collect::<Result<_, _>>()?;
    let start = |stream| Order::greedy(&families, &least, &mut random(seed, stream));
    let starts = parallel_map(jobs, (1..=STARTS).collect(), start);
    let starts: Vec<_> = starts.into_iter().collect::<Result<_, _>>()?;
    let better = |a, b| if Order::beats(&b, &a) { b } else { a };
    let mut order = starts.into_iter().reduce(better).expect("there is a start");

    let random = &mut random(seed, 0);
    let mut idle_rounds = 0;
    while idle_rounds < IDLE_ROUNDS {
        let before = order.clone();
        improve(&mut order, nodes.clone(), Order::reinserted, random, jobs)?;
        // Turning edges costs more, so it waits until moving nodes has stalled.
        if !order.beats(&before) {
            let edges = order.edges();
            improve(&mut order, edges, turned, random, jobs)?;
        }
        idle_rounds = if order.beats(&before) {
            0
        } else {
            idle_rounds + 1
        };
    }
    let mut edges = order.edges();
    edges.sort_unstable();
    Ok(Dag::new(n, &edges)?)
}

/// Makes each of the `moves` that raises the score, in random order.
///
/// Threads try a batch of moves on one order, and the few that succeed are then made
/// one by one. The batches are the same for any number of threads, and so is the result.
fn improve<'a, M: Copy + Send>(
    order: &mut Order<'a>,
    mut moves: Vec<M>,
    attempt: impl Fn(&Order<'a>, M) -> Attempt<'a> + Sync,
    random: &mut Random,
    jobs: usize,
) -> Result<(), ScoreError> {
    let watch = order.families.watch;
    watch.expect(moves.len() as u64);
    moves.shuffle(random);
    for batch in moves.chunks(BATCH.max(order.nodes.len() / 8)) {
        order.shuffle(random)?;
        let succeeds = |step| attempt(order, step).map(|better| better.is_some());
        for (&step, success) in batch
            .iter()
            .zip(parallel_map(jobs, batch.to_vec(), succeeds))
        {
            if success? && let Some(better) = attempt(order, step)? {
                *order = better;
            }
            watch.advance(1)?;
        }
    }
    Ok(())
}

/// Turns an edge round even at a loss, lets the nodes that this disturbs find better
/// places, and returns the result if it scores higher after all.
fn turned<'a>(order: &Order<'a>, edge: Edge) -> Attempt<'a> {
    let Some(mut trial) = order.tucked(edge)? else {
        return Ok(None);
    };
    let mut disturbed = trial.differences(order);
    // Moving either end first would merely turn the edge back.
    disturbed.retain(|&v| v != edge.0 && v != edge.1);
    while !disturbed.is_empty() {
        let before = trial.clone();
        for v in disturbed {
            trial = trial.reinserted(v)?.unwrap_or(trial);
        }
        disturbed = trial.differences(&before);
    }
    Ok(trial.beats(order).then_some(trial))
}
