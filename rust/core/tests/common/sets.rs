//! Small sets of nodes, as the bits of a number.

use compelled_core::{Edge, Node};

pub type Set = u32;

pub fn set_of(nodes: &[Node]) -> Set {
    nodes.iter().fold(0, |set, node| set | 1 << node)
}

pub fn contains(set: Set, node: Node) -> bool {
    set >> node & 1 == 1
}

/// In ascending order.
pub fn nodes_of(set: Set) -> impl Iterator<Item = Node> {
    (0..Set::BITS - set.leading_zeros()).filter(move |&node| contains(set, node))
}

/// The sets of nodes below `n` that have none of `excluded`.
pub fn sets_without(n: Node, excluded: Set) -> impl Iterator<Item = Set> {
    (0..1 << n).filter(move |set| set & excluded == 0)
}

/// Each `(x, y)` with `x < y < n`.
pub fn pairs(n: Node) -> impl Iterator<Item = Edge> {
    (0..n).flat_map(|y| (0..y).map(move |x| (x, y)))
}

pub fn ordered_pairs(n: Node) -> impl Iterator<Item = Edge> {
    pairs(n).flat_map(|(x, y)| [(x, y), (y, x)])
}
