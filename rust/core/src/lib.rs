//! Markov equivalence classes of Bayesian network structures.
//!
//! The theory is D. M. Chickering, "A Transformational Characterization of
//! Equivalent Bayesian Network Structures" (UAI 1995). Lemma and theorem numbers
//! in this crate are that paper's. Nodes are the integers `0..n`.
//!
//! ```
//! use compelled_core::{Dag, EquivalenceClass, UBig, Watch};
//!
//! let names = ["clouds", "rain", "hose", "wet"];
//! let class = EquivalenceClass::of(Dag::new(4, &[(0, 1), (1, 3), (2, 3)])?);
//! assert_eq!(class.compelled(), [false, true, true]);
//! assert_eq!(class.size(&Watch::default())?, UBig::from(2u8));
//!
//! // Turning the reversible edge gives another member of the same class.
//! let turned = EquivalenceClass::of(Dag::new(4, &[(1, 0), (1, 3), (2, 3)])?);
//! assert_eq!(class, turned);
//! assert_eq!(class.fingerprint(&names), turned.fingerprint(&names));
//! # Ok::<(), compelled_core::Error>(())
//! ```
//!
//! Each module uses only those above it:
//!
//! | Module | Subject |
//! |---|---|
//! | [`Error`], [`run`] | failures; interruption, progress, threads and seeds |
//! | [`graph`] | DAGs, PDAGs and background knowledge |
//! | [`label`] | compelled edges: from a DAG to its CPDAG, or essential graph |
//! | [`class`] | a class's members, counts and reasons; Meek's rules and MPDAGs |
//! | [`batch`] | labels, sizes and fingerprints for a table of many graphs |
//! | [`transform`] | covered reversals and what they keep the same |
//! | [`causal`] | adjustment sets, and experiments that direct edges |
//! | [`table`] | encoded columns, their counts and their moments |
//! | [`score`] | BIC, BDeu, BGe and the other scores |
//! | [`learn`] | the search for the best class |
//! | [`posterior`] | the probability of each arrow, exactly or by MCMC |
//! | [`hidden`] | hidden common causes: MAGs, PAGs and the search for one |
//! | [`fit`] | tests of a graph against data, and checks of the table itself |

#![warn(missing_docs)]

pub mod batch;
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
