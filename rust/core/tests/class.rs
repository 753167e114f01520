//! Knowledge, reasons, causes and comparisons of classes, against a list of their members.

mod common;

use common::classes::{Case, all_classes, cases, equivalent_dags, extensions};
use common::graph::{Graph, verdict};
use common::sets::ordered_pairs;
use compelled_core::graph::{OrientationRule, Step};
use compelled_core::run::random;
use compelled_core::{Edge, EquivalenceClass, Error, Knowledge, Node, Pdag, Watch};
use rand::RngExt;
use rand::seq::IndexedRandom;

/// The arrows that some of `members` have, sorted.
fn arcs(members: &[Graph]) -> Vec<Edge> {
    let occurs = |&arrow: &Edge| members.iter().any(|member| member.has_arrow(arrow));
    let mut arcs = Vec::from_iter(ordered_pairs(members[0].n()).filter(occurs));
    arcs.sort_unstable();
    arcs
}

fn same_names(n: Node) -> Vec<Option<Node>> {
    (0..n).map(Some).collect()
}

#[test]
fn meeks_rules_compel_the_arrows_that_all_members_share() {
    for case in cases() {
        assert_eq!(case.class.arcs(), arcs(&case.members), "{case}");
        assert!(case.has_member(case.class.member()), "{case}");
    }
}

#[test]
fn knowledge_keeps_the_members_that_obey_it_or_is_refused_if_none_does() {
    let (mut kept, mut refused) = (0, 0);
    for (seed, case) in (0..).zip(cases()) {
        let (random, n) = (&mut random(seed, 1), case.n());
        let possible = arcs(&case.members);
        let [required, forbidden] =
            [(); 2].map(|()| Vec::from_iter(possible.choose(random).copied()));
        let tier = Vec::from_iter((0..n).map(|_| random.random_range(0..5)));
        let tiers =
            [0, 1].map(|number| Vec::from_iter((0..n).filter(|&x| tier[x as usize] == number)));
        let obeys = |member: &&Graph| {
            let runs_back = tiers[1]
                .iter()
                .any(|&x| tiers[0].iter().any(|&y| member.has_arrow((x, y))));
            required.iter().all(|&arrow| member.has_arrow(arrow))
                && !forbidden.iter().any(|&arrow| member.has_arrow(arrow))
                && !runs_back
        };
        let members = Vec::from_iter(case.members.iter().filter(obeys).cloned());

        let knowledge = Knowledge::new(n as usize, &required, &forbidden, &tiers, None).unwrap();
        match case.class.given(&knowledge, &Watch::default()) {
            Ok(class) => {
                assert!(
                    members.contains(&Graph::of(class.member())),
                    "{knowledge:?} in {case}"
                );
                assert_eq!(class.arcs(), arcs(&members), "{knowledge:?} in {case}");
                kept += 1;
            }
            Err(Error::Contradiction {
                arrow: (x, y),
                steps,
            }) => {
                assert_eq!(members, [], "{knowledge:?} in {case}");
                assert_eq!(steps[0].arrow, (y, x));
                refused += 1;
            }
            Err(error) => panic!("{error} in {case}"),
        }
    }
    assert!(kept > 100 && refused > 100, "{kept} and {refused}");
}

/// Whether the premises of a step and the skeleton have the shape of its rule.
fn follows_its_rule(step: &Step, case: &Case) -> bool {
    let (x, y) = step.arrow;
    let adjacent = |a, b| case.members[0].adjacent((a, b));
    let apart = |a, b| a != b && !adjacent(a, b);
    match (step.rule, &step.because[..]) {
        (OrientationRule::Knowledge, []) => case.known.contains(&step.arrow),
        (OrientationRule::VStructure, &[(z, head)]) => head == y && apart(x, z),
        (OrientationRule::AvoidsVStructure, &[(w, head)]) => head == x && apart(w, y),
        (OrientationRule::AvoidsCycle, &[(tail, w), second]) => tail == x && second == (w, y),
        (OrientationRule::AvoidsBoth, &[(c, head), (d, last)]) => {
            let is_rule_3 = head == y && apart(c, d) && adjacent(d, x);
            let is_rule_4 = head == d && apart(c, y);
            last == y && adjacent(c, x) && (is_rule_3 || is_rule_4)
        }
        _ => false,
    }
}

