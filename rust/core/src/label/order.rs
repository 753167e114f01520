//! Algorithm Order-Edges.

use crate::graph::Jagged;
use crate::{Dag, Edge};

/// Lists the edges by child, ascending in a topological order, and within a child
/// by parent, descending. Takes O(V + E) time.
///
/// ```
/// # use compelled_core::{Dag, label::order_edges};
/// let triangle = Dag::new(3, &[(0, 2), (1, 2), (0, 1)])?;
/// assert_eq!(order_edges(&triangle), [(0, 1), (1, 2), (0, 2)]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn order_edges(dag: &Dag) -> Vec<Edge> {
    // Two stable groupings make a radix sort.
    let children = Jagged::group(dag.node_count(), dag.edges().iter().copied());
    let last_parent_first = dag.order().iter().rev();
    let by_child = last_parent_first.flat_map(|&x| children[x].iter().map(move |&y| (y, x)));
    let parents = Jagged::group(dag.node_count(), by_child);
    let family = |&y| parents[y].iter().map(move |&x| (x, y));
    dag.order().iter().flat_map(family).collect()
}
