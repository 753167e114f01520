//! An order of the nodes, in which each has chosen its parents among those before it.
//!
//! This is the state of the search in `order_search.rs`, which names its sources. BOSS chooses a node's
//! parents afresh at each position. Our own way is to keep the parents, and to revise them only where
//! a swap of two neighbours takes one away or offers one that helps.

use std::sync::Arc;

use rand::RngExt;

use super::family_cache::{Family, FamilyCache};
use crate::run::Random;
use crate::score::ScoreError;
use crate::{Edge, Node};

/// The `nodes` in order, with the `position` and the `chosen` family of each.
#[derive(Clone)]
pub struct Order<'a> {
    pub families: &'a FamilyCache<'a>,
    pub nodes: Vec<Node>,
    pub position: Vec<usize>,
    pub chosen: Vec<Arc<Family>>,
}

/// A node's move to another position, and the families that change with it.
struct Move {
    to: usize,
    gain: f64,
    changed: Vec<Arc<Family>>,
}

impl<'a> Order<'a> {
    /// Starts from a random node, and then always takes the node that gains most from
    /// those before it, within the earliest tier that is left. A random order would
    /// start from a much denser graph, whose large families are slow to score.
    pub fn greedy(
        families: &'a FamilyCache<'a>,
        minimal: &[Arc<Family>],
        random: &mut Random,
    ) -> Result<Self, ScoreError> {
        let (n, constraints) = (families.node_count(), families.constraints);
        let mut order = Self {
            families,
            nodes: Vec::new(),
            position: vec![usize::MAX; n],
            chosen: minimal.to_vec(),
        };
        let mut left: Vec<Node> = (0..n as Node).collect();
        left.rotate_left(random.random_range(0..n.max(1)));
        while !left.is_empty() {
            let is_ready = |y: &Node| constraints.required(*y).iter().all(|&x| order.is_placed(x));
            let ready = left.iter().copied().filter(is_ready);
            let tier = |y: Node| constraints.knowledge.tier(y);
            let earliest = ready.clone().filter_map(tier).min();
            let gain = |y: Node| order.chosen[y as usize].score - minimal[y as usize].score;
            let next = ready
                .filter(|&y| tier(y) <= earliest)
                .max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
                .expect("the required arrows are acyclic");
            order.position[next as usize] = order.nodes.len();
            order.nodes.push(next);
            left.retain(|&y| y != next);
            for &y in &left {
                let family = &order.chosen[y as usize];
                if family.gains_by(next) {
                    let improved = families.hill_climb(family.clone(), |x| order.is_placed(x))?;
                    order.chosen[y as usize] = improved;
                }
            }
            families.watch.advance(1)?;
        }
        Ok(order)
    }

    fn is_placed(&self, x: Node) -> bool {
        self.position[x as usize] != usize::MAX
    }

    /// Whether this order scores higher than `other`, by more than rounding.
    pub fn beats(&self, other: &Self) -> bool {
        let pairs = self.chosen.iter().zip(&other.chosen);
        pairs.map(|(a, b)| a.score - b.score).sum::<f64>() > self.families.tolerance
    }

    pub fn edges(&self) -> Vec<Edge> {
        let families = self.chosen.iter();
        let edges = families.flat_map(|family| family.parents.iter().map(|&x| (x, family.child)));
        edges.collect()
    }

    /// Returns the ends of the edges that only one of the two orders has.
    pub fn differences(&self, other: &Self) -> Vec<Node> {
        let mut nodes = Vec::new();
        for (a, b) in self.chosen.iter().zip(&other.chosen) {
            if !Arc::ptr_eq(a, b) && a.parents != b.parents {
                nodes.push(a.child);
                nodes.extend(a.parents.iter().filter(|&&x| !b.has_parent(x)));
                nodes.extend(b.parents.iter().filter(|&&x| !a.has_parent(x)));
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// Returns the order with `v` at a position that scores higher, if one is found.
    pub fn reinserted(&self, v: Node) -> Result<Option<Self>, ScoreError> {
        self.families.watch.check()?;
        let from = self.position[v as usize];
        let left = self.slide(v, (0..from).rev())?;
        let right = self.slide(v, from + 1..self.nodes.len())?;
        let moves = [left, right].into_iter().flatten();
        let Some(Move { to, changed, .. }) = moves.max_by(|a, b| a.gain.total_cmp(&b.gain)) else {
            return Ok(None);
        };
        let mut order = self.clone();
        order.nodes.remove(from);
        order.nodes.insert(to, v);
        for i in from.min(to)..=from.max(to) {
            order.position[order.nodes[i] as usize] = i;
        }
        for family in changed {
            let child = family.child as usize;
            order.chosen[child] = family;
        }
        Ok(Some(order))
    }

    /// Swaps `v` with the node at each position of `path` in turn, and returns the
    /// best place to stop. A swap can change only the families of its two nodes.
    /// The first swap that lowers the score ends the slide: going on past it
    /// would score several times as many families, and seldom finds a gain.
    fn slide(
        &self,
        v: Node,
        path: impl Iterator<Item = usize>,
    ) -> Result<Option<Move>, ScoreError> {
        let (families, from) = (self.families, self.position[v as usize]);
        let mut own = self.chosen[v as usize].clone();
        let (mut passed, mut gain) = (Vec::new(), 0.0);
        let mut best: Option<Move> = None;
        for to in path {
            let other = &self.chosen[self.nodes[to] as usize];
            // The node that moves forward loses a candidate parent, and the other wins one.
            let (loser, winner) = if to < from {
                (&own, other)
            } else {
                (other, &own)
            };
            let loses = loser.has_parent(winner.child);
            if !loses && !winner.gains_by(loser.child) {
                continue;
            }
            if families.constraints.requires(winner.child, loser.child) {
                break;
            }
            let earlier = |x: Node| self.position[x as usize] < to && x != v;
            let lost = match loses {
                true => families.hill_climb(families.toggle(loser, winner.child)?, earlier)?,
                false => loser.clone(),
            };
            let won = families.hill_climb(winner.clone(), |x| x == loser.child || earlier(x))?;
            let change = (lost.score - loser.score) + (won.score - winner.score);
            if change < -families.tolerance {
                break;
            }
            gain += change;
            let revised;
            (own, revised) = if to < from { (lost, won) } else { (won, lost) };
            passed.push(revised);
            if gain > best.as_ref().map_or(0.0, |best| best.gain) + families.tolerance {
                let changed = passed.iter().chain([&own]).cloned().collect();
                best = Some(Move { to, gain, changed });
            }
        }
        Ok(best)
    }
}
