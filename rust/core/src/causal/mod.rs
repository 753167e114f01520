//! Effects and experiments: what to adjust for, and which nodes to set.
//!
//! Everything here reads arrows as causes, and nothing lists the members of a class.

mod adjustment;
mod bucket;
mod colouring;
mod experiments;
mod vertex_cover;

pub use adjustment::{Adjustment, Adjustments, Estimation};
pub use experiments::{Plan, mean_bits};
