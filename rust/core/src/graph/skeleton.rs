//! Adjacency without directions.

use super::{Edge, Jagged, Node};

/// For each node its neighbours in ascending order, each with the id of the joining edge.
#[derive(Clone, Debug)]
pub(crate) struct Skeleton(Jagged<(Node, u32)>);

impl Skeleton {
    /// Takes `(id, edge)` pairs.
    pub fn new(node_count: usize, edges: impl Iterator<Item = (u32, Edge)> + Clone) -> Self {
        let ends = edges.flat_map(|(id, (x, y))| [(x, (y, id)), (y, (x, id))]);
        let mut rows = Jagged::group(node_count, ends);
        (0..node_count as Node).for_each(|node| rows.row_mut(node).sort_unstable());
        Self(rows)
    }

    pub fn node_count(&self) -> usize {
        self.0.len()
    }

    pub fn degree(&self, node: Node) -> usize {
        self.0[node].len()
    }

    /// The neighbour of `node` at `position` in its list, and the id of their edge.
    pub fn neighbour(&self, node: Node, position: usize) -> Option<(Node, usize)> {
        self.0[node]
            .get(position)
            .map(|&(other, id)| (other, id as usize))
    }

    pub fn neighbours(&self, node: Node) -> impl Iterator<Item = (Node, usize)> + Clone {
        self.0[node].iter().map(|&(other, id)| (other, id as usize))
    }

    /// The nodes adjacent to both `x` and `y`, with the ids of their edges to each.
    pub fn common_neighbours(
        &self,
        x: Node,
        y: Node,
    ) -> impl Iterator<Item = (Node, usize, usize)> {
        let swapped = self.degree(y) < self.degree(x);
        let (few, many) = if swapped { (y, x) } else { (x, y) };
        self.neighbours(few).filter_map(move |(node, a)| {
            let b = self.edge(many, node)?;
            Some(if swapped { (node, b, a) } else { (node, a, b) })
        })
    }

    /// The id of the edge between `x` and `y`.
    pub fn edge(&self, x: Node, y: Node) -> Option<usize> {
        let row = &self.0[x];
        let position = row.binary_search_by_key(&y, |&(node, _)| node).ok()?;
        Some(row[position].1 as usize)
    }

    pub fn adjacent(&self, x: Node, y: Node) -> bool {
        self.edge(x, y).is_some()
    }

    /// Whether `node` is adjacent to each of `others`.
    pub fn joins_all(&self, node: Node, others: &[Node]) -> bool {
        others.iter().all(|&other| self.adjacent(node, other))
    }
}
