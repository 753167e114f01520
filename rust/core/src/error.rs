//! Failures of the graph algorithms, each with its evidence.

use crate::graph::Step;
use crate::{Edge, Node};

/// The result of a graph algorithm.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a graph algorithm has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Each node is a parent of the next, and the last of the first.
    #[error("the nodes {0:?} form a cycle")]
    Cycle(Vec<Node>),
    /// One graph of a stack has a cycle.
    #[error("graph {graph} of the stack has the cycle {cycle:?}")]
    CycleInStack {
        /// Its position in the stack.
        graph: usize,
        /// As in [`Error::Cycle`].
        cycle: Vec<Node>,
    },
    /// The id is not below the number of nodes.
    #[error("there is no node {0}")]
    UnknownNode(Node),
    /// The graph lacks this edge.
    #[error("there is no edge {0:?}")]
    NoEdge(Edge),
    /// The edge was given both with a direction and without.
    #[error("the edge {0:?} is both directed and undirected")]
    MixedEdge(Edge),
    /// Reversing this edge alone would change the class.
    #[error("the edge {edge:?} is not covered, because of node {parent}")]
    NotCovered {
        /// The edge.
        edge: Edge,
        /// A parent of one of its ends only.
        parent: Node,
    },
    /// The graphs differ in their skeletons or v-structures.
    #[error("the graphs are not equivalent")]
    NotEquivalent,
    /// The subgraph on these nodes has no extension by itself.
    #[error("the edges among {0:?} cannot be directed")]
    NoExtension(Vec<Node>),
    /// Knowledge leaves the class no member.
    #[error("no member has the arrow {arrow:?}")]
    Contradiction {
        /// The arrow that was asked for.
        arrow: Edge,
        /// Why its opposite holds.
        steps: Vec<Step>,
    },
    /// The answer would take too much time or memory.
    #[error("past the limit on {0:?}")]
    Limit(Limit),
    /// [`Watch::stop`](crate::Watch::stop) was called.
    #[error("interrupted")]
    Interrupted,
}

/// What there was too much of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Nodes or edges in a graph.
    GraphSize,
    /// Rows in a table of many graphs.
    Rows,
    /// Steps spent on counting under knowledge.
    CountingSteps,
    /// Memory held by exact integers.
    CountingMemory,
    /// Possible parent sets of one node.
    ParentSets,
    /// Possible parent sets of all nodes together.
    Outcomes,
    /// Groups of members that differ in one effect.
    Adjustments,
    /// V-structures to list.
    VStructures,
    /// Edges that hidden common causes add.
    AncestralGraph,
}
