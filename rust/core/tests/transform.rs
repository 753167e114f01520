//! Covered reversals and what they keep the same, against the members of small classes.

mod common;

use std::collections::BTreeSet;

use common::classes::{all_classes, cases};
use common::graph::Graph;
use common::sets::{contains, nodes_of, ordered_pairs, set_of};
use compelled_core::run::random;
use compelled_core::transform::{
    Walk, covered_edges, parameter_counts, reversal_sequence, reverse,
};
use compelled_core::{Edge, Error, UBig, Watch};
use rand::RngExt;
use rand::seq::IndexedRandom;

/// Makes each reversal of a `sequence`, which must be covered, and returns the DAG after each.
fn follow(start: &Graph, sequence: &[Edge]) -> Vec<Graph> {
    let mut dag = start.clone();
    let step = |&edge: &Edge| {
        assert!(dag.is_covered(edge), "{sequence:?} from {start:?}");
        dag = dag.reversed(edge);
        dag.clone()
    };
    sequence.iter().map(step).collect()
}

#[test]
fn an_edge_is_covered_just_when_its_reversal_is_equivalent() {
    for members in all_classes(5) {
        for graph in &members {
            let dag = graph.to_dag();
            let stays = |&edge: &Edge| members.contains(&graph.reversed(edge));
            let expected = dag.edges().iter().copied().filter(stays);
            assert_eq!(covered_edges(&dag), Vec::from_iter(expected), "{graph:?}");
        }
    }
}

#[test]
fn only_a_covered_edge_is_reversed_and_a_refusal_names_an_unshared_parent() {
    for case in cases() {
        let (dag, graph) = (case.class.member(), Graph::of(case.class.member()));
        for (x, y) in ordered_pairs(case.n()) {
            match reverse(dag, (x, y)) {
                Ok(after) => assert_eq!([Graph::of(&after)], *follow(&graph, &[(x, y)])),
                Err(Error::NotCovered { parent, .. }) => {
                    assert!(graph.has_arrow((x, y)) && parent != x, "{case}");
                    assert!(
                        contains(graph.parents(x) ^ graph.parents(y), parent),
                        "{case}"
                    );
                }
                Err(error) => assert!(error == Error::NoEdge((x, y)) && !graph.has_arrow((x, y))),
            }
        }
    }
}

#[test]
fn one_covered_reversal_for_each_differing_edge_leads_between_equivalent_dags() {
    let random = &mut random(0, 1);
    for case in cases() {
        for _ in 0..20 {
            let [from, to] = [(); 2].map(|()| case.members.choose(random).unwrap());
            let sequence = reversal_sequence(&from.to_dag(), &to.to_dag()).unwrap();
            assert_eq!(follow(from, &sequence).last().unwrap_or(from), to);
            let differing = from
                .arrowheads()
                .into_iter()
                .filter(|&arrow| !to.has_arrow(arrow));
            assert_eq!(sequence.len(), differing.count(), "{from:?} to {to:?}");
        }
    }
}

#[test]
fn no_sequence_leads_to_another_class() {
    let dags = Vec::from_iter(all_classes(4).iter().map(|members| members[0].to_dag()));
    for (i, j) in ordered_pairs(dags.len() as u32) {
        let sequence = reversal_sequence(&dags[i as usize], &dags[j as usize]);
        assert_eq!(sequence, Err(Error::NotEquivalent));
    }
}

#[test]
fn a_reversible_edge_is_turned_last_by_reversals_within_the_class() {
    for case in cases() {
        let start = Graph::of(case.class.member());
        for edge in start.arrowheads() {
            let sequence = case.class.reversals(edge, &Watch::default());
            assert_eq!(
                sequence.is_err(),
                case.is_compelled(edge),
                "{edge:?} in {case}"
            );
            if let Ok(sequence) = sequence {
                assert_eq!(sequence.last(), Some(&edge), "{case}");
                let visited = follow(&start, &sequence);
                assert!(
                    visited.iter().all(|dag| case.members.contains(dag)),
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn a_walk_reaches_each_member_once_by_covered_reversals() {
    for (seed, case) in (0..).zip(cases()) {
        let mut path = vec![Graph::of(case.class.member())];
        let mut visited = path.clone();
        for reversal in Walk::new(case.class.clone(), seed) {
            path.truncate(reversal.depth + 1);
            path.extend(follow(&path[reversal.depth], &[reversal.edge]));
            visited.push(Graph::of(&reversal.after));
            assert_eq!(path.last(), visited.last(), "{case}");
        }
        visited.sort();
        assert_eq!(visited, case.members, "{case}");
    }
}

#[test]
fn the_contexts_are_the_covered_reversals_between_members() {
    let unordered = |(x, y): Edge| (x.min(y), x.max(y));
    for case in cases() {
        let mut expected = BTreeSet::new();
        for member in &case.members {
            let may_turn = |&edge: &Edge| member.is_covered(edge) && !case.is_compelled(edge);
            let edges = member.arrowheads().into_iter().filter(may_turn);
            expected.extend(edges.map(|(x, y)| (unordered((x, y)), member.parents(x))));
        }
        let (contexts, are_all) = case.class.contexts(10_000, 0, &Watch::default()).unwrap();
        let mut found = Vec::from_iter(
            contexts
                .iter()
                .map(|c| (unordered(c.edge), set_of(&c.parents))),
        );
        found.sort_unstable();
        assert!(are_all);
        assert_eq!(found, Vec::from_iter(expected), "{case}");
    }
}

#[test]
fn all_members_have_as_many_parameters_as_their_tables_have_free_cells() {
    let random = &mut random(0, 2);
    for case in cases() {
        let states = Vec::from_iter((0..case.n()).map(|_| random.random_range(1..6u64)));
        let big = Vec::from_iter(states.iter().map(|&count| UBig::from(count)));
        let mut totals = BTreeSet::new();
        for member in &case.members {
            let cells = |set| nodes_of(set).map(|x| states[x as usize]).product::<u64>();
            let free = |y| UBig::from(cells(member.parents(y) | 1 << y) - cells(member.parents(y)));
            let counts = parameter_counts(&member.to_dag(), &big);
            assert_eq!(
                counts,
                Vec::from_iter((0..case.n()).map(free)),
                "{member:?}"
            );
            totals.insert(counts.iter().sum::<UBig>());
        }
        assert_eq!(totals.len(), 1, "{case}");
    }
}
