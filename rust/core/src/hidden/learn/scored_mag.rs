//! A MAG whose edges change one at a time, with its score kept up to date.

use std::collections::VecDeque;

use super::heads::DistrictScores;
use crate::hidden::admg::Admg;
use crate::hidden::bit_matrix::BitMatrix;
use crate::learn::Constraints;
use crate::score::ScoreError;
use crate::{Edge, Node};

/// Gains of fewer nats may be rounding errors, and no table could support them.
pub const TOLERANCE: f64 = 1e-4;

/// How a pair (x, y) is joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Absent,
    Forward,
    Backward,
    Bidirected,
}

impl Join {
    pub const ALL: [Self; 4] = [
        Self::Absent,
        Self::Forward,
        Self::Backward,
        Self::Bidirected,
    ];
}

/// What a change replaced.
enum Undo {
    Join(Edge, Join),
    Share(Node, f64),
}

/// A point to which changes can be taken back.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    changes: usize,
    pub score: f64,
}

/// A MAG that obeys the constraints, its score, and the changes since the last commit.
pub struct ScoredMag<'a> {
    pub graph: Admg,
    pub score: f64,
    children: Vec<Vec<Node>>,
    /// Each node's own bit is set.
    ancestors: BitMatrix,
    /// One node of each district holds the district's score, and the others 0.
    shares: Vec<f64>,
    history: Vec<Undo>,
    pub districts: DistrictScores<'a>,
    constraints: &'a Constraints<'a>,
    /// The nodes whose district must be scored again.
    stale: Vec<Node>,
    // Space that is used again.
    queue: VecDeque<Node>,
    scored: Vec<Node>,
}

fn toggle(list: &mut Vec<Node>, node: Node) {
    match list.binary_search(&node) {
        Ok(position) => _ = list.remove(position),
        Err(position) => list.insert(position, node),
    }
}

impl<'a> ScoredMag<'a> {
    /// `graph` must be a MAG that has a score.
    pub fn new(
        graph: &Admg,
        districts: DistrictScores<'a>,
        constraints: &'a Constraints<'a>,
    ) -> Result<Self, ScoreError> {
        let n = graph.node_count();
        let mut this = Self {
            graph: Admg::empty(n),
            score: 0.0,
            children: vec![Vec::new(); n],
            ancestors: BitMatrix::new(n),
            shares: vec![0.0; n],
            history: Vec::new(),
            districts,
            constraints,
            stale: (0..n as Node).collect(),
            queue: VecDeque::new(),
            scored: Vec::new(),
        };
        (0..n as Node).for_each(|v| this.ancestors.set(v, v));
        for (y, (parents, spouses)) in (0..).zip(graph.parents.iter().zip(&graph.spouses)) {
            for &x in parents {
                this.rejoin((x, y), Join::Absent, Join::Forward);
            }
            for &x in spouses.iter().filter(|&&x| x < y) {
                this.rejoin((x, y), Join::Absent, Join::Bidirected);
            }
        }
        this.rescore()?;
        this.commit();
        Ok(this)
    }

    pub fn join(&self, (x, y): Edge) -> Join {
        if self.graph.parents[y as usize].contains(&x) {
            Join::Forward
        } else if self.graph.parents[x as usize].contains(&y) {
            Join::Backward
        } else if self.graph.spouses[x as usize].contains(&y) {
            Join::Bidirected
        } else {
            Join::Absent
        }
    }

    pub fn neighbours(&self, v: Node) -> impl Iterator<Item = Node> {
        let lists = [&self.graph.parents, &self.graph.spouses, &self.children];
        lists
            .into_iter()
            .flat_map(move |lists| &lists[v as usize])
            .copied()
    }

    /// Each edge once.
    pub fn edges(&self) -> Vec<Edge> {
        let nodes = 0..self.children.len() as Node;
        let later = |x| {
            self.neighbours(x)
                .filter(move |&y| x < y)
                .map(move |y| (x, y))
        };
        nodes.flat_map(later).collect()
    }

