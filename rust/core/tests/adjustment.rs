//! Adjustment sets, against the adjustment criterion in each member of a class.

mod common;

use common::classes::{Case, cases, random_dag};
use common::graph::Graph;
use common::sets::{Set, contains, nodes_of, ordered_pairs, set_of, sets_without};
use compelled_core::causal::{Adjustment, Adjustments, Estimation};
use compelled_core::run::random;
use compelled_core::{Edge, EquivalenceClass, Node, Watch};
use rand::RngExt;

/// Each effect in each class of up to 50 members, with a random set of latent nodes.
fn questions() -> impl Iterator<Item = (&'static Case, Edge, Set)> {
    let small = cases().iter().filter(|case| case.members.len() <= 50);
    (0..).zip(small).flat_map(|(seed, case)| {
        let mut random = random(seed, 1);
        ordered_pairs(case.n()).map(move |(x, y)| {
            let latent = Vec::from_iter((0..case.n()).filter(|_| random.random_bool(0.2)));
            (case, (x, y), set_of(&latent) & !set_of(&[x, y]))
        })
    })
}

fn mask(n: Node, set: Set) -> Vec<bool> {
    Vec::from_iter((0..n).map(|node| contains(set, node)))
}

fn observed_sets(n: Node, (x, y): Edge, latent: Set) -> impl Iterator<Item = Set> {
    sets_without(n, latent | set_of(&[x, y]))
}

fn adjustments(class: &EquivalenceClass, (x, y): Edge, latent: Set) -> Vec<Adjustment> {
    let mut adjustments = Adjustments::new(x, y, mask(class.member().node_count() as Node, latent));
    adjustments.add(class, 1.0, &Watch::default()).unwrap();
    adjustments.found
}

/// The estimation in a class that has no member but `dag`.
fn estimation(dag: &Graph, effect: Edge, latent: Set) -> Estimation {
    let alone = EquivalenceClass::of(dag.to_dag()).narrowed(&dag.arrowheads(), &Watch::default());
    adjustments(&alone.unwrap(), effect, latent)
        .remove(0)
        .estimation
}

#[test]
fn a_class_has_an_adjustment_set_just_when_some_set_is_valid_in_every_member() {
    for (case, (x, y), latent) in questions() {
        let is_valid = |set| {
            let holds = |dag: &Graph| dag.causes((x, y)) && dag.is_adjustment_set((x, y), set);
            case.members.iter().all(holds)
        };
        let found = case
            .class
            .adjustment_set(x, y, &mask(case.n(), latent), &Watch::default());
        let valid =
            Vec::from_iter(observed_sets(case.n(), (x, y), latent).filter(|&set| is_valid(set)));
        let is_right = match found.unwrap() {
            Some(set) => valid.contains(&set_of(&set)),
            None => valid.is_empty(),
        };
        assert!(is_right, "{x} on {y} with latent {latent:b} in {case}");
    }
}

#[test]
fn the_estimation_in_a_dag_is_valid_and_its_minimal_set_has_no_node_to_spare() {
    let mut confounded = 0;
    for (case, effect, latent) in questions() {
        let dag = &case.members[0];
        let is_valid = |set| dag.is_adjustment_set(effect, set);
        let has_valid_set = |latent| observed_sets(case.n(), effect, latent).any(is_valid);
        let estimation = estimation(dag, effect, latent);
        let context = format!("{estimation:?} for {effect:?} with latent {latent:b} in {dag:?}");
        assert_eq!(
            estimation != Estimation::NoEffect,
            dag.causes(effect),
            "{context}"
        );
        match estimation {
            Estimation::NoEffect => {}
            Estimation::Adjust { optimal, minimal } => {
                let (optimal, minimal) = (set_of(&optimal), set_of(&minimal));
                assert!(
                    optimal & latent == 0 && minimal & !optimal == 0,
                    "{context}"
                );
                assert!(is_valid(optimal) && is_valid(minimal), "{context}");
                assert!(
                    !nodes_of(minimal).any(|z| is_valid(minimal ^ 1 << z)),
                    "{context}"
                );
            }
            Estimation::Confounded(needed) => {
                assert!(!has_valid_set(latent), "{context}");
                assert!(has_valid_set(latent ^ set_of(&needed)), "{context}");
                confounded += 1;
            }
        }
    }
    assert!(confounded > 50, "{confounded}");
}

/// The O-set of Henckel, Perković and Maathuis (2022), which they prove to give the least variance.
#[test]
fn without_latent_nodes_the_optimal_set_is_the_outside_parents_of_the_causal_paths() {
    for seed in 0..200 {
        let dag = Graph::of(&random_dag(&mut random(seed, 0), 8, 0.35, 0.0));
        for (x, y) in ordered_pairs(8).filter(|&effect| dag.causes(effect)) {
            let causal =
                Vec::from_iter(nodes_of(dag.ancestors(1 << y)).filter(|&z| dag.causes((x, z))));
            let parents = causal.iter().fold(0, |set, &z| set | dag.parents(z));
            let Estimation::Adjust { optimal, .. } = estimation(&dag, (x, y), 0) else {
                panic!("no set for {x} on {y} in {dag:?}");
            };
            assert_eq!(
                set_of(&optimal),
                parents & !set_of(&causal) & !(1 << x),
                "{dag:?}"
            );
        }
    }
}

#[test]
fn without_latent_nodes_the_share_of_an_estimation_is_that_of_the_members_that_have_it() {
    for (case, effect, _) in questions().step_by(3) {
        let own = Vec::from_iter(case.members.iter().map(|dag| estimation(dag, effect, 0)));
        let found = adjustments(&case.class, effect, 0);
        let context = format!("{found:?} for {effect:?} in {case}");
        for adjustment in &found {
            let members = (0..own.len()).filter(|&i| own[i] == adjustment.estimation);
            let parents = Vec::from_iter(members.map(|i| case.members[i].parents(effect.0)));
            let share = parents.len() as f64 / own.len() as f64;
            assert!((adjustment.share - share).abs() < 1e-9, "{context}");
            assert!(parents.contains(&set_of(&adjustment.parents)), "{context}");
        }
        let total: f64 = found.iter().map(|adjustment| adjustment.share).sum();
        assert!((total - 1.0).abs() < 1e-9, "{context}");
    }
}

/// With latent nodes, members that share their valid sets may differ in which they call optimal.
#[test]
fn each_member_has_a_valid_estimation_and_none_claims_more_members_than_it_fits() {
    for (case, effect, latent) in questions() {
        let fits = |estimation: &Estimation, dag: &Graph| {
            let is_valid = |set| dag.is_adjustment_set(effect, set);
            match estimation {
                Estimation::NoEffect => !dag.causes(effect),
                _ if !dag.causes(effect) => false,
                Estimation::Adjust { optimal, minimal } => {
                    is_valid(set_of(optimal)) && is_valid(set_of(minimal))
                }
                Estimation::Confounded(_) => !observed_sets(case.n(), effect, latent).any(is_valid),
            }
        };
        let found = adjustments(&case.class, effect, latent);
        let context = format!("{found:?} for {effect:?} with latent {latent:b} in {case}");
        let is_served = |dag| {
            found
                .iter()
                .any(|adjustment| fits(&adjustment.estimation, dag))
        };
        assert!(case.members.iter().all(is_served), "{context}");
        for Adjustment {
            estimation, share, ..
        } in &found
        {
            let fitted = case.count(|dag| fits(estimation, dag)) as f64;
            assert!(
                *share < fitted / case.members.len() as f64 + 1e-9,
                "{context}"
            );
        }
    }
}
