//! Partially directed graphs.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Edge, Node, validate};
use crate::{Error, Result};

/// A graph with at most one edge, directed or not, between two nodes. It need not
/// have an extension, and its arrows may form cycles of three or more nodes.
#[derive(Clone, Debug)]
pub struct Pdag {
    node_count: usize,
    /// The directed edges come first.
    edges: Vec<Edge>,
    directed_count: usize,
}

impl Pdag {
    /// Builds a graph. Edges keep their order, and a repeated one counts once.
    ///
    /// # Errors
    /// For an unknown node, a self-loop, opposite arrows, or an edge of both kinds.
    pub fn new(node_count: usize, directed: &[Edge], undirected: &[Edge]) -> Result<Self> {
        let given = [directed, undirected].concat();
        validate(node_count, &given)?;
        let mut pdag = Self {
            node_count,
            edges: Vec::new(),
            directed_count: 0,
        };
        let mut seen: FxHashMap<Edge, usize> = FxHashMap::default();
        for (position, (x, y)) in given.into_iter().enumerate() {
            let is_directed = position < directed.len();
            match seen.entry((x.min(y), x.max(y))) {
                _ if x == y => return Err(Error::Cycle(vec![x])),
                Entry::Vacant(entry) => {
                    entry.insert(pdag.edges.len());
                    pdag.edges.push((x, y));
                    pdag.directed_count += usize::from(is_directed);
                }
                Entry::Occupied(entry) => match pdag.directed().get(*entry.get()) {
                    Some(&arrow) if !is_directed => return Err(Error::MixedEdge(arrow)),
                    Some(&arrow) if arrow != (x, y) => return Err(Error::Cycle(vec![y, x])),
                    _ => {}
                },
            }
        }
        Ok(pdag)
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The directed edges, then the undirected ones.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The directed edges.
    pub fn directed(&self) -> &[Edge] {
        &self.edges[..self.directed_count]
    }

    /// The undirected edges, each once.
    pub fn undirected(&self) -> &[Edge] {
        &self.edges[self.directed_count..]
    }

    /// The node that each edge points to, if any.
    pub(crate) fn heads(&self) -> Vec<Option<Node>> {
        let heads = self.directed().iter().map(|&(_, y)| Some(y));
        heads
            .chain(self.undirected().iter().map(|_| None))
            .collect()
    }
}
