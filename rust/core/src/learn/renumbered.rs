//! Numbers for the nodes that do not depend on the order of a table's columns.
//!
//! A search draws random nodes and breaks ties by their numbers, so it can end elsewhere when the
//! columns are rearranged. Under these numbers it takes the same steps. The method is our own.

use std::sync::Arc;

use super::tolerance::coarse;
use super::workers::Workers;
use crate::graph::bit_sets::members;
use crate::score::{ScoreDeltas, ScoreError, SetScore};
use crate::{Dag, Node, Watch};

/// A one-to-one map between the nodes of a search and the columns of a score.
pub struct Numbering {
    /// The column of each node.
    pub columns: Vec<Node>,
    /// The node of each column.
    pub nodes: Vec<Node>,
}

impl Numbering {
    /// Orders the columns by how much they gain from single parents, which neither their names nor
    /// their units affect. Those that tie keep their order in `by_name`, a list of all columns.
    pub fn canonical(
        score: &dyn SetScore,
        by_name: &[Node],
        workers: &Workers,
        watch: &Watch,
    ) -> Result<Self, ScoreError> {
        let key = |(): &mut (), &y: &Node| -> Result<_, ScoreError> {
            watch.check()?;
            let gains = score.deltas(y, &[], true, watch)?.gains;
            Ok((coarse(gains.iter().fold(0.0, |sum, gain| sum + gain.1)), y))
        };
        let mut keyed = workers.map(&mut (), by_name, key)?;
        keyed.sort_by_key(|&(key, _)| key);
        let columns = Vec::from_iter(keyed.into_iter().map(|(_, column)| column));
        let mut nodes = vec![0; columns.len()];
        (0..)
            .zip(&columns)
            .for_each(|(x, &c)| nodes[c as usize] = x);
        Ok(Self { columns, nodes })
    }

    /// Returns a DAG of the search as one on the columns.
    pub fn restore(&self, dag: &Dag) -> crate::Result<Dag> {
        let column = |x: Node| self.columns[x as usize];
        let mut edges = Vec::from_iter(dag.edges().iter().map(|&(x, y)| (column(x), column(y))));
        edges.sort_unstable();
        Dag::new(self.columns.len(), &edges)
    }
}

/// Returns the images of `set` under `map`, ascending.
pub fn mapped(set: &[Node], map: &[Node]) -> Vec<Node> {
    let mut images = Vec::from_iter(set.iter().map(|&x| map[x as usize]));
    images.sort_unstable();
    images
}

/// A score as seen through a [`Numbering`].
pub struct Renumbered<'a> {
    score: &'a dyn SetScore,
    numbering: &'a Numbering,
    /// Both are empty without experiments. Children that share a score still do.
    of_child: Vec<Arc<Renumbered<'a>>>,
    experiments: Vec<Vec<Node>>,
}

impl<'a> Renumbered<'a> {
    pub fn new(score: &'a dyn SetScore, numbering: &'a Numbering) -> Self {
        let plain = |score| Self {
            score,
            numbering,
            of_child: Vec::new(),
            experiments: Vec::new(),
        };
        let mut renumbered = plain(score);
        for &column in numbering.columns.iter().filter(|_| !score.is_uniform()) {
            let own = score.for_child(column);
            let is_same = |other: &&Arc<Self>| std::ptr::addr_eq(other.score, own);
            let shared = renumbered.of_child.iter().find(is_same).cloned();
            (renumbered.of_child).push(shared.unwrap_or_else(|| Arc::new(plain(own))));
        }
        let experiments = score.experiments().iter();
        renumbered.experiments =
            Vec::from_iter(experiments.map(|set| mapped(set, &numbering.nodes)));
        renumbered
    }

    fn column(&self, x: Node) -> Node {
        self.numbering.columns[x as usize]
    }

    fn columns(&self, set: &[Node]) -> Vec<Node> {
        mapped(set, &self.numbering.columns)
    }

    fn of_nodes(&self, mut deltas: ScoreDeltas) -> ScoreDeltas {
        for (x, _) in &mut deltas.gains {
            *x = self.numbering.nodes[*x as usize];
        }
        deltas
    }
}

impl SetScore for Renumbered<'_> {
    fn node_count(&self) -> usize {
        self.score.node_count()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        self.score.term(&self.columns(set))
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let additions = Vec::from_iter(additions.iter().map(|&x| self.column(x)));
        self.score.terms_with(&self.columns(set), &additions)
    }

    fn all_terms(&self, jobs: usize, watch: &Watch) -> Result<Option<Vec<f64>>, ScoreError> {
        let columns = |set| members(set).map(|x| 1 << self.column(x)).sum::<usize>();
        let renumber = |terms: Vec<f64>| {
            (0..)
                .zip(&terms)
                .map(|(set, _)| terms[columns(set)])
                .collect()
        };
        Ok(self.score.all_terms(jobs, watch)?.map(renumber))
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        self.score.local(self.column(child), &self.columns(parents))
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        let (child, parents) = (self.column(child), self.columns(parents));
        Ok(self.of_nodes(self.score.deltas(child, &parents, may_grow, watch)?))
    }

    fn deltas_among(
        &self,
        child: Node,
        parents: &[Node],
        candidates: &[Node],
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        let (child, parents) = (self.column(child), self.columns(parents));
        let deltas =
            (self.score).deltas_among(child, &parents, &self.columns(candidates), watch)?;
        Ok(self.of_nodes(deltas))
    }

    fn for_child(&self, child: Node) -> &dyn SetScore {
        match self.of_child.get(child as usize) {
            Some(own) => own.as_ref(),
            None => self,
        }
    }

    fn experiments(&self) -> &[Vec<Node>] {
        &self.experiments
    }
}
