//! Equivalence classes of Bayesian network structures.
//!
//! The theory is D. M. Chickering, "A Transformational Characterization of
//! Equivalent Bayesian PriorNetwork Structures" (UAI 1995). Lemma and theorem numbers
//! in this crate are that paper's. Nodes are the integers `0..n`.

pub mod class;
mod error;
pub mod graph;
pub mod label;
pub mod learn;
pub mod posterior;
pub mod run;
pub mod score;
pub mod table;
pub mod transform;

pub use class::EquivalenceClass;
pub use dashu_int::UBig;
pub use error::{Error, Limit, Result};
pub use graph::{Dag, Edge, Knowledge, Node, Pdag};
pub use run::Watch;
