//! The few nodes that a search on a wide table tries as parents. The method is our own.
//!
//! A node that is independent of every member of a family cannot help it. So each node lists those
//! that helped it most, alone and then beside the parents that it had in each draft of the search.

use std::sync::Arc;

use super::family::Family;
use crate::Node;

/// The nodes that a shortlist gains at once: twice the neighbours of a node in a sparse network.
const ADDED: usize = 8;

/// For each node, the parents that its families and those of its children may gain.
pub struct Shortlists(Vec<Vec<Node>>);

impl Shortlists {
    /// Starts from a family for each node.
    pub fn new(families: &[Arc<Family>]) -> Self {
        let mut shortlists = Self(vec![Vec::new(); families.len()]);
        shortlists.extend(families);
        shortlists
    }

    /// Adds what helps each of these `families` most. They must have tried all nodes.
    pub fn extend<'a>(&mut self, families: impl IntoIterator<Item = &'a Arc<Family>>) {
        for family in families {
            let shortlist = &mut self.0[family.child as usize];
            shortlist.extend(family.helpful.iter().take(ADDED));
            shortlist.extend(&family.parents);
            shortlist.sort_unstable();
            shortlist.dedup();
        }
    }

    /// The nodes to try as further parents of a family, ascending.
    pub fn candidates(&self, child: Node, parents: &[Node]) -> Vec<Node> {
        let mut candidates = self.0[child as usize].clone();
        for &x in parents {
            candidates.extend(&self.0[x as usize]);
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }
}
