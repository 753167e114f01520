//! `compelled._core.posterior`: weighted classes and the posterior.

use std::collections::BTreeMap;

use compelled_core::posterior::{self, Figures, Interpretation, PosteriorError, Prior, Run};
use compelled_core::score::SetScore;
use compelled_core::{Edge, Watch};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::class::Class;
use crate::errors::{self, failure};
use crate::knowledge::Knowledge;
use crate::run::watched;
use crate::score::{self, Score};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Beliefs>()?;
    module.add_class::<Posterior>()?;
    module.add_function(wrap_pyfunction!(summarise, module)?)
}

fn raise(error: PosteriorError) -> PyErr {
    match error {
        PosteriorError::TooManyToSum(most) => failure!(TooManyToSum, most),
        PosteriorError::TooManyToSample(most) => failure!(TooManyToSample, most),
        PosteriorError::TooManyCandidates(most) => failure!(TooManyCandidates, most),
        PosteriorError::Score(error) => score::raise(error),
        PosteriorError::Core(error) => errors::raise(error),
    }
}

/// Direct cause, compelled and adjacent.
type Triple = (f64, f64, f64);

fn triple(figures: Figures) -> Triple {
    (figures.direct_cause, figures.compelled, figures.adjacent)
}

#[pyclass(frozen, module = "compelled._core.posterior")]
struct Beliefs(posterior::Beliefs);

#[pymethods]
impl Beliefs {
    fn pairs(&self) -> BTreeMap<Edge, Triple> {
        let pairs = self.0.pairs.iter();
        pairs
            .map(|(&pair, &figures)| (pair, triple(figures)))
            .collect()
    }

    /// For each class: its member's edges, the arrows known of it, and its probability.
    fn classes<'py>(
        &self,
        py: Python<'py>,
    ) -> Vec<(Bound<'py, PyBytes>, Bound<'py, PyBytes>, f64)> {
        let pack = |edges: &[Edge]| {
            let ids = edges.iter().flat_map(|&(x, y)| [x, y]);
            PyBytes::new(py, &Vec::from_iter(ids.flat_map(u32::to_le_bytes)))
        };
        let classes = self.0.classes.iter();
        classes
            .map(|(class, probability)| {
                (
                    pack(class.member().edges()),
                    pack(&class.known()),
                    *probability,
                )
            })
            .collect()
    }

    fn standard_errors(&self) -> Triple {
        triple(self.0.standard_errors)
    }

    fn effective_draws(&self) -> Option<f64> {
        self.0.effective_draws
    }
}

#[pyfunction]
fn summarise(
    py: Python,
    classes: Vec<(PyRef<Class>, f64)>,
    assessments: BTreeMap<Edge, f64>,
    jobs: usize,
) -> PyResult<Beliefs> {
    let classes = Vec::from_iter(
        classes
            .iter()
            .map(|(class, weight)| (class.0.clone(), *weight)),
    );
    let assessments = assessments.into_iter().collect();
    let work = |watch: &Watch| posterior::summarise(classes, &assessments, jobs, watch);
    watched(py, None, work)?.map(Beliefs).map_err(raise)
}

/// The number of draws, the seed and the number of threads.
type Effort = (usize, u64, usize);

/// The beliefs, the share of chains that stuck, the limit on candidates, and the
/// likeliest arrow that it left out.
type Sampled = (Beliefs, f64, Option<usize>, Option<(Edge, f64)>);

/// A score and a prior over all structures.
#[pyclass(frozen, module = "compelled._core.posterior")]
struct Posterior {
    score: Py<Score>,
    knowledge: Py<Knowledge>,
    interpretation: Interpretation,
    edge_odds: f64,
    max_parents: usize,
}

impl Posterior {
    fn run<T: Send>(
        &self,
        py: Python,
        (draws, seed, jobs): Effort,
        progress: Option<&Bound<PyAny>>,
        method: impl FnOnce(&dyn SetScore, &Prior, Run) -> Result<T, PosteriorError> + Send,
    ) -> PyResult<T> {
        let (score, knowledge) = (self.score.get().set_score()?, self.knowledge.get());
        let constraints = knowledge.constraints(score.node_count(), self.max_parents)?;
        let prior = Prior::new(constraints, self.interpretation.clone(), self.edge_odds);
        let work = |watch: &Watch| {
            method(
                score,
                &prior,
                Run {
                    draws,
                    seed,
                    jobs,
                    watch,
                },
            )
        };
        watched(py, progress, work)?.map_err(raise)
    }
}

#[pymethods]
impl Posterior {
    /// `acausal` holds the assessments of that interpretation, or is `None` for the causal one.
    #[new]
    fn new(
        score: Py<Score>,
        knowledge: Py<Knowledge>,
        acausal: Option<BTreeMap<Edge, f64>>,
        edge_odds: f64,
        max_parents: usize,
    ) -> Self {
        let interpretation = match acausal {
            Some(assessments) => Interpretation::Acausal(assessments.into_iter().collect()),
            None => Interpretation::Causal,
        };
        Self {
            score,
            knowledge,
            interpretation,
            edge_odds,
            max_parents,
        }
    }

    fn exact(
        &self,
        py: Python,
        effort: Effort,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Beliefs> {
        self.run(py, effort, progress, posterior::exact_posterior)
            .map(Beliefs)
    }

    fn sample(
        &self,
        py: Python,
        candidates: Option<usize>,
        effort: Effort,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Sampled> {
        let chains = self.run(py, effort, progress, |score, prior, run| {
            posterior::sample_posterior(score, prior, candidates, run)
        })?;
        Ok((
            Beliefs(chains.beliefs),
            chains.stuck,
            chains.candidates,
            chains.most_missed,
        ))
    }
}
