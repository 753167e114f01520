//! Every way of computing a score agrees with the plain one.

mod data;

use compelled_core::run::random;
use compelled_core::score::{
    Additive, BDe, Conditional, Criterion, Discrete, Gaussian, Interventional, Penalty,
    PriorNetwork, SetScore, SharedScore, Tabular, additive, interaction_evidence, with, without,
};
use compelled_core::table::{Contingency, Dataset, Design, Moments};
use compelled_core::{Node, Watch};
use data::{ALL_RULES, binned, categorical, chain, continuous, dataset, noisy, rate, with_missing};
use proptest::prelude::*;
use rand::RngExt;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Each column often copies the one before, so that some changes of parents help.
fn columns(states: &[u32], rows: usize, seed: u64) -> Vec<Vec<u32>> {
    let mut random = random(seed, 0);
    let mut previous = vec![0; rows];
    let column = |&r: &u32| {
        for code in &mut previous {
            let fresh = random.random_range(0..r);
            *code = if random.random() { fresh } else { *code % r };
        }
        previous.clone()
    };
    states.iter().map(column).collect()
}

fn table(columns: &[Vec<u32>], states: &[u32], weights: Option<Vec<f64>>) -> Contingency {
    let columns = columns
        .iter()
        .zip(states)
        .map(|(codes, &r)| categorical(codes.iter().copied(), r));
    Contingency::new(&Dataset::new(columns.collect(), weights.map(Into::into)).unwrap()).unwrap()
}

/// Eight columns, of which those at the `categorical` places are complete. One effect is a valley.
fn mixed(categorical: &[Node], missing: f64, seed: u64) -> Dataset {
    let (mut values, random) = (chain(8, 300, seed), &mut random(seed, 2));
    values[7] = noisy(&values[6], |x| x * x, random);
    let column = |(x, values): (Node, &Vec<f64>)| match categorical.contains(&x) {
        true => binned(values, 2 + x % 3),
        false => continuous(&with_missing(values, missing, random)),
    };
    dataset((0..).zip(&values).map(column))
}

const PENALTY: Penalty = Penalty {
    per_parameter: 1.0,
    per_edge: 0.5,
    small_sample: true,
};

fn additive_of(data: &Dataset, used: Option<&[bool]>) -> SharedScore {
    let design = Design::chosen(data, ALL_RULES, &Watch::default()).unwrap();
    additive(
        design.moments(used, &Watch::default()).unwrap(),
        PENALTY,
        0.8,
    )
}

fn penalised(per_parameter: f64, per_edge: f64) -> Criterion {
    Criterion::Penalised {
        per_parameter,
        per_edge,
    }
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 + 1e-10 * a.abs()
}

/// Checks every other method against `term`, with node 0 as the child.
fn check_shortcuts(score: &dyn SetScore, parents: &[Node]) {
    let own = score.for_child(0);
    let term = |set: &[Node]| own.term(set).unwrap();
    let local = |parents: &[Node]| term(&with(parents, 0)) - term(parents);
    assert!(close(score.local(0, parents).unwrap(), local(parents)));
    for may_grow in [true, false] {
        let deltas = score.deltas(0, parents, may_grow, &Watch::default());
        let deltas = deltas.unwrap();
        assert!(close(deltas.score, local(parents)));
        for x in 1..score.node_count() as Node {
            let best = match parents.contains(&x) {
                true => local(&without(parents, x)),
                false if may_grow => local(&with(parents, x)),
                false => deltas.score,
            };
            let found = deltas.gains.iter().find(|gain| gain.0 == x);
            let gain = found.map_or(0.0, |gain| gain.1);
            assert!(close(gain, (best - deltas.score).max(0.0)), "node {x}");
        }
    }
    let others = Vec::from_iter((1..score.node_count() as Node).filter(|x| !parents.contains(x)));
    let candidates = Vec::from_iter(others.iter().copied().step_by(2));
    let among = score
        .deltas_among(0, parents, &candidates, &Watch::default())
        .unwrap();
    for &x in &candidates {
        let gain = among
            .gains
            .iter()
            .find(|gain| gain.0 == x)
            .map_or(0.0, |gain| gain.1);
        assert!(
            close(gain, (local(&with(parents, x)) - among.score).max(0.0)),
            "candidate {x}"
        );
    }
    for (&x, together) in others.iter().zip(own.terms_with(parents, &others).unwrap()) {
        assert!(close(together, term(&with(parents, x))));
    }
    if score.node_count() == 8 {
        let all = own
            .all_terms(2, &Watch::default())
            .unwrap()
            .unwrap_or_default();
        for (bits, found) in all.into_iter().enumerate() {
            assert!(close(
                found,
                term(&Vec::from_iter((0..8).filter(|x| bits >> x & 1 == 1)))
            ));
        }
    }
}

