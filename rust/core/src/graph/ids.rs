//! Nodes and edges as the core knows them.

/// A node's id, below the number of nodes.
pub type Node = u32;

/// A parent and its child.
pub type Edge = (Node, Node);
