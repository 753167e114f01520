//! Long edge lists, from text and to text.

use compelled_core::graph::edge_list::{self, Cells, Layout};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyTuple;

use crate::class::Class;
use crate::convert::Nodes;
use crate::graph::Dag;
use crate::numbering::Edges;
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(read_edge_list, module)?)?;
    module.add_function(wrap_pyfunction!(write_edge_list, module)?)
}

/// The names, the edges, and the distinct cells of each column that holds no names.
type Content<'py> = (Nodes<'py>, Edges, Vec<Bound<'py, PyTuple>>);

#[pyfunction]
fn read_edge_list<'py>(
    py: Python<'py>,
    text: &str,
    delimiter: u8,
    width: usize,
    ends: (usize, usize),
) -> PyResult<Option<Content<'py>>> {
    let (tail, head) = ends;
    let layout = Layout {
        delimiter,
        width,
        tail,
        head,
    };
    let Some(list) = run(py, text.len(), |watch| edge_list::read(text, layout, watch))? else {
        return Ok(None);
    };
    let tuple = |cells: &Cells| PyTuple::new(py, cells.iter());
    let columns = list.columns.iter().map(tuple).collect::<PyResult<_>>()?;
    Ok(Some((tuple(&list.names)?, Edges(list.edges), columns)))
}

/// A line of CSV for each edge of `dag`, with its label if `dag` is the member of `labels`.
#[pyfunction]
fn write_edge_list(
    py: Python,
    dag: &Dag,
    names: Vec<PyBackedStr>,
    labels: Option<&Class>,
) -> String {
    let ending = |id: usize| match labels.map(|class| class.0.compelled()[id]) {
        Some(true) => ",compelled\n",
        Some(false) => ",reversible\n",
        None => "\n",
    };
    py.detach(|| edge_list::write(dag.0.edges(), &names, (0..).map(ending)))
}
