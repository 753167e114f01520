//! `compelled._core.table`: features, moments and completions of mixed columns with gaps.

use compelled_core::run::random;
use compelled_core::table::{self, BlockMoments, Codes, Column, Moments};
use compelled_core::{Dag, Edge};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::raise;
use crate::run::watched;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Design>()?;
    module.add_class::<FeatureMoments>()?;
    module.add_class::<Completion>()?;
    module.add("MIN_PAIR_SIZE", compelled_core::score::MIN_PAIR_SIZE)?;
    module.add_function(wrap_pyfunction!(grade_evidence, module)?)?;
    module.add_function(wrap_pyfunction!(pair_sizes, module)?)
}

pub type Floats<'py> = PyReadonlyArray1<'py, f64>;

pub fn malformed(what: &str) -> PyErr {
    PyValueError::new_err(format!("malformed {what}"))
}

/// Takes measurements as floats, and states as pairs of codes and their number, one column at a time.
fn columns(
    given: &Bound<PyAny>,
    weights: Option<Floats>,
) -> PyResult<(Vec<Column>, Option<Vec<f64>>)> {
    let mut columns = Vec::new();
    for column in given.try_iter()? {
        let column = column?;
        columns.push(match column.extract::<(PyReadonlyArray1<u32>, u32)>() {
            Ok((codes, states)) => Column::States(codes.to_vec()?, states),
            Err(_) => Column::Values(column.extract::<Floats>()?.to_vec()?),
        });
    }
    let weights = weights.map(|weights| weights.to_vec()).transpose()?;
    let rows = columns.first().map_or(0, Column::row_count);
    let valid = (1..1 << 32).contains(&rows)
        && columns.iter().all(|column| column.is_valid(rows))
        && weights.as_ref().is_none_or(|weights| weights.len() == rows);
    valid
        .then_some((columns, weights))
        .ok_or_else(|| malformed("table"))
}

#[pyfunction]
fn grade_evidence(
    py: Python,
    given: &Bound<PyAny>,
    doubtful: Vec<usize>,
    weights: Option<Floats>,
) -> PyResult<Vec<f64>> {
    let (columns, weights) = columns(given, weights)?;
    if doubtful.iter().any(|&x| x >= columns.len()) {
        return Err(malformed("columns"));
    }
    watched(py, None, |watch| {
        table::grade_evidence(&columns, &doubtful, weights.as_deref(), watch)
    })?
    .map_err(raise)
}

#[pyfunction]
fn pair_sizes<'py>(
    py: Python<'py>,
    gaps: Vec<PyReadonlyArray1<u32>>,
    weights: Floats,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let gaps = gaps
        .iter()
        .map(|rows| rows.to_vec())
        .collect::<Result<Vec<_>, _>>()?;
    let weights = weights.to_vec()?;
    if gaps
        .iter()
        .flatten()
        .any(|&row| row as usize >= weights.len())
    {
        return Err(malformed("gaps"));
    }
    Ok(py
        .detach(|| table::pair_sizes(&gaps, &weights))
        .into_pyarray(py))
}

#[pyclass(frozen, module = "compelled._core.table")]
pub struct Design(table::Design);

#[pymethods]
impl Design {
    #[new]
    fn new(
        py: Python,
        given: &Bound<PyAny>,
        weights: Option<Floats>,
        flexible: bool,
    ) -> PyResult<Self> {
        let (columns, weights) = columns(given, weights)?;
        let design = watched(py, None, |watch| match flexible {
            true => table::Design::flexible(columns, weights, watch),
            false => Ok(table::Design::as_given(columns, weights)),
        });
        design?.map(Self).map_err(raise)
    }

    fn widths(&self) -> Vec<usize> {
        self.0.widths()
    }

    fn ranked(&self) -> Vec<bool> {
        self.0.ranked.clone()
    }

    fn omitted_products(&self, py: Python, edges: Vec<Edge>) -> PyResult<Vec<table::Test>> {
        let dag = Dag::new(self.0.widths().len(), &edges).map_err(raise)?;
        watched(py, None, |watch| self.0.omitted_products(&dag, watch))?
            .map_err(|error| crate::score::raise(error.into()))
    }

    fn moments(
        &self,
        py: Python,
        used: Option<PyReadonlyArray1<bool>>,
        rare: f64,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<FeatureMoments> {
        let used = used.map(|used| used.to_vec()).transpose()?;
        if used
            .as_ref()
            .is_some_and(|used| used.len() != self.0.row_count() || !used.contains(&true))
        {
            return Err(malformed("rows"));
        }
        let moments = watched(py, progress, |watch| {
            self.0.moments(used.as_deref(), rare, watch)
        });
        moments?.map(FeatureMoments).map_err(raise)
    }
}

#[pyclass(frozen, module = "compelled._core.table")]
pub struct FeatureMoments(pub BlockMoments);

#[pymethods]
impl FeatureMoments {
    #[new]
    fn new(covariance: Floats, sample_size: f64) -> PyResult<Self> {
        let matrix = covariance.to_vec()?;
        if matrix.len().isqrt().pow(2) != matrix.len() {
            return Err(malformed("covariance"));
        }
        Ok(Self(BlockMoments::of_columns(Moments::from_covariance(
            matrix,
            sample_size,
        ))))
    }

    fn omitted_edges(&self, py: Python, edges: Vec<Edge>) -> PyResult<Vec<table::Test>> {
        let dag = Dag::new(self.0.column_count(), &edges).map_err(raise)?;
        watched(py, None, |watch| self.0.omitted_edges(&dag, watch))?
            .map_err(|error| crate::score::raise(error.into()))
    }
}

#[pyclass(module = "compelled._core.table")]
pub struct Completion {
    inner: table::Completion,
    node_count: usize,
}

#[pymethods]
impl Completion {
    #[new]
    fn new(
        given: &Bound<PyAny>,
        rows: PyReadonlyArray1<usize>,
        weights: Option<Floats>,
    ) -> PyResult<Self> {
        let (columns, rows) = (columns(given, None)?.0, rows.to_vec()?);
        let weights = weights.map(|weights| weights.to_vec()).transpose()?;
        let fits = rows.iter().all(|&row| row < columns[0].row_count())
            && weights
                .as_ref()
                .is_none_or(|weights| weights.len() == rows.len());
        let states = |column| match column {
            Column::States(codes, states) if fits && states > 0 => Ok((codes, states)),
            _ => Err(malformed("table")),
        };
        let columns = columns
            .into_iter()
            .map(states)
            .collect::<PyResult<Vec<_>>>()?;
        Ok(Self {
            inner: table::Completion::new(&columns, &rows, weights),
            node_count: columns.len(),
        })
    }

    /// Returns the completed columns.
    fn redraw<'py>(
        &mut self,
        py: Python<'py>,
        edges: Vec<Edge>,
        stream: u64,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        Dag::new(self.node_count, &edges).map_err(raise)?;
        let redrawn = watched(py, None, |watch| {
            self.inner.redraw(&edges, &mut random(0, stream), watch)?;
            Ok(self.inner.columns())
        });
        let array = |codes| match codes {
            Codes::Narrow(codes) => codes.into_pyarray(py).into_any(),
            Codes::Wide(codes) => codes.into_pyarray(py).into_any(),
        };
        Ok(redrawn?.map_err(raise)?.into_iter().map(array).collect())
    }
}
