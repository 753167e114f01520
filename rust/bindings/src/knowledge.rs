//! Knowledge on node ids.

use compelled_core::learn::{Constraints, Unmet};
use compelled_core::{Edge, Node};
use pyo3::prelude::*;

use crate::errors::{failure, raise};

#[pyclass(frozen, module = "compelled._core")]
pub struct Knowledge(pub compelled_core::Knowledge);

impl Knowledge {
    /// Adds a limit on parents, and fails if no DAG is then left.
    pub fn constraints(&self, node_count: usize, most: usize) -> PyResult<Constraints<'_>> {
        Constraints::checked(node_count, &self.0, most).map_err(|unmet| match unmet {
            Unmet::UnknownNode(node) => failure!(UnknownNode, node),
            Unmet::RequiredButForbidden(arrow) => failure!(RequiredButForbidden, arrow),
            Unmet::TooManyRequired(node) => {
                let required = self
                    .0
                    .required()
                    .iter()
                    .filter(|&&(_, y)| y == node)
                    .count();
                failure!(TooManyRequired, node, required, most)
            }
        })
    }
}

#[pymethods]
impl Knowledge {
    #[new]
    fn new(
        node_count: usize,
        required: Vec<Edge>,
        forbidden: Vec<Edge>,
        tiers: Vec<Vec<Node>>,
        search_space: Option<Vec<Edge>>,
    ) -> PyResult<Self> {
        let space = search_space.as_deref();
        let knowledge =
            compelled_core::Knowledge::new(node_count, &required, &forbidden, &tiers, space);
        knowledge.map(Self).map_err(raise)
    }

    fn keeping_apart(&self, pairs: Vec<Edge>) -> Self {
        Self(self.0.keeping_apart(&pairs))
    }

    fn allows(&self, x: Node, y: Node) -> bool {
        self.0.allows(x, y)
    }

    /// Fails unless some DAG meets the knowledge within `max_parents`.
    fn check(&self, node_count: usize, max_parents: usize) -> PyResult<()> {
        self.constraints(node_count, max_parents).map(drop)
    }
}
