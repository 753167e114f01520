//! An order of the nodes, in which each has chosen its parents among those before it.
//!
//! This is the state of the search in `order_search.rs`, which names its sources. Most moves are
//! tried and then taken back, and touch a few nodes among thousands. So an order keeps a journal
//! from which changes are undone, and an index of the families that each node can affect.

use std::sync::Arc;

use super::family::Family;
use super::family_cache::FamilyCache;
use super::workers::Workers;
use crate::score::ScoreError;
use crate::{Dag, Edge, Node};

/// The nodes in order, with the family that each has chosen.
#[derive(Clone)]
pub struct Order<'a> {
    pub families: &'a FamilyCache<'a>,
    nodes: Vec<Node>,
    position: Vec<u32>,
    chosen: Vec<Arc<Family>>,
    /// A row of bits for each node: the children in whose families it is a parent, or helpful.
    watchers: Vec<u64>,
    /// Since the last commit: the families given up, the stretches of the order as they were
    /// with their starts, and the change of score.
    old_families: Vec<Arc<Family>>,
    old_stretches: Vec<(usize, Vec<Node>)>,
    gain: f64,
}

impl<'a> Order<'a> {
    /// Puts the nodes in ascending order, with these families.
    pub fn new(families: &'a FamilyCache<'a>, chosen: &[Arc<Family>]) -> Self {
        let n = chosen.len();
        let mut order = Self {
            families,
            nodes: (0..n as Node).collect(),
            position: (0..n as u32).collect(),
            chosen: chosen.to_vec(),
            watchers: vec![0; n * n.div_ceil(64)],
            old_families: Vec::new(),
            old_stretches: Vec::new(),
            gain: 0.0,
        };
        chosen.iter().for_each(|family| order.index(family, true));
        order
    }

