//! Continuous columns that are linear functions of earlier ones: exactly, or but for rounding.
//!
//! Rounding to a step h adds a variance of h² / 12 (Sheppard 1898). A column counts as a function where
//! a regression leaves no more than the rounding of its own digits and of its terms'. The rule is our own.

use super::cholesky::{COLLINEAR, Cholesky};
use super::moments::{Moments, MomentsError};
use crate::{Node, Result, Watch};

/// How many times the variance of rounding a residual may have by chance.
const SLACK: f64 = 1.5;

/// A column that keeps more than this share of its variance is merely coarse.
const MOST_LEFT: f64 = 0.01;

/// A column is a term if it moves the result by so many standard deviations of the residual.
const LEAST_TERM: f64 = 3.0;

/// Returns each column that is a linear function of earlier ones, with those terms. `rounding` holds
/// the share of each column's variance that is due to rounding, which is 0 for an exact one.
///
/// # Errors
/// If it is interrupted.
pub fn linear_relations(
    moments: &Moments,
    rounding: &[f64],
    watch: &Watch,
) -> Result<Vec<(Node, Vec<Node>)>> {
    let (mut factor, mut found) = (Cholesky::new(moments), Vec::new());
    for (x, own) in (0..).zip(rounding) {
        watch.check()?;
        let (slopes, left) = factor.regress(x);
        let unbiased =
            left * moments.sample_size / (moments.sample_size - 1.0 - slopes.len() as f64);
        let of_terms = slopes.iter().map(|&(y, b)| b * b * rounding[y as usize]);
        let allowed = (SLACK * (own + of_terms.sum::<f64>())).min(MOST_LEFT);
        let least = COLLINEAR.max(LEAST_TERM * LEAST_TERM * unbiased);
        let terms = Vec::from_iter(
            slopes
                .iter()
                .filter(|(_, b)| b * b > least)
                .map(|term| term.0),
        );
        let is_rounded = unbiased <= allowed && !terms.is_empty();
        if is_rounded || factor.push(x).is_err() {
            found.push((x, terms));
        }
    }
    Ok(found)
}

/// As [`Moments::new`], and refuses collinear columns. With no more rows than columns some always
/// are, and only a family that holds them is an error.
///
/// # Errors
/// If a column is constant, or a linear function of others.
pub fn independent_moments(
    columns: Vec<Vec<f64>>,
    weights: Option<&[f64]>,
    watch: &Watch,
) -> Result<Moments, MomentsError> {
    let is_long = columns.first().is_some_and(|c| c.len() > columns.len());
    let moments = Moments::new(columns, weights, watch)?;
    let mut all = Cholesky::new(&moments);
    for x in (0..moments.len() as Node).filter(|_| is_long) {
        watch.check()?;
        all.push(x)?;
    }
    Ok(moments)
}
