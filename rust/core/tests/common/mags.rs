//! Maximal ancestral graphs (MAGs), from the definitions of Richardson and Spirtes (2002).

use std::collections::BTreeMap;

use compelled_core::hidden::Mark;
use compelled_core::{Edge, Node};

use super::graph::{Graph, all_graphs};
use super::sets::{Set, ordered_pairs, pairs, set_of, sets_without};

/// The sets of nodes below `observed` that separate a pair.
fn separating_sets(graph: &Graph, observed: Node, (x, y): Edge) -> Vec<Set> {
    let paths = graph.paths((x, y));
    let sets = sets_without(observed, set_of(&[x, y]));
    Vec::from_iter(sets.filter(|&given| !graph.any_open(&paths, given)))
}

/// The MAG of a DAG whose nodes from `observed` on are latent. It joins the pairs that no observed
/// set separates, with an arrowhead at each end that is no ancestor of the other.
pub fn mag_of(dag: &Graph, observed: Node) -> Graph {
    let joined = pairs(observed).filter(|&pair| separating_sets(dag, observed, pair).is_empty());
    let ends = joined.flat_map(|(x, y)| [(x, y), (y, x)]);
    Graph::new(
        observed,
        &Vec::from_iter(ends.filter(|&(x, y)| !dag.causes((y, x)))),
    )
}

/// The DAG with a latent confounder for each bidirected edge of `mag`, and for each of `confounded`.
pub fn dag_of(mag: &Graph, confounded: &[Edge]) -> Graph {
    let mut arrows = Vec::from_iter(ordered_pairs(mag.n()).filter(|&pair| mag.has_arrow(pair)));
    let bidirected = pairs(mag.n()).filter(|&(x, y)| mag.points((x, y)) && mag.points((y, x)));
    let mut n = mag.n();
    for (x, y) in bidirected.chain(confounded.iter().copied()) {
        arrows.extend([(n, x), (n, y)]);
        n += 1;
    }
    Graph::new(n, &arrows)
}

/// Whether `mag` has the arrow, and a latent confounder of its ends would show (Zhang 2008, Lemma 9).
pub fn is_visible(mag: &Graph, arrow: Edge) -> bool {
    mag.has_arrow(arrow) && mag_of(&dag_of(mag, &[arrow]), mag.n()) != *mag
}

/// Groups all MAGs on a skeleton by their independences.
pub fn mag_classes(n: Node, skeleton: &[Edge]) -> Vec<Vec<Graph>> {
    let choices = |(x, y)| vec![vec![(x, y)], vec![(y, x)], vec![(x, y), (y, x)]];
    let mut classes = BTreeMap::<_, Vec<Graph>>::new();
    for graph in all_graphs(n, skeleton, choices)
        .into_iter()
        .filter(Graph::is_ancestral)
    {
        let apart = pairs(n).filter(|&pair| !graph.adjacent(pair));
        let independences = Vec::from_iter(apart.map(|pair| separating_sets(&graph, n, pair)));
        let is_maximal = independences.iter().all(|sets| !sets.is_empty());
        if is_maximal {
            classes.entry(independences).or_default().push(graph);
        }
    }
    classes.into_values().collect()
}

/// The mark at `y` that all `members` share on its edge with `x`, or else a circle.
pub fn shared_mark(members: &[Graph], end: Edge) -> Option<Mark> {
    let mark = match members.iter().filter(|member| member.points(end)).count() {
        0 => Mark::Tail,
        count if count == members.len() => Mark::Arrow,
        _ => Mark::Circle,
    };
    members[0].adjacent(end).then_some(mark)
}
