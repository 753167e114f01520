//! Algorithm Find-Edge (Lemma 2, Theorem 2).

use crate::graph::Jagged;
use crate::label::{find_compelled, order_edges};
use crate::{Dag, Edge, EquivalenceClass, Error, Result, Watch};

/// Returns covered reversals that lead from `from` to `to`: one for each edge that differs.
///
/// Find-Edge takes the differing edge with the first child and the last parent. The
/// parents that it has turned by then stand in the order of `to`, so sorting the edges
/// once gives the whole sequence. Takes O(V + E) time.
///
/// # Errors
/// If the two are not equivalent.
///
/// ```
/// # use compelled_core::{Dag, transform::reversal_sequence};
/// let (chain, back) = (Dag::new(3, &[(0, 1), (1, 2)])?, Dag::new(3, &[(2, 1), (1, 0)])?);
/// assert_eq!(reversal_sequence(&chain, &back)?, [(0, 1), (1, 2)]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn reversal_sequence(from: &Dag, to: &Dag) -> Result<Vec<Edge>> {
    let node_count = from.node_count();
    if node_count != to.node_count() || completed(from) != completed(to) {
        return Err(Error::NotEquivalent);
    }
    // The children of each node in `to`, from last to first.
    let children = Jagged::group(node_count, order_edges(to).into_iter().rev());
    let mut is_parent = vec![false; node_count];
    let mut sequence = Vec::new();
    for &y in from.order() {
        from.parents(y)
            .iter()
            .for_each(|&x| is_parent[x as usize] = true);
        sequence.extend(
            children[y]
                .iter()
                .filter(|&&x| is_parent[x as usize])
                .map(|&x| (x, y)),
        );
        from.parents(y)
            .iter()
            .for_each(|&x| is_parent[x as usize] = false);
    }
    Ok(sequence)
}

/// The arcs of the completed PDAG in a canonical order, by a radix sort.
fn completed(dag: &Dag) -> Vec<Edge> {
    let labelled = dag.edges().iter().zip(find_compelled(dag));
    let mut arcs = dag.edges().to_vec();
    arcs.extend(
        labelled
            .filter(|&(_, compelled)| !compelled)
            .map(|(&(x, y), _)| (y, x)),
    );
    for _ in 0..2 {
        let rows = Jagged::group(dag.node_count(), arcs.iter().copied());
        arcs.clear();
        dag.nodes()
            .for_each(|x| arcs.extend(rows[x].iter().map(|&y| (y, x))));
    }
    arcs
}

impl EquivalenceClass {
    /// Gives covered reversals that turn a reversible edge of the member, that edge
    /// last. Every DAG on the way is a member.
    ///
    /// # Errors
    /// If the member has no such edge, or it is compelled.
    pub fn reversals(&self, (x, y): Edge, watch: &Watch) -> Result<Vec<Edge>> {
        let turned = self.narrowed(&[(y, x)], watch)?;
        let mut sequence = reversal_sequence(self.member(), turned.member())?;
        let last = sequence.iter().position(|&edge| edge == (x, y));
        sequence.truncate(last.ok_or(Error::NoEdge((x, y)))? + 1);
        Ok(sequence)
    }
}
