//! NumPy arrays in and out.
//!
//! Another thread may write to the user's array while the GIL is released. Each entry is
//! therefore read once, and checked and used only in that copy.

use compelled_core::label::{compact_ids, compelled_mask, complete_matrices};
use compelled_core::{Edge, Error, Node};
use numpy::ndarray::ArrayView2;
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{failure, raise};
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(mask, module)?)?;
    module.add_function(wrap_pyfunction!(complete, module)?)
}

/// Labels an aligned (m, 2) array of native integers, each of which must be at most `highest`.
#[pyfunction]
fn mask<'py>(edges: &Bound<'py, PyAny>, highest: u64) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let py = edges.py();
    macro_rules! try_types {
        ($($integer:ty),*) => {$(
            if let Ok(array) = edges.extract::<PyReadonlyArray2<$integer>>() {
                let view = array.as_array();
                return Ok(py.detach(|| mask_of(view, highest))?.into_pyarray(py));
            }
        )*};
    }
    try_types!(i64, i32, u64, u32, i16, u16, i8, u8);
    Err(PyTypeError::new_err("edges must be an array of integers"))
}

fn mask_of<T: Element + Copy + Into<i128>>(
    edges: ArrayView2<T>,
    highest: u64,
) -> PyResult<Vec<bool>> {
    let rows = || (0..edges.nrows()).map(|row| (edges[[row, 0]].into(), edges[[row, 1]].into()));

    // Ids are used as they are if arrays that long take no more room than the edges do.
    let dense = highest
        .min(2 * edges.nrows() as u64 + 1024)
        .min(i32::MAX as u64);
    let (mut least, mut most) = (0, 0);
    let narrow = |(x, y): (i128, i128)| {
        (least, most) = (least.min(x.min(y)), most.max(x.max(y)));
        (x as Node, y as Node)
    };
    let pairs: Vec<Edge> = rows().map(narrow).collect();
    if least >= 0 && most <= dense.into() {
        return compelled_mask(most as usize + 1, pairs).map_err(raise);
    }
    drop(pairs);

    let checked = |row: usize, id: i128| {
        u64::try_from(id)
            .ok()
            .filter(|&id| id <= highest)
            .ok_or_else(|| failure!(BadId, row, id))
    };
    let wide = rows()
        .enumerate()
        .map(|(row, (x, y))| Ok((checked(row, x)?, checked(row, y)?)));
    let (ids, pairs) = compact_ids(&wide.collect::<PyResult<Vec<_>>>()?).map_err(raise)?;
    compelled_mask(ids.len(), pairs).map_err(|error| match error {
        Error::Cycle(cycle) => {
            let cycle = Vec::from_iter(cycle.iter().map(|&x| ids[x as usize]));
            failure!(Cycle, cycle)
        }
        other => raise(other),
    })
}

/// Completes a flattened stack of `n` by `n` matrices in place. No one else may hold it.
#[pyfunction]
fn complete(py: Python, mut stack: PyReadwriteArray1<bool>, n: usize, jobs: usize) -> PyResult<()> {
    let stack = stack.as_slice_mut()?;
    run(py, stack.len() / 1024, |watch| {
        complete_matrices(stack, n, jobs, watch)
    })
}