fn parents() -> impl Strategy<Value = Vec<Node>> {
    prop::sample::subsequence(Vec::from_iter(1..8), 0..5)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: prop::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_likelihood_term_sums_over_the_joint_states_that_occur(
        states in prop::collection::vec(prop_oneof![1..4_u32, 200..100_000_u32], 1..12),
        rows in 1..300_usize,
        seed: u64,
    ) {
        let columns = columns(&states, rows, seed);
        let mut counts = BTreeMap::new();
        for row in 0..rows {
            let cell: Vec<u32> = columns.iter().map(|column| column[row]).collect();
            *counts.entry(cell).or_insert(0.0) += 1.0;
        }
        let expected = counts.values().map(|n: &f64| n * n.ln()).sum();
        let score = Discrete::new(table(&columns, &states, None), penalised(0.0, 0.0));
        let all = Vec::from_iter(0..states.len() as Node);
        prop_assert!(close(score.term(&all).unwrap(), expected));
    }

    #[test]
    fn discrete_shortcuts_agree_with_terms(
        states in prop_oneof![prop::collection::vec(1..6_u32, 8), prop::collection::vec(1..6_u32, 8..100)],
        rows in prop_oneof![1..100_usize, 100..3000_usize],
        parents in parents(),
        weighted in prop::bool::weighted(0.2),
        seed: u64,
    ) {
        let weights = weighted.then(|| (0..rows).map(|row| 0.5 + (row % 3) as f64).collect());
        let table = table(&columns(&states, rows, seed), &states, weights);
        let bdeu = Criterion::BDeu { equivalent_sample_size: 3.0 };
        for criterion in [penalised(0.0, 0.0), penalised(0.5, 2.0), bdeu] {
            let score = Discrete::new(table.clone(), criterion);
            check_shortcuts(&score, &parents);
            // Smaller families may now be counted from the larger one.
            for &x in &parents {
                check_shortcuts(&score, &without(&parents, x));
            }
        }
    }

    #[test]
    fn gaussian_shortcuts_agree_with_terms(parents in parents(), rows in 40..200_usize, seed: u64) {
        let floats = |column: Vec<u32>| column.into_iter().map(f64::from).collect();
        let columns = columns(&[100; 12], rows, seed).into_iter().map(floats).collect();
        let moments = Moments::new(columns, None, &Watch::default()).unwrap();
        check_shortcuts(&Gaussian::penalised(moments.clone(), 1.0), &parents);
        check_shortcuts(&Gaussian::bge(moments), &parents);
    }

    #[test]
    fn mixed_shortcuts_agree_with_terms(
        parents in parents(),
        nodes in prop::sample::subsequence(Vec::from_iter(0..8), 1..6),
        missing in prop_oneof![Just(0.0), Just(0.2)],
        seed: u64,
    ) {
        let data = mixed(&nodes, missing, seed);
        let all = additive_of(&data, None);
        check_shortcuts(all.as_ref(), &parents);

        let counts = Contingency::new(&dataset(nodes.iter().map(|&x| data.column(x).clone()))).unwrap();
        let counted = Discrete::new(counts, penalised(1.0, 0.5)).with_row_weight(0.8);
        check_shortcuts(&Tabular::new(Arc::new(counted), nodes, all.clone()), &parents);

        let mut of_child = vec![Some(all); 8];
        of_child[0] = Some(additive_of(&data, Some(&Vec::from_iter((0..300).map(|row| row % 3 > 0)))));
        check_shortcuts(&Interventional::new(of_child, vec![vec![0]]), &parents);
    }

    #[test]
    fn the_additive_score_of_lines_is_the_gaussian_one(parents in parents(), seed: u64) {
        let (columns, watch) = (chain(8, 100, seed), &Watch::default());
        let data = dataset(columns.iter().map(|values| continuous(values)));
        let moments = Design::as_given(&data).moments(None, watch).unwrap();
        let local = |score: &dyn SetScore| score.local(0, &parents).unwrap();
        let (fast, plain) = (additive(moments.clone(), PENALTY, 0.8), Additive::new(moments.clone(), PENALTY, 0.8));
        check_shortcuts(fast.as_ref(), &parents);
        prop_assert!(close(local(fast.as_ref()), local(&plain)));

        let bic = Penalty { per_edge: 0.0, small_sample: false, ..PENALTY };
        let gaussian = Gaussian::penalised(Moments::new(columns, None, watch).unwrap(), 1.0);
        prop_assert!(close(local(&Additive::new(moments, bic, 1.0)), local(&gaussian)));
    }

    #[test]
    fn bde_with_a_uniform_prior_network_is_bdeu(parents in parents(), seed: u64) {
        let table = table(&columns(&[3; 8], 60, seed), &[3; 8], None);
        let uniform = |_| Conditional { states: 3, parents: Vec::new(), probabilities: vec![1.0 / 3.0; 3] };
        let prior = PriorNetwork::new((0..8).map(uniform).collect()).unwrap();
        let bde = BDe::new(table.clone(), prior, 3.0).unwrap();
        let bdeu = Discrete::new(table, Criterion::BDeu { equivalent_sample_size: 3.0 });
        check_shortcuts(&bde, &parents);
        prop_assert!(close(bde.local(0, &parents).unwrap(), bdeu.local(0, &parents).unwrap()));
    }
}

