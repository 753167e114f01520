//! Acyclic directed mixed graphs (ADMGs), and the latent projection of a DAG (Verma and Pearl 1990).

use super::marks::{Mark, MarkedGraph};
use crate::{Dag, Error, Limit, Node, Result, Watch};

/// A latent node with k children joins k² / 2 pairs, so a small DAG can ask for any amount of
/// memory. This many edges take about 2 GB once Python has named them.
const MAX_EDGES: usize = 10_000_000;

/// Fails if a graph of so many edges is too large to build.
pub(super) fn check_size(edges: usize) -> Result<()> {
    match edges > MAX_EDGES {
        true => Err(Error::Limit(Limit::AncestralGraph)),
        false => Ok(()),
    }
}

/// A DAG with bidirected edges besides. A pair may have an edge of each kind.
#[derive(Clone, Debug)]
pub(super) struct Admg {
    pub parents: Vec<Vec<Node>>,
    /// The other ends of each node's bidirected edges.
    pub spouses: Vec<Vec<Node>>,
}

impl Admg {
    pub fn empty(node_count: usize) -> Self {
        Self {
            parents: vec![Vec::new(); node_count],
            spouses: vec![Vec::new(); node_count],
        }
    }

    /// Returns the graph on the observed nodes of `dag`, numbered in their order.
    ///
    /// It has `x -> y` for a directed path whose inner nodes are latent, and `x <-> y` for two
    /// such paths from one latent node.
    pub fn projection(dag: &Dag, latent: &[bool], watch: &Watch) -> Result<Self> {
        let is_latent = |v: Node| latent[v as usize];
        let observed = Vec::from_iter(dag.nodes().filter(|&v| !is_latent(v)));
        let mut number = vec![0; dag.node_count()];
        (0..)
            .zip(&observed)
            .for_each(|(i, &v)| number[v as usize] = i);
        let mut children = vec![Vec::new(); dag.node_count()];
        for &(x, y) in dag.edges().iter().filter(|edge| is_latent(edge.0)) {
            children[x as usize].push(y);
        }

        let mut graph = Self::empty(observed.len());
        let mut search = Search::new(dag.node_count());
        let mut link_ends = 0;
        for (i, &v) in observed.iter().enumerate() {
            watch.check()?;
            let others = |found: &[Node]| {
                let others = found.iter().filter(|&&w| w != v && !is_latent(w));
                Vec::from_iter(others.map(|&w| number[w as usize]))
            };
            let above = search.reach([v], |w| match w == v || is_latent(w) {
                true => dag.parents(w).iter().copied(),
                false => [].iter().copied(),
            });
            graph.parents[i] = others(&above);
            let hidden_causes = above.into_iter().filter(|&w| is_latent(w));
            let below = search.reach(hidden_causes, |w| children[w as usize].iter().copied());
            graph.spouses[i] = others(&below);
            link_ends += 2 * graph.parents[i].len() + graph.spouses[i].len();
            check_size(link_ends / 2)?;
        }
        Ok(graph)
    }

    /// Returns the graph on `nodes`, which ascend, numbered in their order.
    pub fn induced(&self, nodes: &[Node]) -> Self {
        let place = |w: &Node| nodes.binary_search(w).ok().map(|place| place as Node);
        let keep = |lists: &[Vec<Node>]| {
            let rows = nodes.iter().map(|&v| &lists[v as usize]);
            Vec::from_iter(rows.map(|row| row.iter().filter_map(place).collect()))
        };
        Self {
            parents: keep(&self.parents),
            spouses: keep(&self.spouses),
        }
    }

    /// Returns the same edges as marks. No pair may have two.
    pub fn as_marks(&self) -> MarkedGraph {
        let mut edges = Vec::new();
        for (y, (parents, spouses)) in (0..).zip(self.parents.iter().zip(&self.spouses)) {
            edges.extend(parents.iter().map(|&x| (x, y, Mark::Tail, Mark::Arrow)));
            edges.extend(spouses.iter().map(|&x| (x, y, Mark::Arrow, Mark::Arrow)));
        }
        MarkedGraph::new(self.node_count(), &edges).expect("no pair has two edges")
    }

    pub fn node_count(&self) -> usize {
        self.parents.len()
    }
}

/// Breadth-first searches that each take time for the nodes that they reach, and no others.
#[derive(Clone, Debug)]
pub(super) struct Search {
    seen: Vec<bool>,
}

impl Search {
    pub fn new(node_count: usize) -> Self {
        let seen = vec![false; node_count];
        Self { seen }
    }

    /// Returns `seeds` and all that steps to `next` nodes reach from them, nearest first.
    pub fn reach<I: Iterator<Item = Node>>(
        &mut self,
        seeds: impl IntoIterator<Item = Node>,
        next: impl Fn(Node) -> I,
    ) -> Vec<Node> {
        let mut fresh = |v: &Node| !std::mem::replace(&mut self.seen[*v as usize], true);
        let mut found = Vec::from_iter(seeds.into_iter().filter(&mut fresh));
        let mut done = 0;
        while let Some(&v) = found.get(done) {
            found.extend(next(v).filter(&mut fresh));
            done += 1;
        }
        found.iter().for_each(|&v| self.seen[v as usize] = false);
        found
    }
}
