//! Changes of order that move many nodes at once.
//!
//! The *tuck* is from GRaSP: Lam, Andrews and Ramsey (2022), "Greedy relaxations of the sparsest
//! permutation algorithm". The shuffle within a class, which rests on Lemma 1, is our own.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::order::Order;
use crate::run::Random;
use crate::score::{ScoreError, with};
use crate::transform::unshared_parent;
use crate::{Edge, Node};

/// Covered reversals tried in one shuffle, for each node. They need no score, so a few each
/// are cheap beside the moves that follow.
const REVERSALS_PER_NODE: usize = 4;

impl Order<'_> {
    /// Walks through the class by covered reversals, and takes a random order of the
    /// member reached. No score is lost, and other moves come within reach.
    pub fn shuffle(&mut self, random: &mut Random) -> Result<(), ScoreError> {
        let n = self.nodes.len();
        let mut parents: Vec<Vec<Node>> = self.chosen.iter().map(|f| f.parents.clone()).collect();
        for _ in 0..REVERSALS_PER_NODE * n {
            let y = random.random_range(0..n as Node);
            let of = |z: Node| parents[z as usize].as_slice();
            let is_covered = |x| unshared_parent((x, y), of, |w, z| of(z).contains(&w)).is_none();
            let may_turn = |&x: &Node| is_covered(x) && self.families.constraints.may_reverse(x, y);
            if let Some(x) = of(y).iter().copied().find(may_turn) {
                parents[y as usize].retain(|&w| w != x);
                parents[x as usize] = with(&parents[x as usize], y);
            }
        }
        let nodes = random_order(&parents, random);
        for (family, parents) in self.chosen.iter_mut().zip(parents) {
            if parents != family.parents {
                *family = self.families.get(family.child, parents)?;
            }
        }
        self.arrange(nodes)
    }

    /// Turns the edge between two nodes: puts the child before the parent, along with its
    /// ancestors that lay between them. Returns `None` if there is no edge, or it must stay.
    pub fn tucked(&self, (a, b): Edge) -> Result<Option<Self>, ScoreError> {
        let is_forward = self.position[a as usize] < self.position[b as usize];
        let (x, y) = if is_forward { (a, b) } else { (b, a) };
        if !self.chosen[y as usize].has_parent(x) {
            return Ok(None);
        }
        let span = self.position[x as usize]..=self.position[y as usize];
        let mut moves = vec![false; self.nodes.len()];
        moves[y as usize] = true;
        for &z in self.nodes[span.clone()].iter().rev() {
            if moves[z as usize] {
                if self.families.constraints.requires(x, z) {
                    return Ok(None);
                }
                for &parent in &self.chosen[z as usize].parents {
                    moves[parent as usize] = parent != x;
                }
            }
        }
        let mut nodes = self.nodes.clone();
        nodes[span].sort_by_key(|&z| !moves[z as usize]);
        let mut order = self.clone();
        order.arrange(nodes)?;
        Ok(Some(order))
    }

    /// Takes another order that keeps the required arrows, and lets each node revise its parents.
    fn arrange(&mut self, nodes: Vec<Node>) -> Result<(), ScoreError> {
        for (i, &x) in nodes.iter().enumerate() {
            self.position[x as usize] = i;
        }
        self.nodes = nodes;
        for (y, family) in self.chosen.iter_mut().enumerate() {
            let earlier = |x: Node| self.position[x as usize] < self.position[y];
            if !family.parents.iter().all(|&x| earlier(x)) {
                let kept = family.parents.iter().copied().filter(|&x| earlier(x));
                *family = self.families.get(family.child, kept.collect())?;
            }
            *family = self.families.hill_climb(family.clone(), earlier)?;
        }
        Ok(())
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
