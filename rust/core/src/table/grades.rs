//! Tells grades from arbitrary codes, among columns that hold a few different numbers.
//!
//! How many numbers there are does not tell. But other columns change smoothly with a grade, and at
//! random with a code. So both readings are weighed by BIC: a free mean for each number, against a
//! polynomial in its rank. The method is our own.

use libm::log;

use super::features::{mid_ranks, normal_quantile, normal_scores};
use super::mixed::{Column, MISSING, weight};
use crate::{Result, Watch};

/// A polynomial may have one degree for so many of the free means, or it would fit any codes.
const MEANS_PER_DEGREE: usize = 3;

/// A polynomial must explain this share of a relation: twice what it would of arbitrary codes.
/// Otherwise it would win wherever a relation is too weak to pay for free means.
const MIN_SMOOTH_SHARE: f64 = 2.0 / MEANS_PER_DEGREE as f64;

/// The highest degree, which is that of the [curves](super::features::curves).
const MAX_DEGREE: usize = 3;

/// Returns, for each `doubtful` column, by how many nats its relations with the other columns score
/// higher as a grade than as states. That is 0 if it has none. Its codes must be in the numbers' order.
pub fn grade_evidence(
    columns: &[Column],
    doubtful: &[usize],
    weights: Option<&[f64]>,
    watch: &Watch,
) -> Result<Vec<f64>> {
    let mut totals = vec![0.0; doubtful.len()];
    for (y, other) in columns.iter().enumerate() {
        // Another doubtful column is read by its order too. Any one contrast of codes will do.
        let line = match other {
            Column::Values(values) => Some(mid_ranks(values, weights)),
            Column::States(codes, _) if doubtful.contains(&y) => {
                let value = |&code: &u32| {
                    if code == MISSING {
                        f64::NAN
                    } else {
                        code.into()
                    }
                };
                Some(mid_ranks(&Vec::from_iter(codes.iter().map(value)), weights))
            }
            Column::States(..) => None,
        };
        let line = line.map(|ranks| normal_scores(&ranks, weights).unwrap_or_default());
        for (&x, total) in doubtful.iter().zip(&mut totals).filter(|(x, _)| **x != y) {
            watch.check()?;
            let Column::States(codes, states) = &columns[x] else {
                continue;
            };
            *total += match (&line, other) {
                (Some(line), _) => Means::of_line(codes, *states, line, weights).evidence(),
                (_, Column::States(others, count)) => {
                    Means::of_states(codes, *states, others, *count, weights).evidence()
                }
                _ => 0.0,
            };
        }
    }
    Ok(totals)
}

/// How another column varies with the states of a doubtful one.
struct Means {
    /// The observations in each state.
    sizes: Vec<f64>,
    /// For each feature of the other column, scaled to unit noise, its sum in each state.
    sums: Vec<Vec<f64>>,
    /// How many of these features are free.
    freedom: usize,
}

impl Means {
    fn of_line(codes: &[u32], states: u32, line: &[f64], weights: Option<&[f64]>) -> Self {
        let (mut sizes, mut sums) = (vec![0.0; states as usize], vec![0.0; states as usize]);
        for (row, (&code, value)) in codes.iter().zip(line).enumerate() {
            if code != MISSING && !value.is_nan() {
                sizes[code as usize] += weight(weights, row);
                sums[code as usize] += weight(weights, row) * value;
            }
        }
        let (sums, freedom) = (vec![sums], 1);
        Self {
            sizes,
            sums,
            freedom,
        }
    }

    fn of_states(
        codes: &[u32],
        states: u32,
        others: &[u32],
        count: u32,
        weights: Option<&[f64]>,
    ) -> Self {
        let mut sums = vec![vec![0.0; states as usize]; count as usize];
        for (row, (&code, &other)) in codes.iter().zip(others).enumerate() {
            if code != MISSING && other != MISSING {
                sums[other as usize][code as usize] += weight(weights, row);
            }
        }
        sums.retain(|counts| counts.iter().any(|&n| n > 0.0));
        let size = |state| sums.iter().map(|counts| counts[state]).sum();
        let sizes: Vec<f64> = (0..states as usize).map(size).collect();
        let total: f64 = sizes.iter().sum();
        // At this scale the variation between states is Pearson's chi-squared.
        for counts in &mut sums {
            let deviation = (counts.iter().sum::<f64>() / total).sqrt();
            counts.iter_mut().for_each(|n| *n /= deviation);
        }
        Self {
            freedom: sums.len().saturating_sub(1),
            sizes,
            sums,
        }
    }

    /// The BIC of an edge with the best polynomial, less that with free means. Neither is below 0.
    fn evidence(&self) -> f64 {
        let total: f64 = self.sizes.iter().sum();
        let present = Vec::from_iter((0..self.sizes.len()).filter(|&s| self.sizes[s] > 0.0));
        if present.len() < 2 || total <= 1.0 {
            return 0.0;
        }
        let cost = self.freedom as f64 * log(total) / 2.0;
        let sizes = Vec::from_iter(present.iter().map(|&s| self.sizes[s]));
        let ranks = mid_ranks(
            &Vec::from_iter(present.iter().map(|&s| s as f64)),
            Some(&sizes),
        );
        let product =
            |a: &[f64], b: &[f64]| (0..a.len()).map(|i| sizes[i] * a[i] * b[i]).sum::<f64>();
        let explained = |contrast: &[f64]| -> f64 {
            let along = |sums: &Vec<f64>| {
                present
                    .iter()
                    .zip(contrast)
                    .map(|(&s, c)| sums[s] * c)
                    .sum::<f64>()
            };
            self.sums
                .iter()
                .map(|sums| along(sums).powi(2))
                .sum::<f64>()
                / product(contrast, contrast)
        };

        let mut contrasts = vec![vec![1.0; present.len()]];
        let (mut smooth, mut best) = (0.0, 0.0_f64);
        for degree in 1..=((present.len() - 1) / MEANS_PER_DEGREE).clamp(1, MAX_DEGREE) {
            let shape = |&rank: &f64| match degree {
                1 => normal_quantile(rank),
                _ => rank.powi(degree as i32),
            };
            let mut contrast: Vec<f64> = ranks.iter().map(shape).collect();
            for earlier in &contrasts {
                let slope = product(&contrast, earlier) / product(earlier, earlier);
                let pairs = contrast.iter_mut().zip(earlier);
                pairs.for_each(|(v, e)| *v -= slope * e);
            }
            smooth += explained(&contrast) / 2.0 - cost;
            best = best.max(smooth);
            contrasts.push(contrast);
        }
        let squares = |sums: &Vec<f64>| {
            present
                .iter()
                .map(|&s| sums[s].powi(2) / self.sizes[s])
                .sum::<f64>()
        };
        let between = self.sums.iter().map(squares).sum::<f64>() - explained(&contrasts[0]);
        let fitted: f64 = contrasts[1..]
            .iter()
            .map(|contrast| explained(contrast))
            .sum();
        let noise = ((present.len() - contrasts.len()) * self.freedom) as f64;
        if fitted < MIN_SMOOTH_SHARE * (between - noise) {
            best = 0.0;
        }
        best - (between / 2.0 - (present.len() - 1) as f64 * cost).max(0.0)
    }
}
