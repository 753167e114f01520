//! `compelled._core.learn`: the search for the best class.

use compelled_core::learn::{Constraints, learn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::graph::Dag;
use crate::knowledge::Knowledge;
use crate::run::watched;
use crate::score::{Score, raise};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(best_dag, module)?)
}

#[pyfunction]
fn best_dag(
    py: Python,
    score: &Score,
    knowledge: &Knowledge,
    max_parents: usize,
    seed: u64,
    jobs: usize,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Dag> {
    let score = score.set_score()?;
    let constraints = Constraints::new(score.node_count(), &knowledge.0, max_parents)
        .ok_or_else(|| PyValueError::new_err("the knowledge cannot be met"))?;
    let found = watched(py, progress, |watch| {
        learn(score, &constraints, seed, jobs, watch)
    })?;
    found.map(Dag::from).map_err(raise)
}
