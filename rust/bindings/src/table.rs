//! `compelled._core.table`: a dataset, and the features, moments and completions that are made from it.

use compelled_core::run::random;
use compelled_core::table::features::{mid_ranks, normal_scores as scores_of_ranks};
use compelled_core::table::{self, BlockMoments, Codes, Column, Contingency, FeatureRules};
use compelled_core::{Dag, Edge, Node, Watch};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{raise, raise_score};
use crate::run::{run, watched};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Dataset>()?;
    module.add_class::<Design>()?;
    module.add_class::<Moments>()?;
    module.add_class::<Completion>()?;
    module.add("COLLINEAR", table::COLLINEAR)?;
    module.add_function(wrap_pyfunction!(normal_scores, module)?)
}

/// A pass over so many values takes about as long as a graph algorithm does for an edge.
const VALUES_PER_EDGE: usize = 10_000;

pub type Floats<'py> = PyReadonlyArray1<'py, f64>;

pub fn malformed(what: &str) -> PyErr {
    PyValueError::new_err(format!("malformed {what}"))
}

/// Returns nothing for a constant column.
#[pyfunction]
fn normal_scores<'py>(values: Floats<'py>) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
    let scores = scores_of_ranks(&mid_ranks(values.as_slice()?, None), None);
    Ok(scores.map(|scores| scores.into_pyarray(values.py())))
}

/// Takes codes and the number of states, or numbers. The code -1 wraps round to past the last state.
fn column((values, states): (Bound<PyAny>, Option<u32>)) -> PyResult<Column> {
    let Some(states) = states else {
        return Ok(Column::Continuous(
            values.extract::<Floats>()?.as_slice()?.into(),
        ));
    };
    let codes = match values.extract::<PyReadonlyArray1<i8>>() {
        Ok(codes) => Codes::of_bytes(codes.as_slice()?, u8::try_from(states)?),
        Err(_) => {
            let codes = values.extract::<PyReadonlyArray1<i32>>()?;
            Codes::new(codes.as_slice()?.iter().map(|&code| code as u32), states)
        }
    };
    Ok(Column::Categorical(codes, states))
}

#[pyclass(frozen, module = "compelled._core.table")]
pub struct Dataset(pub table::Dataset);

impl Dataset {
    pub fn contingency(&self) -> PyResult<Contingency> {
        Contingency::new(&self.0).ok_or_else(|| malformed("counts"))
    }

    /// Runs `work` on the columns, which must include those of `nodes`.
    pub fn run<T: Send>(
        &self,
        py: Python,
        nodes: &[Node],
        work: impl FnOnce(&table::Dataset, &Watch) -> compelled_core::Result<T> + Send,
    ) -> PyResult<T> {
        if !nodes.iter().all(|x| self.0.nodes().contains(x)) {
            return Err(malformed("columns"));
        }
        let size = self.0.rows().len() * self.0.columns().len() / VALUES_PER_EDGE;
        run(py, size, |watch| work(&self.0, watch))
    }
}

#[pymethods]
impl Dataset {
    #[new]
    fn new(columns: &Bound<PyAny>, weights: Option<Floats>) -> PyResult<Self> {
        let columns = columns.try_iter()?.map(|given| column(given?.extract()?));
        let weights = weights.as_ref().map(Floats::as_slice).transpose()?;
        let data = table::Dataset::new(columns.collect::<PyResult<_>>()?, weights.map(Into::into));
        data.map(Self).ok_or_else(|| malformed("table"))
    }

    fn pair_sizes<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        py.detach(|| self.0.pair_sizes()).into_pyarray(py)
    }

    fn with_supported_edges(&self, py: Python, edges: Vec<Edge>) -> PyResult<Vec<Edge>> {
        let dag = Dag::new(self.0.columns().len(), &edges).map_err(raise)?;
        run(py, usize::MAX, |watch| {
            table::with_supported_edges(&self.0, &dag, watch)
        })
    }

    fn order_evidence(&self, py: Python, doubtful: Vec<Node>) -> PyResult<Vec<(f64, bool)>> {
        let found = self.run(py, &doubtful, |data, watch| {
            table::order_evidence(data, &doubtful, watch)
        })?;
        Ok(found
            .iter()
            .map(|e| (e.nats, e.is_mostly_smooth()))
            .collect())
    }
}

#[derive(FromPyObject)]
struct Rules {
    normal_scores: bool,
    straight_values: bool,
    presume_straight: bool,
    selective_missing: bool,
    nonlinear_terms: bool,
    rare_states: bool,
}

#[pyclass(frozen, module = "compelled._core.table")]
pub struct Design(table::Design);

