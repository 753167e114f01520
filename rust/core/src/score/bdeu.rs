//! BDeu: BDe with a uniform joint distribution as the prior (Theorem 8).
//!
//! [`Discrete`](super::Discrete) does the counting.

use libm::log;

use super::dirichlet::PriorCount;

/// Spreads the equivalent sample size evenly over the `exp(ln_cells)` joint states of a set.
/// The set's term is then `Σ ln Γ(a + n) - ln Γ(a)` over its counts `n`, for this count `a`.
#[inline]
pub fn prior_count(equivalent_sample_size: f64, ln_cells: f64) -> PriorCount {
    PriorCount::from_ln(log(equivalent_sample_size) - ln_cells)
}
