//! The budget, seed and threads of a computation.

use super::error::Result;
use crate::Watch;
use crate::run::parallel_map;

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
    pub watch: &'a Watch,
}

/// As [`parallel_map`], for work that can fail.
pub(super) fn try_map<T: Send, R: Send>(
    jobs: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    let results = parallel_map(jobs, items.into_iter().collect(), work);
    results.into_iter().collect()
}
