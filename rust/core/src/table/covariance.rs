//! The covariance of a design's features, from every value that is there.
//!
//! With missing values it is estimated by the EM algorithm (Dempster, Laird and Rubin 1977), which
//! assumes that they are missing at random. Each round replaces a row's missing features by their expectation
//! given the others, and adds the covariance that this leaves out.

use std::ops::Range;

use super::Moments;
use super::dataset::{pair_sizes, weight};
use super::design::{Block, Design};
use super::normal::{Conditional, Normal};
use super::products::{Pairs, dot, for_each_product};
use crate::{Node, Result, Watch};

/// So many rows of every feature are laid out at once. They stay in the processor's cache.
const CHUNK: usize = 512;

/// Each variance gains this share, so that columns that determine each other still have a score.
/// It is far above rounding, and far below any noise that data shows.
const RIDGE: f64 = 1e-9;

/// With missing values, EM could fit the few complete rows exactly. A prior of so many rows keeps it from that.
const PRIOR_ROWS: f64 = 0.1;

/// However short the table, a state with more than about a tenth of its rows is not rare.
const MAX_FLOOR: f64 = 0.1;

/// EM stops when no correlation moves by more than this many standard errors in a round.
const SETTLED: f64 = 0.02;

/// A column that is almost empty settles too slowly to wait for.
const MAX_ROUNDS: usize = 60;

/// A column passes on noise worth counting if under one observation in so many holds it.
const RARE: f64 = 2.0;

/// The moments of a design's features.
#[derive(Clone, Debug)]
pub struct BlockMoments {
    pub(crate) moments: Moments,
    /// The features of each column.
    pub(crate) blocks: Vec<Range<usize>>,
    /// For each pair of columns, the observations that hold both. Empty if no value is missing.
    pub(crate) pair_sizes: Vec<f64>,
}

impl BlockMoments {
    /// Takes the moments of columns that have one feature each, and no missing value.
    pub fn of_columns(moments: Moments) -> Self {
        Self {
            blocks: (0..moments.len()).map(|x| x..x + 1).collect(),
            moments,
            pair_sizes: Vec::new(),
        }
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.blocks.len()
    }

    /// For each pair, row after row, by how much missing values inflate the noise in the gain of its edge.
    ///
    /// That is N / n where n of the N observations hold the pair. The gain is also reckoned given other
    /// columns, so a rarer one passes on its own noise, as far as it explains the two.
    pub(crate) fn inflations(&self) -> Vec<f64> {
        let (n, size) = (self.blocks.len(), self.moments.sample_size);
        let own = Vec::from_iter(self.pair_sizes.iter().map(|both| size / both.max(1.0)));
        let mut inflations = own.clone();
        for z in (0..n).filter(|z| own.get(z * n + z).is_some_and(|&rarity| rarity > RARE)) {
            let explained = |x: usize| -> f64 {
                let rows = self.blocks[z]
                    .clone()
                    .map(|i| &self.moments.row(i as Node)[self.blocks[x].clone()]);
                rows.flatten().map(|r| r * r).sum()
            };
            let shares = Vec::from_iter((0..n).map(explained));
            for (cell, inflation) in inflations.iter_mut().enumerate() {
                let share = (shares[cell / n] + shares[cell % n]).min(1.0);
                *inflation = inflation.max(1.0 + (own[z * n + z] - 1.0) * share);
            }
        }
        inflations
    }

    /// The moments of all features, whatever their columns.
    pub fn features(&self) -> &Moments {
        &self.moments
    }
}

impl Design {
    /// Returns the moments of the rows that are `used`, of which there must be some.
    pub fn moments(&self, used: Option<&[bool]>, watch: &Watch) -> Result<BlockMoments> {
        let weight = |row| match used.is_none_or(|used| used[row]) {
            true => weight(self.weights.as_deref(), row),
            false => 0.0,
        };
        let weights: Vec<f64> = (0..self.rows).map(weight).collect();
        let (blocks, normal) = (self.feature_ranges(), self.normal(&weights, watch)?);
        let mut moments = Moments::from_covariance(normal.covariance, weights.iter().sum());
        for (block, ln_unit) in blocks.iter().zip(&self.ln_variances) {
            let scatters = moments.ln_scatter[block.clone()].iter_mut();
            scatters.for_each(|ln_scatter| *ln_scatter += ln_unit);
        }
        let pair_sizes = self
            .has_missing()
            .then(|| pair_sizes(&self.missing, &weights));
        Ok(BlockMoments {
            moments,
            blocks,
            pair_sizes: pair_sizes.unwrap_or_default(),
        })
    }

    /// Estimates the mean and covariance of the features, with these `weights` for the rows.
    pub(super) fn normal(&self, weights: &[f64], watch: &Watch) -> Result<Normal> {
        let total: f64 = weights.iter().sum();
        let mut floors = Vec::new();
        for block in &self.blocks {
            let floor = match block {
                Block::Indicators(..) => (self.rare / total).min(MAX_FLOOR),
                Block::Numbers(_) => 0.0,
            };
            floors.resize(floors.len() + block.len(), floor.max(RIDGE));
        }
        let estimator = Estimator {
            design: self,
            blocks: &self.feature_ranges(),
            weights,
            floors: &floors,
        };
        match self.has_missing() {
            true => estimator.maximise(watch),
            false => estimator.round(None, watch),
        }
    }
}

