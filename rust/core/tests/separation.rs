//! d-separation, ancestors and Markov blankets against the paths of small DAGs.

mod common;

use common::classes::{all_classes, random_dag};
use common::graph::Graph;
use common::sets::{contains, nodes_of, ordered_pairs, pairs, set_of, sets_without};
use compelled_core::run::random;
use compelled_core::{Dag, Node};
use rand::RngExt;

const NODES: Node = 7;

fn dags() -> impl Iterator<Item = (Dag, Graph)> {
    (0..100).map(|seed| {
        let dag = random_dag(&mut random(seed, 0), NODES, 0.35, 0.0);
        let graph = Graph::of(&dag);
        (dag, graph)
    })
}

#[test]
fn two_nodes_are_separated_when_every_path_is_blocked() {
    for (dag, graph) in dags() {
        for (x, y) in ordered_pairs(NODES) {
            let paths = graph.paths((x, y));
            for given in sets_without(NODES, set_of(&[x, y])) {
                let nodes = Vec::from_iter(nodes_of(given));
                let expected = !graph.any_open(&paths, given);
                assert_eq!(
                    dag.separated(&[x], &[y], &nodes),
                    expected,
                    "{x}, {y} given {nodes:?} in {graph:?}"
                );
            }
        }
    }
}

#[test]
fn two_sets_are_separated_when_all_their_pairs_are() {
    let mut random = random(0, 1);
    for (dag, graph) in dags() {
        for _ in 0..20 {
            let mut roles: [Vec<Node>; 4] = Default::default();
            (0..NODES).for_each(|node| roles[random.random_range(0..4)].push(node));
            let [xs, ys, given, _] = &roles;
            let expected = xs
                .iter()
                .all(|&x| ys.iter().all(|&y| graph.separated((x, y), set_of(given))));
            assert_eq!(
                dag.separated(xs, ys, given),
                expected,
                "{roles:?} in {graph:?}"
            );
        }
    }
}

#[test]
fn dags_have_the_same_independences_just_when_they_are_equivalent() {
    let independences = |graph: &Graph| {
        let (dag, mut answers) = (graph.to_dag(), Vec::new());
        for (x, y) in pairs(4) {
            let separates = |given| dag.separated(&[x], &[y], &Vec::from_iter(nodes_of(given)));
            answers.extend(sets_without(4, set_of(&[x, y])).map(separates));
        }
        answers
    };
    let mut seen = Vec::new();
    for members in all_classes(4) {
        let shared = independences(&members[0]);
        assert!(members.iter().all(|member| independences(member) == shared));
        assert!(!seen.contains(&shared), "{:?}", members[0]);
        seen.push(shared);
    }
}

#[test]
fn an_ancestral_set_has_the_nodes_with_a_directed_path_into_it() {
    for (dag, graph) in dags() {
        for (x, y) in pairs(NODES) {
            let ancestors = graph.ancestors(set_of(&[x, y]));
            let expected = Vec::from_iter((0..NODES).map(|z| contains(ancestors, z)));
            assert_eq!(dag.ancestral_set(&[x, y]), expected, "{graph:?}");
        }
    }
}

#[test]
fn a_markov_blanket_has_the_nodes_that_all_others_do_not_separate() {
    for (dag, graph) in dags() {
        for x in 0..NODES {
            let others = |y| ((1 << NODES) - 1) & !set_of(&[x, y]);
            let expected = (0..NODES).filter(|&y| y != x && !graph.separated((x, y), others(y)));
            assert_eq!(dag.markov_blanket(x), Vec::from_iter(expected), "{graph:?}");
        }
    }
}
