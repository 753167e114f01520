//! Features, moments and completions of a dataset, against their definitions.

mod data;

use compelled_core::run::random;
use compelled_core::score::{Additive, Penalty, SetScore};
use compelled_core::table::features::{curves, mid_ranks, normal_scores};
use compelled_core::table::{
    Completion, Contingency, Dataset, Design, FeatureRules, Moments, MomentsError,
    independent_moments, linear_relations, order_evidence, with_supported_edges,
};
use compelled_core::{Dag, Watch};
use data::*;
use rand::seq::SliceRandom;

fn watch() -> Watch {
    Watch::default()
}

/// The correlation of two continuous columns that the likelihood of their design implies.
fn implied_correlation(data: &Dataset) -> f64 {
    let moments = Design::as_given(data).moments(None, &watch()).unwrap();
    let free = Penalty {
        per_parameter: 0.0,
        per_edge: 0.0,
        small_sample: false,
    };
    let score = Additive::new(moments, free, 1.0);
    let gain = score.local(1, &[0]).unwrap() - score.local(1, &[]).unwrap();
    let size: f64 = data.rows().map(|row| data.weight(row)).sum();
    (1.0 - (-2.0 * gain / size).exp()).sqrt()
}

#[test]
fn a_dataset_refuses_what_no_table_can_hold() {
    let (two, three) = (continuous(&[1.0, 2.0]), continuous(&[1.0, 2.0, 3.0]));
    assert!(Dataset::new(vec![], None).is_none());
    assert!(Dataset::new(vec![two.clone(), three], None).is_none());
    assert!(Dataset::new(vec![continuous(&[f64::INFINITY])], None).is_none());
    assert!(Dataset::new(vec![two.clone()], Some([1.0, 0.0].into())).is_none());
    assert!(Contingency::new(&dataset([two])).is_none());
}

#[test]
fn a_code_past_the_last_state_is_missing_at_any_width() {
    for states in [1, 2, 255, 256, 70_000] {
        let column = categorical([states - 1, states, u32::MAX], states);
        assert_eq!([0, 1, 2].map(|row| column.has(row)), [true, false, false]);
        assert!(Contingency::new(&dataset([column])).is_none());
    }
}

#[test]
fn pair_sizes_count_the_rows_that_hold_both() {
    for seed in 0..20 {
        let random = &mut random(seed, 2);
        let values = Vec::from_iter(
            chain(4, 50, seed)
                .iter()
                .map(|v| with_missing(v, 0.3, random)),
        );
        let columns = vec![
            continuous(&values[0]),
            binned(&values[1], 3),
            binned(&values[2], 300),
            continuous(&values[3]),
        ];
        let data = Dataset::new(columns, Some((1..=50).map(f64::from).collect())).unwrap();
        for (cell, size) in data.pair_sizes().into_iter().enumerate() {
            let both =
                (0..50).filter(|&row| !(values[cell / 4][row] + values[cell % 4][row]).is_nan());
            assert_eq!(size, both.map(|row| row as f64 + 1.0).sum());
        }
    }
}

#[test]
fn mid_ranks_follow_their_definition_and_curves_are_orthogonal() {
    for seed in 0..20 {
        let values = Vec::from_iter(chain(1, 60, seed)[0].iter().map(|v| (3.0 * v).round()));
        let ranks = mid_ranks(&values, None);
        for (v, rank) in values.iter().zip(&ranks) {
            let balance: f64 = values
                .iter()
                .map(|w| f64::from(i8::from(w < v) - i8::from(w > v)))
                .sum();
            assert!((rank - balance / 60.0).abs() < 1e-12);
        }
        let line = normal_scores(&ranks, None).unwrap();
        let [square, cube] = &curves(&ranks, &line, None)[..] else {
            panic!("two curves")
        };
        for (a, b) in [(&line, square), (&line, cube), (square, cube)] {
            assert!(correlation(a, b).abs() < 1e-9);
        }
    }
}

