//! Core values as Python values.

use std::borrow::Cow;

use compelled_core::graph::{OrientationRule, Step};
use compelled_core::{Edge, Node, UBig};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList, PyString, PyTuple};

/// The user's node objects, by id.
pub type Nodes<'py> = Bound<'py, PyTuple>;

pub fn named<'py>(nodes: &Nodes<'py>, (x, y): Edge) -> PyResult<Bound<'py, PyTuple>> {
    let name = |node: Node| nodes.get_borrowed_item(node as usize);
    (name(x)?, name(y)?).into_pyobject(nodes.py())
}

pub fn named_list<'py>(
    nodes: &Nodes<'py>,
    edges: impl IntoIterator<Item = Edge>,
) -> PyResult<Bound<'py, PyList>> {
    let pairs = edges.into_iter().map(|edge| named(nodes, edge));
    PyList::new(nodes.py(), pairs.collect::<PyResult<Vec<_>>>()?)
}

pub fn to_int<'py>(py: Python<'py>, number: &UBig) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(small) = u64::try_from(number) {
        return Ok(small.into_pyobject(py)?.into_any());
    }
    let bytes = PyBytes::new(py, &number.to_le_bytes());
    py.get_type::<PyInt>()
        .call_method1("from_bytes", (bytes, "little"))
}

pub fn from_int(number: &Bound<PyInt>) -> PyResult<UBig> {
    if let Ok(small) = number.extract::<u64>() {
        return Ok(small.into());
    }
    let length = number
        .call_method0("bit_length")?
        .extract::<usize>()?
        .div_ceil(8);
    Ok(UBig::from_le_bytes(
        number
            .call_method1("to_bytes", (length, "little"))?
            .extract()?,
    ))
}

/// The UTF-8 of a string, in which a lone surrogate is encoded like any other code point.
pub fn utf8<'a>(text: &'a Bound<PyString>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(text) = text.to_str() {
        return Ok(text.as_bytes().into());
    }
    let encoded = text.call_method1("encode", ("utf-8", "surrogatepass"))?;
    Ok(encoded.extract::<Vec<u8>>()?.into())
}

/// An arrow, the name of the rule that compels it, and the premises.
pub type PlainStep = (Edge, &'static str, Vec<Edge>);

pub fn steps(steps: Vec<Step>) -> Vec<PlainStep> {
    let name = |rule| match rule {
        OrientationRule::VStructure => "v-structure",
        OrientationRule::AvoidsVStructure => "avoids-v-structure",
        OrientationRule::AvoidsCycle => "avoids-cycle",
        OrientationRule::AvoidsBoth => "avoids-both",
        OrientationRule::Knowledge => "knowledge",
    };
    steps
        .into_iter()
        .map(|step| (step.arrow, name(step.rule), step.because))
        .collect()
}
