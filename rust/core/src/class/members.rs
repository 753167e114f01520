//! Listing the members of a class with linear delay, after Wienöbst et al. (2023).

use std::sync::Arc;

use super::EquivalenceClass;
use super::chordal::Chordal;
use super::max_cardinality::Search;
use crate::{Dag, Node};

/// Yields each member once, by backtracking through maximum cardinality searches.
#[derive(Clone, Debug)]
pub struct Members {
    member: Arc<Dag>,
    open: Chordal,
    search: Search,
    /// For each visit, the nodes still to try in its place. They are found when it is first undone.
    untried: Vec<Option<Vec<Node>>>,
    started: bool,
}

impl EquivalenceClass {
    /// ```
    /// # use compelled_core::{Dag, EquivalenceClass};
    /// let chain = EquivalenceClass::of(Dag::new(3, &[(0, 1), (1, 2)])?);
    /// assert_eq!(chain.members().count(), 3);
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn members(&self) -> Members {
        let buckets = self.buckets();
        let open = self.cut([buckets.free, buckets.constrained.concat()].concat());
        let search = Search::new(&open.dag, &open.fixed);
        Members {
            member: self.member.clone(),
            open,
            search,
            untried: Vec::new(),
            started: false,
        }
    }
}

impl Members {
    fn visit(&mut self, node: Node, untried: Option<Vec<Node>>) {
        self.search.visit(node, &self.open.dag, &self.open.fixed);
        self.untried.push(untried);
    }

    /// Changes the latest choice that has an untried rival.
    fn backtrack(&mut self) -> Option<()> {
        loop {
            let node = self.search.undo(&self.open.dag, &self.open.fixed)?;
            let untried = self.untried.pop()?;
            let mut untried = untried.unwrap_or_else(|| self.search.rivals(node, &self.open.dag));
            if let Some(rival) = untried.pop() {
                self.visit(rival, Some(untried));
                return Some(());
            }
        }
    }
}

impl Iterator for Members {
    type Item = Dag;

    fn next(&mut self) -> Option<Dag> {
        if std::mem::replace(&mut self.started, true) {
            self.backtrack()?;
        }
        while let Some(node) = self.search.best() {
            self.visit(node, None);
        }
        let mut turned = vec![false; self.member.edges().len()];
        self.open.mark_turned(&self.search.order, &mut turned);
        Some(self.member.turned(&turned))
    }
}
