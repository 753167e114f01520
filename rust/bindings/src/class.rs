//! Equivalence classes. Methods that take `nodes` answer with those names.

use std::sync::Mutex;

use compelled_core::class::{self, Context, VStructure, Verdict};
use compelled_core::{Edge, EquivalenceClass, Node, Watch, transform};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::convert::{Nodes, PlainStep, named, named_list, steps, to_int};
use crate::graph::Dag;
use crate::knowledge::Knowledge;
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Class>()?;
    module.add_class::<Members>()?;
    module.add_class::<Tally>()?;
    module.add_class::<Walk>()
}

/// For each node of one graph, its id in another.
type Rename = Vec<Option<Node>>;

#[pyclass(frozen, module = "compelled._core")]
pub struct Class(pub EquivalenceClass);

impl Class {
    fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&EquivalenceClass, &Watch) -> compelled_core::Result<T> + Send,
    ) -> PyResult<T> {
        run(py, self.0.compelled().len(), |watch| work(&self.0, watch))
    }
}

#[pymethods]
impl Class {
    #[new]
    fn new(py: Python, member: &Dag) -> Self {
        Self(py.detach(|| EquivalenceClass::of(member.0.clone())))
    }

    fn member(&self) -> Dag {
        Dag(self.0.member().clone())
    }

    fn compelled(&self) -> Vec<bool> {
        self.0.compelled().to_vec()
    }

    fn reversible_count(&self) -> usize {
        self.0.edges(false).count()
    }

    fn edges<'py>(&self, compelled: bool, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, self.0.edges(compelled))
    }

    fn known<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyList>> {
        named_list(nodes, self.0.known())
    }

    /// The edge between `x` and `y` as the member has it, and whether it is compelled.
    fn edge(&self, x: Node, y: Node) -> Option<(Edge, bool)> {
        let id = self.0.member().edge_between(x, y)?;
        Some((self.0.member().edges()[id], self.0.compelled()[id]))
    }

    /// Takes what `spell_nodes` gives for the sorted nodes, and each node's position among them.
    fn fingerprint(&self, py: Python, nodes: &[u8], positions: Vec<Node>) -> String {
        py.detach(|| self.0.spelled_fingerprint(nodes, &positions).to_string())
    }

    fn v_structures(&self, py: Python) -> PyResult<Vec<VStructure>> {
        self.run(py, EquivalenceClass::v_structures)
    }

    fn minimal_pdag<'py>(&self, nodes: &Nodes<'py>) -> PyResult<[Bound<'py, PyList>; 2]> {
        let (directed, undirected) = self.run(nodes.py(), EquivalenceClass::minimal_pdag)?;
        Ok([named_list(nodes, directed)?, named_list(nodes, undirected)?])
    }

    fn contains(&self, py: Python, dag: &Dag, rename: Rename) -> bool {
        py.detach(|| self.0.contains(&dag.0, &rename))
    }

    fn equals(&self, py: Python, other: &Self, rename: Rename) -> bool {
        py.detach(|| self.0.equals(&other.0, &rename))
    }

    fn difference(
        &self,
        py: Python,
        other: &Self,
        rename: Rename,
    ) -> (Vec<Edge>, Vec<Edge>, usize) {
        let difference = py.detach(|| self.0.difference(&other.0, &rename));
        (difference.adjacencies, difference.arrows, difference.freed)
    }

    fn v_structures_missing_from(
        &self,
        py: Python,
        other: &Self,
        rename: Rename,
    ) -> PyResult<Vec<VStructure>> {
        self.run(py, |class, watch| {
            class.v_structures_missing_from(&other.0, &rename, watch)
        })
    }

    fn reasons(&self, py: Python, arrow: Edge) -> PyResult<Vec<PlainStep>> {
        self.run(py, |class, watch| class.reasons(arrow, watch))
            .map(steps)
    }

    fn reversals(&self, py: Python, edge: Edge) -> PyResult<Vec<Edge>> {
        self.run(py, |class, watch| class.reversals(edge, watch))
    }

    fn given(&self, py: Python, knowledge: &Knowledge) -> PyResult<Self> {
        self.run(py, |class, watch| class.given(&knowledge.0, watch))
            .map(Self)
    }

    fn narrowed(&self, py: Python, arrows: Vec<Edge>) -> PyResult<Self> {
        self.run(py, |class, watch| class.narrowed(&arrows, watch))
            .map(Self)
    }

    fn size<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_int(py, &self.run(py, EquivalenceClass::size)?)
    }

    fn members(&self, py: Python) -> Members {
        Members(Mutex::new(py.detach(|| self.0.members())))
    }

    fn sample(&self, py: Python, count: usize, seed: u64) -> PyResult<Vec<Dag>> {
        let size = count.saturating_mul(self.0.compelled().len() + 1);
        let draws = run(py, size, |watch| self.0.sample(count, seed, watch))?;
        Ok(draws.into_iter().map(Dag::from).collect())
    }

    fn tally(&self, py: Python) -> PyResult<Tally> {
        Ok(Tally(
            self.run(py, EquivalenceClass::tally)?,
            self.0.compelled().len(),
        ))
    }

    fn parent_sets<'py>(
        &self,
        py: Python<'py>,
        node: Node,
    ) -> PyResult<Vec<(Vec<Node>, Bound<'py, PyAny>)>> {
        let sets = self.run(py, |class, watch| class.parent_sets(node, watch))?;
        sets.into_iter()
            .map(|(set, count)| Ok((set, to_int(py, &count)?)))
            .collect()
    }

    fn separated(&self, py: Python, xs: Vec<Node>, ys: Vec<Node>, given: Vec<Node>) -> bool {
        py.detach(|| self.0.member().separated(&xs, &ys, &given))
    }

    fn markov_blanket(&self, py: Python, node: Node) -> Vec<Node> {
        py.detach(|| self.0.member().markov_blanket(node))
    }

    fn direct_cause(&self, x: Node, y: Node) -> u8 {
        code(self.0.direct_cause(x, y))
    }

    fn causes(&self, py: Python, node: Node) -> PyResult<Vec<u8>> {
        Ok(self
            .run(py, |class, watch| class.causes(node, watch))?
            .into_iter()
            .map(code)
            .collect())
    }

    fn effects(&self, py: Python, node: Node) -> PyResult<Vec<u8>> {
        Ok(self
            .run(py, |class, watch| class.effects(node, watch))?
            .into_iter()
            .map(code)
            .collect())
    }

    fn walk(&self, seed: u64) -> Walk {
        Walk(Mutex::new(transform::Walk::new(self.0.clone(), seed)))
    }

    fn contexts(&self, py: Python, limit: usize, seed: u64) -> PyResult<(Vec<PlainContext>, bool)> {
        let (contexts, all) = self.run(py, |class, watch| class.contexts(limit, seed, watch))?;
        Ok((
            contexts
                .into_iter()
                .map(|Context { edge, parents }| (edge, parents))
                .collect(),
            all,
        ))
    }

    fn member_with(&self, py: Python, edge: Edge, parents: Vec<Node>) -> PyResult<Dag> {
        let context = Context { edge, parents };
        Ok(Self(self.run(py, |class, watch| class.with_context(&context, watch))?).member())
    }
}

