//! The probability that each edge of a class points one way: a stated one, or its share of the members.

use rustc_hash::FxHashMap;

use super::Result;
use crate::{Edge, EquivalenceClass, Watch};

/// For some arrows, the probability of that direction where the edge is reversible.
/// The opposite arrow gets the rest, and other edges follow their share of members.
pub type Assessments = FxHashMap<Edge, f64>;

/// Returns, for each edge of the member, the probability that it points that way.
pub(super) fn assess(
    class: &EquivalenceClass,
    assessments: &Assessments,
    watch: &Watch,
) -> Result<Vec<f64>> {
    watch.check()?;
    let mut shares = class.edge_shares(watch)?;
    let edges = class.member().edges().iter().zip(class.compelled());
    for (share, (&(x, y), &compelled)) in shares.iter_mut().zip(edges) {
        if !compelled {
            let opposite = || assessments.get(&(y, x)).map(|p| 1.0 - p);
            *share = (assessments.get(&(x, y)).copied().or_else(opposite)).unwrap_or(*share);
        }
    }
    Ok(shares)
}