    /// Returns the same order and parents, with their families taken from another cache.
    pub fn rescored<'b>(
        &self,
        families: &'b FamilyCache<'b>,
        workers: &Workers,
    ) -> Result<Order<'b>, ScoreError> {
        let rescore = |(): &mut (), old: &Arc<Family>| families.get(old.child, &old.parents);
        let mut order = Order::new(families, &workers.map(&mut (), &self.chosen, rescore)?);
        order.place(0, &self.nodes);
        Ok(order)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    #[inline]
    pub fn position(&self, x: Node) -> usize {
        self.position[x as usize] as usize
    }

    #[inline]
    pub fn family(&self, y: Node) -> &Arc<Family> {
        &self.chosen[y as usize]
    }

    /// The children of `x`, and the nodes that would gain by having it as a parent.
    pub fn watchers(&self, x: Node) -> Vec<Node> {
        let words = self.nodes.len().div_ceil(64);
        let mut watchers = Vec::with_capacity(64);
        for (i, &word) in (0..).zip(&self.watchers[x as usize * words..][..words]) {
            let mut word = word;
            while word != 0 {
                watchers.push(64 * i + word.trailing_zeros());
                word &= word - 1;
            }
        }
        watchers
    }

    pub fn children(&self, x: Node) -> Vec<Node> {
        let mut children = self.watchers(x);
        children.retain(|&y| self.family(y).has_parent(x));
        children
    }

    /// In ascending order of the child.
    pub fn edges(&self) -> Vec<Edge> {
        let families = self.chosen.iter();
        let edges = families.flat_map(|family| family.parents.iter().map(|&x| (x, family.child)));
        edges.collect()
    }

    pub fn to_dag(&self) -> crate::Result<Dag> {
        let mut edges = self.edges();
        edges.sort_unstable();
        Dag::new(self.nodes.len(), &edges)
    }

    /// By how much this order scores higher than `other`.
    pub fn lead_over(&self, other: &Self) -> f64 {
        let pairs = self.chosen.iter().zip(&other.chosen);
        pairs.map(|(a, b)| a.score - b.score).sum()
    }

    /// Whether some edge cannot be turned for knowledge, or some family has no room for another parent.
    pub fn is_hemmed_in(&self) -> bool {
        let constraints = self.families.constraints;
        let limit = Some(constraints.max_parents).filter(|&limit| limit + 1 < self.nodes.len());
        self.chosen.iter().any(|family| {
            let is_fixed = |&x: &Node| !constraints.may_reverse(x, family.child);
            Some(family.parents.len()) == limit || family.parents.iter().any(is_fixed)
        })
    }

    /// Gives a node another family.
    pub fn choose(&mut self, family: Arc<Family>) {
        let old = self.family(family.child);
        if old.parents != family.parents {
            self.gain += family.score - old.score;
            let old = self.exchange(family);
            self.old_families.push(old);
        }
    }

    /// Puts the nodes from position `start` on in the order of `stretch`. The caller revises
    /// the families that this affects.
    pub fn rearrange(&mut self, start: usize, stretch: &[Node]) {
        let old = self.nodes[start..][..stretch.len()].to_vec();
        self.old_stretches.push((start, old));
        self.place(start, stretch);
    }

    /// Lets `y` choose among the nodes that are now before it.
    pub fn revise(&mut self, y: Node) -> Result<(), ScoreError> {
        let earlier = |x: Node| self.position(x) < self.position(y);
        // Most are settled, and threads that share a family slow each other when they clone it.
        if !self.family(y).is_settled(earlier) {
            self.choose(self.families.hill_climb(self.family(y), earlier)?);
        }
        Ok(())
    }

    /// The change of score since the last commit.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// A point in the journal, for [`differences`](Self::differences).
    pub fn mark(&self) -> usize {
        self.old_families.len()
    }

    /// Returns the arrows that were gained or lost since `mark`.
    pub fn changed_arrows(&self, mark: usize) -> Vec<Edge> {
        let mut oldest = Vec::from_iter(&self.old_families[mark..]);
        oldest.sort_by_key(|family| family.child);
        oldest.dedup_by_key(|family| family.child);
        let mut arrows = Vec::new();
        for old in oldest {
            let new = self.family(old.child);
            let lost = old.parents.iter().filter(|&&x| !new.has_parent(x));
            let gained = new.parents.iter().filter(|&&x| !old.has_parent(x));
            arrows.extend(lost.chain(gained).map(|&x| (x, old.child)));
        }
        arrows
    }

    /// Returns the ends of those arrows, in ascending order.
    pub fn differences(&self, mark: usize) -> Vec<Node> {
        let arrows = self.changed_arrows(mark);
        let mut nodes = Vec::from_iter(arrows.into_iter().flat_map(|(x, y)| [x, y]));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// Makes the changes so far final.
    pub fn commit(&mut self) {
        self.old_families.clear();
        self.old_stretches.clear();
        self.gain = 0.0;
    }

    /// Takes back all changes since the last commit.
    pub fn undo(&mut self) {
        while let Some(family) = self.old_families.pop() {
            self.exchange(family);
        }
        while let Some((start, stretch)) = self.old_stretches.pop() {
            self.place(start, &stretch);
        }
        self.gain = 0.0;
    }

    fn place(&mut self, start: usize, stretch: &[Node]) {
        self.nodes[start..][..stretch.len()].copy_from_slice(stretch);
        for (i, &x) in (start as u32..).zip(stretch) {
            self.position[x as usize] = i;
        }
    }

    fn exchange(&mut self, family: Arc<Family>) -> Arc<Family> {
        let old = std::mem::replace(&mut self.chosen[family.child as usize], family.clone());
        self.index(&old, false);
        self.index(&family, true);
        old
    }

    fn index(&mut self, family: &Family, is_chosen: bool) {
        let (words, y) = (self.nodes.len().div_ceil(64), family.child as usize);
        for &x in family.parents.iter().chain(&family.helpful) {
            let word = &mut self.watchers[x as usize * words + y / 64];
            *word = *word & !(1 << (y % 64)) | u64::from(is_chosen) << (y % 64);
        }
    }
}
