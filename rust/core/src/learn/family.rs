//! A node with its parents, as the search over orders holds it.

use std::sync::atomic::AtomicBool;

use crate::Node;
use crate::score::{with, without};

/// What a cached family takes besides its lists, with the allocator's share.
const FAMILY_BYTES: usize = 160;

/// One node's parents, their local score, and the single changes that raise it.
#[derive(Debug)]
pub struct Family {
    pub child: Node,
    /// In ascending order.
    pub parents: Box<[Node]>,
    pub score: f64,
    /// The nodes whose addition, or removal if they are parents, is allowed and helps. Best first.
    pub helpful: Box<[Node]>,
    /// In a full family, the parent that makes room for each of them. Otherwise empty.
    pub replaced: Box<[Node]>,
    /// Whether it was asked for since the cache was last thinned.
    pub recent: AtomicBool,
}

impl Family {
    pub fn has_parent(&self, x: Node) -> bool {
        self.parents.contains(&x)
    }

    /// Whether it has only `available` parents, and no available change helps.
    pub fn is_settled(&self, available: impl Fn(Node) -> bool) -> bool {
        self.parents.iter().all(|&x| available(x)) && !self.helpful.iter().any(|&x| available(x))
    }

    /// The parents after the change at this `place` of `helpful`.
    pub fn changed(&self, place: usize) -> Vec<Node> {
        let x = self.helpful[place];
        match self.replaced.get(place) {
            _ if self.has_parent(x) => without(&self.parents, x),
            Some(&old) => with(&without(&self.parents, old), x),
            None => with(&self.parents, x),
        }
    }

    pub fn bytes(&self) -> usize {
        let nodes = self.parents.len() + self.helpful.len() + self.replaced.len();
        FAMILY_BYTES + nodes * size_of::<Node>()
    }
}
