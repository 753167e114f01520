//! What is known about the arrows before looking at a class or at data.

use rustc_hash::FxHashSet;

use crate::{Dag, Edge, Error, Node, Result};

/// Required arrows, forbidden arrows and tiers.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    required: Vec<Edge>,
    forbidden: FxHashSet<Edge>,
    /// Pairs that can have no edge of any kind, the lower node first.
    apart: FxHashSet<Edge>,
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
            apart: FxHashSet::default(),
            tier,
            search_space: search_space.map(|arrows| arrows.iter().copied().collect()),
        })
    }

    /// Returns this knowledge with no edge between the nodes of any of these `pairs`, unless one is required.
    pub fn keeping_apart(&self, pairs: &[Edge]) -> Self {
        let sorted = |&(x, y): &Edge| (x.min(y), x.max(y));
        let mut apart: FxHashSet<Edge> = pairs.iter().map(sorted).collect();
        self.required
            .iter()
            .for_each(|arrow| _ = apart.remove(&sorted(arrow)));
        Self {
            apart,
            ..self.clone()
        }
    }

    /// Whether `x` and `y` are not kept apart. Unlike a forbidden arrow, that rules out `x <-> y` too.
    pub fn may_join(&self, x: Node, y: Node) -> bool {
        !self.apart.contains(&(x.min(y), x.max(y)))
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
    /// the search space, nor between nodes that are kept apart.
    pub fn allows(&self, x: Node, y: Node) -> bool {
        let backwards = matches!((self.tier(x), self.tier(y)), (Some(a), Some(b)) if a > b);
        let searched = |space: &FxHashSet<Edge>| space.contains(&(x, y));
        !backwards
            && self.may_join(x, y)
            && !self.forbidden.contains(&(x, y))
            && self.search_space.as_ref().is_none_or(searched)
    }
}
