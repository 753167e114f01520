//! Whether data breaks the assumptions behind a graph.
//!
//! [`test_independences`] tests what a graph implies. [`autocorrelated`], [`functions`] and
//! [`indicator_groups`] look at the table alone.

mod autocorrelation;
mod determinism;
mod g_test;
mod independences;
mod outcome;
mod regression_test;
mod strata;

pub use autocorrelation::autocorrelated;
pub use determinism::{functions, indicator_groups, is_function_of};
pub use independences::{Dependence, Evidence, Verdicts, test_independences};
