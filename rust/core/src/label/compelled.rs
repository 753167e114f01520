//! Algorithm Find-Compelled (Theorem 10), in worst-case linear time.
//!
//! The paper takes each child `y` with its last parent `x`, and compares their
//! parents by hashing. Here all children that share a last parent are taken
//! together, so the parents of `x` are written into an array once.

use super::small::{SMALL, compelled_parents};
use crate::graph::{Jagged, NONE, ParentLists};
use crate::{Dag, Edge, Node, Result};

/// Tells for each edge of `dag` whether it is compelled. Takes O(V + E) time.
///
/// ```
/// # use compelled_core::{Dag, label::find_compelled};
/// let dag = Dag::new(4, &[(0, 1), (1, 3), (2, 3)])?;
/// assert_eq!(find_compelled(&dag), [false, true, true]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn find_compelled(dag: &Dag) -> Vec<bool> {
    label(&dag.parent_lists)
}

/// As [`find_compelled`], for a bare list of edges in which some may be repeated.
///
/// # Errors
/// As [`Dag::new`].
pub fn compelled_mask(node_count: usize, edges: Vec<Edge>) -> Result<Vec<bool>> {
    let parent_lists = ParentLists::new(node_count, &edges)?;
    drop(edges);
    Ok(label(&parent_lists))
}

/// As [`compelled_mask`], for edges whose ends are known to be nodes. It is quicker on a small graph.
pub(crate) fn mask_of(node_count: usize, edges: &[Edge]) -> Result<Vec<bool>> {
    if node_count <= SMALL {
        let (mut parents, mut children) = ([0; SMALL], [0; SMALL]);
        for &(x, y) in edges {
            parents[y as usize] |= 1 << x;
            children[x as usize] |= 1 << y;
        }
        if let Some(compelled) = compelled_parents(&parents, &children, node_count) {
            let label = |&(x, y): &Edge| compelled[y as usize] >> x & 1 == 1;
            return Ok(edges.iter().map(label).collect());
        }
    }
    Ok(label(&ParentLists::new(node_count, edges)?))
}

fn label(parent_lists: &ParentLists) -> Vec<bool> {
    let ParentLists {
        parents,
        slots,
        order,
    } = parent_lists;
    let Groups { first, next } = Groups::by_last_parent(parents, order);
    let mut labeller = Labeller {
        parents,
        compelled: vec![true; slots.len()],
        slot_of: vec![NONE; parents.len()],
        shared_with: Vec::new(),
    };
    for (&x, &first) in order.iter().zip(&first) {
        if first != NONE {
            let following = |&y: &Node| Some(next[y as usize]).filter(|&z| z != NONE);
            labeller.label_children(x, std::iter::successors(Some(first), following));
        }
    }
    slots
        .iter()
        .map(|&slot| labeller.compelled[slot as usize])
        .collect()
}

/// Linked lists of the children that share a last parent.
struct Groups {
    /// The first child of each group, by the rank of the parent.
    first: Vec<Node>,
    next: Vec<Node>,
}

impl Groups {
    /// Leaves out children whose edges are plainly all compelled.
    ///
    /// Each node has a sketch of its family: one of 32 bits for each member. A parent
    /// of `y` whose bit the sketch of `x` lacks makes a v-structure with `x`. In a
    /// sparse graph this settles most nodes without a look at the parents of `x`.
    fn by_last_parent(parents: &Jagged<Node>, order: &[Node]) -> Self {
        let bit = |node: Node| 1u32 << (node.wrapping_mul(0x9E37_79B1) >> 27);
        let sketch = |node: Node| parents.fold_set(node, 0, |bits, w| bits | bit(w));

        // The rank is in the high half, so the greatest key is the last parent's.
        let nodes = 0..parents.len() as Node;
        let mut keys: Vec<u64> = nodes
            .clone()
            .map(|x| u64::from(sketch(x) | bit(x)))
            .collect();
        for (rank, &x) in (0u64..).zip(order) {
            keys[x as usize] |= rank << 32;
        }
        let last_rank = |y: Node| {
            let both = |(last, bits), x: Node| (keys[x as usize].max(last), bits | bit(x));
            let (last, bits): (u64, u32) = parents.fold_set(y, (0, 0), both);
            let is_open = (bits != 0) & (bits & !(last as u32) == 0);
            std::hint::select_unpredictable(is_open, (last >> 32) as u32, NONE)
        };
        let mut next: Vec<u32> = nodes.map(last_rank).collect();
        drop(keys);

        let mut first = vec![NONE; parents.len()];
        for (y, link) in (0..).zip(&mut next) {
            if *link != NONE {
                *link = std::mem::replace(&mut first[*link as usize], y);
            }
        }
        Self { first, next }
    }
}

struct Labeller<'a> {
    parents: &'a Jagged<Node>,
    /// The label of each slot. All are compelled until shown otherwise.
    compelled: Vec<bool>,
    /// A node's slot among the parents of `x`. Stale entries point outside that row.
    slot_of: Vec<u32>,
    /// For each parent of `x`, the latest child found to share it. Guards against repeats.
    shared_with: Vec<Node>,
}

impl Labeller<'_> {
    /// Labels the edges into `children`, whose last parent is `x`.
    fn label_children(&mut self, x: Node, children: impl Iterator<Item = Node>) {
        let row = self.parents.slots(x);
        let mut compelled_parents = 0;
        for (slot, &w) in row.clone().zip(&self.parents[x]) {
            if !row.contains(&(self.slot_of[w as usize] as usize)) {
                self.slot_of[w as usize] = slot as u32;
                compelled_parents += usize::from(self.compelled[slot]);
            }
        }
        self.shared_with.clear();
        self.shared_with.resize(row.len(), NONE);

        for y in children {
            if self.shared_compelled_parents(x, y) == Some(compelled_parents) {
                for (slot, &w) in self.parents.slots(y).zip(&self.parents[y]) {
                    self.compelled[slot] =
                        w != x && self.compelled[self.slot_of[w as usize] as usize];
                }
            }
        }
    }

    /// Counts the compelled parents of `x` that are parents of `y`, unless `y` has
    /// another parent that is no parent of `x`.
    fn shared_compelled_parents(&mut self, x: Node, y: Node) -> Option<usize> {
        let start = self.parents.slots(x).start;
        let mut count = 0;
        for &w in self.parents[y].iter().filter(|&&w| w != x) {
            let slot = self.slot_of[w as usize] as usize;
            let child = self.shared_with.get_mut(slot.wrapping_sub(start))?;
            count += usize::from(std::mem::replace(child, y) != y && self.compelled[slot]);
        }
        Some(count)
    }
}
