//! Seeded datasets, and the plain arithmetic that their tests share.
#![allow(dead_code, reason = "each test file uses some of these")]

use compelled_core::run::{Random, random};
use compelled_core::table::{Codes, Column, Dataset, FeatureRules};
use rand::RngExt;

pub const ALL_RULES: FeatureRules = FeatureRules {
    normal_scores: true,
    straight_values: true,
    presume_straight: false,
    selective_missing: true,
    nonlinear_terms: true,
    rare_states: true,
};

/// Standard normal draws, by the method of Box and Muller.
pub fn normal(rows: usize, random: &mut Random) -> Vec<f64> {
    let mut draw = || {
        let (u, v): (f64, f64) = (random.random(), random.random());
        (-2.0 * (1.0 - u).ln()).sqrt() * (std::f64::consts::TAU * v).cos()
    };
    (0..rows).map(|_| draw()).collect()
}

/// Returns `effect(cause)` plus standard normal noise.
pub fn noisy(cause: &[f64], effect: impl Fn(f64) -> f64, random: &mut Random) -> Vec<f64> {
    let noise = normal(cause.len(), random);
    cause
        .iter()
        .zip(noise)
        .map(|(&x, noise)| effect(x) + noise)
        .collect()
}

/// Columns of which each depends on the one before alone.
pub fn chain(columns: usize, rows: usize, seed: u64) -> Vec<Vec<f64>> {
    let random = &mut random(seed, 0);
    let next = |last: &Vec<f64>| Some(noisy(last, |x| 0.7 * x, random));
    let first = normal(rows, &mut compelled_core::run::random(seed, 1));
    std::iter::successors(Some(first), next)
        .take(columns)
        .collect()
}

pub fn continuous(values: &[f64]) -> Column {
    Column::Continuous(values.into())
}

pub fn categorical(codes: impl IntoIterator<Item = u32>, states: u32) -> Column {
    Column::Categorical(Codes::new(codes.into_iter(), states), states)
}

/// Cuts the range from -2 to 2 into equal bins. NaN stays missing.
pub fn binned(values: &[f64], states: u32) -> Column {
    let code = |v: &f64| match v.is_nan() {
        true => u32::MAX,
        false => (((v + 2.0) / 4.0 * f64::from(states)) as u32).min(states - 1),
    };
    categorical(values.iter().map(code), states)
}

pub fn with_missing(values: &[f64], share: f64, random: &mut Random) -> Vec<f64> {
    let lose = |&v: &f64| {
        if random.random_bool(share) {
            f64::NAN
        } else {
            v
        }
    };
    values.iter().map(lose).collect()
}

pub fn dataset(columns: impl IntoIterator<Item = Column>) -> Dataset {
    Dataset::new(columns.into_iter().collect(), None).unwrap()
}

pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred =
        |v: &[f64]| Vec::from_iter(v.iter().map(|x| x - v.iter().sum::<f64>() / v.len() as f64));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

/// The share of so many seeds on which `holds`.
pub fn rate(seeds: u64, holds: impl Fn(u64) -> bool) -> f64 {
    (0..seeds).filter(|&seed| holds(seed)).count() as f64 / seeds as f64
}
