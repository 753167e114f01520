//! Local search over orders of the nodes.
//!
//! Moving one node in an order can reverse, add and drop many edges at once, so this passes optima
//! at which a search by single edges stops. From the best of a few greedy orders, each round
//!
//! 1. offers every node a better position ([`Order::reinserted`]), and
//! 2. if that gains nothing, reverses each edge and repairs the order around it ([`after_reversal`]).
//!
//! Step 1 is the move of BOSS: Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023), "Fast
//! scalable and accurate discovery of DAGs using the best order score search and grow-shrink trees".
//! Step 2 begins with GRaSP's tuck (see `reorder.rs`). The greedy start, the repair, the shuffles and
//! the batches are our own.

use rand::seq::SliceRandom;

use super::Constraints;
use super::family_cache::FamilyCache;
use super::order::Order;
use crate::run::{Random, parallel_map, random};
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Edge, Node, Watch};

/// Greedy orders that are built. The search goes on from the best. A second guards against a poor
/// first node, and each one scores many new families.
const STARTS: u64 = 2;

/// The fewest moves that are tried at once, on one member of the class: enough to share among threads.
const MIN_BATCH: usize = 12;

/// The search ends after so many rounds in a row without a gain. One is too few, since each
/// round tries its moves on other members of the class.
const MAX_IDLE_ROUNDS: usize = 2;

/// A large network has about so many batches in a pass over its nodes. Each begins with a shuffle
/// of the whole order, so more of them would make a pass take quadratic time.
const BATCHES_PER_PASS: usize = 8;

/// A better order, if a move found one.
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
    let minimal = parallel_map(jobs, nodes.clone(), |y| families.minimal(y));
    let minimal: Vec<_> = minimal.into_iter().collect::<Result<_, _>>()?;
    let start = |stream| Order::greedy(&families, &minimal, &mut random(seed, stream));
    let starts = parallel_map(jobs, (1..=STARTS).collect(), start);
    let starts: Vec<_> = starts.into_iter().collect::<Result<_, _>>()?;
    let better = |a, b| if Order::beats(&b, &a) { b } else { a };
    let mut order = starts.into_iter().reduce(better).expect("there is a start");

    let random = &mut random(seed, 0);
    let mut idle_rounds = 0;
    while idle_rounds < MAX_IDLE_ROUNDS {
        let before = order.clone();
        improve(&mut order, nodes.clone(), Order::reinserted, random, jobs)?;
        // Turning edges costs more, so it waits until moving nodes has stalled.
        if !order.beats(&before) {
            let edges = order.edges();
            improve(&mut order, edges, after_reversal, random, jobs)?;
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
    for batch in moves.chunks(MIN_BATCH.max(order.nodes.len() / BATCHES_PER_PASS)) {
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

/// Reverses an edge even at a loss, lets the nodes that this affects find better
/// places, and returns the result if it scores higher after all.
fn after_reversal<'a>(order: &Order<'a>, edge: Edge) -> Attempt<'a> {
    let Some(mut trial) = order.tucked(edge)? else {
        return Ok(None);
    };
    let mut affected = trial.differences(order);
    // Moving either end first would merely turn the edge back.
    affected.retain(|&v| v != edge.0 && v != edge.1);
    while !affected.is_empty() {
        let before = trial.clone();
        for v in affected {
            trial = trial.reinserted(v)?.unwrap_or(trial);
        }
        affected = trial.differences(&before);
    }
    Ok(trial.beats(order).then_some(trial))
}