#[test]
fn moments_give_the_correlation_and_weights_count_as_rows() {
    for seed in 0..20 {
        let columns = chain(2, 40, seed);
        let counts = Vec::from_iter((0..40).map(|row| 1 + row % 3));
        let repeat =
            |v: &Vec<f64>| Vec::from_iter(v.iter().zip(&counts).flat_map(|(&v, &n)| vec![v; n]));
        let weights = counts.iter().map(|&n| n as f64).collect();
        let data = Dataset::new(
            columns.iter().map(|v| continuous(v)).collect(),
            Some(weights),
        )
        .unwrap();
        let expected = correlation(&repeat(&columns[0]), &repeat(&columns[1]));
        assert!((implied_correlation(&data) - expected.abs()).abs() < 1e-6);
    }
}

#[test]
fn em_recovers_a_correlation_that_the_complete_rows_understate() {
    let recovered = rate(30, |seed| {
        let [x, y] = &chain(2, 3000, seed)[..] else {
            unreachable!()
        };
        let seen = Vec::from_iter(
            x.iter()
                .zip(y)
                .map(|(&x, &y)| if x < 0.3 { y } else { f64::NAN }),
        );
        let found = implied_correlation(&dataset([continuous(x), continuous(&seen)]));
        (found - correlation(x, y)).abs() < 0.05
    });
    assert!(recovered >= 0.9, "{recovered}");
}

#[test]
fn a_valley_gets_a_nonlinear_term_and_a_line_gets_none() {
    let width = |effect: fn(f64) -> f64, seed| {
        let x = normal(500, &mut random(seed, 0));
        let data = dataset([
            continuous(&x),
            continuous(&noisy(&x, effect, &mut random(seed, 1))),
        ]);
        Design::chosen(&data, ALL_RULES, &watch()).unwrap().widths()[0]
    };
    assert!(rate(40, |seed| width(|x| x * x, seed) > 1) >= 0.95);
    assert!(rate(40, |seed| width(|x| x, seed) > 1) <= 0.05);
}

#[test]
fn linear_relations_name_exactly_their_terms() {
    for seed in 0..20 {
        let mut columns = chain(5, 200, seed);
        let total = Vec::from_iter((0..200).map(|row| 2.0 * columns[0][row] - columns[3][row]));
        let rounded = Vec::from_iter(
            (0..200).map(|row| (10.0 * (columns[1][row] + columns[2][row])).round()),
        );
        columns.extend([total, rounded]);
        let moments = Moments::new(columns.clone(), None, &watch()).unwrap();
        let mut rounding = [0.0; 7];
        assert_eq!(
            linear_relations(&moments, &rounding, &watch()).unwrap(),
            [(5, vec![0, 3])]
        );
        rounding[6] = 200.0 / 12.0 / columns[6].iter().map(|v| v * v).sum::<f64>();
        assert_eq!(
            linear_relations(&moments, &rounding, &watch()).unwrap()[1],
            (6, vec![1, 2])
        );
        let refusal = independent_moments(columns, None, &watch()).unwrap_err();
        assert_eq!(refusal, MomentsError::Collinear(vec![0, 3, 5]));
    }
}

#[test]
fn an_order_is_borne_out_unless_it_is_shuffled() {
    let is_ordinal = |shuffled: bool, seed| {
        let [x, y] = &chain(2, 1500, seed)[..] else {
            unreachable!()
        };
        let (levels, mut codes) = (binned(x, 8), Vec::from_iter(0..8));
        if shuffled {
            codes.shuffle(&mut random(seed, 3));
        }
        let column = categorical((0..1500).map(|row| codes[levels.value(row) as usize]), 8);
        let evidence =
            order_evidence(&dataset([column, continuous(y)]), &[0], &watch()).unwrap()[0];
        evidence.nats > 0.0 && evidence.is_mostly_smooth()
    };
    assert!(rate(40, |seed| is_ordinal(false, seed)) >= 0.9);
    assert!(rate(40, |seed| is_ordinal(true, seed)) <= 0.1);
}