    /// The pairs of one end of `(x, y)` and a neighbour of either.
    pub fn nearby(&self, (x, y): Edge) -> Vec<Edge> {
        let others = self.neighbours(x).chain(self.neighbours(y));
        let others = others.filter(|&w| w != x && w != y);
        let mut pairs = Vec::from_iter(others.flat_map(|w| [x, y].map(|v| (v.min(w), v.max(w)))));
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            changes: self.history.len(),
            score: self.score,
        }
    }

    /// Forgets all checkpoints.
    pub fn commit(&mut self) {
        self.history.clear();
        // Summing afresh keeps rounding errors from growing.
        self.score = self.shares.iter().sum();
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        while self.history.len() > checkpoint.changes {
            match self.history.pop() {
                Some(Undo::Join(pair, join)) => self.rejoin(pair, self.join(pair), join),
                Some(Undo::Share(v, share)) => self.shares[v as usize] = share,
                None => {}
            }
        }
        self.stale.clear();
        self.score = checkpoint.score;
    }

    /// Joins `pair` in another way, if the result is a MAG that obeys the constraints.
    pub fn change(&mut self, pair: Edge, new: Join) -> Result<bool, ScoreError> {
        let old = self.join(pair);
        if old == new || !self.allows(pair, old, new) {
            return Ok(false);
        }
        let before = self.checkpoint();
        self.history.push(Undo::Join(pair, old));
        self.rejoin(pair, old, new);
        let is_valid = self.rescore()?;
        if !is_valid {
            self.restore(before);
        }
        Ok(is_valid)
    }

    /// Makes the one change of `pairs` with the highest `value`, if that is above `least`, and tells
    /// whether it did. `value` also gets the value to beat. Of equal `joins`, the first wins.
    pub fn improve(
        &mut self,
        pairs: &[Edge],
        joins: [Join; 4],
        mut least: f64,
        value: impl Fn(&Self, f64) -> Result<f64, ScoreError>,
    ) -> Result<bool, ScoreError> {
        let before = self.checkpoint();
        let mut best = None;
        for (&pair, join) in pairs.iter().flat_map(|pair| joins.map(|join| (pair, join))) {
            if self.change(pair, join)? {
                let found = value(self, least)?;
                if found > least + TOLERANCE {
                    (least, best) = (found, Some((pair, join)));
                }
                self.restore(before);
            }
        }
        best.map_or(Ok(false), |(pair, join)| self.change(pair, join))
    }

    /// Whether the change makes no directed cycle and obeys the constraints.
    fn allows(&self, (x, y): Edge, old: Join, new: Join) -> bool {
        let constraints = self.constraints;
        let parents = |v: Node| &self.graph.parents[v as usize];
        // An arrowhead counts as a parent, or a full family would be topped up with false confounders.
        let has_room = |v: Node, has_arrowhead: bool| {
            has_arrowhead
                || old == Join::Bidirected
                || parents(v).len() + self.graph.spouses[v as usize].len() < constraints.max_parents
        };
        let may_point_at = |from: Node, to: Node, has_arrowhead: bool| {
            let closes_cycle = parents(from)
                .iter()
                .any(|&p| p != to && self.ancestors.get(p, to));
            !closes_cycle && has_room(to, has_arrowhead)
        };
        let forward = || may_point_at(x, y, old == Join::Forward);
        let backward = || may_point_at(y, x, old == Join::Backward);
        !constraints.required(y).contains(&x)
            && !constraints.required(x).contains(&y)
            && match new {
                Join::Absent => true,
                Join::Forward => constraints.allows(x, y) && forward(),
                Join::Backward => constraints.allows(y, x) && backward(),
                Join::Bidirected => constraints.may_join(x, y) && forward() && backward(),
            }
    }

    /// Adds the edge if it is absent, and removes it if not.
    fn toggle(&mut self, (x, y): Edge, join: Join) {
        match join {
            Join::Absent => {}
            Join::Backward => self.toggle((y, x), Join::Forward),
            Join::Forward => {
                toggle(&mut self.graph.parents[y as usize], x);
                toggle(&mut self.children[x as usize], y);
            }
            Join::Bidirected => {
                toggle(&mut self.graph.spouses[x as usize], y);
                toggle(&mut self.graph.spouses[y as usize], x);
            }
        }
    }

    /// Replaces the edge, and brings the ancestors up to date.
    fn rejoin(&mut self, pair: Edge, old: Join, new: Join) {
        for join in [old, new] {
            self.toggle(pair, join);
            match join {
                Join::Absent => {}
                Join::Forward => self.queue.push_back(pair.1),
                Join::Backward => self.queue.push_back(pair.0),
                Join::Bidirected => self.stale.extend([pair.0, pair.1]),
            }
            self.stale.extend(&self.queue);
            while let Some(v) = self.queue.pop_front() {
                if self.ancestors.unite(v, &self.graph.parents[v as usize]) {
                    self.queue.extend(&self.children[v as usize]);
                    if !self.graph.spouses[v as usize].is_empty() {
                        self.stale.push(v);
                    }
                }
            }
        }
    }

    /// Scores the stale districts, and tells whether each has a score.
    fn rescore(&mut self) -> Result<bool, ScoreError> {
        self.scored.clear();
        while let Some(v) = self.stale.pop() {
            if self.scored.contains(&v) {
                continue;
            }
            let start = self.scored.len();
            self.scored.push(v);
            let mut done = start;
            while let Some(&w) = self.scored.get(done) {
                for &spouse in &self.graph.spouses[w as usize] {
                    if !self.scored[start..].contains(&spouse) {
                        self.scored.push(spouse);
                    }
                }
                done += 1;
            }
            let district = &mut self.scored[start..];
            let Some(mut share) = self.districts.get(district, &self.graph, &self.ancestors)?
            else {
                return Ok(false);
            };
            for &mut w in district {
                let old = std::mem::replace(&mut self.shares[w as usize], share);
                self.history.push(Undo::Share(w, old));
                self.score += share - old;
                share = 0.0;
            }
        }
        Ok(true)
    }
}
