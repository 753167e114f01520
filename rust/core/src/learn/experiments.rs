//! The edges whose direction the experiments of a score reveal.

use crate::Edge;
use crate::score::SetScore;

/// Whether some experiment of the score set exactly one end of the edge, which reveals its direction.
pub fn is_cut(score: &dyn SetScore, (x, y): Edge) -> bool {
    let mut experiments = score.experiments().iter();
    experiments.any(|targets| targets.contains(&x) != targets.contains(&y))
}
