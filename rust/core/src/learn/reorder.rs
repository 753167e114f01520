//! Changes of order that move many nodes at once.
//!
//! The *tuck* is from GRaSP: Lam, Andrews and Ramsey (2022), "Greedy relaxations of the sparsest
//! permutation algorithm". The shuffle within a class, which rests on Lemma 1, and the random
//! walks are our own.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::experiments::is_cut;
use super::order::Order;
use crate::run::Random;
use crate::score::{ScoreError, with};
use crate::transform::unshared_parent;
use crate::{Edge, Node};

/// Covered reversals tried in one shuffle, for each node. They need no score, so a few each
/// are cheap beside the moves that follow.
const REVERSALS_PER_NODE: usize = 4;

/// A restart turns the edges along so many walks of so many steps. The climb has already tried each
/// edge alone, and a much larger change would throw away what it found.
const WALKS: usize = 3;
const STEPS_PER_WALK: usize = 3;

impl Order<'_> {
    /// Walks through the class by covered reversals, and takes a random order of the
    /// member reached. No score is lost, and other moves come within reach.
    /// Commits, and returns the ends of any edges that the new order has gained or lost.
    pub fn shuffle(&mut self, random: &mut Random) -> Result<Vec<Node>, ScoreError> {
        let (score, constraints) = (self.families.score, self.families.constraints);
        let n = self.nodes().len() as Node;
        let mut parents = Vec::from_iter((0..n).map(|y| self.family(y).parents.to_vec()));
        for _ in 0..REVERSALS_PER_NODE * n as usize {
            let y = random.random_range(0..n);
            let of = |z: Node| parents[z as usize].as_slice();
            let is_covered = |x| unshared_parent((x, y), of, |w, z| of(z).contains(&w)).is_none();
            let is_free = |x| constraints.may_reverse(x, y) && !is_cut(score, (x, y));
            let may_turn = |&x: &Node| is_covered(x) && is_free(x);
            if let Some(x) = of(y).iter().copied().find(may_turn) {
                parents[y as usize].retain(|&w| w != x);
                parents[x as usize] = with(&parents[x as usize], y);
            }
        }
        self.rearrange(0, &random_order(&parents, random));
        for (y, parents) in (0..).zip(parents) {
            if *parents != *self.family(y).parents {
                self.choose(self.families.get(y, &parents)?);
            }
        }
        self.commit();
        (0..n).try_for_each(|y| self.revise(y))?;
        let changed = self.differences(0);
        self.commit();
        Ok(changed)
    }

    /// Turns the edge between two nodes: puts the child before the parent, along with its
    /// ancestors that lay between them. Does nothing if there is no edge, or it must stay.
    pub fn tuck(&mut self, (a, b): Edge) -> Result<(), ScoreError> {
        let is_forward = self.position(a) < self.position(b);
        let (x, y) = if is_forward { (a, b) } else { (b, a) };
        if !self.family(y).has_parent(x) {
            return Ok(());
        }
        let span = self.position(x)..=self.position(y);
        let (mut movers, mut next) = (vec![y], 0);
        while let Some(&z) = movers.get(next) {
            if self.families.constraints.requires(x, z) {
                return Ok(());
            }
            for &parent in &self.family(z).parents {
                if self.position(parent) > *span.start() && !movers.contains(&parent) {
                    movers.push(parent);
                }
            }
            next += 1;
        }
        self.move_to(*span.start(), movers)
    }

    /// Puts the `movers` at position `start`, in their present order, and revises the families
    /// that this affects. None of them may lie before `start`, or pass a required parent.
    fn move_to(&mut self, start: usize, mut movers: Vec<Node>) -> Result<(), ScoreError> {
        movers.sort_unstable_by_key(|&z| self.position(z));
        let (mut stretch, mut next) = (movers.clone(), start);
        // Where the nodes that each mover passes will lie.
        let mut passed = Vec::with_capacity(movers.len());
        for &z in &movers {
            stretch.extend(&self.nodes()[next..self.position(z)]);
            next = self.position(z) + 1;
            passed.push(start + movers.len()..start + stretch.len());
        }
        self.rearrange(start, &stretch);
        for (z, passed) in movers.into_iter().zip(passed) {
            self.revise(z)?;
            for watcher in self.watchers(z) {
                if passed.contains(&self.position(watcher)) {
                    self.revise(watcher)?;
                }
            }
        }
        Ok(())
    }

    /// Turns the edges along a few random walks, for a restart. Commits, and returns the ends of the
    /// edges that changed.
    pub fn disturb(&mut self, random: &mut Random) -> Result<Vec<Node>, ScoreError> {
        let mut changed = self.shuffle(random)?;
        for _ in 0..WALKS {
            let mut v = random.random_range(0..self.nodes().len() as Node);
            for _ in 0..STEPS_PER_WALK {
                let neighbours = [&self.children(v)[..], &self.family(v).parents].concat();
                let Some(&next) = neighbours.choose(random) else {
                    break;
                };
                self.tuck((v, next))?;
                v = next;
            }
        }
        changed.extend(self.differences(0));
        self.commit();
        Ok(changed)
    }
}

/// Returns a random topological order. It is found depth first, from the sinks or from
/// the sources, since that sets unrelated branches wholly before or after each other.
fn random_order(parents: &[Vec<Node>], random: &mut Random) -> Vec<Node> {
    let mut starts: Vec<Node> = (0..parents.len() as Node).collect();
    starts.shuffle(random);
    if random.random() {
        return post_order(parents, &starts);
    }
    let mut children = vec![Vec::new(); parents.len()];
    for &y in &starts {
        for &x in &parents[y as usize] {
            children[x as usize].push(y);
        }
    }
    post_order(&children, &starts).into_iter().rev().collect()
}

/// Lists every node after those that `links` lead to from it.
fn post_order(links: &[Vec<Node>], starts: &[Node]) -> Vec<Node> {
    let (mut order, mut seen) = (Vec::new(), vec![false; links.len()]);
    let mut path = vec![(None, starts.iter())];
    while let Some((node, rest)) = path.last_mut() {
        if let Some(&next) = rest.find(|&&x| !seen[x as usize]) {
            seen[next as usize] = true;
            path.push((Some(next), links[next as usize].iter()));
        } else {
            order.extend(*node);
            path.pop();
        }
    }
    order
}
