//! What a Gaussian model sees of a continuous column: its normal scores, and curves in its rank.
//!
//! Normal scores are the quantiles of the mid-ranks, as in the nonparanormal model of Liu, Lafferty
//! and Wasserman (2009). They remove units, skew and outliers. The curves are Legendre polynomials,
//! with which a linear model can follow a valley or a plateau.
//!
//! A missing value is NaN, in and out. Every result has mean 0 and variance 1 over the other rows.

use libm::log;

use super::dataset::weight;

/// Enough separate sums to keep a processor's adders busy.
const LANES: usize = 4;

/// A feature that keeps less than this share of its variance, once made orthogonal to those before it,
/// is only rounding. That happens to a column with too few distinct values.
const VANISHED: f64 = 1e-8;

/// About n² pairs of a feature and a column are tried, and chance takes the best of their chi-squared
/// statistics to 2 ln n², which is so many times ln n.
const CHANCE_FACTOR: f64 = 4.0;

/// What a chi-squared statistic on `size` observations must exceed. This is BIC's bar, raised for the
/// pairs of so many `columns` that are tried.
pub(super) fn chance_bar(freedom: usize, size: f64, columns: usize) -> f64 {
    freedom as f64 * log(size) + CHANCE_FACTOR * log(columns as f64)
}

/// The weighted mean of `value(row)` over the rows where it is a number.
pub(crate) fn mean(rows: usize, weights: Option<&[f64]>, value: impl Fn(usize) -> f64) -> f64 {
    // With sums of their own, neighbouring rows need not wait for each other.
    let (mut sums, mut totals) = ([0.0; LANES], [0.0; LANES]);
    let mut add = |lane: usize, row: usize| {
        let (value, weight) = (value(row), weight(weights, row));
        sums[lane] += if value.is_nan() { 0.0 } else { weight * value };
        totals[lane] += if value.is_nan() { 0.0 } else { weight };
    };
    let whole = rows - rows % LANES;
    for first in (0..whole).step_by(LANES) {
        (0..LANES).for_each(|lane| add(lane, first + lane));
    }
    (whole..rows).for_each(|row| add(0, row));
    sums.iter().sum::<f64>() / totals.iter().sum::<f64>()
}

/// Centres and scales `values`. Returns the logarithm of the variance that they had, or `None` if
/// they are constant.
pub fn standardise(values: &mut [f64], weights: Option<&[f64]>) -> Option<f64> {
    // Halves cannot overflow when subtracted, and a large offset cancels exactly.
    let first = values.iter().find(|v| !v.is_nan())? / 2.0;
    values.iter_mut().for_each(|v| *v = *v / 2.0 - first);
    let unit = values.iter().fold(0.0, |unit, v| v.abs().max(unit));
    values.iter_mut().for_each(|v| *v /= unit);
    let centre = mean(values.len(), weights, |row| values[row]);
    let deviation = mean(values.len(), weights, |row| (values[row] - centre).powi(2)).sqrt();
    values
        .iter_mut()
        .for_each(|v| *v = (*v - centre) / deviation);
    (deviation > 0.0).then(|| 2.0 * (log(deviation) + log(unit) + log(2.0)))
}

/// Returns for each value the share of observations below it, less the share above it.
pub fn mid_ranks(values: &[f64], weights: Option<&[f64]>) -> Vec<f64> {
    // Adding 0 makes -0 and 0 one value, and the integers sort as the floats do.
    let key = |value: f64| {
        let bits = (value + 0.0).to_bits();
        if value < 0.0 { !bits } else { bits | 1 << 63 }
    };
    let observed = values.iter().zip(0..).filter(|(v, _)| !v.is_nan());
    let mut sorted: Vec<(u64, u32)> = observed.map(|(&v, row)| (key(v), row)).collect();
    sorted.sort_unstable_by_key(|&(key, _)| key);
    let size = |cells: &[(u64, u32)]| match weights {
        Some(weights) => cells.iter().map(|&(_, row)| weights[row as usize]).sum(),
        None => cells.len() as f64,
    };
    let (total, mut below) = (size(&sorted), 0.0);
    let mut ranks = vec![f64::NAN; values.len()];
    for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
        let tied = size(ties);
        let rank = (2.0 * below + tied - total) / total;
        ties.iter().for_each(|&(_, row)| ranks[row as usize] = rank);
        below += tied;
    }
    ranks
}

/// The standard normal quantile of a mid-rank, by formula 26.2.23 of Abramowitz and Stegun (1964).
/// Its error, under 0.0005, is far below that of estimating a rank.
pub(crate) fn normal_quantile(rank: f64) -> f64 {
    if rank == 0.0 || rank.is_nan() {
        return rank;
    }
    let t = (-2.0 * log(((1.0 - rank.abs()) / 2.0).max(f64::EPSILON))).sqrt();
    let above = 2.515517 + t * (0.802853 + t * 0.010328);
    let below = 1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308));
    (t - above / below).copysign(rank)
}

/// Returns the normal scores of a column's [`mid_ranks`], or `None` if it is constant.
pub fn normal_scores(ranks: &[f64], weights: Option<&[f64]>) -> Option<Vec<f64>> {
    let mut scores: Vec<f64> = ranks.iter().copied().map(normal_quantile).collect();
    standardise(&mut scores, weights).map(|_| scores)
}

/// Returns the Legendre polynomials of degree 2 and 3 in the [`mid_ranks`], orthogonal to the column's
/// standardised `line` and to each other. A column of three values has one, and of two values none.
pub fn curves(ranks: &[f64], line: &[f64], weights: Option<&[f64]>) -> Vec<Vec<f64>> {
    let polynomials: [fn(f64) -> f64; 2] = [|u| u * u, |u| u * (5.0 * u * u - 3.0)];
    let rows = ranks.len();
    let mut found: Vec<Vec<f64>> = Vec::new();
    for polynomial in polynomials {
        let mut curve: Vec<f64> = ranks.iter().copied().map(polynomial).collect();
        let size = mean(rows, weights, |row| curve[row] * curve[row]);
        for earlier in [line].into_iter().chain(found.iter().map(Vec::as_slice)) {
            let slope = mean(rows, weights, |row| curve[row] * earlier[row]);
            let pairs = curve.iter_mut().zip(earlier);
            pairs.for_each(|(v, e)| *v -= slope * e);
        }
        if standardise(&mut curve, weights).is_some_and(|left| left > log(VANISHED * size)) {
            found.push(curve);
        }
    }
    found
}

/// Returns the line of `values` and then its curves, or nothing if they are constant. The line is their
/// normal scores, unless they are `straight`.
pub(crate) fn shapes(values: &[f64], straight: bool, weights: Option<&[f64]>) -> Vec<Vec<f64>> {
    let ranks = mid_ranks(values, weights);
    let mut line = match straight {
        true => values.to_vec(),
        false => ranks.iter().copied().map(normal_quantile).collect(),
    };
    if standardise(&mut line, weights).is_none() {
        return Vec::new();
    }
    let mut shapes = curves(&ranks, &line, weights);
    shapes.insert(0, line);
    shapes
}
