//! `compelled._core.fit`: tests of a graph against data, and checks of a table alone.

use compelled_core::fit::{self, Evidence};
use compelled_core::{Edge, Node};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::graph::Dag;
use crate::run::run;
use crate::table::{Dataset, Moments, malformed};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(test_independences, module)?)?;
    module.add_function(wrap_pyfunction!(autocorrelated, module)?)?;
    module.add_function(wrap_pyfunction!(functions, module)?)?;
    module.add_function(wrap_pyfunction!(is_function_of, module)?)?;
    module.add_function(wrap_pyfunction!(indicator_groups, module)?)
}

fn require(is_valid: bool) -> PyResult<()> {
    is_valid.then_some(()).ok_or_else(|| malformed("table"))
}

#[derive(FromPyObject)]
enum Data<'py> {
    Rows(PyRef<'py, Dataset>),
    Covariance(PyRef<'py, Moments>),
}

/// Each dependence with its given nodes, p-value and strength; the tests made; those skipped, by column.
type Verdicts = (Vec<(Edge, Vec<Node>, f64, f64)>, usize, Vec<usize>);

#[pyfunction]
fn test_independences(
    py: Python,
    dag: &Dag,
    data: Data,
    set_rows: Vec<Option<PyReadonlyArray1<bool>>>,
    straight: Vec<bool>,
    level: f64,
    jobs: usize,
) -> PyResult<Verdicts> {
    let masks = set_rows
        .iter()
        .map(|rows| rows.as_ref().map(|rows| rows.to_vec()).transpose());
    let set_rows = &masks.collect::<Result<Vec<_>, _>>()?;
    let (evidence, columns) = match &data {
        Data::Covariance(moments) => (
            Evidence::Correlations(moments.0.features()),
            moments.0.column_count(),
        ),
        Data::Rows(rows) => {
            let data = &rows.0;
            require(
                set_rows
                    .iter()
                    .flatten()
                    .all(|set| set.len() == data.rows().len()),
            )?;
            (
                Evidence::Rows {
                    data,
                    set_rows,
                    straight: &straight,
                },
                data.columns().len(),
            )
        }
    };
    require([set_rows.len(), straight.len()] == [columns; 2] && columns <= dag.0.node_count())?;
    let found = run(py, usize::MAX, |watch| {
        fit::test_independences(&dag.0, &evidence, level, jobs, watch)
    })?;
    let plain = |d: fit::Dependence| (d.pair, d.given, d.p_value, d.strength);
    let dependences = found.dependences.into_iter().map(plain).collect();
    Ok((dependences, found.tested, found.skipped))
}

#[pyfunction]
fn autocorrelated(
    py: Python,
    data: &Dataset,
    order: PyReadonlyArray1<u32>,
    regimes: PyReadonlyArray1<u32>,
) -> PyResult<Vec<(Node, f64)>> {
    let (order, regimes, rows) = (order.to_vec()?, regimes.to_vec()?, data.0.rows());
    require(regimes.len() == rows.len() && order.iter().all(|row| rows.contains(row)))?;
    data.run(py, &[], |data, watch| {
        fit::autocorrelated(data, &order, &regimes, watch)
    })
}

#[pyfunction]
fn functions(py: Python, data: &Dataset) -> PyResult<Vec<(Node, Node)>> {
    data.run(py, &[], fit::functions)
}

#[pyfunction]
fn is_function_of(py: Python, data: &Dataset, y: Node, set: Vec<Node>) -> PyResult<bool> {
    data.run(py, &[&set[..], &[y]].concat(), |data, _| {
        Ok(fit::is_function_of(data, y, &set))
    })
}

#[pyfunction]
fn indicator_groups(py: Python, data: &Dataset, stems: Vec<u32>) -> PyResult<Vec<Vec<Node>>> {
    require(stems.len() == data.0.columns().len())?;
    data.run(py, &[], |data, watch| {
        fit::indicator_groups(data, &stems, watch)
    })
}
