//! DAGs and partially directed graphs. Methods that take `nodes` answer with those names.

use std::sync::Arc;

use compelled_core::class::{VStructure, extend, repair};
use compelled_core::{Edge, Node, label, transform};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};

use crate::convert::{Nodes, from_int, named, named_list, to_int};
use crate::errors::raise;
use crate::numbering::Edges;
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Dag>()?;
    module.add_class::<Pdag>()
}

#[pyclass(frozen, module = "compelled._core")]
pub struct Dag(pub Arc<compelled_core::Dag>);

impl From<compelled_core::Dag> for Dag {
    fn from(dag: compelled_core::Dag) -> Self {
        Self(Arc::new(dag))
    }
}

#[pymethods]
impl Dag {
    #[new]
    fn new(py: Python, node_count: usize, edges: &Edges) -> PyResult<Self> {
        py.detach(|| compelled_core::Dag::new(node_count, &edges.0))
            .map(Self::from)
            .map_err(raise)
    }

    fn edge_count(&self) -> usize {
        self.0.edges().len()
    }

    fn edges<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, self.0.edges().iter().copied())
    }

    fn parents(&self, node: Node) -> Vec<Node> {
        self.0.parents(node).to_vec()
    }

    fn in_degrees(&self) -> Vec<usize> {
        self.0
            .nodes()
            .map(|node| self.0.parents(node).len())
            .collect()
    }

    fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.0.node_count()];
        for &(x, y) in self.0.edges() {
            degrees[x as usize] += 1;
            degrees[y as usize] += 1;
        }
        degrees
    }

    fn order_edges<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, nodes.py().detach(|| label::order_edges(&self.0)))
    }

    fn label_edges<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyDict>> {
        let py = nodes.py();
        let words = [intern!(py, "reversible"), intern!(py, "compelled")];
        let labels = PyDict::new(py);
        for (&edge, compelled) in self
            .0
            .edges()
            .iter()
            .zip(py.detach(|| label::find_compelled(&self.0)))
        {
            labels.set_item(named(nodes, edge)?, words[usize::from(compelled)])?;
        }
        Ok(labels)
    }

    fn covered_edges<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(
            nodes,
            nodes.py().detach(|| transform::covered_edges(&self.0)),
        )
    }

    fn reverse(&self, py: Python, edge: Edge) -> PyResult<Self> {
        py.detach(|| transform::reverse(&self.0, edge))
            .map(Self::from)
            .map_err(raise)
    }

    /// The same graph with node `x` called `rename[x]`.
    fn renamed(&self, py: Python, rename: Vec<Node>) -> PyResult<Self> {
        let edges = self
            .0
            .edges()
            .iter()
            .map(|&(x, y)| (rename[x as usize], rename[y as usize]));
        Self::new(py, rename.len(), &Edges(edges.collect()))
    }

    fn reversal_sequence<'py>(
        &self,
        target: &Self,
        nodes: &Nodes<'py>,
    ) -> PyResult<Bound<'py, PyList>> {
        let sequence = nodes
            .py()
            .detach(|| transform::reversal_sequence(&self.0, &target.0));
        named_list(nodes, sequence.map_err(raise)?)
    }

    fn parameter_counts<'py>(
        &self,
        py: Python<'py>,
        states: Vec<Bound<PyInt>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let states = states.iter().map(from_int).collect::<PyResult<Vec<_>>>()?;
        let counts = py.detach(|| transform::parameter_counts(&self.0, &states));
        counts.iter().map(|count| to_int(py, count)).collect()
    }
}

#[pyclass(frozen, module = "compelled._core")]
pub struct Pdag(compelled_core::Pdag);

#[pymethods]
impl Pdag {
    #[new]
    fn new(py: Python, node_count: usize, directed: &Edges, undirected: &Edges) -> PyResult<Self> {
        let pdag = py.detach(|| compelled_core::Pdag::new(node_count, &directed.0, &undirected.0));
        pdag.map(Self).map_err(raise)
    }

    fn directed<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, self.0.directed().iter().copied())
    }

    fn undirected<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, self.0.undirected().iter().copied())
    }

    fn extend(&self, py: Python) -> PyResult<Dag> {
        run(py, self.0.edges().len(), |watch| {
            extend(&self.0, watch).map(Dag::from)
        })
    }

    fn repair(&self, py: Python) -> PyResult<(Dag, Vec<Edge>, Vec<VStructure>)> {
        let repair = run(py, self.0.edges().len(), |watch| repair(&self.0, watch))?;
        Ok((repair.dag.into(), repair.turned, repair.added))
    }
}
