//! A walk through a class by covered reversals, which reach every member (Theorem 2).

use std::sync::Arc;

use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::covered::covered_ids;
use crate::run::{Random, random};
use crate::{Dag, Edge, EquivalenceClass};

/// A move to a member that the walk has not seen before.
#[derive(Clone, Debug)]
pub struct Reversal {
    /// The number of moves between the first member and the one that is left.
    pub depth: usize,
    /// The covered edge, as it points before the move.
    pub edge: Edge,
    /// The member that is reached.
    pub after: Arc<Dag>,
}

/// A depth-first search that prefers the edges it has turned least, so that even a short
/// walk tries every part of a large class. It ends when all members have been seen.
#[derive(Clone, Debug)]
pub struct Walk {
    class: EquivalenceClass,
    /// The sorted ids of the edges that differ from the first member.
    turned: Vec<usize>,
    seen: FxHashSet<Vec<usize>>,
    /// The edges turned on the way to the current member.
    path: Vec<usize>,
    times_turned: Vec<usize>,
    random: Random,
}

impl Walk {
    /// Starts at the member of `class`. The `seed` breaks ties between edges.
    pub fn new(class: EquivalenceClass, seed: u64) -> Self {
        Self {
            turned: Vec::new(),
            seen: FxHashSet::from_iter([Vec::new()]),
            path: Vec::new(),
            times_turned: vec![0; class.compelled().len()],
            random: random(seed, 0),
            class,
        }
    }

    fn current(&self) -> Dag {
        let mut marked = vec![false; self.times_turned.len()];
        self.turned.iter().for_each(|&id| marked[id] = true);
        self.class.member().turned(&marked)
    }

    fn turn(&mut self, id: usize) {
        match self.turned.binary_search(&id) {
            Ok(position) => _ = self.turned.remove(position),
            Err(position) => self.turned.insert(position, id),
        }
    }
}

impl Iterator for Walk {
    type Item = Reversal;

    fn next(&mut self) -> Option<Reversal> {
        loop {
            let dag = self.current();
            let mut covered: Vec<usize> = covered_ids(&dag, self.class.compelled()).collect();
            covered.shuffle(&mut self.random);
            covered.sort_by_key(|&id| self.times_turned[id]);
            for id in covered {
                self.turn(id);
                if self.seen.insert(self.turned.clone()) {
                    let depth = self.path.len();
                    self.path.push(id);
                    self.times_turned[id] += 1;
                    return Some(Reversal {
                        depth,
                        edge: dag.edges()[id],
                        after: self.current().into(),
                    });
                }
                self.turn(id);
            }
            let back = self.path.pop()?;
            self.turn(back);
        }
    }
}
