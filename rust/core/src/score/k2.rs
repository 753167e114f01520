//! The K2 score, kept to show what a score that is not score equivalent does.

use libm::log;

use super::dirichlet::PriorCount;
use crate::Node;
use crate::table::Contingency;

/// Returns the local K2 score, whose prior gives every cell of every family one
/// imaginary count. No joint distribution does that, so K2 is not score equivalent.
pub fn k2(table: &Contingency, child: Node, parents: &[Node]) -> f64 {
    let (counts, margin) = table.family_counts(child, parents);
    let ln_states = log(table.states[child as usize].into());
    PriorCount::from_ln(0.0).total(&counts) - PriorCount::from_ln(ln_states).total(&margin)
}
