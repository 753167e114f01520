//! Tells ordinal columns from arbitrary codes, among those that hold a few different numbers.
//!
//! How many numbers there are does not tell. But other columns change smoothly with an ordinal one, and
//! at random with a code. So both readings are weighed by BIC: a free mean for each number, against a
//! polynomial in its rank. The method is our own.

use libm::log;

use super::dataset::{Column, Dataset};
use super::features::{mid_ranks, normal_quantile, normal_scores};
use crate::{Node, Result, Watch};

/// A polynomial may have one degree for so many of the free means, or it would fit any codes.
const MEANS_PER_DEGREE: usize = 3;

/// A polynomial must explain this share of a relation: twice what it would of arbitrary codes.
/// Otherwise it would win wherever a relation is too weak to pay for free means.
const MIN_SMOOTH_SHARE: f64 = 2.0 / MEANS_PER_DEGREE as f64;

/// The highest degree, which is that of the [curves](super::features::curves).
const MAX_DEGREE: usize = 3;

/// What the other columns say of the order of one column's states.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrderEvidence {
    /// By how much its relations score higher with the order than without. It is 0 if it has none.
    pub nats: f64,
    /// The strength of those relations, as a chi-squared statistic less what chance would give.
    dependence: f64,
    /// The part of that which a polynomial in the order explains.
    smooth: f64,
}

impl OrderEvidence {
    /// Whether the order explains most of the relations, though on a long table free means may fit better.
    pub fn is_mostly_smooth(&self) -> bool {
        self.smooth >= MIN_SMOOTH_SHARE * self.dependence
    }
}

/// Returns the evidence for each `doubtful` column, which is categorical with its codes in order.
///
/// # Errors
/// If it is interrupted.
pub fn order_evidence(
    data: &Dataset,
    doubtful: &[Node],
    watch: &Watch,
) -> Result<Vec<OrderEvidence>> {
    let mut totals = vec![OrderEvidence::default(); doubtful.len()];
    for (y, other) in (0..).zip(data.columns()) {
        // Another doubtful column is read by its order too. Any one contrast of codes will do.
        let line =
            (other.states().is_none() || doubtful.contains(&y)).then(|| line_of(data, other));
        for (&x, total) in doubtful.iter().zip(&mut totals).filter(|(x, _)| **x != y) {
            watch.check()?;
            if let Some(means) = Means::new(data, data.column(x), other, line.as_deref()) {
                means.add_evidence(total);
            }
        }
    }
    Ok(totals)
}

/// Returns the normal score of each row, or of each state of a categorical column.
fn line_of(data: &Dataset, column: &Column) -> Vec<f64> {
    let scores = |values: &[f64], weights| normal_scores(&mid_ranks(values, weights), weights);
    let line = match column {
        Column::Continuous(values) => scores(values, data.weights()),
        Column::Categorical(codes, states) => {
            let mut sizes = vec![0.0; *states as usize + 1];
            codes
                .for_each(|row, code| sizes[code.min(*states) as usize] += data.weight(row as u32));
            let values = Vec::from_iter((0..*states).map(f64::from));
            scores(&values, Some(&sizes[..values.len()]))
        }
    };
    line.unwrap_or_default()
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
    /// Takes the `line` of the `other` column, or else its states.
    fn new(data: &Dataset, column: &Column, other: &Column, line: Option<&[f64]>) -> Option<Self> {
        let Column::Categorical(codes, states) = column else {
            return None;
        };
        let (states, features) = (*states, line.map_or(other.states(), |_| Some(1))?);
        let mut sizes = vec![0.0; states as usize];
        let mut sums = vec![sizes.clone(); features as usize];
        let mut add = |row: usize, code: u32, feature: u32, value: f64| {
            if code < states && feature < features && !value.is_nan() {
                let weight = data.weight(row as u32);
                sizes[code as usize] += weight;
                sums[feature as usize][code as usize] += weight * value;
            }
        };
        let at = |line: &[f64], index: usize| line.get(index).copied().unwrap_or(f64::NAN);
        match (other, line) {
            (Column::Categorical(others, _), Some(line)) => {
                codes.for_each(|row, code| add(row, code, 0, at(line, others.get(row) as usize)));
            }
            (Column::Categorical(others, _), None) => {
                codes.for_each(|row, code| add(row, code, others.get(row), 1.0));
            }
            (Column::Continuous(_), line) => {
                let line = line.unwrap_or_default();
                codes.for_each(|row, code| add(row, code, 0, at(line, row)));
            }
        }
        if line.is_some() {
            return Some(Self {
                sizes,
                sums,
                freedom: 1,
            });
        }
        sums.retain(|counts| counts.iter().any(|&n| n > 0.0));
        let total: f64 = sizes.iter().sum();
        // At this scale the variation between states is Pearson's chi-squared.
        for counts in &mut sums {
            let deviation = (counts.iter().sum::<f64>() / total).sqrt();
            counts.iter_mut().for_each(|n| *n /= deviation);
        }
        let freedom = sums.len().saturating_sub(1);
        Some(Self {
            sizes,
            sums,
            freedom,
        })
    }

    /// Adds the BIC of an edge with the best polynomial, less that with free means. Neither is below 0.
    fn add_evidence(&self, evidence: &mut OrderEvidence) {
        let total: f64 = self.sizes.iter().sum();
        let present = Vec::from_iter((0..self.sizes.len()).filter(|&s| self.sizes[s] > 0.0));
        if present.len() < 2 || total <= 1.0 {
            return;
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
        let free = (between / 2.0 - (present.len() - 1) as f64 * cost).max(0.0);
        evidence.nats += best - free;
        if best.max(free) > 0.0 {
            evidence.dependence += between - noise;
            evidence.smooth += fitted;
        }
    }
}
