//! The prior over structures.

use super::Assessments;
use crate::Node;
use crate::learn::Constraints;

/// What the prior is uniform over.
#[derive(Clone, Debug)]
pub enum Interpretation {
    /// DAGs: each member of a class is a hypothesis of its own.
    Causal,
    /// Classes. The assessments say which way their reversible edges point.
    Acausal(Assessments),
}

/// A prior that is a product over the families of a DAG, up to its interpretation.
#[derive(Clone, Debug)]
pub struct Prior<'a> {
    pub(super) constraints: Constraints<'a>,
    pub(super) interpretation: Interpretation,
    /// The logarithm of the factor for each edge.
    pub(super) log_odds: f64,
}

impl<'a> Prior<'a> {
    /// Gives no weight to DAGs against the `constraints`, and a factor of `edge_odds`, which is
    /// positive, to each edge.
    pub fn new(
        constraints: Constraints<'a>,
        interpretation: Interpretation,
        edge_odds: f64,
    ) -> Self {
        Self {
            constraints,
            interpretation,
            log_odds: libm::log(edge_odds),
        }
    }

    pub(super) fn node_count(&self) -> usize {
        self.constraints.node_count()
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.node_count() as Node
    }

    pub(super) fn required(&self, child: Node) -> &[Node] {
        self.constraints.required(child)
    }

    /// The nodes that may be parents of `child` but need not be, ascending.
    pub(super) fn optional(&self, child: Node) -> Vec<Node> {
        let free = |&x: &Node| x != child && !self.required(child).contains(&x);
        let allowed = |&x: &Node| self.constraints.knowledge.allows(x, child);
        self.nodes().filter(free).filter(allowed).collect()
    }
}
