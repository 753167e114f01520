//! Giving ids to the user's nodes. A Python `dict` would take longer than the labelling.

use compelled_core::{Edge, Node};
use hashbrown::HashTable;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyList, PyTuple};

use crate::convert::Nodes;
use crate::errors::failure;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Edges>()?;
    module.add_function(wrap_pyfunction!(number_adjacency, module)?)?;
    module.add_function(wrap_pyfunction!(number_pairs, module)?)
}

/// Pairs of ids that are not yet known to form a valid graph.
#[pyclass(frozen, module = "compelled._core")]
pub struct Edges(pub Vec<Edge>);

/// Numbers a graph given as `(node, children)` items, as networkx's `adjacency()` yields them.
#[pyfunction]
fn number_adjacency<'py>(
    py: Python<'py>,
    items: &Bound<'py, PyAny>,
) -> PyResult<(Nodes<'py>, Edges)> {
    // The graph's objects lie all over memory. Short loops let their cache misses overlap.
    let items = items.try_iter()?;
    let count = items.size_hint().0;
    let mut rows: Vec<(Bound<PyAny>, Bound<PyAny>)> = Vec::with_capacity(count);
    for item in items {
        rows.push(item?.extract()?);
    }
    let mut numbering = Numbering::with_capacity(count);
    let mut edge_count = 0;
    let mut parents = Vec::with_capacity(count);
    for (node, children) in rows {
        let (x, degree) = (numbering.id(node)?, children.len()?);
        edge_count += degree;
        if degree > 0 {
            parents.push((x, degree, children));
        }
    }
    let mut arrows = Vec::with_capacity(edge_count);
    for (x, degree, children) in parents {
        // A plain dict is walked without an iterator object, which costs more than most rows.
        if let Ok(children) = children.cast_exact::<PyDict>() {
            for (child, _) in children.iter().take(degree) {
                arrows.push((x, child));
            }
        } else {
            for child in children.try_iter()? {
                arrows.push((x, child?));
            }
        }
    }
    let mut edges = Vec::with_capacity(arrows.len());
    for (x, child) in arrows {
        edges.push((x, numbering.known_id(child)?));
    }
    Ok((PyTuple::new(py, numbering.nodes)?, Edges(edges)))
}

/// Numbers `nodes`, then the ends of the pairs in each of `lists`.
#[pyfunction]
fn number_pairs<'py>(
    nodes: &Bound<'py, PyAny>,
    lists: Vec<Bound<'py, PyAny>>,
) -> PyResult<(Nodes<'py>, Vec<Edges>)> {
    let mut numbering = Numbering::with_capacity(0);
    for node in nodes.try_iter()? {
        numbering.id(node?)?;
    }
    let mut numbered = Vec::new();
    for list in lists {
        let mut edges = Vec::new();
        for pair in list.try_iter()? {
            nodes.py().check_signals()?;
            let (x, y) = ends(pair?)?;
            edges.push((numbering.id(x)?, numbering.id(y)?));
        }
        numbered.push(Edges(edges));
    }
    Ok((PyTuple::new(nodes.py(), numbering.nodes)?, numbered))
}

/// Unpacks a tuple, a list or an array's row. A string or a set of two is no pair.
fn ends(pair: Bound<PyAny>) -> PyResult<(Bound<PyAny>, Bound<PyAny>)> {
    if let Ok(tuple) = pair.cast_exact::<PyTuple>()
        && tuple.len() == 2
    {
        return Ok((tuple.get_item(0)?, tuple.get_item(1)?));
    }
    let is_sequence = pair.is_instance_of::<PyTuple>()
        || pair.is_instance_of::<PyList>()
        || pair.hasattr("__array_interface__")? && pair.getattr("ndim")?.eq(1)?;
    if is_sequence && pair.len()? == 2 {
        return Ok((pair.get_item(0)?, pair.get_item(1)?));
    }
    let value = pair;
    Err(failure!(NotAPair, value))
}

/// Finds nodes as a `dict` does: by hash, then by identity or equality.
struct Numbering<'py> {
    nodes: Vec<Bound<'py, PyAny>>,
    table: HashTable<(u32, Node)>,
    /// The tags that several nodes have.
    shared_tags: HashTable<u32>,
}

impl<'py> Numbering<'py> {
    fn with_capacity(capacity: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(capacity),
            table: HashTable::with_capacity(capacity),
            shared_tags: HashTable::new(),
        }
    }

    fn id(&mut self, node: Bound<'py, PyAny>) -> PyResult<Node> {
        let tag = tag(&node)?;
        if let Some(first) = self.first_with(tag) {
            if self.is(first, &node)? {
                return Ok(first);
            }
            for &(other, id) in self.table.iter_hash(spread(tag)) {
                if other == tag && id != first && self.is(id, &node)? {
                    return Ok(id);
                }
            }
            self.shared_tags
                .insert_unique(spread(tag), tag, |&tag| spread(tag));
        }
        if node
            .cast::<PyFloat>()
            .is_ok_and(|number| number.value().is_nan())
        {
            return Err(failure!(NanNode));
        }
        let id = self.nodes.len() as Node;
        self.table
            .insert_unique(spread(tag), (tag, id), |&(tag, _)| spread(tag));
        self.nodes.push(node);
        Ok(id)
    }

    /// As [`id`](Self::id), for a node that is known to have one. A tag that no other
    /// node has then settles it without a comparison.
    fn known_id(&mut self, node: Bound<'py, PyAny>) -> PyResult<Node> {
        let tag = tag(&node)?;
        let is_shared = self.shared_tags.find(spread(tag), |&other| other == tag);
        match self.first_with(tag) {
            Some(id) if is_shared.is_none() => Ok(id),
            _ => self.id(node),
        }
    }

    #[inline]
    fn first_with(&self, tag: u32) -> Option<Node> {
        let entry = self.table.find(spread(tag), |entry| entry.0 == tag)?;
        Some(entry.1)
    }

    fn is(&self, id: Node, node: &Bound<'py, PyAny>) -> PyResult<bool> {
        let known = &self.nodes[id as usize];
        Ok(known.is(node) || known.eq(node)?)
    }
}

/// 32 well-mixed bits of a node's hash. Small integers hash to themselves.
fn tag(value: &Bound<PyAny>) -> PyResult<u32> {
    let hash = value.hash().map_err(|_| failure!(NotANode, value))?;
    Ok(((hash as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32)
}

/// The table uses both the highest and the lowest bits of a hash.
fn spread(tag: u32) -> u64 {
    u64::from(tag) << 32 | u64::from(tag)
}
