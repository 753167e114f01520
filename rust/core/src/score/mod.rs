//! Scores of structures on data, in nats. Higher is better.
//!
//! | Score | File |
//! |---|---|
//! | BIC, AIC, MDL1 and MDL2 on categorical data | `bic.rs`, counted by `discrete.rs` |
//! | BDeu | `bdeu.rs`, counted by `discrete.rs` |
//! | BDe with a prior network | `bde.rs` |
//! | K2 | `k2.rs` |
//! | Gaussian BIC and AIC, and BGe | `gaussian.rs` |
//! | Mixed columns, nonlinear terms and missing values | `additive.rs` and `tabular.rs`, chosen by `interactions.rs` |
//! | Rows from experiments | `experiments.rs` |
//!
//! Searches see only the trait [`SetScore`].

mod additive;
mod bde;
mod bdeu;
mod bic;
mod dirichlet;
mod discrete;
mod experiments;
mod gaussian;
mod interactions;
mod k2;
mod prior_network;
mod set_score;
mod tabular;

pub use additive::{Additive, Penalty, additive};
pub use bde::BDe;
pub use discrete::{Criterion, Discrete};
pub use experiments::Interventional;
pub use gaussian::Gaussian;
pub use interactions::interaction_evidence;
pub use k2::k2;
pub use prior_network::{Conditional, PriorNetwork};
pub use set_score::{AsSetScore, ScoreDeltas, ScoreError, SetScore, SharedScore, with, without};
pub use tabular::Tabular;
