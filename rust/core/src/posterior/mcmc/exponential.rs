//! The random waits of the chains. Minus such a wait is also the logarithm of a uniform number.

use rand::RngExt;

use crate::run::Random;

/// Draws from the exponential distribution with mean 1.
#[inline]
pub fn exponential(random: &mut Random) -> f64 {
    -libm::log(random.sample(rand::distr::Open01))
}
