//! Running core work without the GIL, while Python still answers Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use compelled_core::Watch;
use pyo3::prelude::*;

use crate::errors::raise;

const POLL: Duration = Duration::from_millis(50);

/// Work on fewer nodes and edges than this is over too soon to be worth a thread.
const SMALL: usize = 100;

/// The cores that this process may use, given its affinity and a container's quota.
#[pyfunction]
pub fn core_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on a thread of its own. This one checks for signals and calls
/// `progress(done, total)`; if either raises, the work is stopped and that error returned.
pub fn watched<T: Send>(
    py: Python,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Watch) -> T + Send,
) -> PyResult<T> {
    let progress = progress.map(Bound::as_unbound);
    let watch = &Watch::default();
    let poll = |py: Python| {
        py.check_signals()?;
        progress.map_or(Ok(()), |progress| {
            progress.call1(py, watch.progress()).map(drop)
        })
    };
    py.detach(|| {
        thread::scope(|scope| {
            // The channel carries nothing: it closes when the work ends.
            let (running, ended) = channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                work(watch)
            })?;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(poll).inspect_err(|_| watch.stop())?;
            }
            Ok(worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}

/// Runs a graph algorithm on `size` nodes and edges, [`watched`] unless that is small.
pub fn run<T: Send>(
    py: Python,
    size: usize,
    work: impl FnOnce(&Watch) -> compelled_core::Result<T> + Send,
) -> PyResult<T> {
    let result = match size < SMALL {
        true => py.detach(|| work(&Watch::default())),
        false => watched(py, None, work)?,
    };
    result.map_err(raise)
}
