//! What is known about the arrows before looking at a class or at data.

use rustc_hash::FxHashSet;

use crate::{Dag, Edge, Error, Node, Result};

/// Required arrows, forbidden arrows and tiers.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    required: Vec<Edge>,
    forbidden: FxHashSet<Edge>,
    /// The tier of each node, or nothing at all where there are no tiers.
    tier: Vec<Option<u32>>,
    /// If present, every other arrow is forbidden.
    search_space: Option<FxHashSet<Edge>>,
}

impl Knowledge {
    /// Collects knowledge about the nodes `0..node_count`. No arrow may run from
    /// a later tier to an earlier one.
    ///
    /// # Errors
    /// If a node is unknown, or the required arrows form a cycle.
    pub fn new(
        node_count: usize,
        required: &[Edge],
        forbidden: &[Edge],
        tiers: &[Vec<Node>],
        search_space: Option<&[Edge]>,
    ) -> Result<Self> {
        let mut tier = vec![None; if tiers.is_empty() { 0 } else { node_count }];
        for (number, nodes) in (0..).zip(tiers) {
            for &node in nodes {
                let place = tier.get_mut(node as usize);
                *place.ok_or(Error::UnknownNode(node))? = Some(number);
            }
        }
        Ok(Self {
            required: Dag::new(node_count, required)?.edges().to_vec(),
            forbidden: forbidden.iter().copied().collect(),
            tier,
            search_space: search_space.map(|arrows| arrows.iter().copied().collect()),
        })
    }

    /// The arrows that must be present. They are distinct and acyclic.
    pub fn required(&self) -> &[Edge] {
        &self.required
    }

    /// The position of the tier that holds `node`, if one does.
    pub fn tier(&self, node: Node) -> Option<u32> {
        self.tier.get(node as usize).copied().flatten()
    }

    /// Whether `x -> y` is neither forbidden, nor against the tiers, nor outside
    /// the search space.
    pub fn allows(&self, x: Node, y: Node) -> bool {
        let backwards = matches!((self.tier(x), self.tier(y)), (Some(a), Some(b)) if a > b);
        let searched = |space: &FxHashSet<Edge>| space.contains(&(x, y));
        !backwards
            && !self.forbidden.contains(&(x, y))
            && self.search_space.as_ref().is_none_or(searched)
    }
}
