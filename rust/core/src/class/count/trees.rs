//! Buckets that are trees, which need no cliques and no long integers.
//!
//! An orientation of a tree has no v-structure exactly when it points away from one node. So
//! there is one for each node, and `x -> y` is in those whose source is on the side of `x`.

use dashu_int::UBig;

use crate::graph::NONE;
use crate::{Dag, Edge, Node};

/// The trees among the free buckets of a class, each rooted at its source in the member.
pub(super) struct Trees {
    /// The ids of their edges.
    pub edges: Vec<u32>,
    /// The number of nodes of each tree.
    sizes: Vec<u32>,
    /// Each node's tree, or `NONE`.
    tree_of: Vec<u32>,
    /// The number of nodes in each node's subtree.
    below: Vec<u32>,
}

impl Trees {
    /// Takes the edges of trees out of `free`, the edges of `member` in buckets with no fixed edge.
    pub fn take(member: &Dag, free: &mut Vec<u32>) -> Self {
        let ends = |id: u32| member.edges()[id as usize];
        let mut parent = vec![NONE; member.node_count()];
        // A bucket has one source, so it is a tree unless some node has a second parent.
        let mut has_cycle = vec![false; parent.len()];
        for (x, y) in free.iter().copied().map(ends) {
            has_cycle[y as usize] |= std::mem::replace(&mut parent[y as usize], x) != NONE;
        }
        let link = |&y: &Node| Some((parent[y as usize], y)).filter(|&(x, _)| x != NONE);
        let links: Vec<Edge> = member.order().iter().filter_map(link).collect();

        let mut below = vec![1; parent.len()];
        for &(x, y) in links.iter().rev() {
            below[x as usize] += below[y as usize];
            has_cycle[x as usize] |= has_cycle[y as usize];
        }
        let (mut sizes, mut tree_of) = (Vec::new(), vec![NONE; parent.len()]);
        for node in 0..parent.len() {
            if parent[node] == NONE && below[node] > 1 && !has_cycle[node] {
                tree_of[node] = sizes.len() as u32;
                sizes.push(below[node]);
            }
        }
        for (x, y) in links {
            tree_of[y as usize] = tree_of[x as usize];
        }
        let in_tree = |id: &mut u32| tree_of[ends(*id).1 as usize] != NONE;
        Self {
            edges: free.extract_if(.., in_tree).collect(),
            sizes,
            tree_of,
            below,
        }
    }

    /// The number of orientations of each tree.
    pub fn sizes(&self) -> Vec<UBig> {
        self.sizes.iter().map(|&size| size.into()).collect()
    }

    /// The tree of the member's edge into `y`, and the orientations of that tree that direct
    /// the edge this way, less those that turn it.
    pub fn lead(&self, y: Node) -> (u32, i64) {
        let tree = self.tree_of[y as usize];
        let size = i64::from(self.sizes[tree as usize]);
        (tree, size - 2 * i64::from(self.below[y as usize]))
    }
}
