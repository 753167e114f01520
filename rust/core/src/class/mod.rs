//! Equivalence classes, whole or narrowed by knowledge, and the questions they answer.

mod causes;
mod chordal;
mod compare;
mod count;
mod covered_contexts;
mod dor_tarsi;
mod extension;
mod fingerprint;
mod max_cardinality;
mod meek;
mod members;
mod reasons;
mod v_structures;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use causes::Verdict;
pub use compare::Difference;
pub use count::{EdgeCounts, Outcomes, Tally};
pub(crate) use count::{fraction, orientations};
pub use covered_contexts::Context;
pub use extension::{Repair, extend, repair};
pub(crate) use fingerprint::{Arcs, spell};
pub use fingerprint::{Fingerprint, Spelling};
pub use members::Members;
pub use v_structures::VStructure;

use crate::graph::{OrientationRule, Step};
use crate::label::find_compelled;
use crate::{Dag, Edge, Node};

/// A set of equivalent DAGs: all those that share the compelled edges.
#[derive(Clone, Debug)]
pub struct EquivalenceClass {
    member: Arc<Dag>,
    /// By edge id: whether the edge points the same way in every member.
    compelled: Vec<bool>,
    /// The reason for each arrow that is compelled only through knowledge.
    narrowing: FxHashMap<Edge, Step>,
}

impl EquivalenceClass {
    /// Returns the class of all DAGs equivalent to `member`, in O(V + E) time.
    pub fn of(member: impl Into<Arc<Dag>>) -> Self {
        let member = member.into();
        Self {
            compelled: find_compelled(&member),
            member,
            narrowing: FxHashMap::default(),
        }
    }

    /// One DAG of the class, by whose edge ids the other methods answer.
    pub fn member(&self) -> &Arc<Dag> {
        &self.member
    }

    /// The same class, held by another of its members whose edges have the same ids.
    pub(crate) fn with_member(&self, member: Arc<Dag>) -> Self {
        Self {
            member,
            ..self.clone()
        }
    }

    /// For each edge of the member, whether it points that way in every member.
    pub fn compelled(&self) -> &[bool] {
        &self.compelled
    }

    /// The edges of the member that are compelled, or else those that are not.
    pub fn edges(&self, compelled: bool) -> impl Iterator<Item = Edge> {
        let labelled = self.member.edges().iter().zip(&self.compelled);
        labelled
            .filter(move |&(_, &label)| label == compelled)
            .map(|(&edge, _)| edge)
    }

    /// The arrows that occur in some member, sorted. They identify the class.
    pub fn arcs(&self) -> Vec<Edge> {
        let mut arcs = self.member.edges().to_vec();
        arcs.extend(self.edges(false).map(|(x, y)| (y, x)));
        arcs.sort_unstable();
        arcs
    }

    /// Whether knowledge has removed any member.
    pub fn is_narrowed(&self) -> bool {
        !self.narrowing.is_empty()
    }

    /// The arrows that knowledge gave and that the structure alone leaves open.
    pub fn known(&self) -> Vec<Edge> {
        let given = |step: &Step| step.rule == OrientationRule::Knowledge;
        self.edges(true)
            .filter(|arrow| self.narrowing.get(arrow).is_some_and(given))
            .collect()
    }

    /// The nodes that reversible edges join to `node`, sorted.
    pub(crate) fn siblings(&self, node: Node) -> Vec<Node> {
        let neighbours = self.member.skeleton().neighbours(node);
        let reversible = neighbours.filter(|&(_, id)| !self.compelled[id]);
        reversible.map(|(z, _)| z).collect()
    }

    /// Whether an edge would be compelled without any knowledge.
    fn is_structural(&self, id: usize) -> bool {
        self.compelled[id] && !self.narrowing.contains_key(&self.member.edges()[id])
    }

    /// Whether some member has the edge `id` pointing as `arrow`.
    fn may_point(&self, id: usize, arrow: Edge) -> bool {
        !self.compelled[id] || self.member.edges()[id] == arrow
    }
}