type PlainContext = (Edge, Vec<Node>);

/// The verdict's position in Python's `Verdict`.
pub fn code(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Definite => 0,
        Verdict::Possible => 1,
        Verdict::Impossible => 2,
    }
}

#[pyclass(frozen, module = "compelled._core")]
struct Tally(class::Tally, usize);

#[pymethods]
impl Tally {
    fn share<'py>(&self, py: Python<'py>, arrow: Edge) -> PyResult<[Bound<'py, PyAny>; 2]> {
        let (count, size) = self.0.share(arrow);
        Ok([to_int(py, &count)?, to_int(py, &size)?])
    }

    fn counts<'py>(&self, nodes: &Nodes<'py>) -> PyResult<Bound<'py, PyDict>> {
        let py = nodes.py();
        let counts = run(py, self.1, |watch| self.0.counts(watch))?;
        let values = counts.values.into_iter().map(|value| to_int(py, &value));
        let values = values.collect::<PyResult<Vec<_>>>()?;
        let dict = PyDict::new(py);
        for (arrow, position) in counts.arrows {
            py.check_signals()?;
            dict.set_item(named(nodes, arrow)?, &values[position])?;
        }
        Ok(dict)
    }
}

/// Advances an iterator that several Python threads may share.
fn advance<I: Iterator<Item: Send> + Send>(py: Python, iterator: &Mutex<I>) -> Option<I::Item> {
    py.detach(|| iterator.lock().ok()?.next())
}

#[pyclass(frozen, module = "compelled._core")]
struct Members(Mutex<class::Members>);

#[pymethods]
impl Members {
    fn next(&self, py: Python) -> Option<Dag> {
        advance(py, &self.0).map(Dag::from)
    }
}

#[pyclass(frozen, module = "compelled._core")]
struct Walk(Mutex<transform::Walk>);

#[pymethods]
impl Walk {
    fn next(&self, py: Python) -> Option<(usize, Edge, Dag)> {
        advance(py, &self.0).map(|step| (step.depth, step.edge, Dag(step.after)))
    }
}
