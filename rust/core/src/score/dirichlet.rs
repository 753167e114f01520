//! The marginal likelihood of counts under a Dirichlet prior, which BDe, BDeu and K2 share.
//!
//! The special functions come from `libm`, so that every platform rounds alike and breaks ties alike.

use libm::{exp, lgamma, log, log1p};

/// From this prior count on, a difference of two `ln Γ` loses more digits than Stirling's series.
const STIRLING_FROM: f64 = 1e6;

/// A Dirichlet prior's imaginary count `a` for one cell.
#[derive(Clone, Copy, Debug)]
pub struct PriorCount {
    a: f64,
    ln_gamma: f64,
}

impl PriorCount {
    /// Takes `ln a`, because `a` itself underflows in a large family.
    pub fn from_ln(ln_a: f64) -> Self {
        let a = exp(ln_a);
        let ln_gamma = lgamma(a + 1.0) - ln_a;
        Self { a, ln_gamma }
    }

    /// Returns `ln Γ(a + n) - ln Γ(a)`.
    pub fn ln_rising(self, n: f64) -> f64 {
        let a = self.a;
        if n == 0.0 {
            0.0
        } else if a < STIRLING_FROM {
            lgamma(a + n) - self.ln_gamma
        } else {
            // The two logarithms would cancel, so subtract their Stirling series.
            (a + n - 0.5) * log1p(n / a) + n * (log(a) - 1.0) - n / (a + n) / (12.0 * a)
        }
    }

    /// Sums [`ln_rising`](Self::ln_rising) over `counts`.
    pub fn total(self, counts: &[f64]) -> f64 {
        counts.iter().map(|&n| self.ln_rising(n)).sum()
    }
}
