//! Edges that can be reversed on their own (Lemma 1).

use crate::graph::ranks;
use crate::label::find_compelled;
use crate::{Dag, Edge, Error, Node, Result};

/// Returns the edges whose reversal gives an equivalent DAG.
///
/// `x -> y` is covered when the parents of `y` are `x` and the parents of `x`.
/// Takes O(V + E) time.
///
/// ```
/// # use compelled_core::{Dag, transform::covered_edges};
/// let chain = Dag::new(3, &[(0, 1), (1, 2)])?;
/// assert_eq!(covered_edges(&chain), [(0, 1)]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn covered_edges(dag: &Dag) -> Vec<Edge> {
    covered_ids(dag, &find_compelled(dag))
        .map(|id| dag.edges()[id])
        .collect()
}

/// The ids of the covered edges that are not `compelled`.
pub(super) fn covered_ids(dag: &Dag, compelled: &[bool]) -> impl Iterator<Item = usize> {
    // If the edge from a last parent x is reversible, x has all the child's other
    // parents. It is then enough to compare how many each has.
    let rank = ranks(dag.order());
    let last_parent = |y| {
        dag.parents(y)
            .iter()
            .copied()
            .max_by_key(|&x| rank[x as usize])
    };
    let last: Vec<Option<Node>> = dag.nodes().map(last_parent).collect();
    (0..compelled.len()).filter(move |&id| {
        let (x, y) = dag.edges()[id];
        !compelled[id]
            && last[y as usize] == Some(x)
            && dag.parents(y).len() == dag.parents(x).len() + 1
    })
}

/// Returns a node, other than `x`, that is a parent of just one end of the edge `x -> y`.
/// The edge is covered if there is none.
#[inline]
pub(crate) fn unshared_parent<'a>(
    (x, y): Edge,
    parents: impl Fn(Node) -> &'a [Node],
    has_edge: impl Fn(Node, Node) -> bool,
) -> Option<Node> {
    let unshared = |a, b| {
        parents(a)
            .iter()
            .copied()
            .find(|&w| w != b && !has_edge(w, b))
    };
    unshared(y, x).or_else(|| unshared(x, y))
}

/// Reverses a covered edge.
///
/// # Errors
/// If there is no such edge, or it is not covered.
pub fn reverse(dag: &Dag, (x, y): Edge) -> Result<Dag> {
    if !dag.has_edge(x, y) {
        return Err(Error::NoEdge((x, y)));
    }
    match unshared_parent((x, y), |z| dag.parents(z), |w, z| dag.has_edge(w, z)) {
        Some(parent) => Err(Error::NotCovered {
            edge: (x, y),
            parent,
        }),
        None => Ok(dag.turned(
            &dag.edges()
                .iter()
                .map(|&edge| edge == (x, y))
                .collect::<Vec<_>>(),
        )),
    }
}
