//! Equivalence classes of DAGs as lists of their members.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use compelled_core::run::{Random, random};
use compelled_core::{Dag, Edge, EquivalenceClass, Node, Pdag, Watch};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::graph::{Graph, all_graphs};
use super::sets::pairs;

/// Groups all DAGs by skeleton and v-structures (Theorem 1).
pub fn all_classes(n: Node) -> Vec<Vec<Graph>> {
    let choices = |(x, y)| vec![vec![], vec![(x, y)], vec![(y, x)]];
    let graphs = all_graphs(n, &Vec::from_iter(pairs(n)), choices);
    let mut classes = BTreeMap::<_, Vec<Graph>>::new();
    for dag in graphs.into_iter().filter(Graph::is_ancestral) {
        let key = (dag.skeleton(), dag.v_structures());
        classes.entry(key).or_default().push(dag);
    }
    classes.into_values().collect()
}

/// The DAGs on the skeleton of `graph` that have its v-structures, sorted.
pub fn equivalent_dags(graph: &Graph) -> Vec<Graph> {
    let v_structures = graph.v_structures();
    let mut dags = acyclic_orientations(graph.n(), &graph.skeleton());
    dags.retain(|dag| dag.v_structures() == v_structures);
    dags
}

/// The DAGs on the skeleton of `pdag` that keep its arrows and add no v-structure, sorted.
pub fn extensions(pdag: &Pdag) -> Vec<Graph> {
    let arrows = pdag.directed();
    let is_marked = |&(x, y, z): &_| arrows.contains(&(x, y)) && arrows.contains(&(z, y));
    let mut dags = acyclic_orientations(pdag.node_count() as Node, pdag.edges());
    dags.retain(|dag| arrows.iter().all(|&arrow| dag.has_arrow(arrow)));
    dags.retain(|dag| dag.v_structures().iter().all(is_marked));
    dags
}

/// The DAGs on a skeleton, sorted.
fn acyclic_orientations(n: Node, skeleton: &[Edge]) -> Vec<Graph> {
    let mut dags = vec![Graph::new(n, &[])];
    for &(x, y) in skeleton {
        let with = |dag: &Graph, (x, y)| (!dag.causes((y, x))).then(|| dag.toggled((x, y)));
        let both_ways = dags
            .iter()
            .flat_map(|dag| [with(dag, (x, y)), with(dag, (y, x))]);
        dags = both_ways.flatten().collect();
    }
    dags.sort();
    dags
}

/// Draws a DAG whose nodes and edges are in no order. Each node takes a share `density` of its
/// possible parents. For a share `moral` of the nodes those are one earlier family, which makes
/// few v-structures and so a large class.
pub fn random_dag(random: &mut Random, n: Node, density: f64, moral: f64) -> Dag {
    let mut order = Vec::from_iter(0..n);
    order.shuffle(random);
    let (mut families, mut edges) = (Vec::<Vec<Node>>::new(), Vec::new());
    for (place, &y) in order.iter().enumerate() {
        let mut parents = match families.choose(random) {
            Some(family) if random.random_bool(moral) => family.clone(),
            _ => order[..place].to_vec(),
        };
        parents.retain(|_| random.random_bool(density));
        edges.extend(parents.iter().map(|&x| (x, y)));
        families.push([parents, vec![y]].concat());
    }
    edges.shuffle(random);
    Dag::new(n as usize, &edges).unwrap()
}

/// A class as the core holds it, beside its members by brute force.
pub struct Case {
    pub class: EquivalenceClass,
    /// Sorted.
    pub members: Vec<Graph>,
    /// The arrows that were required of the members.
    pub known: Vec<Edge>,
}

impl std::fmt::Display for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let edges = self.class.member().edges();
        write!(formatter, "the class of {edges:?} given {:?}", self.known)
    }
}

impl Case {
    fn new(dag: Dag, known: Vec<Edge>, mut members: Vec<Graph>) -> Self {
        members.retain(|member| known.iter().all(|&arrow| member.has_arrow(arrow)));
        let mut class = EquivalenceClass::of(dag);
        if !known.is_empty() {
            class = class.narrowed(&known, &Watch::default()).unwrap();
        }
        Self {
            class,
            members,
            known,
        }
    }

    /// Requires a few arrows of one member, which need not be the one that the core starts from.
    fn random(seed: u64) -> Self {
        let random = &mut random(seed, 0);
        let (n, density) = (random.random_range(5..8), random.random_range(0.6..1.0));
        let dag = random_dag(random, n, density, 0.7);
        let members = equivalent_dags(&Graph::of(&dag));
        let mut known = members.choose(random).unwrap().arrowheads();
        known.shuffle(random);
        known.truncate(random.random_range(0..4));
        Self::new(dag, known, members)
    }

    pub fn n(&self) -> Node {
        self.members[0].n()
    }

    /// The number of members in which something `holds`.
    pub fn count(&self, holds: impl Fn(&Graph) -> bool) -> usize {
        self.members.iter().filter(|member| holds(member)).count()
    }

    pub fn is_compelled(&self, arrow: Edge) -> bool {
        self.members.iter().all(|member| member.has_arrow(arrow))
    }

    /// Splits the members by what they answer to `question`.
    pub fn split<T: Ord>(&self, question: impl Fn(&Graph) -> T) -> BTreeMap<T, Vec<Graph>> {
        let mut groups = BTreeMap::<T, Vec<Graph>>::new();
        for member in &self.members {
            groups
                .entry(question(member))
                .or_default()
                .push(member.clone());
        }
        groups
    }

    pub fn has_member(&self, dag: &Dag) -> bool {
        self.members.binary_search(&Graph::of(dag)).is_ok()
    }
}

/// Every class on four nodes, and random ones on five to seven, most of them narrowed by knowledge.
pub fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let whole = |members: Vec<Graph>| {
            let members = Vec::from_iter(BTreeSet::from_iter(members));
            Case::new(members[0].to_dag(), Vec::new(), members)
        };
        let small = all_classes(4).into_iter().map(whole);
        small.chain((0..400).map(Case::random)).collect()
    });
    &CASES
}