#[pymethods]
impl Design {
    /// Without `rules`, continuous columns are taken as they are.
    #[new]
    fn new(py: Python, data: &Dataset, rules: Option<Rules>) -> PyResult<Self> {
        let rules = rules.map(|rules| FeatureRules {
            normal_scores: rules.normal_scores,
            straight_values: rules.straight_values,
            presume_straight: rules.presume_straight,
            selective_missing: rules.selective_missing,
            nonlinear_terms: rules.nonlinear_terms,
            rare_states: rules.rare_states,
        });
        let design = watched(py, None, |watch| match rules {
            Some(rules) => table::Design::chosen(&data.0, rules, watch),
            None => Ok(table::Design::as_given(&data.0)),
        });
        design?.map(Self).map_err(raise)
    }

    fn applied_to(&self, py: Python, data: &Dataset) -> PyResult<Self> {
        if data.0.columns().len() != self.0.ranked.len() {
            return Err(malformed("table"));
        }
        Ok(Self(py.detach(|| self.0.applied_to(&data.0))))
    }

    fn widths(&self) -> Vec<usize> {
        self.0.widths()
    }

    fn ranked(&self) -> Vec<bool> {
        self.0.ranked.clone()
    }

    fn omitted_products(&self, py: Python, edges: Vec<Edge>) -> PyResult<Vec<table::Test>> {
        let dag = Dag::new(self.0.widths().len(), &edges).map_err(raise)?;
        watched(py, None, |watch| self.0.omitted_products(&dag, watch))?.map_err(raise_score)
    }

    fn moments(
        &self,
        py: Python,
        used: Option<PyReadonlyArray1<bool>>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Moments> {
        let used = used.map(|used| used.to_vec()).transpose()?;
        let fits = |used: &Vec<bool>| used.len() == self.0.row_count() && used.contains(&true);
        if !used.as_ref().is_none_or(fits) {
            return Err(malformed("rows"));
        }
        let moments = watched(py, progress, |watch| self.0.moments(used.as_deref(), watch));
        moments?.map(Moments).map_err(raise)
    }
}

#[pyclass(frozen, module = "compelled._core.table")]
pub struct Moments(pub BlockMoments);

#[pymethods]
impl Moments {
    #[new]
    fn new(covariance: Floats, sample_size: f64) -> PyResult<Self> {
        let matrix = covariance.to_vec()?;
        if matrix.len().isqrt().pow(2) != matrix.len() {
            return Err(malformed("covariance"));
        }
        let moments = table::Moments::from_covariance(matrix, sample_size);
        Ok(Self(BlockMoments::of_columns(moments)))
    }

    /// Takes complete continuous columns, none of which may be a linear function of others.
    #[staticmethod]
    fn of(py: Python, data: &Dataset) -> PyResult<Self> {
        let values = |column: &Column| match column {
            Column::Continuous(values) => Ok(values.to_vec()),
            Column::Categorical(..) => Err(malformed("continuous column")),
        };
        let columns = data
            .0
            .columns()
            .iter()
            .map(values)
            .collect::<PyResult<_>>()?;
        let moments = watched(py, None, |watch| {
            table::independent_moments(columns, data.0.weights(), watch)
        })?;
        Ok(Self(BlockMoments::of_columns(
            moments.map_err(raise_score)?,
        )))
    }

    fn linear_relations(&self, py: Python, rounding: Vec<f64>) -> PyResult<Vec<(Node, Vec<Node>)>> {
        if rounding.len() != self.0.column_count() {
            return Err(malformed("rounding"));
        }
        run(py, rounding.len(), |watch| {
            table::linear_relations(self.0.features(), &rounding, watch)
        })
    }

    fn omitted_edges(&self, py: Python, edges: Vec<Edge>) -> PyResult<Vec<table::Test>> {
        let dag = Dag::new(self.0.column_count(), &edges).map_err(raise)?;
        watched(py, None, |watch| self.0.omitted_edges(&dag, watch))?.map_err(raise_score)
    }
}

#[pyclass(module = "compelled._core.table")]
pub struct Completion(table::Completion, usize);

#[pymethods]
impl Completion {
    #[new]
    fn new(data: &Dataset) -> PyResult<Self> {
        let completion = table::Completion::new(&data.0).ok_or_else(|| malformed("table"))?;
        Ok(Self(completion, data.0.columns().len()))
    }

    /// Returns the completed columns.
    fn redraw<'py>(
        &mut self,
        py: Python<'py>,
        edges: Vec<Edge>,
        trust: f64,
        stream: u64,
    ) -> PyResult<Vec<Bound<'py, PyArray1<i32>>>> {
        Dag::new(self.1, &edges).map_err(raise)?;
        watched(py, None, |watch| {
            self.0.redraw(&edges, trust, &mut random(0, stream), watch)
        })?
        .map_err(raise)?;
        let codes = |x| PyArray1::from_iter(py, self.0.codes(x).map(|code| code as i32));
        Ok((0..self.1).map(codes).collect())
    }
}
