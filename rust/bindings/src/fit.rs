//! `compelled._core.fit`: tests of a graph against data, and checks of a table alone.

use compelled_core::fit::{self, Evidence, Variable, Verdicts};
use compelled_core::table::Codes;
use compelled_core::{Edge, Node, Watch};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::graph::Dag;
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Sample>()?;
    module.add_function(wrap_pyfunction!(test_correlations, module)?)
}

/// A check of the table alone takes about as long for so many cells as a graph algorithm for an edge.
const CELLS_PER_EDGE: usize = 10_000;

fn require(is_valid: bool) -> PyResult<()> {
    match is_valid {
        true => Ok(()),
        false => Err(PyValueError::new_err("malformed table")),
    }
}

#[derive(FromPyObject)]
enum Cells<'py> {
    Narrow(PyReadonlyArray1<'py, u8>),
    Wide(PyReadonlyArray1<'py, u32>),
    Measurements(PyReadonlyArray1<'py, f64>),
}

/// Each dependence with its given nodes, p-value and strength; the tests made; those skipped, by column.
type PlainVerdicts = (Vec<(Edge, Vec<Node>, f64, f64)>, usize, Vec<usize>);

fn test(
    py: Python,
    dag: &Dag,
    evidence: &Evidence,
    level: f64,
    jobs: usize,
) -> PyResult<PlainVerdicts> {
    let work = |watch: &Watch| fit::test_independences(&dag.0, evidence, level, jobs, watch);
    let Verdicts {
        dependences,
        tested,
        skipped,
    } = run(py, usize::MAX, work)?;
    let plain = |d: fit::Dependence| (d.pair, d.given, d.p_value, d.strength);
    let dependences = dependences.into_iter().map(plain).collect();
    Ok((dependences, tested, skipped))
}

#[pyfunction]
fn test_correlations(
    py: Python,
    dag: &Dag,
    matrix: Vec<PyReadonlyArray1<f64>>,
    rows: f64,
    level: f64,
    jobs: usize,
) -> PyResult<PlainVerdicts> {
    let matrix = matrix.iter().map(|row| row.to_vec());
    let matrix = &matrix.collect::<Result<Vec<_>, _>>()?;
    let is_square = matrix.iter().all(|row| row.len() == matrix.len());
    require(is_square && matrix.len() <= dag.0.node_count())?;
    let evidence = Evidence::Correlations { matrix, rows };
    test(py, dag, &evidence, level, jobs)
}

#[pyclass(frozen, module = "compelled._core.fit")]
struct Sample(fit::Sample);

impl Sample {
    fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&fit::Sample, &Watch) -> compelled_core::Result<T> + Send,
    ) -> PyResult<T> {
        let size = self.0.rows().len() * self.0.column_count() / CELLS_PER_EDGE;
        run(py, size, |watch| work(&self.0, watch))
    }
}

#[pymethods]
impl Sample {
    #[new]
    fn new(columns: Vec<(Cells, u32)>, weights: Option<PyReadonlyArray1<f64>>) -> PyResult<Self> {
        let variable = |(cells, states): (Cells, u32)| -> PyResult<Variable> {
            Ok(match cells {
                Cells::Narrow(codes) => Variable::Discrete(Codes::Narrow(codes.to_vec()?), states),
                Cells::Wide(codes) => Variable::Discrete(Codes::Wide(codes.to_vec()?), states),
                Cells::Measurements(values) => Variable::Continuous(values.to_vec()?),
            })
        };
        let variables = columns.into_iter().map(variable).collect::<PyResult<_>>()?;
        let weights = weights.map(|weights| weights.to_vec()).transpose()?;
        let sample = fit::Sample::new(variables, weights).map(Self);
        sample.ok_or_else(|| PyValueError::new_err("malformed table"))
    }

    fn test(
        &self,
        py: Python,
        dag: &Dag,
        set_rows: Vec<Option<PyReadonlyArray1<bool>>>,
        level: f64,
        jobs: usize,
    ) -> PyResult<PlainVerdicts> {
        let masks = set_rows
            .iter()
            .map(|rows| rows.as_ref().map(|rows| rows.to_vec()).transpose());
        let (sample, set_rows) = (&self.0, &masks.collect::<Result<Vec<_>, _>>()?);
        let mut lengths = set_rows.iter().flatten().map(Vec::len);
        require(lengths.all(|length| length == sample.rows().len()))?;
        require(set_rows.len() == sample.column_count() && set_rows.len() <= dag.0.node_count())?;
        test(py, dag, &Evidence::Rows { sample, set_rows }, level, jobs)
    }

    fn autocorrelated(
        &self,
        py: Python,
        order: PyReadonlyArray1<u32>,
        regimes: PyReadonlyArray1<u32>,
    ) -> PyResult<Vec<(Node, f64)>> {
        let (order, regimes, rows) = (order.to_vec()?, regimes.to_vec()?, self.0.rows());
        require(regimes.len() == rows.len() && order.iter().all(|row| rows.contains(row)))?;
        self.run(py, |sample, watch| {
            fit::autocorrelated(sample, &order, &regimes, watch)
        })
    }

    fn functions(&self, py: Python) -> PyResult<Vec<(Node, Node)>> {
        self.run(py, fit::functions)
    }

    fn is_function_of(&self, py: Python, y: Node, set: Vec<Node>) -> PyResult<bool> {
        let mut nodes = set.iter().chain([&y]);
        require(nodes.all(|&x| (x as usize) < self.0.column_count()))?;
        self.run(py, |sample, _| Ok(fit::is_function_of(sample, y, &set)))
    }

    fn indicator_groups(&self, py: Python, stems: Vec<u32>) -> PyResult<Vec<Vec<Node>>> {
        require(stems.len() == self.0.column_count())?;
        self.run(py, |sample, watch| {
            fit::indicator_groups(sample, &stems, watch)
        })
    }
}
