//! The maximal cliques of a chordal graph, joined into a tree for each component.

use std::cmp::Reverse;

use crate::graph::{Jagged, NONE, ranks};
use crate::{Dag, Node};

/// One end of a link between two cliques. The other end is `end ^ 1`.
pub(super) type End = u32;

/// A forest in which the cliques that hold any one node are connected.
#[derive(Debug)]
pub(super) struct CliqueTree {
    pub node_count: usize,
    pub cliques: Jagged<Node>,
    /// One clique of each component.
    pub roots: Vec<u32>,
    /// The distinct intersections of linked cliques, each sorted, from large to small.
    pub separators: Jagged<Node>,
    separator_of_link: Vec<u32>,
    clique_at: Vec<u32>,
    /// The ends at each clique, in the order of their separators.
    pub ends: Jagged<End>,
}

impl CliqueTree {
    /// Reads the tree off an orientation with no v-structure, in which every family is a clique.
    pub fn new(dag: &Dag) -> Self {
        let rank = ranks(dag.order());
        let mut home = vec![NONE; dag.node_count()];
        // Each clique is the family of the last node that joined it.
        let mut last_nodes: Vec<Node> = Vec::new();
        let (mut roots, mut links) = (Vec::new(), Vec::new());
        let mut shared = Jagged::default();
        for &y in dag.order() {
            let parents = dag.parents(y);
            let new = last_nodes.len() as u32;
            match parents
                .iter()
                .max_by_key(|&&x| rank[x as usize])
                .map(|&x| home[x as usize])
            {
                Some(old) if dag.parents(last_nodes[old as usize]).len() + 1 == parents.len() => {
                    (home[y as usize], last_nodes[old as usize]) = (old, y);
                    continue;
                }
                Some(old) => {
                    shared.push(parents.iter().copied());
                    shared.row_mut(links.len() as u32).sort_unstable();
                    links.push([old, new]);
                }
                None => roots.push(new),
            }
            home[y as usize] = new;
            last_nodes.push(y);
        }
        let mut cliques = Jagged::default();
        for y in last_nodes {
            cliques.push(dag.parents(y).iter().copied().chain([y]));
        }

        let mut sorted: Vec<u32> = (0..links.len() as u32).collect();
        sorted.sort_by_key(|&link| (Reverse(shared[link].len()), &shared[link]));
        let (mut separators, mut separator_of_link) = (Jagged::default(), Vec::new());
        for equal in sorted.chunk_by(|&a, &b| shared[a] == shared[b]) {
            separator_of_link.extend(equal.iter().map(|_| separators.len() as u32));
            separators.push(shared[equal[0]].iter().copied());
        }
        let clique_at: Vec<u32> = sorted
            .iter()
            .flat_map(|&link| links[link as usize])
            .collect();
        let ends = Jagged::group(cliques.len(), clique_at.iter().copied().zip(0..));
        Self {
            node_count: rank.len(),
            cliques,
            roots,
            separators,
            separator_of_link,
            clique_at,
            ends,
        }
    }

    pub fn end_count(&self) -> usize {
        self.clique_at.len()
    }

    pub fn clique_at(&self, end: End) -> u32 {
        self.clique_at[end as usize]
    }

    pub fn separator_id(&self, end: End) -> u32 {
        self.separator_of_link[end as usize / 2]
    }

    pub fn separator(&self, end: End) -> &[Node] {
        &self.separators[self.separator_id(end)]
    }

    /// The ends at `clique` whose separators have more than `size` nodes.
    pub fn ends_above(&self, clique: u32, size: usize) -> impl Iterator<Item = End> {
        self.ends[clique]
            .iter()
            .copied()
            .take_while(move |&end| self.separator(end).len() > size)
    }

    /// The ends at `clique` that have the given separator.
    pub fn ends_with(&self, clique: u32, separator: u32) -> impl Iterator<Item = End> {
        let ends = &self.ends[clique];
        let first = ends.partition_point(|&end| self.separator_id(end) < separator);
        ends[first..]
            .iter()
            .copied()
            .take_while(move |&end| self.separator_id(end) == separator)
    }
}
