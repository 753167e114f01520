//! The prior over structures.

use rustc_hash::FxHashMap;

use super::Assessments;
use crate::learn::Constraints;
use crate::{Edge, Node};

/// What the prior is uniform over.
#[derive(Clone, Debug)]
pub enum Interpretation {
    /// DAGs: each member of a class is a hypothesis of its own.
    Causal,
    /// Classes. The assessments say which way their reversible edges point.
    Acausal(Assessments),
}

/// The factor by which each arrow multiplies the prior of a DAG. Where an arrow and its
/// reverse differ, so do the members of a class, as in the paper's footnote 3.
#[derive(Clone, Debug)]
pub struct EdgeOdds {
    /// The logarithm of the factor for an arrow that is not `listed`.
    pub(super) usual: f64,
    pub(super) listed: FxHashMap<Edge, f64>,
}

impl EdgeOdds {
    /// Takes the odds of some `arrows`, and the `usual` ones for the rest. All are positive.
    pub fn new(usual: f64, arrows: impl IntoIterator<Item = (Edge, f64)>) -> Self {
        let logarithm = |(arrow, odds)| (arrow, libm::log(odds));
        Self {
            usual: libm::log(usual),
            listed: arrows.into_iter().map(logarithm).collect(),
        }
    }

    /// The logarithm of the factor for `arrow`.
    #[inline]
    pub(super) fn ln(&self, arrow: Edge) -> f64 {
        self.listed.get(&arrow).copied().unwrap_or(self.usual)
    }
}

impl From<f64> for EdgeOdds {
    /// The same odds for every arrow.
    fn from(odds: f64) -> Self {
        Self::new(odds, [])
    }
}

/// A prior that is a product over the families of a DAG, up to its interpretation.
#[derive(Clone, Debug)]
pub struct Prior<'a> {
    pub(super) constraints: Constraints<'a>,
    pub(super) interpretation: Interpretation,
    pub(super) odds: EdgeOdds,
    /// Whether orders are weighed too, so that no two members of a class are equally likely.
    is_over_orders: bool,
}

impl<'a> Prior<'a> {
    /// Gives no weight to DAGs against the `constraints`, and to others the product of their `odds`.
    pub fn new(
        constraints: Constraints<'a>,
        interpretation: Interpretation,
        odds: impl Into<EdgeOdds>,
    ) -> Self {
        Self {
            constraints,
            interpretation,
            odds: odds.into(),
            is_over_orders: false,
        }
    }

    /// Returns this as the prior of the families given a causal order.
    pub(super) fn over_orders(&self) -> Self {
        Self {
            interpretation: Interpretation::Causal,
            is_over_orders: true,
            ..self.clone()
        }
    }

    /// Whether reversing the edge changes the prior.
    pub(super) fn favours_a_direction(&self, (x, y): Edge) -> bool {
        self.is_over_orders || self.odds.ln((x, y)) != self.odds.ln((y, x))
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
