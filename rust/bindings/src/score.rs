//! `compelled._core.score`: scores of encoded tables.

use std::sync::Arc;

use compelled_core::score::{
    BDe, Barred, Conditional, Criterion, Discrete, Gaussian, Interventional, Penalty, PriorNetwork,
    ScoreError, SetScore, SharedScore, Tabular, additive, interaction_evidence, k2,
};
use compelled_core::table::{Codes, Moments, Table};
use compelled_core::{Edge, Node};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{self, failure};
use crate::run::watched;
use crate::table::{FeatureMoments, Floats, malformed};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(interactions, module)?)?;
    module.add_function(wrap_pyfunction!(omitted_edges, module)?)?;
    module.add_class::<Score>()
}

/// Turns a score's error into the `Failure` that Python words.
pub fn raise(error: ScoreError) -> PyErr {
    match error {
        ScoreError::Collinear(nodes) => failure!(Collinear, nodes),
        ScoreError::Constant(node) => failure!(Constant, node),
        ScoreError::Impossible { set: nodes, row } => failure!(Impossible, nodes, row),
        ScoreError::TooManyStates(nodes) => failure!(TooManyStates, nodes),
        ScoreError::InferenceTooLarge(nodes) => failure!(InferenceTooLarge, nodes),
        ScoreError::Core(error) => errors::raise(error),
    }
}

/// Each column's codes, each column's number of states, and the weights of the rows.
#[derive(FromPyObject)]
struct Encoded<'py>(Vec<Bound<'py, PyAny>>, Vec<u32>, Option<Floats<'py>>);

impl Encoded<'_> {
    fn table(self) -> PyResult<Table> {
        let codes = |column: &Bound<'_, PyAny>| -> PyResult<Codes> {
            Ok(match column.extract::<PyReadonlyArray1<'_, u8>>() {
                Ok(narrow) => Codes::Narrow(narrow.to_vec()?),
                Err(_) => Codes::Wide(column.extract::<PyReadonlyArray1<'_, u32>>()?.to_vec()?),
            })
        };
        let columns = self.0.iter().map(codes).collect::<PyResult<_>>()?;
        let weights = self.2.map(|weights| weights.to_vec()).transpose()?;
        Table::new(columns, self.1, weights).ok_or_else(|| malformed("table"))
    }
}

