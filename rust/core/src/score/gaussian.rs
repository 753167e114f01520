//! Scores of linear Gaussian networks: BIC, AIC and BGe.
//!
//! Each needs only the log determinant of a set's scatter matrix, which a Cholesky factor gives.
//! BGe has the corrected form of Kuipers, Moffa and Heckerman (2014), "Addendum on the scoring of
//! Gaussian directed acyclic graphical models". Reading all of a family's score deltas off one
//! factor is our own.

use std::f64::consts::PI;

use libm::{exp, lgamma, log};

use super::{ScoreDeltas, ScoreError, SetScore};
use crate::table::{COLLINEAR, Cholesky, Moments};
use crate::{Node, Watch};

/// A score whose term for `k` variables is a linear function of the log determinant
/// of their scatter matrix.
pub struct Gaussian {
    moments: Moments,
    /// `steps[k]` is what the term's constant gains from `k` to `k + 1` variables.
    steps: Vec<f64>,
    /// The log determinant's coefficient is `-(slope + k * slope_step)`.
    slope: f64,
    slope_step: f64,
}

impl Gaussian {
    /// The maximised log-likelihood less a cost for each parameter. A node has a
    /// coefficient for each parent, an intercept and a variance.
    pub fn penalised(moments: Moments, per_parameter: f64) -> Self {
        let rows = moments.sample_size;
        let fit = -rows / 2.0 * (log(2.0 * PI / rows) + 1.0);
        let step = |parents: usize| fit - per_parameter * (parents as f64 + 2.0);
        let steps = (0..=moments.len()).map(step).collect();
        Self::with_steps(moments, steps)
    }

    /// A likelihood in which a family of `k` parents has the constant `steps[k]`.
    pub(super) fn with_steps(moments: Moments, steps: Vec<f64>) -> Self {
        Self {
            steps,
            slope: moments.sample_size / 2.0,
            slope_step: 0.0,
            moments,
        }
    }

    /// The marginal likelihood under a normal-Wishart prior, with α_μ = 1,
    /// α_w = n + 2, the column means as prior mean, and T = I / 2.
    pub fn bge(mut moments: Moments) -> Self {
        // α_μ (α_w - n - 1) / (α_μ + 1), which gives each variable a prior variance of 1.
        const T: f64 = 0.5;
        moments.add_to_diagonal(T);
        let rows = moments.sample_size;
        let step = |parents: usize| {
            let freedom = parents as f64 + 3.0;
            lgamma((rows + freedom) / 2.0) - lgamma(freedom / 2.0)
                + (freedom + parents as f64) / 2.0 * log(T)
                - (rows * log(PI) + log(rows + 1.0)) / 2.0
        };
        Self {
            steps: (0..=moments.len()).map(step).collect(),
            slope: (rows + 2.0) / 2.0,
            slope_step: 0.5,
            moments,
        }
    }

    fn slope(&self, variables: usize) -> f64 {
        self.slope + variables as f64 * self.slope_step
    }

    fn term_from(&self, variables: usize, ln_det: f64) -> f64 {
        self.steps[..variables].iter().sum::<f64>() - self.slope(variables) * ln_det
    }

    /// The local score for so many `parents`, from the log determinant of their
    /// scatter and the log scatter of the child's residuals.
    fn local_from(&self, parents: usize, ln_det: f64, ln_residual: f64) -> f64 {
        self.steps[parents] - self.slope(parents + 1) * ln_residual - self.slope_step * ln_det
    }

    /// Tries the `candidates` as additions, or else all nodes. For `k` parents each takes O(k²) time,
    /// after one factorisation.
    fn deltas_of(
        &self,
        child: Node,
        parents: &[Node],
        candidates: Option<&[Node]>,
    ) -> Result<ScoreDeltas, ScoreError> {
        let k = parents.len();
        let mut family = Cholesky::of(&self.moments, parents)?;
        let ln_det = family.ln_det;
        let ln_residual = family.push(child)?;
        let mut deltas = ScoreDeltas::new(self.local_from(k, ln_det, ln_residual));

        // Dropping a variable multiplies a determinant by its entry in the inverse.
        let mut column = Vec::with_capacity(k + 1);
        for (j, &x) in parents.iter().enumerate() {
            family.inverse_column_into(j, &mut column);
            let among_parents: f64 = column[..k - j].iter().map(|v| v * v).sum();
            let in_family = among_parents + column[k - j] * column[k - j];
            let ln_det = ln_det + log(among_parents) - self.moments.ln_scatter[x as usize];
            let ln_residual = ln_residual + log(in_family / among_parents);
            deltas.offer(x, self.local_from(k - 1, ln_det, ln_residual));
        }
        if candidates.is_some_and(<[Node]>::is_empty) {
            return Ok(deltas);
        }

        // Where the score is a likelihood, an addition pays exactly when it leaves less
        // than a fixed share of the residual. Most fail that test, which needs no logarithm.
        let break_even = match self.slope_step == 0.0 {
            true => exp((self.steps[k + 1] - self.steps[k]) / self.slope),
            false => f64::INFINITY,
        };
        for (x, before, after) in family.predictors_of_last(candidates, break_even) {
            if x == child || parents.contains(&x) {
                continue;
            }
            if after <= COLLINEAR {
                return Err(family.collinear(x).into());
            }
            let ln_det = match self.slope_step == 0.0 {
                true => 0.0,
                false => ln_det + family.ln_scatter_left(x, before)?,
            };
            let ln_residual = ln_residual + log(after / before);
            deltas.offer(x, self.local_from(k + 1, ln_det, ln_residual));
        }
        Ok(deltas)
    }
}

impl SetScore for Gaussian {
    fn node_count(&self) -> usize {
        self.moments.len()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.term_from(set.len(), Cholesky::of(&self.moments, set)?.ln_det))
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let base = Cholesky::of(&self.moments, set)?;
        let term = |&x| Ok(self.term_from(set.len() + 1, base.ln_det + base.ln_residual(x)?));
        additions.iter().map(term).collect()
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        let base = Cholesky::of(&self.moments, parents)?;
        Ok(self.local_from(parents.len(), base.ln_det, base.ln_residual(child)?))
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        _: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        self.deltas_of(child, parents, (!may_grow).then_some(&[]))
    }

    fn deltas_among(
        &self,
        child: Node,
        parents: &[Node],
        candidates: &[Node],
        _: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        self.deltas_of(child, parents, Some(candidates))
    }
}
