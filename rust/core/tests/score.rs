//! Every way of computing a score agrees with the plain one.

use compelled_core::run::random;
use compelled_core::score::{Criterion, Discrete, Gaussian, SetScore, with, without};
use compelled_core::table::{Codes, Moments, Table};
use compelled_core::{Node, Watch};
use proptest::prelude::*;
use rand::RngExt;
use std::collections::BTreeMap;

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

fn table(columns: &[Vec<u32>], states: &[u32], weights: Option<Vec<f64>>) -> Table {
    let codes = |(column, &r): (&Vec<u32>, &u32)| match r <= 256 {
        true => Codes::Narrow(column.iter().map(|&code| code as u8).collect()),
        false => Codes::Wide(column.clone()),
    };
    let codes = columns.iter().zip(states).map(codes).collect();
    Table::new(codes, states.to_vec(), weights).unwrap()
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

/// Checks `local`, `terms_with` and `deltas` against `term`, with node 0 as the child.
fn check_shortcuts(score: &dyn SetScore, parents: &[Node]) {
    let term = |set: &[Node]| score.term(set).unwrap();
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
    let together = score.terms_with(parents, &[0]).unwrap();
    assert!(close(together[0], term(&with(parents, 0))));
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
        states in prop::collection::vec(1..6_u32, 8..100),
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
