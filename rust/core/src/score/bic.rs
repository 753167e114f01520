//! BIC, AIC and MDL on discrete data: the maximised log-likelihood less a penalty (Theorems 4 to 7).
//!
//! The log-likelihood of a family is `Σ n ln n` over its cells less the same over its parents' cells.
//! [`Discrete`](super::Discrete) does the counting.

use std::sync::LazyLock;

use libm::log;

/// Counts below this, which searches meet most, are looked up. The table takes 256 kB,
/// and so stays in the processor's cache.
const TABULATED_COUNTS: u32 = 1 << 15;

static N_LN_N: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..TABULATED_COUNTS).map(|n| n_ln_n(n.into())).collect());

/// Returns `n ln n`, and 0 for 0.
fn n_ln_n(n: f64) -> f64 {
    if n > 0.0 { n * log(n) } else { 0.0 }
}

/// What the `counts` of a set add to its term.
pub fn log_likelihood(counts: &[f64]) -> f64 {
    counts.iter().map(|&n| n_ln_n(n)).sum()
}

/// As [`log_likelihood`], but faster, for whole numbers.
#[inline]
pub fn whole_log_likelihood(counts: impl Iterator<Item = u32>) -> f64 {
    let known = N_LN_N.as_slice();
    let value = |n: u32| known.get(n as usize).copied();
    counts
        .map(|n| value(n).unwrap_or_else(|| n_ln_n(n.into())))
        .sum()
}

/// What a set's term loses by the set's size. The difference between a family's
/// and its parents' pays for `(r - 1) q` parameters and one edge a parent.
#[inline]
pub fn penalty(variables: f64, joint_states: f64, per_parameter: f64, per_edge: f64) -> f64 {
    let pairs = variables * (variables - 1.0) / 2.0;
    match per_parameter == 0.0 {
        true => per_edge * pairs,
        false => per_edge * pairs + per_parameter * joint_states,
    }
}