fn moments(
    py: Python<'_>,
    columns: &[Floats<'_>],
    weights: Option<Floats<'_>>,
) -> PyResult<Moments> {
    let columns = columns.iter().map(|column| column.to_vec());
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    let weights = weights.map(|weights| weights.to_vec()).transpose()?;
    let rows = columns.first().map(Vec::len);
    if columns
        .iter()
        .chain(&weights)
        .any(|v| Some(v.len()) != rows)
    {
        return Err(malformed("table"));
    }
    watched(py, None, |watch| {
        Moments::new(columns, weights.as_deref(), watch)
    })?
    .map_err(|error| raise(error.into()))
}

#[pyfunction]
fn interactions(
    py: Python<'_>,
    table: Encoded<'_>,
    edges: Vec<Edge>,
    row_weight: f64,
) -> PyResult<f64> {
    let table = table.table()?;
    compelled_core::Dag::new(table.column_count(), &edges).map_err(errors::raise)?;
    watched(py, None, |watch| {
        interaction_evidence(&table, &edges, row_weight, watch)
    })?
    .map_err(errors::raise)
}

#[pyfunction]
fn omitted_edges(
    py: Python<'_>,
    table: Encoded<'_>,
    edges: Vec<Edge>,
) -> PyResult<Vec<(f64, f64)>> {
    let table = table.table()?;
    let dag = compelled_core::Dag::new(table.column_count(), &edges).map_err(errors::raise)?;
    watched(py, None, |watch| table.omitted_edges(&dag, watch))?.map_err(errors::raise)
}

enum Kind {
    Equivalent(SharedScore),
    K2(Table),
}

#[pyclass(frozen, module = "compelled._core.score")]
pub struct Score(Kind);

impl Score {
    fn equivalent(score: impl SetScore + Send + 'static) -> Self {
        Self(Kind::Equivalent(Arc::new(score)))
    }

    /// Fails for K2, which Python refuses first with the reason.
    pub fn set_score(&self) -> PyResult<&dyn SetScore> {
        match &self.0 {
            Kind::Equivalent(score) => Ok(score.as_ref()),
            Kind::K2(_) => Err(PyValueError::new_err("K2 is not score equivalent")),
        }
    }

    fn shared(&self) -> PyResult<SharedScore> {
        match &self.0 {
            Kind::Equivalent(score) => Ok(score.clone()),
            Kind::K2(_) => Err(malformed("part of a score")),
        }
    }

    fn node_count(&self) -> usize {
        match &self.0 {
            Kind::Equivalent(score) => score.node_count(),
            Kind::K2(table) => table.column_count(),
        }
    }
}

#[pymethods]
impl Score {
    #[staticmethod]
    #[pyo3(signature = (table, per_parameter, per_edge, row_weight = 1.0))]
    fn penalised(
        table: Encoded<'_>,
        per_parameter: f64,
        per_edge: f64,
        row_weight: f64,
    ) -> PyResult<Self> {
        let criterion = Criterion::Penalised {
            per_parameter,
            per_edge,
        };
        Ok(Self::equivalent(
            Discrete::new(table.table()?, criterion).with_row_weight(row_weight),
        ))
    }

    #[staticmethod]
    #[pyo3(signature = (table, equivalent_sample_size, row_weight = 1.0))]
    fn bdeu(table: Encoded<'_>, equivalent_sample_size: f64, row_weight: f64) -> PyResult<Self> {
        let criterion = Criterion::BDeu {
            equivalent_sample_size,
        };
        Ok(Self::equivalent(
            Discrete::new(table.table()?, criterion).with_row_weight(row_weight),
        ))
    }

    #[staticmethod]
    fn bde(
        py: Python<'_>,
        table: Encoded<'_>,
        prior: Vec<(u32, Vec<Node>, Floats<'_>)>,
        equivalent_sample_size: f64,
    ) -> PyResult<Self> {
        let mut nodes = Vec::new();
        for (states, parents, probabilities) in prior {
            nodes.push(Conditional {
                states,
                parents,
                probabilities: probabilities.to_vec()?,
            });
        }
        let table = table.table()?;
        let score = PriorNetwork::new(nodes)
            .and_then(|prior| BDe::new(table, prior, equivalent_sample_size))
            .ok_or_else(|| malformed("prior network"))?;
        watched(py, None, |watch| score.check_rows(watch))?.map_err(raise)?;
        Ok(Self::equivalent(score))
    }

    #[staticmethod]
    fn k2(table: Encoded<'_>) -> PyResult<Self> {
        Ok(Self(Kind::K2(table.table()?)))
    }

    #[staticmethod]
    fn gaussian(
        py: Python<'_>,
        columns: Vec<Floats<'_>>,
        weights: Option<Floats<'_>>,
        per_parameter: f64,
    ) -> PyResult<Self> {
        let score = Gaussian::penalised(moments(py, &columns, weights)?, per_parameter);
        Ok(Self::equivalent(score))
    }

    #[staticmethod]
    fn bge(
        py: Python<'_>,
        columns: Vec<Floats<'_>>,
        weights: Option<Floats<'_>>,
    ) -> PyResult<Self> {
        let score = Gaussian::bge(moments(py, &columns, weights)?);
        Ok(Self::equivalent(score))
    }

    #[staticmethod]
    fn bge_of(moments: &FeatureMoments) -> Self {
        Self::equivalent(Gaussian::bge(moments.0.features().clone()))
    }

    #[staticmethod]
    fn additive(
        moments: &FeatureMoments,
        per_parameter: f64,
        per_edge: f64,
        small_sample: bool,
        row_weight: f64,
    ) -> Self {
        let penalty = Penalty {
            per_parameter,
            per_edge,
            small_sample,
        };
        Self(Kind::Equivalent(additive(
            moments.0.clone(),
            penalty,
            row_weight,
        )))
    }

    #[staticmethod]
    fn tabular(discrete: &Self, nodes: Vec<Node>, additive: &Self) -> PyResult<Self> {
        let fits = nodes.len() == discrete.node_count()
            && nodes.is_sorted_by(|a, b| a < b)
            && nodes.iter().all(|&x| (x as usize) < additive.node_count());
        if !fits {
            return Err(malformed("discrete part"));
        }
        Ok(Self::equivalent(Tabular::new(
            discrete.shared()?,
            nodes,
            additive.shared()?,
        )))
    }

    #[staticmethod]
    fn barred(score: &Self, pairs: PyReadonlyArray1<'_, bool>, size: f64) -> PyResult<Self> {
        let pairs = pairs.to_vec()?;
        if pairs.len() != score.node_count().pow(2) {
            return Err(malformed("pairs"));
        }
        Ok(Self::equivalent(Barred::new(score.shared()?, pairs, size)))
    }

    #[staticmethod]
    fn interventional(
        of_child: Vec<Option<PyRef<'_, Self>>>,
        experiments: Vec<Vec<Node>>,
    ) -> PyResult<Self> {
        let n = of_child.len();
        let fits = of_child
            .iter()
            .flatten()
            .all(|score| score.node_count() == n);
        if !fits || experiments.iter().flatten().any(|&x| x as usize >= n) {
            return Err(malformed("experiments"));
        }
        let shared =
            |score: &Option<PyRef<'_, Self>>| score.as_ref().map(|s| s.shared()).transpose();
        let of_child = of_child.iter().map(shared).collect::<PyResult<_>>()?;
        Ok(Self::equivalent(Interventional::new(of_child, experiments)))
    }

    fn local(&self, py: Python<'_>, child: Node, mut parents: Vec<Node>) -> PyResult<f64> {
        parents.sort_unstable();
        parents.dedup();
        let largest = parents.last().map_or(child, |&last| last.max(child));
        if largest as usize >= self.node_count() || parents.contains(&child) {
            return Err(malformed("family"));
        }
        py.detach(|| match &self.0 {
            Kind::Equivalent(score) => score.local(child, &parents).map_err(raise),
            Kind::K2(table) => Ok(k2(table, child, &parents)),
        })
    }
}
