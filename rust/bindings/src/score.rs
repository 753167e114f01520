//! `compelled._core.score`: scores of encoded tables.

use compelled_core::Node;
use compelled_core::score::{
    BDe, Conditional, Criterion, Discrete, Gaussian, PriorNetwork, ScoreError, SetScore, k2,
};
use compelled_core::table::{Codes, Moments, Table};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{self, failure};
use crate::run::watched;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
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

fn malformed(what: &str) -> PyErr {
    PyValueError::new_err(format!("malformed {what}"))
}

type Floats<'py> = PyReadonlyArray1<'py, f64>;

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

enum Kind {
    Equivalent(Box<dyn SetScore + Send>),
    K2(Table),
}

#[pyclass(frozen, module = "compelled._core.score")]
pub struct Score(Kind);

impl Score {
    fn equivalent(score: impl SetScore + Send + 'static) -> Self {
        Self(Kind::Equivalent(Box::new(score)))
    }

    /// Fails for K2, which Python refuses first with the reason.
    pub fn set_score(&self) -> PyResult<&dyn SetScore> {
        match &self.0 {
            Kind::Equivalent(score) => Ok(score.as_ref()),
            Kind::K2(_) => Err(PyValueError::new_err("K2 is not score equivalent")),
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
    fn penalised(table: Encoded<'_>, per_parameter: f64, per_edge: f64) -> PyResult<Self> {
        let criterion = Criterion::Penalised {
            per_parameter,
            per_edge,
        };
        Ok(Self::equivalent(Discrete::new(table.table()?, criterion)))
    }

    #[staticmethod]
    fn bdeu(table: Encoded<'_>, equivalent_sample_size: f64) -> PyResult<Self> {
        let criterion = Criterion::BDeu {
            equivalent_sample_size,
        };
        Ok(Self::equivalent(Discrete::new(table.table()?, criterion)))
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
