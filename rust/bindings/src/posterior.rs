//! `compelled._core.posterior`: weighted classes and the posterior.

use std::collections::BTreeMap;

use compelled_core::posterior::{
    self, EdgeOdds, Figures, Hypothesis, Interpretation, OrderModel, PosteriorError, Prior, Run,
};
use compelled_core::score::SetScore;
use compelled_core::{Dag, Edge, EquivalenceClass, Node, Watch};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::class::Class;
use crate::errors::{self, failure};
use crate::knowledge::Knowledge;
use crate::run::watched;
use crate::score::Score;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("MAX_SUMMED", posterior::MAX_SUMMED)?;
    module.add("MAX_SAMPLED", posterior::MAX_SAMPLED)?;
    module.add_class::<Beliefs>()?;
    module.add_class::<Paths>()?;
    module.add_class::<Posterior>()?;
    module.add("MAX_EARLINESS", posterior::MAX_EARLINESS)?;
    module.add_function(wrap_pyfunction!(grounds, module)?)?;
    module.add_function(wrap_pyfunction!(summarise, module)?)
}

fn raise(error: PosteriorError) -> PyErr {
    match error {
        PosteriorError::TooManyToSum(most) => failure!(TooManyToSum, most),
        PosteriorError::TooManyToSample(most) => failure!(TooManyToSample, most),
        PosteriorError::TooManyCandidates(most) => failure!(TooManyCandidates, most),
        PosteriorError::TooManyParts(most) => failure!(TooManyParts, most),
        PosteriorError::Score(error) => crate::errors::raise_score(error),
        PosteriorError::Core(error) => errors::raise(error),
    }
}

/// A class as Python's `Beliefs` holds it: its member's edges and the arrows known of it, both as
/// pairs of little-endian ids, and its probability.
pub type Packed = (Vec<u8>, Vec<u8>, f64);

fn pack((class, probability): &(EquivalenceClass, f64)) -> Packed {
    let bytes = |edges: &[Edge]| {
        let ids = edges.iter().flat_map(|&(x, y)| [x, y]);
        ids.flat_map(Node::to_le_bytes).collect()
    };
    let (edges, known) = (class.member().edges(), class.known());
    (bytes(edges), bytes(&known), *probability)
}

pub fn unpack(
    node_count: usize,
    (edges, known, probability): &Packed,
    watch: &Watch,
) -> compelled_core::Result<(EquivalenceClass, f64)> {
    let pairs = |bytes: &[u8]| -> Vec<Edge> {
        let (pairs, _) = bytes.as_chunks::<4>().0.as_chunks::<2>();
        let pair = |&ends: &[[u8; 4]; 2]| ends.map(Node::from_le_bytes).into();
        pairs.iter().map(pair).collect()
    };
    let class = EquivalenceClass::of(Dag::new(node_count, &pairs(edges))?);
    match known.is_empty() {
        true => Ok((class, *probability)),
        false => Ok((class.narrowed(&pairs(known), watch)?, *probability)),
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

    fn classes(&self) -> Vec<Packed> {
        self.0.classes.iter().map(pack).collect()
    }

    fn parts(&self) -> Vec<Packed> {
        self.0.parts.iter().map(pack).collect()
    }

    fn standard_errors(&self) -> Triple {
        triple(self.0.standard_errors)
    }

    fn effective_draws(&self) -> Option<f64> {
        self.0.effective_draws
    }
}

#[pyfunction]
fn summarise(py: Python, classes: Vec<(PyRef<Class>, f64)>, jobs: usize) -> PyResult<Beliefs> {
    let classes = classes
        .iter()
        .map(|(class, weight)| (class.0.clone(), *weight));
    let classes = classes.collect();
    let work = |watch: &Watch| posterior::summarise(classes, jobs, watch);
    watched(py, None, work)?.map(Beliefs).map_err(raise)
}

/// Returns for each arrow the probability that it is compelled by the independences, with knowledge too, and
/// with experiments as well.
#[pyfunction]
fn grounds(
    py: Python,
    node_count: usize,
    classes: Vec<Packed>,
    stated: Vec<Edge>,
    revealed: Vec<Edge>,
) -> PyResult<BTreeMap<Edge, Triple>> {
    let work = |watch: &Watch| {
        let classes = classes.iter().map(|class| unpack(node_count, class, watch));
        posterior::grounds(classes, &stated, &revealed, watch)
    };
    let found = watched(py, None, work)?.map_err(raise)?.into_iter();
    Ok(found
        .map(|(arrow, sums)| {
            (
                arrow,
                (sums.independences, sums.knowledge, sums.experiments),
            )
        })
        .collect())
}

#[pyclass(frozen, module = "compelled._core.posterior")]
struct Paths(posterior::Paths);

#[pymethods]
impl Paths {
    #[new]
    fn new(
        py: Python,
        node_count: usize,
        classes: Vec<Packed>,
        assessments: BTreeMap<Edge, f64>,
        jobs: usize,
    ) -> PyResult<Self> {
        let work = |watch: &Watch| {
            let classes = classes.iter().map(|class| {
                watch.check()?;
                unpack(node_count, class, watch)
            });
            let classes = classes.collect::<Result<_, _>>()?;
            posterior::Paths::new(classes, assessments.into_iter().collect(), jobs, watch)
        };
        watched(py, None, work)?.map(Self).map_err(raise)
    }

    fn descendants(&self, py: Python, node: Node) -> PyResult<Vec<f64>> {
        watched(py, None, |watch| self.0.descendants(node, watch))?.map_err(raise)
    }
}

/// The number of draws, the seed and the number of threads.
type Effort = (usize, u64, usize);

/// The beliefs, the share of chains that stuck, the limit on candidates, and the
/// likeliest arrow that it left out.
type Sampled = (Beliefs, f64, Option<usize>, Option<(Edge, f64)>);

/// Each node's odds of coming early, the trust in the evidence for an order, and the score of all rows.
type Orders = (Vec<f64>, f64, Py<Score>);

fn order_model((odds, trust, pooled): &Orders) -> PyResult<OrderModel<'_>> {
    OrderModel::new(odds, *trust, pooled.get().set_score()?)
        .ok_or_else(|| PyValueError::new_err("the odds or the trust are out of range"))
}

