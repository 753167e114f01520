//! Which parents a search or a sum may give a node.

use super::renumbered::{Numbering, mapped};
use crate::{Edge, Knowledge, Node};

/// Knowledge and a limit on parents, which some DAG is known to obey.
#[derive(Clone, Debug)]
pub struct Constraints<'a> {
    pub(crate) knowledge: &'a Knowledge,
    pub(crate) max_parents: usize,
    required: Vec<Vec<Node>>,
    /// What the knowledge calls each node, where a search has renumbered them.
    columns: Option<&'a [Node]>,
}

/// Why no DAG obeys the constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmet {
    /// A required arrow names this id, which is not below the number of nodes.
    UnknownNode(Node),
    /// Knowledge both requires and rules out this arrow.
    RequiredButForbidden(Edge),
    /// This node has more required parents than the limit on parents.
    TooManyRequired(Node),
}

impl<'a> Constraints<'a> {
    /// Returns `None` if a required arrow names an unknown node or is not allowed,
    /// or if a node requires more than `max_parents`.
    pub fn new(node_count: usize, knowledge: &'a Knowledge, max_parents: usize) -> Option<Self> {
        Self::checked(node_count, knowledge, max_parents).ok()
    }

    /// As [`new`](Self::new), with the reason for a refusal.
    pub fn checked(
        node_count: usize,
        knowledge: &'a Knowledge,
        max_parents: usize,
    ) -> Result<Self, Unmet> {
        let mut required = vec![Vec::new(); node_count];
        for &(x, y) in knowledge.required() {
            if x.max(y) as usize >= node_count {
                return Err(Unmet::UnknownNode(x.max(y)));
            }
            if !knowledge.allows(x, y) {
                return Err(Unmet::RequiredButForbidden((x, y)));
            }
            required[y as usize].push(x);
            if required[y as usize].len() > max_parents {
                return Err(Unmet::TooManyRequired(y));
            }
        }
        required.iter_mut().for_each(|list| list.sort_unstable());
        Ok(Self {
            knowledge,
            max_parents,
            required,
            columns: None,
        })
    }

    /// Returns these constraints on columns as constraints on the nodes of a search.
    pub(crate) fn renumbered(&self, numbering: &'a Numbering) -> Self {
        let required = |&column: &Node| mapped(self.required(column), &numbering.nodes);
        Self {
            required: numbering.columns.iter().map(required).collect(),
            columns: Some(&numbering.columns),
            ..*self
        }
    }

    fn column(&self, x: Node) -> Node {
        self.columns.map_or(x, |columns| columns[x as usize])
    }

    pub(crate) fn allows(&self, x: Node, y: Node) -> bool {
        self.knowledge.allows(self.column(x), self.column(y))
    }

    pub(crate) fn may_join(&self, x: Node, y: Node) -> bool {
        self.knowledge.may_join(self.column(x), self.column(y))
    }

    pub(super) fn tier(&self, x: Node) -> Option<u32> {
        self.knowledge.tier(self.column(x))
    }

    pub(crate) fn node_count(&self) -> usize {
        self.required.len()
    }

    /// The parents that `y` must have, in ascending order.
    pub(crate) fn required(&self, y: Node) -> &[Node] {
        &self.required[y as usize]
    }

    pub(super) fn requires(&self, x: Node, y: Node) -> bool {
        self.required(y).contains(&x)
    }

    /// Whether `x -> y` may be reversed.
    pub(crate) fn may_reverse(&self, x: Node, y: Node) -> bool {
        !self.requires(x, y) && self.allows(y, x)
    }
}
