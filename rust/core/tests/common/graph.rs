//! A plain graph, which answers each question by listing paths.

use std::collections::BTreeSet;

use compelled_core::class::Verdict;
use compelled_core::{Dag, Edge, Node};

use super::sets::{Set, contains, nodes_of, ordered_pairs, pairs};

/// For each node, the neighbours whose edge has an arrowhead at it. So `x <-> y` is in both sets.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Graph(Vec<Set>);

impl std::fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            formatter,
            "Graph::new({}, &{:?})",
            self.n(),
            self.arrowheads()
        )
    }
}

impl Graph {
    pub fn new(n: Node, arrowheads: &[Edge]) -> Self {
        let mut sets = vec![0; n as usize];
        for &(x, y) in arrowheads {
            sets[y as usize] |= 1 << x;
        }
        Self(sets)
    }

    pub fn of(dag: &Dag) -> Self {
        Self::new(dag.node_count() as Node, dag.edges())
    }

    pub fn to_dag(&self) -> Dag {
        Dag::new(self.0.len(), &self.arrowheads()).unwrap()
    }

    pub fn n(&self) -> Node {
        self.0.len() as Node
    }

    /// Whether an edge from `x` has an arrowhead at `y`.
    pub fn points(&self, (x, y): Edge) -> bool {
        contains(self.0[y as usize], x)
    }

    /// Whether the edge is `x -> y`.
    pub fn has_arrow(&self, (x, y): Edge) -> bool {
        self.points((x, y)) && !self.points((y, x))
    }

    pub fn adjacent(&self, (x, y): Edge) -> bool {
        self.points((x, y)) || self.points((y, x))
    }

    pub fn arrowheads(&self) -> Vec<Edge> {
        Vec::from_iter(ordered_pairs(self.n()).filter(|&end| self.points(end)))
    }

    pub fn skeleton(&self) -> Vec<Edge> {
        Vec::from_iter(pairs(self.n()).filter(|&pair| self.adjacent(pair)))
    }

    pub fn parents(&self, y: Node) -> Set {
        let parents = nodes_of(self.0[y as usize]).filter(|&x| self.has_arrow((x, y)));
        parents.fold(0, |set, x| set | 1 << x)
    }

    /// The `nodes` and their ancestors.
    pub fn ancestors(&self, nodes: Set) -> Set {
        let more = nodes_of(nodes).fold(nodes, |set, y| set | self.parents(y));
        if more == nodes {
            nodes
        } else {
            self.ancestors(more)
        }
    }

    /// Whether a directed path of at least one edge leads from `x` to `y`.
    pub fn causes(&self, (x, y): Edge) -> bool {
        contains(self.ancestors(self.parents(y)), x)
    }

    /// Whether no arrowhead points at an ancestor. Without bidirected edges, that makes it a DAG.
    pub fn is_ancestral(&self) -> bool {
        let is_sound =
            |x: Node| nodes_of(self.ancestors(self.parents(x))).all(|y| !self.points((x, y)));
        (0..self.n()).all(is_sound)
    }

    /// The unshielded colliders `(x, y, z)` with `x < z`.
    pub fn v_structures(&self) -> BTreeSet<(Node, Node, Node)> {
        let apart = pairs(self.n()).filter(|&pair| !self.adjacent(pair));
        let triples = apart.flat_map(|(x, z)| (0..self.n()).map(move |y| (x, y, z)));
        BTreeSet::from_iter(triples.filter(|&(x, y, z)| self.points((x, y)) && self.points((z, y))))
    }

    /// The paths from `x` to `y`, whichever way their edges point.
    pub fn paths(&self, (x, y): Edge) -> Vec<Vec<Node>> {
        let (mut paths, mut pending) = (Vec::new(), vec![vec![x]]);
        while let Some(path) = pending.pop() {
            let last = path[path.len() - 1];
            if last == y {
                paths.push(path);
                continue;
            }
            let next = (0..self.n()).filter(|&z| self.adjacent((last, z)) && !path.contains(&z));
            pending.extend(next.map(|z| [&path[..], &[z]].concat()));
        }
        paths
    }

    /// Whether on one of `paths` each collider is `given` or an ancestor of a given node, and no
    /// other inner node is given.
    pub fn any_open(&self, paths: &[Vec<Node>], given: Set) -> bool {
        let ancestors = self.ancestors(given);
        let passes = |step: &[Node]| match self.points((step[0], step[1]))
            && self.points((step[2], step[1]))
        {
            true => contains(ancestors, step[1]),
            false => !contains(given, step[1]),
        };
        paths.iter().any(|path| path.windows(3).all(passes))
    }

    /// d-separation, or m-separation where there are bidirected edges.
    pub fn separated(&self, pair: Edge, given: Set) -> bool {
        !self.any_open(&self.paths(pair), given)
    }

    /// The adjustment criterion in a DAG (Shpitser, VanderWeele and Robins 2010): `given` has no
    /// descendant of a node after `x` on a causal path to `y`, and blocks all other paths.
    pub fn is_adjustment_set(&self, (x, y): Edge, given: Set) -> bool {
        let is_causal = |path: &Vec<Node>| {
            path.windows(2)
                .all(|step| self.has_arrow((step[0], step[1])))
        };
        let (causal, others): (Vec<_>, _) = self.paths((x, y)).into_iter().partition(is_causal);
        let mut after_x = causal.iter().flat_map(|path| &path[1..]);
        let ancestors = self.ancestors(given);
        !after_x.any(|&z| contains(ancestors, z)) && !self.any_open(&others, given)
    }

    /// Whether the parents of `y` are `x` and the parents of `x`.
    pub fn is_covered(&self, (x, y): Edge) -> bool {
        self.parents(y) == self.parents(x) | 1 << x
    }

    /// Adds the arrowhead from `x` at `y`, or takes it away.
    pub fn toggled(&self, (x, y): Edge) -> Self {
        let mut sets = self.0.clone();
        sets[y as usize] ^= 1 << x;
        Self(sets)
    }

    pub fn reversed(&self, (x, y): Edge) -> Self {
        self.toggled((x, y)).toggled((y, x))
    }
}

/// Whether something `holds` in all, some or none of `members`.
pub fn verdict(members: &[Graph], holds: impl Fn(&Graph) -> bool) -> Verdict {
    match members.iter().filter(|member| holds(member)).count() {
        0 => Verdict::Impossible,
        count if count == members.len() => Verdict::Definite,
        _ => Verdict::Possible,
    }
}

/// Every graph that gives each of `pairs` the arrowheads of one of its `choices`.
pub fn all_graphs(n: Node, pairs: &[Edge], choices: impl Fn(Edge) -> Vec<Vec<Edge>>) -> Vec<Graph> {
    let mut graphs = vec![Graph::new(n, &[])];
    for &pair in pairs {
        let with = |graph: &Graph, ends: &[Edge]| {
            ends.iter()
                .fold(graph.clone(), |graph, &end| graph.toggled(end))
        };
        let choices = choices(pair);
        let extended = choices
            .iter()
            .flat_map(|ends| graphs.iter().map(|graph| with(graph, ends)));
        graphs = extended.collect();
    }
    graphs
}
