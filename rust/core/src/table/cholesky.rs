//! Linear regressions computed from moments, by a Cholesky factor that grows a row at a time.

use libm::log;
use multiversion::multiversion;

use super::products::dot;
use super::{Moments, MomentsError};
use crate::Node;

/// A variable is collinear with others that leave less than this share of its
/// variance. Below it, rounding decides the leading digits of the share.
pub const COLLINEAR: f64 = 1e-11;

/// Variables that are projected at once: as many as stay in the vector registers.
const LANES: usize = 16;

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
        // A child usually follows its parents.
        let room = variables.len() + 1;
        cholesky.variables.reserve(room);
        cholesky.factor.reserve(room * (room + 1) / 2);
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
            new.push((correlations[other as usize] - short_dot(&row[..i], &new)) / row[i]);
        }
        let left = 1.0 - short_dot(&new, &new);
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

    /// Returns the standardised slope of `x` on each variable, and the share of its variance that is left.
    pub fn regress(&self, x: Node) -> (Vec<(Node, f64)>, f64) {
        let (mut slopes, left) = self.project(x);
        for i in (0..slopes.len()).rev() {
            let (row, (earlier, slope)) = (self.row(i), slopes.split_at_mut(i));
            slope[0] /= row[i];
            (earlier.iter_mut().zip(row)).for_each(|(other, entry)| *other -= slope[0] * entry);
        }
        (self.variables.iter().copied().zip(slopes).collect(), left)
    }

    /// Names `x` and the variables that have a part in determining it.
    pub fn collinear(&self, x: Node) -> MomentsError {
        let terms = self
            .regress(x)
            .0
            .into_iter()
            .filter(|(_, b)| b * b > COLLINEAR);
        let mut involved = Vec::from_iter(terms.map(|(other, _)| other).chain([x]));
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

    /// Finds the variables, among `candidates` or else all, that leave less than the share `most` of
    /// the last variable's residual on the others, or that are collinear with them all. Each comes with
    /// the shares of its own variance that are left without the last variable and with it, whose ratio
    /// is that same share.
    pub fn predictors_of_last(
        &self,
        candidates: Option<&[Node]>,
        most: f64,
    ) -> Vec<(Node, f64, f64)> {
        let mut factor = self.factor.clone();
        for i in 0..self.variables.len() {
            factor[i * (i + 3) / 2] = 1.0 / self.row(i)[i];
        }
        let rows = self.variables.iter().map(|&x| self.moments.row(x));
        let Some(candidates) = candidates else {
            return scan_predictors(&Vec::from_iter(rows), &factor, most);
        };
        let mut gathered = Vec::with_capacity(self.variables.len() * candidates.len());
        rows.for_each(|row| gathered.extend(candidates.iter().map(|&x| row[x as usize])));
        let rows = Vec::from_iter(gathered.chunks(candidates.len()));
        let mut found = scan_predictors(&rows, &factor, most);
        (found.iter_mut()).for_each(|(place, ..)| *place = candidates[*place as usize]);
        found
    }

    /// Puts column `j` of the factor's inverse in `column`, from the diagonal down.
    pub fn inverse_column_into(&self, j: usize, column: &mut Vec<f64>) {
        column.clear();
        column.push(1.0 / self.row(j)[j]);
        for i in j + 1..self.variables.len() {
            let row = self.row(i);
            column.push(-short_dot(&row[j..i], column) / row[i]);
        }
    }
}

/// A family's vectors are too short to repay the choice of a processor's instructions.
#[inline]
fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    match a.len() < LANES {
        true => a.iter().zip(b).map(|(a, b)| a * b).sum(),
        false => dot(a, b),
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

/// Forward substitution for every variable, a block at a time. `factor` has its diagonal inverted.
#[multiversion(targets("x86_64+avx2"))]
#[allow(clippy::needless_range_loop)] // Plain loops are vectorised under any build settings.
fn scan_predictors(rows: &[&[f64]], factor: &[f64], most: f64) -> Vec<(Node, f64, f64)> {
    let (n, mut found) = (rows[0].len(), Vec::with_capacity(4 * LANES));
    let mut projections = vec![[0.0; LANES]; rows.len()];
    for block in 0..n.div_ceil(LANES) {
        let (start, mut after) = (block * LANES, [1.0; LANES]);
        for i in 0..rows.len() {
            let mut new = match rows[i][start..].first_chunk() {
                Some(whole) => *whole,
                None => padded(&rows[i][start..]),
            };
            let weights = &factor[i * (i + 1) / 2..][..=i];
            for j in 0..i {
                for lane in 0..LANES {
                    new[lane] -= weights[j] * projections[j][lane];
                }
            }
            for lane in 0..LANES {
                new[lane] *= weights[i];
                after[lane] -= new[lane] * new[lane];
            }
            projections[i] = new;
        }
        let (last, mut passed) = (&projections[rows.len() - 1], 0_u32);
        for lane in 0..LANES {
            let before = after[lane] + last[lane] * last[lane];
            let passes = (after[lane] < most * before) | (after[lane] <= COLLINEAR);
            passed |= u32::from(passes) << lane;
        }
        while passed != 0 {
            let lane = passed.trailing_zeros() as usize;
            passed &= passed - 1;
            if start + lane < n {
                let before = after[lane] + last[lane] * last[lane];
                found.push(((start + lane) as Node, before, after[lane]));
            }
        }
    }
    found
}

#[cold]
fn padded(end: &[f64]) -> [f64; LANES] {
    let mut block = [0.0; LANES];
    block[..end.len()].copy_from_slice(end);
    block
}
