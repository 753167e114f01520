//! What long computations share: interruption, progress, threads and seeds.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rand::SeedableRng;

use crate::{Error, Result};

/// Lets another thread follow and stop a computation.
#[derive(Debug, Default)]
pub struct Watch {
    stopped: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Watch {
    /// Fails once [`stop`](Self::stop) has been called. Cheap enough for inner loops.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// Asks the computation to stop at its next [`check`](Self::check).
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Announces `steps` more steps of work.
    pub fn expect(&self, steps: u64) {
        self.total.fetch_add(steps, Relaxed);
    }

    /// Records `steps` finished steps, then does as [`check`](Self::check).
    pub fn advance(&self, steps: u64) -> Result<()> {
        self.done.fetch_add(steps, Relaxed);
        self.check()
    }

    /// Returns the numbers of finished and of announced steps.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }
}

/// Maps `items` on up to `jobs` threads and returns the results in order.
///
/// The pool is this call's own, because rayon's global pool hangs in a forked
/// child. Where threads cannot be started, the work is done on this one.
pub fn parallel_map<T: Send, R: Send>(
    jobs: usize,
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    use rayon::prelude::*;

    let threads = jobs.min(items.len());
    if threads > 1
        && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build()
    {
        return pool.install(|| items.into_par_iter().with_max_len(1).map(work).collect());
    }
    items.into_iter().map(work).collect()
}

/// The random generator, which gives the same numbers on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Returns the generator of one task. Giving each task its own `stream` makes
/// results independent of the number of threads.
pub fn random(seed: u64, stream: u64) -> Random {
    use rand::Rng;

    let base = Random::seed_from_u64(seed).next_u64();
    Random::seed_from_u64(base ^ stream)
}
