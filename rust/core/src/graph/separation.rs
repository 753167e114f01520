//! d-separation, ancestors and Markov blankets, each in O(V + E) time.
//!
//! The search is Shachter's Bayes ball (1998). It follows walks rather than paths, so it
//! needs no descendants: a walk goes down to a given node, turns round, and climbs back
//! to the collider that this node opens.

use super::{Dag, Node};

impl Dag {
    /// The children of `node`, in ascending order.
    pub fn children(&self, node: Node) -> impl Iterator<Item = Node> {
        let neighbours = self.skeleton().neighbours(node);
        neighbours.filter_map(move |(other, id)| (self.edges()[id].0 == node).then_some(other))
    }

    /// For each node, whether it is one of `nodes` or an ancestor of one.
    pub fn ancestral_set(&self, nodes: &[Node]) -> Vec<bool> {
        let mut found = vec![false; self.node_count()];
        let mut pending = nodes.to_vec();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut found[node as usize], true) {
                pending.extend(self.parents(node));
            }
        }
        found
    }

    /// For each node, whether a path that is open `given` some nodes joins it to one of
    /// `sources`. A given node counts as joined if such a path reaches it.
    pub fn connected(&self, sources: &[Node], given: &[Node]) -> Vec<bool> {
        let mut is_given = vec![false; self.node_count()];
        given.iter().for_each(|&z| is_given[z as usize] = true);
        // Whether the ball has reached each node from a child, and from a parent.
        let mut reached = vec![[false; 2]; self.node_count()];
        let mut pending: Vec<_> = sources.iter().map(|&x| (x, false)).collect();
        while let Some((node, from_parent)) = pending.pop() {
            if std::mem::replace(&mut reached[node as usize][usize::from(from_parent)], true) {
                continue;
            }
            if from_parent == is_given[node as usize] {
                pending.extend(self.parents(node).iter().map(|&x| (x, false)));
            }
            if !is_given[node as usize] {
                pending.extend(self.children(node).map(|y| (y, true)));
            }
        }
        reached.iter().map(|ways| ways.contains(&true)).collect()
    }

    /// Whether `given` d-separates `xs` from `ys`. The three must be disjoint.
    ///
    /// ```
    /// # use compelled_core::Dag;
    /// let dag = Dag::new(4, &[(0, 2), (1, 2), (2, 3)])?;
    /// assert!(dag.separated(&[0], &[1], &[]));
    /// assert!(!dag.separated(&[0], &[1], &[3]));
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn separated(&self, xs: &[Node], ys: &[Node], given: &[Node]) -> bool {
        let connected = self.connected(xs, given);
        !ys.iter().any(|&y| connected[y as usize])
    }

    /// The parents of `node`, its children and their other parents, in ascending order.
    pub fn markov_blanket(&self, node: Node) -> Vec<Node> {
        let mut is_in = vec![false; self.node_count()];
        for child in self.children(node).chain([node]) {
            for &member in self.parents(child).iter().chain([&child]) {
                is_in[member as usize] = member != node;
            }
        }
        self.nodes().filter(|&x| is_in[x as usize]).collect()
    }
}
