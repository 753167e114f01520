//! The parts of a class that orient independently.

use rustc_hash::FxHashMap;

use super::EquivalenceClass;
use crate::{Dag, Edge, Node};

/// A chordal subgraph of a larger graph, with its own numbering.
///
/// Its *orientations* are those with no cycle and no v-structure that keep the fixed edges.
#[derive(Clone, Debug)]
pub(super) struct Chordal {
    /// One orientation, which agrees with the larger graph.
    pub dag: Dag,
    pub fixed: Vec<bool>,
    /// The id in the larger graph of each node and of each edge.
    pub nodes: Vec<Node>,
    pub edges: Vec<u32>,
}

impl Chordal {
    /// Takes the given `edges` of `dag`, and their ends.
    pub fn cut(dag: &Dag, fixed: &[bool], edges: Vec<u32>) -> Self {
        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |node: Node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as Node - 1
            })
        };
        let ends = edges.iter().map(|&id| dag.edges()[id as usize]);
        let local: Vec<Edge> = ends.map(|(x, y)| (number(x), number(y))).collect();
        let fixed = edges.iter().map(|&id| fixed[id as usize]).collect();
        Self {
            dag: Dag::acyclic(nodes.len(), local),
            fixed,
            nodes,
            edges,
        }
    }

    /// This subgraph's number for a node of the larger graph.
    pub fn find(&self, node: Node) -> Option<Node> {
        self.nodes
            .iter()
            .position(|&other| other == node)
            .map(|local| local as Node)
    }

    /// Marks, by their ids in the larger graph, the edges that `order` directs against `dag`.
    pub fn mark_turned(&self, order: &[Node], turned: &mut [bool]) {
        let rank = crate::graph::ranks(order);
        for (&(x, y), &id) in self.dag.edges().iter().zip(&self.edges) {
            turned[id as usize] = rank[x as usize] > rank[y as usize];
        }
    }
}

/// The edges of a class by *bucket*: a set of nodes that reversible edges connect.
/// A member is any choice of one orientation for each bucket.
pub(super) struct Buckets {
    /// The edges of all buckets that hold no compelled edge.
    pub free: Vec<u32>,
    /// The edges of each other bucket. Only knowledge makes these.
    pub constrained: Vec<Vec<u32>>,
}

impl EquivalenceClass {
    pub(super) fn buckets(&self) -> Buckets {
        let mut leader: Vec<Node> = self.member.nodes().collect();
        if self.is_narrowed() {
            for (x, y) in self.edges(false) {
                let (a, b) = (find(&mut leader, x), find(&mut leader, y));
                leader[a as usize] = b;
            }
        }
        let mut numbers = FxHashMap::default();
        for (x, y) in self.edges(true) {
            let bucket = find(&mut leader, x);
            if bucket == find(&mut leader, y) {
                let next = numbers.len();
                numbers.entry(bucket).or_insert(next);
            }
        }

        let (mut free, mut constrained) = (Vec::new(), vec![Vec::new(); numbers.len()]);
        for (id, (&(x, y), &compelled)) in
            (0..).zip(self.member.edges().iter().zip(&self.compelled))
        {
            let bucket = find(&mut leader, x);
            match numbers.get(&bucket) {
                Some(&number) if bucket == find(&mut leader, y) => constrained[number].push(id),
                _ if !compelled => free.push(id),
                _ => {}
            }
        }
        Buckets { free, constrained }
    }

    pub(super) fn cut(&self, edges: Vec<u32>) -> Chordal {
        Chordal::cut(&self.member, &self.compelled, edges)
    }
}

/// Finds a node's set in a union-find forest, halving the path on the way.
pub(super) fn find(leader: &mut [Node], mut node: Node) -> Node {
    while leader[node as usize] != node {
        leader[node as usize] = leader[leader[node as usize] as usize];
        node = leader[node as usize];
    }
    node
}
