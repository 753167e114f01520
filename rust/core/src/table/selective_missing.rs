//! Continuous columns whose missing values depend on other columns, as "missing at random" allows.
//!
//! The values that remain are then a biased sample. Their ranks are not those of the whole column, and
//! straight relations look curved, which a large table pays for with false edges. So while its features
//! are chosen, such a column is completed by draws from a linear model. Ranking the completed column is
//! the idea of Hoff (2007), "Extending the rank likelihood for semiparametric copula estimation". The
//! rest is our own.

use rand::RngExt;

use super::dataset::weight;
use super::design::{Block, Design, zero_missing};
use super::features::{chance_bar, mid_ranks, normal_quantile, normal_scores, standardise};
use super::normal::Conditional;
use super::products::dot;
use crate::run::{Random, random};
use crate::{Result, Watch};

/// The first draws come from a model of the biased ranks. A second round takes out most of what is left.
const ROUNDS: usize = 2;

/// Each column that was completed, with the rows that it lacked.
pub(super) type Filled = Vec<(usize, Vec<u32>)>;

impl Design {
    /// Completes the line and the `ranks` of each column that is selectively missing. It has no curves yet.
    pub(super) fn fill_selective(
        &mut self,
        ranks: &mut [Vec<f32>],
        watch: &Watch,
    ) -> Result<Filled> {
        if !self.has_missing() {
            return Ok(Vec::new());
        }
        let weights =
            Vec::from_iter((0..self.rows).map(|row| weight(self.weights.as_deref(), row)));
        let mut columns = self.selective(&weights, watch)?;
        if columns.is_empty() {
            return Ok(Vec::new());
        }
        // The draws must not depend on the order of the columns.
        columns.sort_by_cached_key(|&x| Vec::from_iter(ranks[x].iter().map(|rank| rank.to_bits())));
        let random = &mut random(0, 0);
        for _ in 0..ROUNDS {
            let lines = self.completed(&columns, &weights, random, watch)?;
            for (&x, mut line) in columns.iter().zip(lines) {
                let whole = mid_ranks(&line, Some(&weights));
                if self.ranked[x] {
                    line = normal_scores(&whole, Some(&weights)).unwrap_or(line);
                }
                standardise(&mut line, Some(&weights));
                self.blocks[x] = Block::Numbers(vec![line]);
                ranks[x] = whole.into_iter().map(|rank| rank as f32).collect();
            }
        }
        let close = |x: usize| (x, std::mem::take(&mut self.missing[x]));
        Ok(columns.into_iter().map(close).collect())
    }

    /// Takes the draws out of the `filled` columns again.
    pub(super) fn reopen(&mut self, filled: Filled) {
        for (x, rows) in filled {
            let observed = |mut feature: Vec<f64>| {
                rows.iter()
                    .for_each(|&row| feature[row as usize] = f64::NAN);
                standardise(&mut feature, self.weights.as_deref()).map(|_| zero_missing(feature))
            };
            if let Block::Numbers(features) = &mut self.blocks[x] {
                *features = features.drain(..).filter_map(observed).collect();
            }
            self.missing[x] = rows;
        }
    }

    /// Returns the continuous columns in whose missing rows some other column differs by more than chance.
    pub(super) fn selective(&self, weights: &[f64], watch: &Watch) -> Result<Vec<usize>> {
        let n = self.blocks.len();
        let bar = chance_bar(1, weights.iter().sum(), n);
        let mut open = Vec::from_iter(
            (0..n).filter(|&x| self.line(x).is_some() && !self.missing[x].is_empty()),
        );
        if open.is_empty() {
            return Ok(open);
        }
        let (mut found, mut feature) = (Vec::new(), vec![0.0; self.rows]);
        for (y, block) in self.blocks.iter().enumerate() {
            let mut seen = weights.to_vec();
            self.missing[y]
                .iter()
                .for_each(|&row| seen[row as usize] = 0.0);
            let total: f64 = seen.iter().sum();
            for index in 0..block.len() {
                watch.check()?;
                block.fill(index, 0, &mut feature);
                let mean = dot(&feature, &seen) / total;
                let squares = feature
                    .iter()
                    .zip(&seen)
                    .map(|(v, w)| w * (v - mean).powi(2));
                let variance = squares.sum::<f64>() / total;
                // This is the chi-squared statistic of the difference between two means.
                found.extend(open.extract_if(.., |&mut x| {
                    let rows = self.missing[x].iter().map(|&row| row as usize);
                    let size: f64 = rows.clone().map(|row| seen[row]).sum();
                    let shift: f64 = rows.map(|row| seen[row] * (feature[row] - mean)).sum();
                    size < total && shift * shift > bar * variance * size * (1.0 - size / total)
                }));
            }
        }
        Ok(found)
    }

    /// Returns the lines of these `columns`, with each row's missing values drawn given its others.
    fn completed(
        &self,
        columns: &[usize],
        weights: &[f64],
        random: &mut Random,
        watch: &Watch,
    ) -> Result<Vec<Vec<f64>>> {
        let normal = self.normal(weights, watch)?;
        let (mut model, ranges) = (
            Conditional::new(&normal, &self.unseen_pairs()),
            self.feature_ranges(),
        );
        let mut lines =
            Vec::from_iter(columns.iter().filter_map(|&x| Some(self.line(x)?.to_vec())));
        let mut cells = vec![0.0; normal.mean.len()];
        for (row, missing) in self.missing_features().iter().enumerate() {
            watch.check()?;
            let place = |&x: &usize| missing.binary_search(&(ranges[x].start as u32)).ok();
            let wanted = lines.iter_mut().zip(columns.iter().map(place));
            let (lines, places): (Vec<_>, Vec<_>) =
                wanted.filter_map(|(line, i)| Some((line, i?))).unzip();
            if places.is_empty() {
                continue;
            }
            self.fill_rows(row, 1, &mut cells);
            let (means, spread) = model.given(|i| cells[i], missing);
            for (line, value) in lines.into_iter().zip(draw(means, spread, &places, random)) {
                line[row] = value;
            }
        }
        Ok(lines)
    }
}

/// Draws the variables at these `places` of a normal distribution, each given those before it.
fn draw(means: &[f64], covariance: &[f64], places: &[usize], random: &mut Random) -> Vec<f64> {
    let (m, mut means, mut left) = (means.len(), means.to_vec(), covariance.to_vec());
    for (k, &i) in places.iter().enumerate() {
        let variance = left[i * m + i].max(f64::EPSILON);
        let noise = variance.sqrt() * normal_quantile(random.random_range(-1.0..1.0));
        means[i] += noise;
        for &j in &places[k + 1..] {
            let slope = left[j * m + i] / variance;
            means[j] += slope * noise;
            for &l in &places[k + 1..] {
                left[j * m + l] -= slope * left[i * m + l];
            }
        }
    }
    places.iter().map(|&i| means[i]).collect()
}
