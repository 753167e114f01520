//! Iterated local search over MAGs.
//!
//! A hidden cause shows in a DAG as an arrow with extra parents at its end, and no single change
//! mends that. So each step *kicks* one edge into another kind, lets the pairs around it take their
//! best edges while that one is held, and then frees it. A result that scores slightly lower is kept
//! too, so that the search drifts through equivalent MAGs and those that the table can hardly tell
//! apart. The method is our own; see Lourenço, Martin and Stützle (2003) for its kind.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::scored_mag::{Join, ScoredMag, TOLERANCE};
use crate::hidden::admg::Admg;
use crate::run::Random;
use crate::score::ScoreError;
use crate::{Edge, Watch};

/// How often a run kicks each edge. In simulations, more rounds raised the score but not the accuracy.
pub const ROUNDS: u64 = 2;

/// A round of a small graph goes over its edges again, up to this many kicks, as they cost little.
const MIN_KICKS: usize = 30;

/// The mean loss in nats that a kick may leave, which is below what BIC charges for an edge.
const TEMPERATURE: f64 = 3.0;

/// The share of kicks that remove their edge, and of those that go to a pair nearby, which may add one.
const SHARE_OF_OTHER_KICKS: f64 = 0.1;

/// A descent nearly always ends in a few passes. Rounding errors must not keep it going.
const MAX_PASSES: usize = 30;

/// What one run found.
pub struct Run {
    pub best_score: f64,
    pub best: Admg,
    /// The peak at which it ended, as a second opinion. That is the best MAG again if the peak has
    /// more edges, since a claim is not put in doubt by edges that the table does not need.
    pub last: Admg,
}

pub struct LocalSearch<'a> {
    pub mag: ScoredMag<'a>,
    pub random: Random,
    pub watch: &'a Watch,
}

impl LocalSearch<'_> {
    pub fn run(&mut self) -> Result<Run, ScoreError> {
        self.descend(self.mag.edges(), None)?;
        self.mag.commit();
        let (mut best_score, mut best) = (self.mag.score, self.mag.graph.clone());
        for _ in 0..ROUNDS {
            let mut edges = self.mag.edges();
            edges.shuffle(&mut self.random);
            for &pair in edges.iter().cycle().take(MIN_KICKS.max(edges.len())) {
                self.kick(pair)?;
                if self.mag.score > best_score + TOLERANCE {
                    (best_score, best) = (self.mag.score, self.mag.graph.clone());
                }
            }
            self.watch.advance(1)?;
        }
        self.descend(self.mag.edges(), None)?;
        if self.mag.score > best_score + TOLERANCE {
            (best_score, best) = (self.mag.score, self.mag.graph.clone());
        }
        let last = match self.mag.edges().len() > best.as_marks().edges().count() {
            true => best.clone(),
            false => self.mag.graph.clone(),
        };
        Ok(Run {
            best_score,
            best,
            last,
        })
    }

    /// No edge first, so that it wins ties, and then the kinds of edge in random order.
    fn joins(&mut self) -> [Join; 4] {
        let mut joins = Join::ALL;
        joins[1..].shuffle(&mut self.random);
        joins
    }

    fn kick(&mut self, mut pair: Edge) -> Result<(), ScoreError> {
        let before = self.mag.checkpoint();
        let choice = self.random.random::<f64>();
        if choice < SHARE_OF_OTHER_KICKS {
            pair = *(self.mag.nearby(pair).choose(&mut self.random)).unwrap_or(&pair);
        }
        let keeps_edge = choice < 1.0 - SHARE_OF_OTHER_KICKS;
        for join in self.joins().into_iter().skip(keeps_edge.into()) {
            if self.mag.change(pair, join)? {
                self.descend(self.mag.nearby(pair), Some(pair))?;
                self.descend(vec![pair], None)?;
                break;
            }
        }
        let allowed_loss = -TEMPERATURE * libm::log(1.0 - self.random.random::<f64>());
        if self.mag.score < before.score - allowed_loss {
            self.mag.restore(before);
        }
        self.mag.commit();
        Ok(())
    }

    /// Gives `pair` its best edge, and tells whether that is a change.
    fn improve(&mut self, pair: Edge) -> Result<bool, ScoreError> {
        let (joins, before) = (self.joins(), self.mag.checkpoint());
        // Most pairs have no edge and need none, which any one kind of edge nearly always shows.
        if self.mag.join(pair) == Join::Absent && !self.gains_by_an_edge(pair, joins)? {
            return Ok(false);
        }
        (self.mag).improve(&[pair], joins, before.score, |mag, _| Ok(mag.score))
    }

    /// Whether the first of `joins` that `pair` can take raises the score.
    fn gains_by_an_edge(&mut self, pair: Edge, joins: [Join; 4]) -> Result<bool, ScoreError> {
        let before = self.mag.checkpoint();
        for join in joins {
            if self.mag.change(pair, join)? {
                break;
            }
        }
        let gains = self.mag.score > before.score;
        self.mag.restore(before);
        Ok(gains)
    }

    /// Gives each of `pairs` its best edge, and likewise those near any that changes, but for `held`.
    fn descend(&mut self, mut pairs: Vec<Edge>, held: Option<Edge>) -> Result<(), ScoreError> {
        for _ in 0..MAX_PASSES {
            pairs.shuffle(&mut self.random);
            let mut next = Vec::new();
            for pair in pairs.into_iter().filter(|&pair| Some(pair) != held) {
                self.watch.check()?;
                if self.improve(pair)? {
                    next.extend(self.mag.nearby(pair));
                }
            }
            next.sort_unstable();
            next.dedup();
            pairs = next;
        }
        Ok(())
    }
}