#[test]
fn bit_counts_are_right_where_a_carry_is_all_that_is_left() {
    // Two cells of exactly 8^k rows, in each of which one column is constant.
    for size in [7, 8, 9, 63, 64, 511, 512, 4096, 40_000] {
        let mut columns = columns(&[3; 16], 2 * size, 0);
        columns[0] = (0..2 * size).map(|row| (row / size) as u32).collect();
        columns[1] = columns[0].clone();
        let table = table(&columns, &[3; 16], None);
        check_shortcuts(&Discrete::new(table, penalised(0.0, 0.0)), &[]);
    }
}

#[test]
fn parents_that_act_in_combination_call_for_counts() {
    let interacts = |combine: fn(u32, u32) -> f64, seed| {
        let random = &mut random(seed, 0);
        let mut coins = || Vec::from_iter((0..1000).map(|_| random.random_range(0..2)));
        let (a, b) = (coins(), coins());
        let child = a
            .iter()
            .zip(&b)
            .map(|(&a, &b)| u32::from(random.random_bool(combine(a, b))));
        let counts = table(&[a.clone(), b.clone(), child.collect()], &[2; 3], None);
        interaction_evidence(&counts, &[(0, 2), (1, 2)], 1.0, &Watch::default()).unwrap() > 0.0
    };
    assert!(
        rate(40, |seed| interacts(
            |a, b| [0.3, 0.7][(a ^ b) as usize],
            seed
        )) == 1.0
    );
    assert!(
        rate(40, |seed| interacts(
            |a, b| [0.2, 0.5, 0.8][(a + b) as usize],
            seed
        )) <= 0.05
    );
}
