//! A cache of parent sets, each with its local score and its score deltas.
//!
//! A family is scored together with all that differ from it by one parent. Hill climbing on one
//! node's parents, and asking whether a node would help as a parent, are then only look-ups.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Constraints, tolerance};
use crate::score::{ScoreError, SetScore, with, without};
use crate::{Node, Watch};

/// The cache is emptied when it holds about this many bytes, which any laptop can spare.
const MAX_BYTES: usize = 1 << 28;

/// A generous guess at what a cached family takes besides its lists.
const FAMILY_BYTES: usize = 256;

/// One node's parents, their local score, and the single changes that raise it.
#[derive(Debug)]
pub struct Family {
    pub child: Node,
    /// In ascending order.
    pub parents: Vec<Node>,
    pub score: f64,
    /// The changes that are allowed and help, best first.
    changes: Vec<Change>,
    /// Their nodes as a bit set.
    helpful: Vec<u64>,
}

/// The addition of `node`, or its removal if it is a parent.
#[derive(Clone, Copy, Debug)]
struct Change {
    node: Node,
    /// The parent that makes room for it in a full family.
    replaces: Option<Node>,
}

impl Family {
    pub fn has_parent(&self, x: Node) -> bool {
        self.parents.contains(&x)
    }

    /// Whether adding `x`, or removing it if it is a parent, raises the score.
    pub fn gains_by(&self, x: Node) -> bool {
        self.helpful[x as usize / 64] >> (x % 64) & 1 == 1
    }

    fn bytes(&self) -> usize {
        FAMILY_BYTES
            + 8 * (self.parents.len() + self.helpful.len())
            + size_of_val(&self.changes[..])
    }
}

type ByParents = FxHashMap<Vec<Node>, Arc<Family>>;

/// The families that the constraints allow, scored on demand.
///
/// A family's contents depend on its child and parents alone. So it makes no
/// difference to any result which thread scored it, or whether it was forgotten.
pub struct FamilyCache<'a> {
    score: &'a dyn SetScore,
    known: Vec<Mutex<ByParents>>,
    bytes: AtomicUsize,
    pub constraints: &'a Constraints<'a>,
    pub watch: &'a Watch,
    /// Smaller differences of score are put down to rounding.
    pub tolerance: f64,
}

impl<'a> FamilyCache<'a> {
    pub fn new(
        score: &'a dyn SetScore,
        constraints: &'a Constraints<'a>,
        watch: &'a Watch,
    ) -> Result<Self, ScoreError> {
        Ok(Self {
            score,
            known: (0..score.node_count()).map(|_| Mutex::default()).collect(),
            bytes: AtomicUsize::new(0),
            constraints,
            watch,
            tolerance: tolerance(score, watch)?,
        })
    }

    pub fn node_count(&self) -> usize {
        self.known.len()
    }

    /// Returns the family of `child` and its required parents.
    pub fn minimal(&self, child: Node) -> Result<Arc<Family>, ScoreError> {
        self.get(child, self.constraints.required(child).to_vec())
    }

    pub fn get(&self, child: Node, parents: Vec<Node>) -> Result<Arc<Family>, ScoreError> {
        if let Some(family) = lock(&self.known[child as usize]).get(&parents) {
            return Ok(family.clone());
        }
        self.watch.check()?;
        let family = Arc::new(self.evaluate(child, parents.clone())?);
        if self.bytes.fetch_add(family.bytes(), Relaxed) > MAX_BYTES {
            self.bytes.store(0, Relaxed);
            self.known.iter().for_each(|known| lock(known).clear());
        }
        lock(&self.known[child as usize]).insert(parents, family.clone());
        Ok(family)
    }

    fn evaluate(&self, child: Node, parents: Vec<Node>) -> Result<Family, ScoreError> {
        let may_grow = parents.len() < self.constraints.max_parents;
        let deltas = self.score.deltas(child, &parents, may_grow, self.watch)?;
        let change = |node, replaces| Change { node, replaces };
        let mut gains = Vec::from_iter(
            deltas
                .gains
                .iter()
                .map(|&(x, gain)| (change(x, None), gain)),
        );
        for &old in parents
            .iter()
            .filter(|&&x| !may_grow && !self.constraints.requires(x, child))
        {
            let smaller = self
                .score
                .deltas(child, &without(&parents, old), true, self.watch)?;
            let loss = deltas.score - smaller.score;
            let outsiders = smaller.gains.iter().filter(|(x, _)| !parents.contains(x));
            gains.extend(outsiders.map(|&(x, gain)| (change(x, Some(old)), gain - loss)));
        }
        gains.retain(|&(Change { node, .. }, gain)| {
            gain > self.tolerance
                && match parents.contains(&node) {
                    true => !self.constraints.requires(node, child),
                    false => self.constraints.knowledge.allows(node, child),
                }
        });
        gains.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.node.cmp(&b.0.node)));
        let changes: Vec<Change> = gains.into_iter().map(|(change, _)| change).collect();
        let mut helpful = vec![0; self.node_count().div_ceil(64)];
        for Change { node, .. } in &changes {
            helpful[*node as usize / 64] |= 1 << (node % 64);
        }
        Ok(Family {
            child,
            parents,
            score: deltas.score,
            changes,
            helpful,
        })
    }

    /// Returns `family` with `x` added, or removed if it is a parent.
    pub fn toggle(&self, family: &Family, x: Node) -> Result<Arc<Family>, ScoreError> {
        let parents = match family.has_parent(x) {
            true => without(&family.parents, x),
            false => with(&family.parents, x),
        };
        self.get(family.child, parents)
    }

    /// Makes the best single change among the `available` nodes until none helps.
    pub fn hill_climb(
        &self,
        mut family: Arc<Family>,
        available: impl Fn(Node) -> bool,
    ) -> Result<Arc<Family>, ScoreError> {
        while let Some(&change) = family.changes.iter().find(|change| available(change.node)) {
            let changed = match change.replaces {
                Some(old) => self.get(
                    family.child,
                    with(&without(&family.parents, old), change.node),
                )?,
                None => self.toggle(&family, change.node)?,
            };
            // Rounding can promise a gain in both directions.
            if changed.score <= family.score {
                break;
            }
            family = changed;
        }
        Ok(family)
    }
}

fn lock(known: &Mutex<ByParents>) -> MutexGuard<'_, ByParents> {
    known.lock().unwrap_or_else(PoisonError::into_inner)
}
