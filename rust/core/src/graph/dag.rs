//! Directed acyclic graphs.

use std::sync::OnceLock;

use super::{Edge, NONE, Node, ParentLists, Skeleton};
use crate::Result;

/// A directed acyclic graph on the nodes `0..n`. An edge's *id* is its position in
/// [`edges`](Self::edges).
#[derive(Clone, Debug)]
pub struct Dag {
    edges: Vec<Edge>,
    pub(crate) parent_lists: ParentLists,
    skeleton: OnceLock<Skeleton>,
}

impl Dag {
    /// Builds a DAG in O(V + E) time. Edges keep their order, and a repeated one counts once.
    ///
    /// # Errors
    /// If an edge names an unknown node, or the edges form a cycle.
    ///
    /// ```
    /// # use compelled_core::{Dag, Error};
    /// assert_eq!(Dag::new(3, &[(0, 2), (1, 2), (0, 2)])?.parents(2), [0, 1]);
    /// assert_eq!(Dag::new(2, &[(0, 1), (1, 0)]).unwrap_err(), Error::Cycle(vec![0, 1]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(node_count: usize, edges: &[Edge]) -> Result<Self> {
        let mut parent_lists = ParentLists::new(node_count, edges)?;
        let edges = distinct(edges, &parent_lists);
        if edges.len() < parent_lists.slots.len() {
            parent_lists = ParentLists::new(node_count, &edges)?;
        }
        Ok(Self {
            edges,
            parent_lists,
            skeleton: OnceLock::new(),
        })
    }

    /// Directs each of the distinct pairs in `edges` from the lower `rank` to the higher.
    pub(crate) fn oriented(edges: &[Edge], rank: &[u32]) -> Self {
        let forward = |&(x, y): &Edge| match rank[x as usize] < rank[y as usize] {
            true => (x, y),
            false => (y, x),
        };
        Self::acyclic(rank.len(), edges.iter().map(forward).collect())
    }

    /// Builds a DAG from edges that an algorithm has proved distinct and acyclic.
    pub(crate) fn acyclic(node_count: usize, edges: Vec<Edge>) -> Self {
        let parent_lists = ParentLists::new(node_count, &edges).expect("the edges are acyclic");
        Self {
            edges,
            parent_lists,
            skeleton: OnceLock::new(),
        }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.parent_lists.order.len()
    }

    /// All node ids.
    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.node_count() as Node
    }

    /// The distinct edges. An edge's position here is its id.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The parents of `node`, in the order of their edges.
    #[inline]
    pub fn parents(&self, node: Node) -> &[Node] {
        &self.parent_lists.parents[node]
    }

    /// A topological order: every node comes after its parents.
    pub fn order(&self) -> &[Node] {
        &self.parent_lists.order
    }

    /// The id of the edge that joins `x` and `y`, whichever way it points.
    pub fn edge_between(&self, x: Node, y: Node) -> Option<usize> {
        self.skeleton().edge(x, y)
    }

    /// Whether `x` is a parent of `y`.
    pub fn has_edge(&self, x: Node, y: Node) -> bool {
        self.edge_between(x, y)
            .is_some_and(|id| self.edges[id] == (x, y))
    }

    /// Built on first use, since labelling does not need it.
    pub(crate) fn skeleton(&self) -> &Skeleton {
        let edges = (0..).zip(self.edges.iter().copied());
        self.skeleton
            .get_or_init(|| Skeleton::new(self.node_count(), edges))
    }

    /// Returns this DAG with the edges turned whose ids are marked. The result must be acyclic.
    pub(crate) fn turned(&self, marked: &[bool]) -> Self {
        let turn = |(&(x, y), &marked): (&Edge, &bool)| if marked { (y, x) } else { (x, y) };
        Self::acyclic(
            self.node_count(),
            self.edges.iter().zip(marked).map(turn).collect(),
        )
    }
}

/// Returns `edges` without repeats.
fn distinct(edges: &[Edge], parent_lists: &ParentLists) -> Vec<Edge> {
    let ParentLists { parents, slots, .. } = parent_lists;
    let mut last_child = vec![NONE; parents.len()];
    let mut is_first = Vec::with_capacity(edges.len());
    for y in 0..parents.len() as Node {
        let fresh = |&x: &Node| std::mem::replace(&mut last_child[x as usize], y) != y;
        is_first.extend(parents[y].iter().map(fresh));
    }
    if is_first.iter().all(|&first| first) {
        return edges.to_vec();
    }
    let kept = edges
        .iter()
        .zip(slots)
        .filter(|&(_, &slot)| is_first[slot as usize]);
    kept.map(|(&edge, _)| edge).collect()
}