/// A score and a prior.
#[pyclass(frozen, module = "compelled._core.posterior")]
struct Posterior {
    score: Py<Score>,
    knowledge: Py<Knowledge>,
    interpretation: Interpretation,
    odds: EdgeOdds,
    max_parents: usize,
}

impl Posterior {
    fn run<T: Send>(
        &self,
        py: Python,
        progress: Option<&Bound<PyAny>>,
        method: impl FnOnce(&dyn SetScore, &Prior, &Watch) -> Result<T, PosteriorError> + Send,
    ) -> PyResult<T> {
        let (score, knowledge) = (self.score.get().set_score()?, self.knowledge.get());
        let constraints = knowledge.constraints(score.node_count(), self.max_parents)?;
        let prior = Prior::new(constraints, self.interpretation.clone(), self.odds.clone());
        watched(py, progress, |watch| method(score, &prior, watch))?.map_err(raise)
    }
}

fn run((draws, seed, jobs): Effort, watch: &Watch) -> Run<'_> {
    Run {
        draws,
        seed,
        jobs,
        watch,
    }
}

#[pymethods]
impl Posterior {
    /// `acausal` holds the assessments of that interpretation, or is `None` for the causal one.
    /// The odds are the usual ones, and those of single arrows.
    #[new]
    fn new(
        score: Py<Score>,
        knowledge: Py<Knowledge>,
        acausal: Option<BTreeMap<Edge, f64>>,
        odds: (f64, BTreeMap<Edge, f64>),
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
            odds: EdgeOdds::new(odds.0, odds.1),
            max_parents,
        }
    }

    /// Takes each class with its log prior.
    fn weigh(
        &self,
        py: Python,
        hypotheses: Vec<(PyRef<Class>, f64)>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Beliefs> {
        let hypotheses = Vec::from_iter(hypotheses.iter().map(|(class, log_prior)| Hypothesis {
            class: class.0.clone(),
            log_prior: *log_prior,
        }));
        self.run(py, progress, |score, prior, watch| {
            posterior::weigh_hypotheses(&hypotheses, score, prior, watch).map(Beliefs)
        })
    }

    fn exact(
        &self,
        py: Python,
        orders: Option<Orders>,
        effort: Effort,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Beliefs> {
        let model = orders.as_ref().map(order_model).transpose()?;
        self.run(py, progress, |score, prior, watch| {
            let run = run(effort, watch);
            match model {
                Some(model) => posterior::exact_order_posterior(score, prior, model, run),
                None => posterior::exact_posterior(score, prior, run),
            }
            .map(Beliefs)
        })
    }

    fn sample(
        &self,
        py: Python,
        orders: Option<Orders>,
        candidates: Option<usize>,
        effort: Effort,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Sampled> {
        let model = orders.as_ref().map(order_model).transpose()?;
        let chains = self.run(py, progress, |score, prior, watch| {
            let run = run(effort, watch);
            match model {
                Some(model) => {
                    posterior::sample_order_posterior(score, prior, model, candidates, run)
                }
                None => posterior::sample_posterior(score, prior, candidates, run),
            }
        })?;
        Ok((
            Beliefs(chains.beliefs),
            chains.stuck,
            chains.candidates,
            chains.most_missed,
        ))
    }
}