#[test]
fn the_reasons_for_a_compelled_arrow_prove_it_without_a_circle() {
    for case in cases() {
        for arrow in ordered_pairs(case.n()) {
            let reasons = case.class.reasons(arrow, &Watch::default());
            if !case.is_compelled(arrow) {
                assert_eq!(reasons, Err(Error::NoEdge(arrow)), "{case}");
                continue;
            }
            let steps = reasons.unwrap();
            for step in &steps {
                assert!(follows_its_rule(step, case), "{step:?} in {case}");
                assert!(
                    step.because
                        .iter()
                        .all(|&premise| case.is_compelled(premise))
                );
            }
            let mut proven = Vec::new();
            for step in steps.iter().cycle().take(steps.len().pow(2)) {
                let is_given = step.rule == OrientationRule::VStructure;
                if is_given || step.because.iter().all(|premise| proven.contains(premise)) {
                    proven.push(step.arrow);
                }
            }
            assert!(
                steps[0].arrow == arrow && proven.contains(&arrow),
                "{steps:?} in {case}"
            );
        }
    }
}

#[test]
fn a_cause_is_definite_possible_or_impossible_as_in_the_members() {
    let watch = &Watch::default();
    for case in cases() {
        for (x, y) in ordered_pairs(case.n()) {
            let direct = verdict(&case.members, |member| member.has_arrow((x, y)));
            assert_eq!(case.class.direct_cause(x, y), direct, "{x}, {y} in {case}");
            let expected = verdict(&case.members, |member| member.causes((x, y)));
            let (causes, effects) = (case.class.causes(y, watch), case.class.effects(x, watch));
            assert_eq!(causes.unwrap()[x as usize], expected, "{x}, {y} in {case}");
            assert_eq!(effects.unwrap()[y as usize], expected, "{x}, {y} in {case}");
        }
    }
}

#[test]
fn the_v_structures_are_those_of_each_member() {
    for case in cases() {
        let mut found = case.class.v_structures(&Watch::default()).unwrap();
        found.sort_unstable();
        assert_eq!(
            found,
            Vec::from_iter(case.members[0].v_structures()),
            "{case}"
        );
    }
}

#[test]
fn the_minimal_pdag_has_the_members_as_its_extensions() {
    for case in cases() {
        let (directed, undirected) = case.class.minimal_pdag(&Watch::default()).unwrap();
        let pdag = Pdag::new(case.n() as usize, &directed, &undirected).unwrap();
        assert_eq!(extensions(&pdag), case.members, "{case}");
    }
}

#[test]
fn a_class_contains_no_dag_that_knowledge_rules_out() {
    for case in cases().iter().step_by(3) {
        for dag in equivalent_dags(&case.members[0]).iter().map(Graph::to_dag) {
            let contains = case.class.contains(&dag, &same_names(case.n()));
            assert_eq!(
                contains,
                case.has_member(&dag),
                "{:?} in {case}",
                dag.edges()
            );
        }
    }
}

#[test]
fn a_class_equals_only_itself_and_contains_only_its_members_under_any_names() {
    let rename = [2, 0, 3, 1];
    let renamed = |dag: &Graph| {
        let arrows = dag.arrowheads().into_iter();
        let arrows = arrows.map(|(x, y)| (rename[x as usize], rename[y as usize]));
        Graph::new(4, &Vec::from_iter(arrows)).to_dag()
    };
    let (classes, names) = (all_classes(4), rename.map(Some));
    for members in &classes {
        let class = EquivalenceClass::of(members[0].to_dag());
        for others in &classes {
            let dag = renamed(others.last().unwrap());
            assert_eq!(class.contains(&dag, &names), members == others);
            assert_eq!(
                class.equals(&EquivalenceClass::of(dag), &names),
                members == others
            );
        }
    }
}
