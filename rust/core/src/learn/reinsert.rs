//! The move of one node to the best position in an order.
//!
//! This is the move of BOSS (see `order_search.rs`), which chooses a node's parents afresh at each
//! position. Our own way is to keep the parents, and to stop only at the few nodes where a swap of
//! two neighbours takes a parent away or offers one that helps.

use std::sync::Arc;

use super::family::Family;
use super::order::Order;
use crate::Node;
use crate::score::ScoreError;

/// A node's move to another position, and the families that change with it.
struct Move {
    to: usize,
    gain: f64,
    changed: Vec<Arc<Family>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Earlier,
    Later,
}

impl Order<'_> {
    /// Moves `v` to a position that scores higher, if one is found. A slide in either direction
    /// ends at a swap that lowers the score, once it has passed `max_losses` of those.
    pub fn reinsert(&mut self, v: Node, max_losses: usize) -> Result<(), ScoreError> {
        self.families.watch.check()?;
        let (from, watchers) = (self.position(v), self.watchers(v));
        let mut best = Move {
            to: from,
            gain: 0.0,
            changed: Vec::new(),
        };
        for direction in [Direction::Earlier, Direction::Later] {
            self.slide(v, direction, &watchers, max_losses, &mut best)?;
        }
        if best.to != from {
            let start = from.min(best.to);
            let mut stretch = self.nodes()[start..=from.max(best.to)].to_vec();
            match best.to < from {
                true => stretch.rotate_right(1),
                false => stretch.rotate_left(1),
            }
            self.rearrange(start, &stretch);
            best.changed.into_iter().for_each(|new| self.choose(new));
        }
        Ok(())
    }

    /// Swaps `v` with one node after another, and notes any place to stop that beats `best`.
    /// A swap can change only the families of its two nodes.
    fn slide(
        &self,
        v: Node,
        direction: Direction,
        watchers: &[Node],
        max_losses: usize,
        best: &mut Move,
    ) -> Result<(), ScoreError> {
        let families = self.families;
        let (mut own, mut at) = (self.family(v).clone(), self.position(v));
        let (mut passed, mut gain, mut losses) = (Vec::new(), 0.0, 0);
        while let Some(to) = self.next_stop(&own, watchers, at, direction) {
            at = to;
            let other = self.family(self.nodes()[to]);
            // The node that moves forward loses a candidate parent, and the other wins one.
            let (loser, winner) = match direction {
                Direction::Earlier => (&own, other),
                Direction::Later => (other, &own),
            };
            if families.constraints.requires(winner.child, loser.child) {
                break;
            }
            let earlier = |x: Node| self.position(x) < to && x != v;
            let lost = families.hill_climb(loser, earlier)?;
            let won = families.hill_climb(winner, |x| x == loser.child || earlier(x))?;
            let change = (lost.score - loser.score) + (won.score - winner.score);
            losses += usize::from(change < -families.tolerance);
            if losses > max_losses {
                break;
            }
            gain += change;
            let revised;
            (own, revised) = match direction {
                Direction::Earlier => (lost, won),
                Direction::Later => (won, lost),
            };
            passed.push(revised);
            if gain > best.gain + families.tolerance {
                let changed = passed.iter().chain([&own]).cloned().collect();
                *best = Move { to, gain, changed };
            }
        }
        Ok(())
    }

    /// The nearest position beyond `at` where a swap changes the family `own` or a watcher's.
    fn next_stop(
        &self,
        own: &Family,
        watchers: &[Node],
        at: usize,
        direction: Direction,
    ) -> Option<usize> {
        let positions = |nodes| watchers.iter().chain(nodes).map(|&x| self.position(x));
        match direction {
            Direction::Earlier => positions(&own.parents).filter(|&i| i < at).max(),
            Direction::Later => positions(&own.helpful).filter(|&i| i > at).min(),
        }
    }
}
