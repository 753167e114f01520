//! Covered reversals: the moves between equivalent DAGs, and what they keep the same.

mod covered;
mod parameters;
mod sequence;
mod walk;

pub(crate) use covered::unshared_parent;
pub use covered::{covered_edges, reverse};
pub use parameters::parameter_counts;
pub use sequence::reversal_sequence;
pub use walk::{Reversal, Walk};
