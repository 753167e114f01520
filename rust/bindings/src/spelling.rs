//! Python's nodes as a fingerprint spells them.

use compelled_core::class::Spelling;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::convert::utf8;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(spell_nodes, module)?)
}

/// Spells a string, a tuple of nodes, or a number, which is a list of its two parts.
#[pyfunction]
fn spell_nodes(nodes: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    let mut spelling = Spelling::default();
    spell(nodes, &mut spelling)?;
    Ok(spelling.0)
}

/// Python made these tuples by recursion, so its limit bounds their depth.
fn spell(node: &Bound<PyAny>, spelling: &mut Spelling) -> PyResult<()> {
    if let Ok(text) = node.cast::<PyString>() {
        spelling.name(utf8(text)?.as_ref().into());
    } else if let Ok(items) = node.cast::<PyTuple>() {
        spelling.tuple(|tuple| items.iter().try_for_each(|item| spell(&item, tuple)))?;
    } else {
        let [real, imaginary] = node.extract::<[String; 2]>()?;
        spelling.number(real, imaginary);
    }
    Ok(())
}
