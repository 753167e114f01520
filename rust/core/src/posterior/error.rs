//! The failures of a posterior.

use crate::score::ScoreError;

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

pub(super) type Result<T, E = PosteriorError> = std::result::Result<T, E>;
