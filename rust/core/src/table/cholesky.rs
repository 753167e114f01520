//! Linear regressions computed from moments, by a Cholesky factor that grows a row at a time.

use libm::log;
use multiversion::multiversion;

use super::moments::dot;
use super::{Moments, MomentsError};
use crate::Node;

/// A variable is collinear with others that leave less than this share of its
/// variance. Below it, rounding decides the leading digits of the share.
pub(crate) const COLLINEAR: f64 = 1e-11;

/// The Cholesky factor of the correlations among a growing list of variables.
#[derive(Clone)]
pub(crate) struct Cholesky<'a> {
    moments: &'a Moments,
    variables: Vec<Node>,
    /// The lower triangle, row after row.
    factor: Vec<f64>,
    /// The log determinant of the variables' scatter matrix.
    pub ln_det: f64,
}

impl<'a> Cholesky<'a> {
    pub fn new(moments: &'a Moments) -> Self {
        Self {
            moments,
            variables: Vec::new(),
            factor: Vec::new(),
            ln_det: 0.0,
        }
    }

    pub fn of(moments: &'a Moments, variables: &[Node]) -> Result<Self, MomentsError> {
        let mut cholesky = Self::new(moments);
        for &x in variables {
            cholesky.push(x)?;
        }
        Ok(cholesky)
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.factor[i * (i + 1) / 2..][..=i]
    }

    /// Returns the row that `x` would add, without its last entry, and the share
    /// of the variance of `x` that the variables leave.
    fn project(&self, x: Node) -> (Vec<f64>, f64) {
        let correlations = self.moments.row(x);
        let mut new = Vec::with_capacity(self.variables.len());
        for (i, &other) in self.variables.iter().enumerate() {
            let row = self.row(i);
            new.push((correlations[other as usize] - dot(&row[..i], &new)) / row[i]);
        }
        let left = 1.0 - dot(&new, &new);
        (new, left)
    }

    /// Returns the log scatter of the residuals of `x` on the variables.
    pub fn ln_residual(&self, x: Node) -> Result<f64, MomentsError> {
        self.ln_scatter_left(x, self.project(x).1)
    }

    /// Returns the logarithm of this `share` of the scatter of `x`.
    pub fn ln_scatter_left(&self, x: Node, share: f64) -> Result<f64, MomentsError> {
        match share > COLLINEAR {
            true => Ok(log(share) + self.moments.ln_scatter[x as usize]),
            false => Err(self.collinear(x)),
        }
    }

    /// Appends `x`, and returns its [`ln_residual`](Self::ln_residual) before.
    pub fn push(&mut self, x: Node) -> Result<f64, MomentsError> {
        let (row, left) = self.project(x);
        let ln_residual = self.ln_scatter_left(x, left)?;
        self.ln_det += ln_residual;
        self.factor.extend(row);
        self.factor.push(left.sqrt());
        self.variables.push(x);
        Ok(ln_residual)
    }

    /// Names `x` and the variables that have a part in determining it.
    pub fn collinear(&self, x: Node) -> MomentsError {
        let mut coefficients = self.project(x).0;
        let mut involved = vec![x];
        for (i, &other) in self.variables.iter().enumerate().rev() {
            let row = self.row(i);
            let coefficient = coefficients[i] / row[i];
            (0..i).for_each(|j| coefficients[j] -= coefficient * row[j]);
            if coefficient * coefficient > COLLINEAR {
                involved.push(other);
            }
        }
        involved.sort_unstable();
        MomentsError::Collinear(involved)
    }

    /// Returns the factor's rows for all variables, in the list or not, transposed:
    /// entry `i * n + x` is the correlation of `x` with what is new in variable `i`.
    pub fn project_all(&self) -> Vec<f64> {
        let n = self.moments.len();
        let mut projections = Vec::with_capacity(self.variables.len() * n);
        for (i, &variable) in self.variables.iter().enumerate() {
            projections.extend_from_slice(self.moments.row(variable));
            let (earlier, new) = projections.split_at_mut(i * n);
            eliminate(new, earlier, self.row(i));
        }
        projections
    }

    /// Returns column `j` of the factor's inverse, from the diagonal down.
    pub fn inverse_column(&self, j: usize) -> Vec<f64> {
        let mut column = vec![1.0 / self.row(j)[j]];
        for i in j + 1..self.variables.len() {
            let row = self.row(i);
            column.push(-dot(&row[j..i], &column) / row[i]);
        }
        column
    }
}

/// One step of forward substitution, for many right-hand sides at once.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(new: &mut [f64], earlier: &[f64], row: &[f64]) {
    for (earlier, weight) in earlier.chunks(new.len()).zip(row) {
        new.iter_mut()
            .zip(earlier)
            .for_each(|(v, e)| *v -= weight * e);
    }
    let scale = 1.0 / row[row.len() - 1];
    new.iter_mut().for_each(|v| *v *= scale);
}
