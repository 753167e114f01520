//! `compelled._core.frames`: tables of many graphs, with no Python object for a row or a sound graph.

mod chunk;
mod column;
mod output;

use std::ffi::CStr;

use compelled_core::Error;
use compelled_core::batch::{self, Fault, Groups, Summary};
use compelled_core::graph::{Name, Value};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{failure, raise};
use crate::run::run;
use column::Column;
use output::Output;

/// The name of the capsules that hold Arrow's streams.
const STREAM: &CStr = c"arrow_array_stream";

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Answers>()?;
    module.add_class::<Column>()?;
    module.add_class::<Output>()?;
    module.add_class::<Pieces>()
}

#[pyclass(frozen, module = "compelled._core.frames")]
struct Answers {
    #[pyo3(get)]
    labels: Py<Output>,
    /// The number of each broken graph, its first row, and the failure that says why.
    faults: Vec<(usize, usize, PyErr)>,
    first_rows: Vec<i64>,
    summaries: Vec<Option<Summary>>,
}

#[pymethods]
impl Answers {
    #[new]
    fn new(
        py: Python,
        keys: Vec<Bound<Column>>,
        ends: [Bound<Column>; 2],
        summarize: bool,
        jobs: usize,
    ) -> PyResult<Self> {
        let rows = length(keys.iter().chain(&ends))?;
        let (keys, ends) = (
            Vec::from_iter(keys.iter().map(cells)),
            ends.each_ref().map(cells),
        );
        let (groups, labels, graphs) = run(py, rows, |watch| {
            let groups = Groups::new(rows, &keys, jobs, watch)?;
            let (labels, graphs): (_, Vec<_>) = if summarize {
                let answers = batch::summarize(&groups, ends, jobs, watch)?;
                (
                    answers.compelled,
                    answers
                        .graphs
                        .into_iter()
                        .map(|one| one.map(Some))
                        .collect(),
                )
            } else {
                let answers = batch::label(&groups, ends, jobs, watch)?;
                (
                    answers.compelled,
                    answers
                        .graphs
                        .into_iter()
                        .map(|one| one.map(|()| None))
                        .collect(),
                )
            };
            Ok((groups, Output::of_labels(&labels), graphs))
        })?;
        let (mut faults, mut summaries) = (
            Vec::new(),
            Vec::with_capacity(if summarize { graphs.len() } else { 0 }),
        );
        for (graph, (row, answer)) in groups.first_rows().zip(graphs).enumerate() {
            if let Err(fault) = &answer {
                faults.push((graph, row, failure_of(py, fault)?));
            }
            summaries.extend(summarize.then(|| answer.ok().flatten()));
        }
        Ok(Self {
            labels: Py::new(py, labels?)?,
            faults,
            first_rows: groups.first_rows().map(|row| row as i64).collect(),
            summaries,
        })
    }

    fn faults<'py>(&self, py: Python<'py>) -> Vec<(usize, Bound<'py, PyAny>)> {
        let plain =
            |(_, row, failure): &(_, _, PyErr)| (*row, failure.value(py).clone().into_any());
        self.faults.iter().map(plain).collect()
    }

    fn first_rows<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        PyArray1::from_slice(py, &self.first_rows)
    }

    /// Takes the words for each of the `faults`.
    fn summaries(&self, py: Python, causes: Vec<String>) -> PyResult<Output> {
        py.detach(|| {
            let mut errors = vec![None; self.summaries.len()];
            for (&(graph, ..), cause) in self.faults.iter().zip(&causes) {
                errors[graph] = Some(cause.as_str());
            }
            Output::of_summaries(&self.summaries, errors.into())
        })
    }
}

#[pyclass(module = "compelled._core.frames")]
struct Pieces(batch::Pieces);

#[pymethods]
impl Pieces {
    #[new]
    fn new(least: u64) -> Self {
        Self(batch::Pieces::new(least))
    }

    fn push(&mut self, py: Python, keys: Vec<Bound<Column>>) -> PyResult<()> {
        let (rows, keys) = (length(keys.iter())?, Vec::from_iter(keys.iter().map(cells)));
        py.detach(|| self.0.push(rows, &keys, &Default::default()))
            .map_err(raise)
    }

    fn lengths(&self) -> Vec<u64> {
        self.0.lengths()
    }
}

fn cells<'a>(column: &'a Bound<Column>) -> &'a dyn batch::Column {
    column.get()
}

fn length<'a, 'py: 'a>(columns: impl Iterator<Item = &'a Bound<'py, Column>>) -> PyResult<usize> {
    let mut lengths = columns.map(|column| column.get().len());
    let first = lengths.next().unwrap_or(0);
    match lengths.all(|length| length == first) {
        true => Ok(first),
        false => Err(PyValueError::new_err("the columns differ in length")),
    }
}

/// Unlike other failures, these hold names and not ids.
fn failure_of(py: Python, fault: &Fault) -> PyResult<PyErr> {
    let node = |name: &Name| -> PyResult<Py<PyAny>> {
        Ok(match name.value() {
            Value::Integer(integer) => integer.into_pyobject(py)?.into_any().unbind(),
            Value::Text(text) => String::from_utf8_lossy(text)
                .into_pyobject(py)?
                .into_any()
                .unbind(),
        })
    };
    Ok(match fault {
        Fault::Cycle(names) => {
            let cycle = names.iter().map(node).collect::<PyResult<Vec<_>>>()?;
            failure!(Cycle, cycle)
        }
        Fault::NoSource(name) => {
            let target = name.as_ref().map(node).transpose()?;
            failure!(NoSource, target)
        }
        Fault::Limit(limit) => raise(Error::Limit(*limit)),
    })
}
