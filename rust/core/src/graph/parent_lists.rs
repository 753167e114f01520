//! Parent lists in topological order: the least that labelling needs of a DAG.

use super::{Edge, Jagged, NONE, Node, keep, validate};
use crate::{Error, Result};

/// The nodes that the topological sort takes at a time.
const BATCH: usize = 512;

/// An acyclic graph in which an edge may be repeated.
#[derive(Clone, Debug)]
pub(crate) struct ParentLists {
    pub parents: Jagged<Node>,
    /// The slot in `parents` of each edge given.
    pub slots: Vec<u32>,
    /// Every node comes after its parents.
    pub order: Vec<Node>,
}

impl ParentLists {
    pub fn new(node_count: usize, edges: &[Edge]) -> Result<Self> {
        validate(node_count, edges)?;
        let (parents, slots) =
            Jagged::group_with_slots(node_count, edges.iter().map(|&(x, y)| (y, x)));
        let order = topological_order(&parents)?;
        Ok(Self {
            parents,
            slots,
            order,
        })
    }
}

/// Kahn's algorithm, run from the sinks so that no lists of children are needed.
fn topological_order(parents: &Jagged<Node>) -> Result<Vec<Node>> {
    let node_count = parents.len();
    let mut children_left = vec![0u32; node_count];
    for &parent in parents.items() {
        children_left[parent as usize] += 1;
    }

    let mut order: Vec<Node> = (0..node_count as Node).rev().collect();
    keep(
        &mut order,
        children_left.iter().rev().map(|&left| left == 0),
    );

    // Taking each step for a whole batch lets its cache misses overlap.
    let room = BATCH.min(parents.items().len());
    let (mut rows, mut met) = (Vec::with_capacity(room), Vec::with_capacity(room));
    let mut is_free = Vec::with_capacity(room);
    let mut taken = 0;
    while taken < order.len() {
        rows.extend(
            order[taken..]
                .iter()
                .take(BATCH)
                .map(|&node| &parents[node]),
        );
        taken += rows.len();
        rows.drain(..).for_each(|row| met.extend_from_slice(row));
        is_free.extend(met.iter().map(|&parent| {
            children_left[parent as usize] -= 1;
            children_left[parent as usize] == 0
        }));
        keep(&mut met, is_free.drain(..));
        order.append(&mut met);
    }
    if order.len() < node_count {
        return Err(Error::Cycle(find_cycle(parents, &children_left)));
    }
    order.reverse();
    Ok(order)
}

/// Finds a cycle among the nodes that the sort left over, starting at its least node.
fn find_cycle(parents: &Jagged<Node>, children_left: &[u32]) -> Vec<Node> {
    // Each of those nodes has a child among them, so following children must loop.
    let mut child = vec![NONE; parents.len()];
    let mut node = NONE;
    for y in (0..parents.len() as Node).rev() {
        if children_left[y as usize] > 0 {
            parents[y].iter().for_each(|&x| child[x as usize] = y);
            node = y;
        }
    }
    let mut seen = vec![false; parents.len()];
    while !std::mem::replace(&mut seen[node as usize], true) {
        node = child[node as usize];
    }
    let next = |&x: &Node| Some(child[x as usize]).filter(|&y| y != node);
    let mut cycle: Vec<Node> = std::iter::successors(Some(node), next).collect();
    let least = (0..cycle.len()).min_by_key(|&i| cycle[i]).unwrap_or(0);
    cycle.rotate_left(least);
    cycle
}
