//! Climbing from an order to a local optimum of the score.
//!
//! Each round offers nodes a better position ([`Order::reinsert`]) until none takes one. It then
//! reverses each edge, even at a loss, and repairs the order around it. A node rests once a few rounds
//! have changed nothing at it, so the work on a large network follows what is left to mend. The
//! repair, the shuffles and the batches are our own.

use rand::seq::SliceRandom;

use super::order::Order;
use super::workers::Workers;
use crate::run::Random;
use crate::score::ScoreError;
use crate::{Edge, Node};

/// The fewest moves that are tried at once, on one member of the class: enough to share among threads.
const MIN_BATCH: usize = 12;

/// A large network has about so many batches in a pass over its nodes. Each begins with a shuffle
/// of the whole order, so more of them would make a pass take quadratic time.
const BATCHES_PER_PASS: usize = 8;

/// The swaps at a loss that a node may pass on its way to a better position. Each one scores more
/// families, and a second seldom finds a gain.
const MAX_LOSSES: usize = 1;

/// How thoroughly to climb, and with what.
pub struct Climb<'a> {
    /// A node rests after so many rounds in a row that change nothing at it.
    pub idle_rounds: usize,
    /// Whether a node may pass such losses also in a repair, where most of the time goes.
    pub thorough_repairs: bool,
    pub random: &'a mut Random,
    pub workers: &'a Workers,
}

impl Climb<'_> {
    /// Improves `order`, starting from the nodes that are `awake`, until all rest.
    pub fn run(&mut self, order: &mut Order, mut awake: Vec<Node>) -> Result<(), ScoreError> {
        let mut rounds_left = vec![0; order.nodes().len()];
        let (idle_rounds, max_losses) = (
            self.idle_rounds,
            if self.thorough_repairs { MAX_LOSSES } else { 0 },
        );
        let wake = |rounds_left: &mut [usize], nodes: &[Node]| {
            (nodes.iter()).for_each(|&v| rounds_left[v as usize] = idle_rounds);
        };
        wake(&mut rounds_left, &awake);
        while !awake.is_empty() {
            while !awake.is_empty() {
                awake = self.reinsert_each(order, awake)?;
                wake(&mut rounds_left, &awake);
            }
            let mut edges = order.edges();
            edges.retain(|&(x, y)| rounds_left[x as usize] + rounds_left[y as usize] > 0);
            let reverse = |order: &mut Order, edge| reverse_and_repair(order, edge, max_losses);
            let changed = self.make_each(order, edges, reverse)?;
            (rounds_left.iter_mut()).for_each(|left| *left = left.saturating_sub(1));
            wake(&mut rounds_left, &changed);
            awake.extend((0..rounds_left.len() as Node).filter(|&v| rounds_left[v as usize] > 0));
        }
        Ok(())
    }

    /// Offers each of the `nodes` a better position, and returns the ends of the edges that changed.
    pub fn reinsert_each(
        &mut self,
        order: &mut Order,
        nodes: Vec<Node>,
    ) -> Result<Vec<Node>, ScoreError> {
        self.make_each(order, nodes, |order, v| order.reinsert(v, MAX_LOSSES))
    }

    /// Makes each of the `moves` that raises the score, in random order, and returns the ends of the
    /// edges that changed.
    ///
    /// Threads try a batch of moves on one order, and the few that succeed are then made
    /// one by one. The batches are the same for any number of threads, and so is the result.
    fn make_each<M: Copy + Sync>(
        &mut self,
        order: &mut Order,
        mut moves: Vec<M>,
        make: impl Fn(&mut Order, M) -> Result<(), ScoreError> + Sync,
    ) -> Result<Vec<Node>, ScoreError> {
        let (watch, tolerance) = (order.families.watch, order.families.tolerance);
        let succeeds = |order: &mut Order, &step: &M| -> Result<bool, ScoreError> {
            make(order, step)?;
            let gain = order.gain();
            order.undo();
            Ok(gain > tolerance)
        };
        watch.expect(moves.len() as u64);
        moves.shuffle(self.random);
        let mut changed = Vec::new();
        for batch in moves.chunks(MIN_BATCH.max(order.nodes().len() / BATCHES_PER_PASS)) {
            changed.extend(order.shuffle(self.random)?);
            let successes = self.workers.map(order, batch, succeeds)?;
            for (&step, _) in batch.iter().zip(successes).filter(|&(_, success)| success) {
                make(order, step)?;
                if order.gain() > tolerance {
                    changed.extend(order.differences(0));
                    order.commit();
                }
                order.undo();
            }
            watch.advance(batch.len() as u64)?;
        }
        changed.sort_unstable();
        changed.dedup();
        Ok(changed)
    }
}

/// Reverses an edge, and lets the nodes that this affects find better places.
fn reverse_and_repair(order: &mut Order, edge: Edge, max_losses: usize) -> Result<(), ScoreError> {
    order.tuck(edge)?;
    let mut affected = order.differences(0);
    // Moving either end first would merely turn the edge back.
    affected.retain(|&v| v != edge.0 && v != edge.1);
    while !affected.is_empty() {
        let mark = order.mark();
        for v in affected {
            order.reinsert(v, max_losses)?;
        }
        affected = order.differences(mark);
    }
    Ok(())
}
