//! Posterior probabilities of direct causes (Equation 7).
//!
//! | Structures | Method | File |
//! |---|---|---|
//! | the caller's own | each is weighed | `hypotheses.rs` |
//! | all on up to [`MAX_LISTED`] variables | every class is listed | `enumeration.rs` |
//! | up to [`MAX_SUMMED`] | an exact sum over all DAGs, and independent exact draws | `exact/` |
//! | up to [`MAX_SAMPLED`] | Markov chain Monte Carlo (MCMC) with parallel tempering | `mcmc/` |
//!
//! Every method ends with DAGs. `class_weights.rs` takes each to its class and says what that
//! weighs, and `beliefs.rs` sums the classes into a probability for each arrow.

mod beliefs;
mod class_weights;
mod enumeration;
mod estimate;
mod exact;
mod family_weights;
mod hypotheses;
mod mcmc;
mod paths;
mod prior;
mod wide_float;

pub use beliefs::{Assessments, Beliefs, Figures, summarise};
pub use enumeration::MAX_LISTED;
pub use exact::{MAX_SUMMED, exact_posterior};
pub use hypotheses::{Hypothesis, MAX_PARTS, weigh_hypotheses};
pub use mcmc::{Chains, MAX_CANDIDATES, MAX_SAMPLED, sample_posterior};
pub use paths::Paths;
pub use prior::{EdgeOdds, Interpretation, Prior};

use crate::score::ScoreError;

/// What a computation may spend, and where its random numbers start.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    /// The number of DAGs to draw, where any are drawn.
    pub draws: usize,
    /// Equal seeds give equal results.
    pub seed: u64,
    /// The most threads to use. No result depends on it.
    pub jobs: usize,
    /// Takes the progress, and can stop the work.
    pub watch: &'a crate::Watch,
}

/// Why there is no posterior.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PosteriorError {
    /// An exact sum takes at most so many variables.
    #[error("an exact sum takes at most {0} variables")]
    TooManyToSum(usize),
    /// A Markov chain takes at most so many variables.
    #[error("a Markov chain takes at most {0} variables")]
    TooManyToSample(usize),
    /// There is memory for at most so many candidate parents a node.
    #[error("there is memory for at most {0} candidate parents a node")]
    TooManyCandidates(usize),
    /// Experiments and odds may split a hypothesis into at most so many parts.
    #[error("a hypothesis splits into more than {0} parts")]
    TooManyParts(usize),
    /// A family has no score.
    #[error(transparent)]
    Score(ScoreError),
    /// The work was interrupted, or a class could not be counted.
    #[error(transparent)]
    Core(#[from] crate::Error),
}

impl From<ScoreError> for PosteriorError {
    fn from(error: ScoreError) -> Self {
        match error {
            ScoreError::Core(error) => Self::Core(error),
            error => Self::Score(error),
        }
    }
}

type Result<T, E = PosteriorError> = std::result::Result<T, E>;

/// As [`parallel_map`](crate::run::parallel_map), for work that can fail.
fn try_map<T: Send, R: Send>(
    jobs: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    let results = crate::run::parallel_map(jobs, items.into_iter().collect(), work);
    results.into_iter().collect()
}
