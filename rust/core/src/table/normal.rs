//! A multivariate normal distribution, and what it expects of a row's missing features.

use super::products::dot;

/// A mean, and a covariance matrix row after row.
pub(super) struct Normal {
    pub mean: Vec<f64>,
    pub covariance: Vec<f64>,
}

/// Conditions a [`Normal`] on one row after another. It needs only the block of the inverse covariance
/// that belongs to the missing features, so a row costs little when it lacks few.
pub(super) struct Conditional<'a> {
    mean: &'a [f64],
    precision: Vec<f64>,
    /// The precision, without the entries that no row can tell.
    known: Vec<f64>,
    deviations: Vec<f64>,
    pulls: Vec<f64>,
    means: Vec<f64>,
    spread: Vec<f64>,
}

impl<'a> Conditional<'a> {
    /// Neither feature of an `unseen` pair is used to predict the other.
    pub fn new(normal: &'a Normal, unseen: &[(usize, usize)]) -> Self {
        let mut precision = normal.covariance.clone();
        invert(&mut precision, normal.mean.len());
        let (mut known, d) = (precision.clone(), normal.mean.len());
        for &(i, j) in unseen {
            (known[i * d + j], known[j * d + i]) = (0.0, 0.0);
        }
        Self {
            known,
            mean: &normal.mean,
            precision,
            deviations: vec![0.0; normal.mean.len()],
            pulls: Vec::new(),
            means: Vec::new(),
            spread: Vec::new(),
        }
    }

    /// Returns the means of the `missing` features and their covariance, given the `value` of each other.
    pub fn given(&mut self, value: impl Fn(usize) -> f64, missing: &[u32]) -> (&[f64], &[f64]) {
        let (d, m) = (self.mean.len(), missing.len());
        let missing = missing.iter().map(|&i| i as usize);
        (0..d).for_each(|i| self.deviations[i] = value(i) - self.mean[i]);
        missing.clone().for_each(|i| self.deviations[i] = 0.0);
        self.spread.clear();
        self.pulls.clear();
        for i in missing.clone() {
            self.pulls
                .push(dot(&self.known[i * d..][..d], &self.deviations));
            self.spread
                .extend(missing.clone().map(|j| self.precision[i * d + j]));
        }
        invert(&mut self.spread, m);
        self.means.clear();
        for (i, spread) in missing.zip(self.spread.chunks(m)) {
            let shift: f64 = spread.iter().zip(&self.pulls).map(|(s, p)| s * p).sum();
            self.means.push(self.mean[i] - shift);
        }
        (&self.means, &self.spread)
    }
}

/// Inverts a positive definite `matrix` of `n` rows in place, by Gauss-Jordan elimination.
fn invert(matrix: &mut [f64], n: usize) {
    for k in 0..n {
        let (before, rest) = matrix.split_at_mut(k * n);
        let (pivots, after) = rest.split_at_mut(n);
        let scale = 1.0 / std::mem::replace(&mut pivots[k], 1.0);
        pivots.iter_mut().for_each(|v| *v *= scale);
        for row in before.chunks_mut(n).chain(after.chunks_mut(n)) {
            let factor = std::mem::take(&mut row[k]);
            let cells = row.iter_mut().zip(&*pivots);
            cells.for_each(|(v, pivot)| *v -= factor * pivot);
        }
    }
}
