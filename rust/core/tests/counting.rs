//! Counting, listing and sampling the members of a class, against a list of them.

mod common;

use std::collections::BTreeMap;

use common::classes::{all_classes, cases};
use common::graph::Graph;
use common::sets::{ordered_pairs, set_of};
use compelled_core::{EquivalenceClass, UBig, Watch};
use statrs::distribution::{ChiSquared, ContinuousCDF};

#[test]
fn the_size_is_the_number_of_members() {
    for case in cases() {
        let size = case.class.size(&Watch::default());
        assert_eq!(size, Ok(UBig::from(case.members.len())), "{case}");
    }
}

#[test]
fn sizes_and_shares_are_right_in_every_class_on_five_nodes() {
    let watch = &Watch::default();
    for members in all_classes(5) {
        let class = EquivalenceClass::of(members[0].to_dag());
        assert_eq!(class.size(watch), Ok(UBig::from(members.len())));
        let count = |arrow| members.iter().filter(|dag| dag.has_arrow(arrow)).count();
        let share = |&arrow| count(arrow) as f64 / members.len() as f64;
        let shares = class.member().edges().iter().map(share);
        assert_eq!(class.edge_shares(watch), Ok(shares.collect()));
    }
}

#[test]
fn each_member_is_listed_once() {
    for case in cases() {
        let mut listed = Vec::from_iter(case.class.members().map(|dag| Graph::of(&dag)));
        listed.sort();
        assert_eq!(listed, case.members, "{case}");
    }
}

#[test]
fn the_count_of_an_arrow_is_the_number_of_members_that_have_it() {
    let watch = &Watch::default();
    for case in cases() {
        let tally = case.class.tally(watch).unwrap();
        let counts = tally.counts(watch).unwrap();
        let positions = BTreeMap::from_iter(counts.arrows);
        for arrow in ordered_pairs(case.n()) {
            let expected = case.count(|member| member.has_arrow(arrow));
            let count = positions.get(&arrow).map(|&at| counts.values[at].clone());
            assert_eq!(
                count,
                (expected > 0).then(|| expected.into()),
                "{arrow:?} in {case}"
            );
            let (part, whole) = tally.share(arrow);
            assert_eq!(
                part * case.members.len(),
                whole * expected,
                "{arrow:?} in {case}"
            );
        }
    }
}

#[test]
fn the_count_of_a_parent_set_is_the_number_of_members_that_have_it() {
    for case in cases() {
        for node in 0..case.n() {
            let sets = case.class.parent_sets(node, &Watch::default()).unwrap();
            assert!(sets.is_sorted_by_key(|(parents, _)| parents.len()));
            let mut found =
                Vec::from_iter(sets.into_iter().map(|(set, count)| (set_of(&set), count)));
            found.sort();
            let groups = case.split(|member| member.parents(node)).into_iter();
            let expected = groups.map(|(set, members)| (set, UBig::from(members.len())));
            assert_eq!(found, Vec::from_iter(expected), "node {node} in {case}");
        }
    }
}

#[test]
fn a_chi_squared_test_rejects_uniform_samples_as_often_as_its_level_says() {
    const DRAWS_PER_MEMBER: usize = 30;
    let mut p_values = Vec::new();
    for (seed, case) in (0..).zip(cases()) {
        let size = case.members.len();
        if !(3..200).contains(&size) {
            continue;
        }
        let mut counts = vec![0.0; size];
        for dag in case
            .class
            .sample(DRAWS_PER_MEMBER * size, seed, &Watch::default())
            .unwrap()
        {
            let place = case.members.binary_search(&Graph::of(&dag));
            counts[place.unwrap_or_else(|_| panic!("a draw is outside {case}"))] += 1.0;
        }
        let expected = DRAWS_PER_MEMBER as f64;
        let statistic = counts
            .iter()
            .map(|count| (count - expected).powi(2) / expected);
        let p_value = ChiSquared::new(size as f64 - 1.0)
            .unwrap()
            .sf(statistic.sum());
        assert!(p_value > 1e-7, "{case}");
        p_values.push(p_value);
    }
    let rate = p_values.iter().filter(|&&p| p < 0.1).count() as f64 / p_values.len() as f64;
    assert!((0.04..0.16).contains(&rate), "{rate} of {}", p_values.len());
}
