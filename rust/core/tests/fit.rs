//! Tests of independence hold their level and have power, and the checks of a table find what they name.

mod data;

use compelled_core::fit::{
    Evidence, Verdicts, autocorrelated, functions, indicator_groups, is_function_of,
    test_independences,
};
use compelled_core::run::random;
use compelled_core::table::{Column, Dataset, Moments};
use compelled_core::{Dag, Edge, Watch};
use data::*;

const CHAIN: [Edge; 3] = [(0, 1), (1, 2), (2, 3)];

fn tested(evidence: &Evidence, edges: &[Edge], jobs: usize) -> Verdicts {
    test_independences(
        &Dag::new(4, edges).unwrap(),
        evidence,
        0.05,
        jobs,
        &Watch::default(),
    )
    .unwrap()
}

fn on_rows(data: &Dataset, edges: &[Edge]) -> Verdicts {
    tested(
        &Evidence::Rows {
            data,
            set_rows: &[None, None, None, None],
            straight: &[false; 4],
        },
        edges,
        1,
    )
}

/// A chain in which each column is categorical or not, and depends on the last as that was recorded.
fn recorded_chain(is_categorical: [bool; 4], missing: f64, seed: u64) -> Dataset {
    let (random, mut last) = (&mut random(seed, 0), vec![0.0; 500]);
    dataset(is_categorical.map(|is_categorical| {
        last = noisy(&last, |x| 0.7 * x, random);
        let seen = with_missing(&last, missing, random);
        if !is_categorical {
            return continuous(&Vec::from_iter(seen.iter().map(|v| v.exp())));
        }
        let whole = binned(&last, 3);
        last = (0..500).map(|row| 1.5 * (whole.value(row) - 1.0)).collect();
        binned(&seen, 3)
    }))
}

#[test]
fn a_true_graph_is_seldom_rejected_and_a_missing_edge_nearly_always() {
    for kinds in [[false; 4], [true; 4], [true, false, true, false]] {
        for missing in [0.0, 0.1] {
            let rejected = |edges: &[Edge], seeds| {
                rate(seeds, |seed| {
                    !on_rows(&recorded_chain(kinds, missing, seed), edges)
                        .dependences
                        .is_empty()
                })
            };
            assert!(rejected(&CHAIN, 100) <= 0.11, "{kinds:?} {missing}");
            assert!(
                rejected(&[(0, 1), (2, 3)], 20) >= 0.95,
                "{kinds:?} {missing}"
            );
        }
    }
}

#[test]
fn there_is_one_test_for_each_missing_edge_on_any_number_of_threads() {
    let moments = Moments::new(chain(4, 300, 0), None, &Watch::default()).unwrap();
    for edges in (0..=3).map(|count| &CHAIN[..count]) {
        let [one, three] =
            [1, 3].map(|jobs| tested(&Evidence::Correlations(&moments), edges, jobs));
        assert_eq!(one.tested, 6 - edges.len());
        assert_eq!(format!("{one:?}"), format!("{three:?}"));
    }
}

#[test]
fn the_strength_of_a_gaussian_dependence_is_its_correlation() {
    for seed in 0..10 {
        let columns = chain(4, 2000, seed);
        let moments = Moments::new(columns.clone(), None, &Watch::default()).unwrap();
        let found = tested(&Evidence::Correlations(&moments), &[], 1).dependences;
        assert_eq!(found.len(), 6);
        for dependence in found {
            let (x, y) = (dependence.pair.0 as usize, dependence.pair.1 as usize);
            assert!((dependence.strength - correlation(&columns[x], &columns[y])).abs() < 0.002);
        }
    }
}

#[test]
fn a_test_on_under_ten_rows_is_skipped_even_if_it_would_reject() {
    for (rows, rejected) in [(9, 0), (10, 6)] {
        let line = continuous(&Vec::from_iter((0..rows).map(f64::from)));
        let found = on_rows(&dataset(vec![line; 4]), &[]);
        assert_eq!(
            (found.dependences.len(), found.skipped.iter().sum()),
            (rejected, 6 - rejected)
        );
    }
}

#[test]
fn rows_in_which_a_node_was_set_do_not_count_against_it() {
    let rejected = |is_declared: bool| {
        rate(40, |seed| {
            let mut columns = chain(4, 600, seed);
            let was_set = Vec::from_iter((0..600).map(|row| row % 2 == 0));
            (0..600)
                .step_by(2)
                .for_each(|row| columns[3][row] = columns[0][row]);
            let data = &dataset(columns.iter().map(|v| continuous(v)));
            let set_rows = &[None, None, None, is_declared.then_some(was_set)];
            !tested(
                &Evidence::Rows {
                    data,
                    set_rows,
                    straight: &[false; 4],
                },
                &CHAIN,
                1,
            )
            .dependences
            .is_empty()
        })
    };
    assert!(rejected(true) <= 0.15 && rejected(false) == 1.0);
}

#[test]
fn a_series_is_autocorrelated_and_a_sorted_table_is_not() {
    let flagged = |columns: &[Vec<f64>]| {
        let (data, order) = (
            dataset(columns.iter().map(|v| continuous(v))),
            Vec::from_iter(0..500),
        );
        !autocorrelated(&data, &order, &[0; 500], &Watch::default())
            .unwrap()
            .is_empty()
    };
    let series = |seed| chain(500, 1, seed).concat();
    let sorted = |seed| {
        let mut key = normal(500, &mut random(seed, 0));
        key.sort_by(f64::total_cmp);
        [noisy(&key, |x| x, &mut random(seed, 1)), key]
    };
    assert!(rate(30, |seed| flagged(&[series(seed)])) == 1.0);
    assert!(
        rate(30, |seed| flagged(&chain(3, 500, seed))
            || flagged(&sorted(seed)))
            <= 0.05
    );
}

#[test]
fn functions_are_found_and_noisy_relations_are_not() {
    for seed in 0..20 {
        let [x, y] = &chain(2, 300, seed)[..] else {
            unreachable!()
        };
        let square = Vec::from_iter(x.iter().map(|v| v * v));
        let data = dataset([
            continuous(x),
            continuous(y),
            continuous(&square),
            binned(y, 4),
        ]);
        assert_eq!(
            functions(&data, &Watch::default()).unwrap(),
            [(0, 2), (1, 3)]
        );

        let (a, b) = (binned(x, 2), binned(&normal(300, &mut random(seed, 5)), 2));
        let either = categorical(
            (0..300).map(|row| u32::from(a.value(row) != b.value(row))),
            2,
        );
        let data = dataset([a, b, either, binned(y, 2)]);
        assert!(is_function_of(&data, 2, &[0, 1]));
        assert!(!is_function_of(&data, 2, &[0]) && !is_function_of(&data, 3, &[0, 1]));
    }
}

#[test]
fn the_indicators_of_one_variable_form_a_group() {
    for seed in 0..20 {
        let [x, y] = &chain(2, 300, seed)[..] else {
            unreachable!()
        };
        let levels = binned(x, 3);
        let indicator =
            |state| categorical((0..300).map(|row| u32::from(levels.value(row) == state)), 2);
        let columns: [Column; 4] = [indicator(0.0), binned(y, 2), indicator(1.0), indicator(2.0)];
        let groups = indicator_groups(&dataset(columns), &[0, 1, 2, 3], &Watch::default());
        assert_eq!(groups.unwrap(), [[0, 2, 3]]);
    }
}
