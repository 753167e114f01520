//! `compelled._core.learn`: the search for the best class.

use compelled_core::learn::{self, Constraints, MAX_EXACT_NODES, Search, is_cut};
use compelled_core::{Edge, Node};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::raise_score;
use crate::knowledge::Knowledge;
use crate::run::watched;
use crate::score::Score;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("MAX_EXACT_NODES", MAX_EXACT_NODES)?;
    module.add_function(wrap_pyfunction!(search, module)?)?;
    module.add_function(wrap_pyfunction!(cut_edges, module)?)
}

/// What a result depends on besides the score and the knowledge.
#[derive(FromPyObject)]
pub struct Settings {
    max_parents: usize,
    seed: u64,
    restarts: u64,
    by_name: Option<Vec<Node>>,
}

impl Settings {
    /// Checks the settings for a search on `n` nodes.
    pub fn bind<'a>(
        &'a self,
        n: usize,
        knowledge: &'a Knowledge,
        jobs: usize,
    ) -> PyResult<(Constraints<'a>, Search<'a>)> {
        let constraints = Constraints::new(n, &knowledge.0, self.max_parents)
            .ok_or_else(|| PyValueError::new_err("the knowledge cannot be met"))?;
        if let Some(mut nodes) = self.by_name.clone() {
            nodes.sort_unstable();
            if !nodes.into_iter().eq(0..n as Node) {
                return Err(PyValueError::new_err("by_name must list each node once"));
            }
        }
        let search = Search {
            seed: self.seed,
            restarts: self.restarts,
            by_name: self.by_name.as_deref(),
            jobs,
        };
        Ok((constraints, search))
    }
}

/// Returns the edges of the best DAG found, and then those of a member of each class that ties.
#[pyfunction]
fn search(
    py: Python,
    score: &Score,
    knowledge: &Knowledge,
    settings: Settings,
    jobs: usize,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Vec<Vec<Edge>>> {
    let score = score.set_score()?;
    let (constraints, search) = settings.bind(score.node_count(), knowledge, jobs)?;
    let work = |watch: &_| learn::learn(score, &constraints, search, watch);
    let found = watched(py, progress, work)?.map_err(raise_score)?;
    let dags = [&found.dag].into_iter().chain(&found.rivals);
    Ok(dags.map(|dag| dag.edges().to_vec()).collect())
}

/// Returns the edges of which some experiment of the score set exactly one end.
#[pyfunction]
fn cut_edges(score: &Score, mut edges: Vec<Edge>) -> PyResult<Vec<Edge>> {
    let score = score.set_score()?;
    edges.retain(|&edge| is_cut(score, edge));
    Ok(edges)
}