struct Estimator<'a> {
    design: &'a Design,
    blocks: &'a [Range<usize>],
    weights: &'a [f64],
    /// The least variance of each feature.
    floors: &'a [f64],
}

/// What a round of EM expects of missing features.
struct Expectation<'a> {
    model: Conditional<'a>,
    /// The missing features of each row.
    missing: &'a [Vec<u32>],
}

impl Estimator<'_> {
    fn maximise(&self, watch: &Watch) -> Result<Normal> {
        let d = self.floors.len();
        let (missing, unseen) = (self.design.missing_features(), self.design.unseen_pairs());
        let tolerance = SETTLED / self.weights.iter().sum::<f64>().sqrt();
        let mut normal = self.start(watch)?;
        watch.expect(MAX_ROUNDS as u64);
        for _ in 0..MAX_ROUNDS {
            watch.advance(1)?;
            let expectation = Expectation {
                model: Conditional::new(&normal, &unseen),
                missing: &missing,
            };
            let next = self.round(Some(expectation), watch)?;
            let variance = |i: usize| next.covariance[i * d + i];
            let settled = (0..d * d).all(|cell| {
                let step = next.covariance[cell] - normal.covariance[cell];
                step.abs() <= tolerance * (variance(cell / d) * variance(cell % d)).sqrt()
            });
            normal = next;
            if settled {
                break;
            }
        }
        Ok(normal)
    }

    /// Starts from independent features, each with the mean and variance of its own cells.
    fn start(&self, watch: &Watch) -> Result<Normal> {
        let d = self.floors.len();
        let (mut mean, mut covariance) = (vec![0.0; d], vec![0.0; d * d]);
        let mut feature = vec![0.0; self.weights.len()];
        for (x, block) in self.design.blocks.iter().enumerate() {
            watch.check()?;
            let mut weights = self.weights.to_vec();
            let rows = self.design.missing[x].iter();
            rows.for_each(|&row| weights[row as usize] = 0.0);
            let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            for (index, i) in self.blocks[x].clone().enumerate() {
                block.fill(index, 0, &mut feature);
                mean[i] = dot(&feature, &weights) / total;
                feature.iter_mut().for_each(|v| *v = (*v - mean[i]).powi(2));
                covariance[i * d + i] = (dot(&feature, &weights) / total).max(self.floors[i]);
            }
        }
        Ok(Normal { mean, covariance })
    }

    /// Returns the mean and covariance of the rows, with missing values filled by `expectation`.
    fn round(&self, mut expectation: Option<Expectation>, watch: &Watch) -> Result<Normal> {
        let d = self.floors.len();
        let (mut mean, mut sums) = (vec![0.0; d], vec![0.0; d * d]);
        let mut buffer = vec![0.0; d * CHUNK];
        for (first, weights) in (0..).step_by(CHUNK).zip(self.weights.chunks(CHUNK)) {
            let rows = weights.len();
            let features = &mut buffer[..d * rows];
            self.design.fill_rows(first, rows, features);
            if let Some(expectation) = &mut expectation {
                expectation.fill(first, weights, features, &mut sums);
            }
            let roots = Vec::from_iter(weights.iter().map(|weight| weight.sqrt()));
            for (feature, mean) in features.chunks_mut(rows).zip(&mut mean) {
                *mean += dot(feature, weights);
                feature
                    .iter_mut()
                    .zip(&roots)
                    .for_each(|(v, root)| *v *= root);
            }
            let features = Vec::from_iter(features.chunks(rows));
            let add = |i, j, product| sums[i * d + j] += product;
            for_each_product(&features, &features, Pairs::Lower, watch, add)?;
        }
        let total: f64 = self.weights.iter().sum();
        mean.iter_mut().for_each(|mean| *mean /= total);
        let ridge = expectation.map_or(RIDGE, |_| RIDGE.max(PRIOR_ROWS / total));
        for i in 0..d {
            for j in 0..=i {
                sums[i * d + j] = sums[i * d + j] / total - mean[i] * mean[j];
                sums[j * d + i] = sums[i * d + j];
            }
            sums[i * d + i] = (sums[i * d + i] * (1.0 + ridge)).max(self.floors[i]);
        }
        let covariance = sums;
        Ok(Normal { mean, covariance })
    }
}

impl Expectation<'_> {
    /// Fills the missing `features` of a chunk, and adds their covariance to the lower half of `sums`.
    fn fill(&mut self, first: usize, weights: &[f64], features: &mut [f64], sums: &mut [f64]) {
        let (rows, d) = (weights.len(), features.len() / weights.len());
        for (row, (&weight, missing)) in weights.iter().zip(&self.missing[first..]).enumerate() {
            if missing.is_empty() || weight == 0.0 {
                continue;
            }
            let (means, spread) = self.model.given(|i| features[i * rows + row], missing);
            for (k, (&i, spread)) in missing.iter().zip(spread.chunks(missing.len())).enumerate() {
                features[i as usize * rows + row] = means[k];
                for (&j, covariance) in missing.iter().zip(&spread[..=k]) {
                    sums[i as usize * d + j as usize] += weight * covariance;
                }
            }
        }
    }
}
