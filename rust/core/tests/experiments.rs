//! Plans of experiments, against a search through all plans for the members that they tell apart.

mod common;

use std::collections::BTreeSet;

use common::classes::{Case, cases};
use common::graph::Graph;
use common::sets::{Set, contains, nodes_of, set_of};
use compelled_core::causal::{Plan, mean_bits};
use compelled_core::{Edge, EquivalenceClass, UBig, Watch};

/// What `experiments` show if `dag` is true: the arrows of which one of them sets just one end.
fn shown(dag: &Graph, experiments: &[Set]) -> Vec<Edge> {
    let is_cut = |&(x, y): &Edge| {
        experiments
            .iter()
            .any(|&set| contains(set, x) != contains(set, y))
    };
    dag.arrowheads().into_iter().filter(is_cut).collect()
}

fn tells_all_apart(case: &Case, experiments: &[Set]) -> bool {
    let mut outcomes = BTreeSet::new();
    case.members
        .iter()
        .all(|member| outcomes.insert(shown(member, experiments)))
}

fn sets(plan: &Plan) -> Vec<Set> {
    Vec::from_iter(plan.experiments.iter().map(|nodes| set_of(nodes)))
}

fn one_at_a_time(nodes: Set) -> Vec<Set> {
    Vec::from_iter(nodes_of(nodes).map(|node| 1 << node))
}

/// The sets of nodes that are one smaller than `size`.
fn smaller_sets(case: &Case, size: usize) -> impl Iterator<Item = Set> {
    (0..1 << case.n()).filter(move |set: &Set| set.count_ones() as usize + 1 == size)
}

/// Whether adding `more` experiments to those `chosen` can tell all members apart.
fn can_finish(case: &Case, chosen: &[Set], more: usize) -> bool {
    if more == 0 {
        return tells_all_apart(case, chosen);
    }
    // The order of experiments does not matter, and a set shows the same as its complement.
    let mut next = chosen.last().copied().unwrap_or(0)..1 << (case.n() - 1);
    next.any(|set| can_finish(case, &[chosen, &[set]].concat(), more - 1))
}

#[test]
fn no_fewer_single_nodes_tell_all_members_apart() {
    for case in cases() {
        let plan = case.class.plan_singly(&Watch::default()).unwrap();
        assert!(plan.is_shortest && plan.experiments.iter().all(|nodes| nodes.len() == 1));
        assert!(tells_all_apart(case, &sets(&plan)), "{plan:?} in {case}");
        for nodes in smaller_sets(case, plan.experiments.len()) {
            assert!(
                !tells_all_apart(case, &one_at_a_time(nodes)),
                "{plan:?} in {case}"
            );
        }
    }
}

#[test]
fn no_fewer_experiments_on_several_nodes_tell_all_members_apart() {
    for case in cases() {
        let plan = case.class.plan_together(&Watch::default()).unwrap();
        assert!(plan.is_shortest, "{case}");
        assert!(tells_all_apart(case, &sets(&plan)), "{plan:?} in {case}");
        if let Some(fewer) = plan.experiments.len().checked_sub(1) {
            assert!(!can_finish(case, &[], fewer), "{plan:?} in {case}");
        }
    }
}

#[test]
fn no_fewer_nodes_than_the_verifying_set_tell_the_member_from_all_others() {
    for case in cases() {
        let truth = Graph::of(case.class.member());
        let verifies = |nodes: Set| {
            let arrows = shown(&truth, &one_at_a_time(nodes));
            case.count(|member| arrows.iter().all(|&arrow| member.has_arrow(arrow))) == 1
        };
        let nodes = case.class.verifying_set();
        assert!(verifies(set_of(&nodes)), "{nodes:?} in {case}");
        assert!(
            !smaller_sets(case, nodes.len()).any(verifies),
            "{nodes:?} in {case}"
        );
    }
}

#[test]
fn the_outcomes_of_setting_a_node_split_the_members() {
    for case in cases() {
        for (node, outcomes) in (0..).zip(case.class.outcomes(&Watch::default()).unwrap()) {
            let groups = Vec::from_iter(
                case.split(|member| shown(member, &[1 << node]))
                    .into_values(),
            );
            let shares = || {
                groups
                    .iter()
                    .map(|group| group.len() as f64 / case.members.len() as f64)
            };
            let bits: f64 = shares().map(|share| -share * share.log2()).sum();
            let left: f64 = shares().map(|share| share * share).sum();
            assert!((outcomes.bits - bits).abs() < 1e-9, "node {node} in {case}");
            assert!(
                (outcomes.expected_share - left).abs() < 1e-9,
                "node {node} in {case}"
            );

            let largest = groups.iter().map(Vec::len).max().unwrap();
            assert_eq!(
                outcomes.worst_members,
                UBig::from(largest),
                "node {node} in {case}"
            );
            let directed = |group: &Vec<Graph>| {
                let is_shared = |&arrow: &Edge| group.iter().all(|member| member.has_arrow(arrow));
                let shared = group[0].arrowheads().into_iter().filter(is_shared);
                shared.filter(|&arrow| !case.is_compelled(arrow)).count()
            };
            let fewest = groups.iter().map(directed).min().unwrap();
            assert_eq!(outcomes.fewest_directed, fewest, "node {node} in {case}");
        }
    }
}

#[test]
fn the_mean_bits_weigh_those_of_each_class() {
    let class = |edges: &[Edge]| EquivalenceClass::of(Graph::new(3, edges).to_dag());
    let classes = [Ok((class(&[(0, 1)]), 0.75)), Ok((class(&[(1, 2)]), 0.25))];
    assert_eq!(
        mean_bits(3, classes, &Watch::default()),
        Ok(vec![0.75, 1.0, 0.25])
    );
}
