//! Threads that last for a whole search, which hands them many small batches.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool, or only the calling thread. The pool is private for the reason
/// given at [`parallel_map`](crate::run::parallel_map).
pub struct Workers(Option<ThreadPool>);

impl Workers {
    pub fn new(jobs: usize) -> Self {
        let pool = || ThreadPoolBuilder::new().num_threads(jobs).build().ok();
        Self((jobs > 1).then(pool).flatten())
    }

    /// Returns what `work` gives for each item, in order. Each thread works on a copy of `state`,
    /// and `work` must leave it as it was.
    pub fn map<S: Clone + Sync, T: Sync, R: Send, E: Send>(
        &self,
        state: &mut S,
        items: &[T],
        work: impl Fn(&mut S, &T) -> Result<R, E> + Sync,
    ) -> Result<Vec<R>, E> {
        let Some(pool) = self.0.as_ref().filter(|_| items.len() > 1) else {
            return items.iter().map(|item| work(state, item)).collect();
        };
        let (state, next) = (&*state, AtomicUsize::new(0));
        let shares = pool.broadcast(|_| {
            let (mut copy, mut results) = (None, Vec::new());
            loop {
                let i = next.fetch_add(1, Relaxed);
                let Some(item) = items.get(i) else { break };
                let result = work(copy.get_or_insert_with(|| state.clone()), item);
                if result.is_err() {
                    next.store(items.len(), Relaxed);
                }
                results.push((i, result));
            }
            results
        });
        let mut results = Vec::from_iter(shares.into_iter().flatten());
        results.sort_unstable_by_key(|&(i, _)| i);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
