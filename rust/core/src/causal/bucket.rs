//! The connected components of a class's reversible edges, each of which is planned for alone.

use crate::graph::{Jagged, NONE, Skeleton, ranks};
use crate::{EquivalenceClass, Node};

/// The nodes that reversible edges connect, numbered in a topological order of the member.
pub(super) struct Bucket {
    pub nodes: Vec<Node>,
    pub reversible: Skeleton,
    /// The parents of each node within the bucket, sorted. They are a clique of the skeleton.
    pub parents: Jagged<Node>,
}

impl EquivalenceClass {
    /// Returns the buckets of two or more nodes.
    pub(super) fn reversible_buckets(&self) -> Vec<Bucket> {
        let member = self.member();
        let rank = ranks(member.order());
        let mut seen = vec![false; member.node_count()];
        let mut local = vec![NONE; member.node_count()];
        let mut buckets = Vec::new();
        for start in member.nodes() {
            let mut enter = |node: &Node| !std::mem::replace(&mut seen[*node as usize], true);
            let mut nodes = Vec::from_iter(Some(start).filter(&mut enter));
            let mut next = 0;
            while let Some(&node) = nodes.get(next) {
                nodes.extend(self.siblings(node).into_iter().filter(&mut enter));
                next += 1;
            }
            if nodes.len() < 2 {
                continue;
            }
            nodes.sort_unstable_by_key(|&node| rank[node as usize]);
            let (mut parents, mut edges) = (Jagged::default(), Vec::new());
            for (y, &node) in (0..).zip(&nodes) {
                let inside = member.parents(node).iter().map(|&x| local[x as usize]);
                parents.push(inside.filter(|&x| x != NONE));
                parents.row_mut(y).sort_unstable();
                let siblings = self.siblings(node).into_iter().map(|x| local[x as usize]);
                edges.extend(siblings.filter(|&x| x != NONE).map(|x| (x, y)));
                local[node as usize] = y;
            }
            nodes.iter().for_each(|&node| local[node as usize] = NONE);
            buckets.push(Bucket {
                reversible: Skeleton::new(nodes.len(), (0..).zip(edges.iter().copied())),
                nodes,
                parents,
            });
        }
        buckets
    }
}