#[test]
fn a_completion_keeps_what_was_seen_and_follows_its_network() {
    for seed in 0..10 {
        let x = normal(2000, &mut random(seed, 0));
        let (whole, copy) = (
            binned(&x, 3),
            binned(&with_missing(&x, 0.3, &mut random(seed, 1)), 3),
        );
        let mut completion = Completion::new(&dataset([whole.clone(), copy.clone()])).unwrap();
        for round in 0..8 {
            let edges = [(0, 1)].repeat(round.min(1));
            completion
                .redraw(&edges, 1.0, &mut random(seed, round as u64), &watch())
                .unwrap();
        }
        let wrong = (0..)
            .zip(completion.codes(1))
            .filter(|&(row, code)| f64::from(code) != whole.value(row));
        let wrong = Vec::from_iter(wrong.map(|(row, _)| row));
        assert!(wrong.len() < 20 && !wrong.iter().any(|&row| copy.has(row)));
    }
}

#[test]
fn an_edge_is_supported_by_the_few_rows_that_hold_it() {
    let finds_only_it = |seed| {
        let (pair, random) = (chain(2, 4000, seed), &mut random(seed, 7));
        let columns = [&pair[0], &pair[1], &normal(4000, random)];
        let data = dataset(columns.map(|values| binned(&with_missing(values, 0.7, random), 3)));
        let edges = with_supported_edges(&data, &Dag::new(3, &[]).unwrap(), &watch()).unwrap();
        edges == [(0, 1)] || edges == [(1, 0)]
    };
    assert!(rate(40, finds_only_it) >= 0.95);
}

#[test]
fn a_sum_of_skewed_causes_keeps_its_values_and_a_bent_gaussian_does_not() {
    let rules = FeatureRules {
        normal_scores: true,
        straight_values: true,
        presume_straight: false,
        selective_missing: true,
        nonlinear_terms: false,
        rare_states: true,
    };
    let ranked = |columns: &[Vec<f64>]| {
        let data = dataset(columns.iter().map(|values| continuous(values)));
        Design::chosen(&data, rules, &watch()).unwrap().ranked
    };
    let sum_is_straight = |seed| {
        let [a, b, noise] = [0, 1, 2].map(|stream| normal(1000, &mut random(seed, stream)));
        let [a, b] = [a, b].map(|values| Vec::from_iter(values.iter().map(|v| v * v)));
        let sum = Vec::from_iter((0..1000).map(|row| a[row] - b[row] + noise[row] / 5.0));
        ranked(&[a, b, sum]) == [false; 3]
    };
    let bent_is_ranked = |seed| {
        let bend = |values: &Vec<f64>| Vec::from_iter(values.iter().map(|v| (v / 2.0).exp()));
        ranked(&Vec::from_iter(chain(3, 1000, seed).iter().map(bend))) == [true; 3]
    };
    assert!(rate(20, sum_is_straight) >= 0.9);
    assert!(rate(20, bent_is_ranked) >= 0.9);
}

#[test]
fn misfit_is_at_chance_for_the_true_graph_and_far_above_without_an_edge() {
    let ratio = |edges: &[(u32, u32)]| {
        let tests = (0..60).flat_map(|seed| {
            let data = dataset(chain(4, 400, seed).iter().map(|v| continuous(v)));
            let moments = Design::as_given(&data).moments(None, &watch()).unwrap();
            moments
                .omitted_edges(&Dag::new(4, edges).unwrap(), &watch())
                .unwrap()
        });
        let (total, freedom) = tests.fold((0.0, 0.0), |sum, test| (sum.0 + test.0, sum.1 + test.1));
        total / freedom
    };
    assert!((0.7..1.3).contains(&ratio(&[(0, 1), (1, 2), (2, 3)])));
    assert!(ratio(&[(0, 1), (2, 3)]) > 20.0);
}
