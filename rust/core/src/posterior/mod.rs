//! Posterior probabilities of direct causes (Equation 7).
//!
//! | Structures | Method | File |
//! |---|---|---|
//! | the caller's own | each is weighed | `hypotheses.rs` |
//! | all on up to [`MAX_LISTED`] variables | every class is listed | `enumeration.rs` |
//! | up to [`MAX_SUMMED`] | an exact sum over all DAGs, and independent exact draws | `exact/` |
//! | up to [`MAX_SAMPLED`] | Markov chain Monte Carlo (MCMC) with parallel tempering | `mcmc/` |
//! | as many as either, by their causal orders | a sum or chains, with a prior on the order | `orders/` |
//!
//! Every method ends with DAGs. `class_weights.rs` takes each to its class and says what that
//! weighs, and `beliefs.rs` sums the classes into a probability for each arrow.

mod assessments;
mod beliefs;
mod class_weights;
mod enumeration;
mod error;
mod estimate;
mod exact;
mod family_weights;
mod grounds;
mod hypotheses;
mod mcmc;
mod orders;
mod paths;
mod prior;
mod run;
mod wide_float;

pub use assessments::Assessments;
pub use beliefs::{Beliefs, Figures, summarise};
pub use enumeration::MAX_LISTED;
pub use error::PosteriorError;
pub use exact::{MAX_SUMMED, exact_posterior};
pub use grounds::{Grounds, grounds};
pub use hypotheses::{Hypothesis, MAX_PARTS, weigh_hypotheses};
pub use mcmc::{Chains, MAX_CANDIDATES, MAX_SAMPLED, sample_posterior};
pub use orders::{MAX_EARLINESS, OrderModel, exact_order_posterior, sample_order_posterior};
pub use paths::Paths;
pub use prior::{EdgeOdds, Interpretation, Prior};
pub use run::Run;

use error::Result;
use run::try_map;
