//! Failures of the graph algorithms, each with its evidence.

use crate::graph::Step;
use crate::{Edge, Node};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Each node is a parent of the next, and the last of the first.
    #[error("the nodes {0:?} form a cycle")]
    Cycle(Vec<Node>),
    #[error("graph {graph} of the stack has the cycle {cycle:?}")]
    CycleInStack { graph: usize, cycle: Vec<Node> },
    #[error("there is no node {0}")]
    UnknownNode(Node),
    #[error("there is no edge {0:?}")]
    NoEdge(Edge),
    #[error("the edge {0:?} is both directed and undirected")]
    MixedEdge(Edge),
    /// `parent` is a parent of one end of the edge only.
    #[error("the edge {edge:?} is not covered, because of node {parent}")]
    NotCovered { edge: Edge, parent: Node },
    #[error("the graphs are not equivalent")]
    NotEquivalent,
    /// The subgraph on these nodes has no extension by itself.
    #[error("the edges among {0:?} cannot be directed")]
    NoExtension(Vec<Node>),
    /// `steps` show that the opposite of `arrow` holds.
    #[error("no member has the arrow {arrow:?}")]
    Contradiction { arrow: Edge, steps: Vec<Step> },
    #[error("past the limit on {0:?}")]
    Limit(Limit),
    #[error("interrupted")]
    Interrupted,
}

/// What there was too much of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Nodes or edges in a graph.
    GraphSize,
    /// Steps spent on counting under knowledge.
    CountingSteps,
    /// Memory held by exact integers.
    CountingMemory,
    /// Possible parent sets of one node.
    ParentSets,
    /// V-structures to list.
    VStructures,
}
