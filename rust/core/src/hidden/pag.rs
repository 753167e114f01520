//! Partial ancestral graphs, and the questions that they answer.

use rustc_hash::FxHashMap;

use super::adjustment::adjustment_set;
use super::admg::Admg;
use super::marks::{Mark, MarkedGraph, PagEdge, marked, written};
use super::member::{Flaw, member};
use super::orientation::{MarkRule, MarkStep, Orientation};
use crate::class::Verdict;
use crate::{Dag, Error, Node, Result, Watch};

/// Marks on the nodes `0..n`. They need not fit any ancestral graph: see [`members`](Self::members).
#[derive(Clone, Debug)]
pub struct Pag {
    marks: MarkedGraph,
    members: std::result::Result<Members, Flaw>,
}

/// The maximal ancestral graphs (MAGs) that a PAG stands for. There is at least one.
#[derive(Clone, Debug)]
pub struct Members {
    /// The PAG's marks, and those that follow from them.
    closed: MarkedGraph,
    one: MarkedGraph,
}

impl Pag {
    /// Returns the PAG of the nodes of `dag` that are not `latents`, numbered in their order.
    ///
    /// # Errors
    /// If a latent node is unknown, or the result would be too large.
    ///
    /// ```
    /// # use compelled_core::hidden::{Mark, Pag};
    /// # use compelled_core::{Dag, Error, Watch};
    /// let dag = Dag::new(5, &[(0, 1), (4, 1), (4, 2), (3, 2)])?;
    /// let pag = Pag::of_dag(&dag, &[4], &Watch::default())?;
    /// assert_eq!([pag.mark(1, 2), pag.mark(2, 1)], [Some(Mark::Arrow); 2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn of_dag(dag: &Dag, latents: &[Node], watch: &Watch) -> Result<Self> {
        let mut latent = vec![false; dag.node_count()];
        for &v in latents {
            *latent.get_mut(v as usize).ok_or(Error::UnknownNode(v))? = true;
        }
        let mag = Admg::projection(dag, &latent, watch)?.to_mag(watch)?;
        let marks = Orientation::of_mag(&mag, watch)?.graph;
        Ok(Self::with_member(marks, mag))
    }

    /// `marks` must be closed under the rules, and `one` a member.
    pub(super) fn with_member(marks: MarkedGraph, one: MarkedGraph) -> Self {
        let closed = marks.clone();
        let members = Ok(Members { closed, one });
        Self { marks, members }
    }

    /// Keeps the marks as given, and looks for a MAG that has them.
    ///
    /// # Errors
    /// For an unknown node, a self-loop or a pair with two edges.
    pub fn new(node_count: usize, edges: &[PagEdge], watch: &Watch) -> Result<Self> {
        let marks = MarkedGraph::new(node_count, &Vec::from_iter(edges.iter().map(marked)))?;
        let closed = Orientation::closure(marks.clone(), watch)?;
        let members = member(&marks, &closed, watch)?.map(|one| Members { closed, one });
        Ok(Self { marks, members })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.marks.node_count()
    }

    /// Each edge once, in ascending order of its pair.
    pub fn edges(&self) -> impl Iterator<Item = PagEdge> {
        self.marks.edges().map(written)
    }

    /// The mark at `y` of its edge with `x`.
    pub fn mark(&self, x: Node, y: Node) -> Option<Mark> {
        self.marks.mark(x, y)
    }

    /// Each `x` for which `x --> y` is visible, with a node that shows it. No DAG that fits the
    /// marks has a hidden common cause of the ends of a visible edge.
    pub fn visible_parents(&self, y: Node) -> Vec<(Node, Node)> {
        self.marks.visible_parents(y)
    }

    /// The MAGs with these marks.
    ///
    /// # Errors
    /// The reason why there is none.
    pub fn members(&self) -> std::result::Result<&Members, &Flaw> {
        self.members.as_ref()
    }
}

impl Members {
    /// The edges of one member.
    pub fn one(&self) -> impl Iterator<Item = PagEdge> {
        self.one.edges().map(written)
    }

    /// Whether these are a whole Markov equivalence class, with no mark from knowledge.
    pub fn is_whole_class(&self, watch: &Watch) -> Result<bool> {
        Ok(Orientation::of_mag(&self.one, watch)?.graph == self.closed)
    }

    /// For each node, whether it is an ancestor of `y` in all, some or no members.
    pub fn causes(&self, y: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        self.closed.causes(y, watch)
    }

    /// For each node, whether `x` is an ancestor of it in all, some or no members.
    pub fn effects(&self, x: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        self.closed.effects(x, watch)
    }

    /// The canonical set to adjust for, in ascending order. There is none if `x` cannot cause `y`,
    /// or if no set is valid in every member.
    pub fn adjustment_set(&self, x: Node, y: Node, watch: &Watch) -> Result<Option<Vec<Node>>> {
        Ok(match self.causes(y, watch)?[x as usize] {
            Verdict::Impossible => None,
            _ => adjustment_set(&self.closed, &self.one, x, y),
        })
    }

    /// The reasons for the tails and arrowheads between `x` and `y`, and then for their premises.
    pub fn reasons(&self, x: Node, y: Node, watch: &Watch) -> Result<Vec<MarkStep>> {
        let mut orientation = Orientation::of_mag(&self.one, watch)?;
        let mut ends = Vec::from([(x, y), (y, x)]);
        ends.retain(|&(a, b)| self.closed.mark(a, b).is_some_and(|m| m != Mark::Circle));
        for &(a, b) in &ends {
            let mark = self.closed.mark(a, b).expect("the edge exists");
            orientation.put((a, b), mark, MarkRule::Knowledge, &[], &[]);
        }
        let steps = orientation.steps.into_iter();
        let mut unused = FxHashMap::from_iter(steps.map(|step| (step.end, step)));
        let mut reasons = Vec::from_iter(ends.iter().filter_map(|end| unused.remove(end)));
        let mut done = 0;
        while let Some(step) = reasons.get(done) {
            let premises = Vec::from_iter(step.because.iter().filter_map(|end| unused.remove(end)));
            reasons.extend(premises);
            done += 1;
        }
        Ok(reasons)
    }
}
