//! When two scores count as equal, so that rounding errors decide nothing.

use crate::score::{ScoreError, SetScore};
use crate::{Node, Watch};

/// Far above the rounding error of a sum of terms, and far below any difference that data supports.
const RELATIVE_TOLERANCE: f64 = 1e-11;

/// Returns the difference of score below which two structures count as tied.
/// Rounding errors grow with the terms, and so does this.
pub fn tolerance(score: &dyn SetScore, watch: &Watch) -> Result<f64, ScoreError> {
    let mut largest = score.term(&[])?.abs().max(1.0);
    for x in 0..score.node_count() as Node {
        watch.check()?;
        largest = largest.max(score.term(&[x])?.abs());
    }
    Ok(RELATIVE_TOLERANCE * largest)
}

/// Orders gains, which are not negative, by their leading digits. Those that differ only by rounding
/// then tie, so the order in which a score sums its terms decides nothing.
pub fn coarse(gain: f64) -> u32 {
    (gain as f32).to_bits()
}
