//! The second moments of continuous data.

use std::sync::Arc;

use libm::{exp, log, log1p};

use super::products::{Pairs, dot, for_each_product};
use crate::{Node, Watch};

/// Why continuous columns have no regression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MomentsError {
    /// One of these variables is a linear function of the others.
    #[error("the variables {0:?} are collinear")]
    Collinear(Vec<Node>),
    /// This variable has the same value in every row.
    #[error("the variable {0} is constant")]
    Constant(Node),
    /// The computation was interrupted.
    #[error(transparent)]
    Core(#[from] crate::Error),
}

/// A scatter matrix, held as correlations and the logarithms of its diagonal so
/// that the units of the data cause neither overflow nor loss of precision.
#[derive(Clone, Debug)]
pub struct Moments {
    pub(crate) sample_size: f64,
    pub(crate) ln_scatter: Vec<f64>,
    pub(super) correlations: Arc<Vec<f64>>,
}

impl Moments {
    /// Takes equally long columns of finite values, and positive weights for the rows.
    ///
    /// # Errors
    /// If a column is constant.
    pub fn new(
        columns: Vec<Vec<f64>>,
        weights: Option<&[f64]>,
        watch: &Watch,
    ) -> Result<Self, MomentsError> {
        let rows = columns.first().map_or(0, Vec::len);
        let weights = weights.map_or_else(|| vec![1.0; rows], <[f64]>::to_vec);
        let (mut columns, mut ln_scatter) = (columns, Vec::new());
        for (x, column) in (0..).zip(&mut columns) {
            watch.check()?;
            ln_scatter.push(standardise(column, &weights).ok_or(MomentsError::Constant(x))?);
        }
        Ok(Self {
            sample_size: weights.iter().sum(),
            ln_scatter,
            correlations: correlations(&columns, watch)?.into(),
        })
    }

    /// Takes a positive semidefinite matrix, row after row, with a positive diagonal and the divisor
    /// `sample_size`.
    pub fn from_covariance(mut matrix: Vec<f64>, sample_size: f64) -> Self {
        let n = matrix.len().isqrt();
        let deviations = Vec::from_iter((0..n).map(|i| matrix[i * n + i].sqrt()));
        for (row, a) in matrix.chunks_mut(n.max(1)).zip(&deviations) {
            let cells = row.iter_mut().zip(&deviations);
            cells.for_each(|(v, b)| *v = *v / a / b);
        }
        let ln_scatter = |&deviation: &f64| 2.0 * log(deviation) + log(sample_size);
        Self {
            sample_size,
            ln_scatter: deviations.iter().map(ln_scatter).collect(),
            correlations: matrix.into(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ln_scatter.len()
    }

    pub(crate) fn row(&self, x: Node) -> &[f64] {
        &self.correlations[x as usize * self.len()..][..self.len()]
    }

    /// Adds `ridge` to the diagonal of the scatter matrix.
    pub(crate) fn add_to_diagonal(&mut self, ridge: f64) {
        let mut shrink = Vec::new();
        for ln_scatter in &mut self.ln_scatter {
            let (old, ln_ridge) = (*ln_scatter, log(ridge));
            *ln_scatter = old.max(ln_ridge) + log1p(exp(-(old - ln_ridge).abs()));
            shrink.push(exp((old - *ln_scatter) / 2.0));
        }
        let (n, correlations) = (self.len(), Arc::make_mut(&mut self.correlations));
        for (x, y) in (0..n).flat_map(|x| (0..n).map(move |y| (x, y))) {
            if x != y {
                correlations[x * n + y] *= shrink[x] * shrink[y];
            }
        }
    }
}

/// Centres `column` and scales it so that dot products are weighted correlations.
/// Returns the logarithm of its scatter, or `None` if it is constant.
fn standardise(column: &mut [f64], weights: &[f64]) -> Option<f64> {
    // Halves cannot overflow when subtracted, and a large offset cancels exactly.
    let first = column.first()? / 2.0;
    column.iter_mut().for_each(|v| *v = *v / 2.0 - first);
    let unit = column.iter().fold(0.0, |unit, v| v.abs().max(unit));
    if unit == 0.0 {
        return None;
    }
    column.iter_mut().for_each(|v| *v /= unit);
    let mean = dot(column, weights) / weights.iter().sum::<f64>();
    for (v, weight) in column.iter_mut().zip(weights) {
        *v = (*v - mean) * weight.sqrt();
    }
    let norm = dot(column, column).sqrt();
    column.iter_mut().for_each(|v| *v /= norm);
    (norm > 0.0).then(|| 2.0 * (log(norm) + log(unit) + log(2.0)))
}

/// Returns the dot product of each pair of standardised columns, as a square matrix.
fn correlations(columns: &[Vec<f64>], watch: &Watch) -> crate::Result<Vec<f64>> {
    let n = columns.len();
    let mut correlations = vec![0.0; n * n];
    for_each_product(columns, columns, Pairs::Lower, watch, |x, y, product| {
        correlations[x * n + y] = if x == y { 1.0 } else { product };
        correlations[y * n + x] = correlations[x * n + y];
    })?;
    Ok(correlations)
}
