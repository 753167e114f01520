//! Markov equivalence classes of Bayesian network structures.
//!
//! The theory is D. M. Chickering, "A Transformational Characterization of
//! Equivalent Bayesian Network Structures" (UAI 1995). Lemma and theorem numbers
//! in this crate are that paper's. Nodes are the integers `0..n`.
//!
//! Each module uses only those above it:
//!
//! | Module | Subject |
//! |---|---|
//! | [`Error`], [`run`] | failures; interruption, progress, threads and seeds |
//! | [`graph`] | DAGs, PDAGs and background knowledge |
//! | [`label`] | compelled edges: from a DAG to its CPDAG, or essential graph |
//! | [`class`] | a class's members, counts and reasons; Meek's rules and MPDAGs |
//! | [`transform`] | covered reversals and what they keep the same |
//! | [`causal`] | adjustment sets, and experiments that direct edges |
//! | [`table`] | encoded columns, their counts and their moments |
//! | [`score`] | BIC, BDeu, BGe and the other scores |
//! | [`learn`] | the search for the best class |
//! | [`posterior`] | the probability of each arrow, exactly or by MCMC |
//! | [`hidden`] | hidden common causes: MAGs, PAGs and the search for one |
//! | [`fit`] | tests of a graph against data, and checks of the table itself |

#![warn(missing_docs)]

pub mod causal;
pub mod class;
mod error;
pub mod fit;
pub mod graph;
pub mod hidden;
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
