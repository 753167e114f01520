//! A cache of parent sets, each with its local score and its score deltas.
//!
//! A family is scored together with all that differ from it by one parent. Hill climbing on one
//! node's parents, and asking whether a node would help as a parent, are then only look-ups.

use std::borrow::Borrow;
use std::cmp::Reverse;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::constraints::Constraints;
use super::family::Family;
use super::shortlists::Shortlists;
use super::tolerance::{coarse, tolerance};
use crate::score::{ScoreDeltas, ScoreError, SetScore, without};
use crate::{Node, Watch};

/// The cache is thinned whenever it has grown by so many bytes for each node, or by the minimum.
/// A search seldom returns to a family that it has left alone for that long.
const NEW_BYTES_PER_NODE: usize = 8 << 10;
const MIN_NEW_BYTES: usize = 1 << 20;

/// A family as a member of a set in which it is found by its parents.
struct ByParents(Arc<Family>);

impl Borrow<[Node]> for ByParents {
    fn borrow(&self) -> &[Node] {
        &self.0.parents
    }
}

impl Hash for ByParents {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.parents.hash(state);
    }
}

impl PartialEq for ByParents {
    fn eq(&self, other: &Self) -> bool {
        self.0.parents == other.0.parents
    }
}

impl Eq for ByParents {}

/// The families that the constraints allow, scored on demand.
///
/// A family's contents depend on its child and parents alone. So it makes no
/// difference to any result which thread scored it, or whether it was forgotten.
pub struct FamilyCache<'a> {
    pub score: &'a dyn SetScore,
    known: Vec<Mutex<FxHashSet<ByParents>>>,
    /// The size of the families scored since the cache was last thinned, and the size at which it is.
    new_bytes: AtomicUsize,
    max_new_bytes: usize,
    shortlists: Option<&'a Shortlists>,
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
        let n = score.node_count();
        Ok(Self {
            score,
            known: (0..n).map(|_| Mutex::default()).collect(),
            new_bytes: AtomicUsize::new(0),
            max_new_bytes: MIN_NEW_BYTES.max(NEW_BYTES_PER_NODE * n),
            shortlists: None,
            constraints,
            watch,
            tolerance: tolerance(score, watch)?,
        })
    }

    /// Returns an empty cache whose families may overlook parents that are not on the `shortlists`.
    pub fn shortlisted(&self, shortlists: &'a Shortlists) -> Self {
        Self {
            known: self.known.iter().map(|_| Mutex::default()).collect(),
            new_bytes: AtomicUsize::new(0),
            shortlists: Some(shortlists),
            ..*self
        }
    }

    pub fn node_count(&self) -> usize {
        self.known.len()
    }

    /// Returns the family of `child` and its required parents.
    pub fn minimal(&self, child: Node) -> Result<Arc<Family>, ScoreError> {
        self.get(child, self.constraints.required(child))
    }

    pub fn get(&self, child: Node, parents: &[Node]) -> Result<Arc<Family>, ScoreError> {
        let known = &self.known[child as usize];
        if let Some(ByParents(family)) = lock(known).get(parents) {
            family.recent.store(true, Relaxed);
            return Ok(family.clone());
        }
        self.watch.check()?;
        let family = Arc::new(self.evaluate(child, parents)?);
        if self.new_bytes.fetch_add(family.bytes(), Relaxed) > self.max_new_bytes {
            self.forget_unused();
        }
        lock(known).insert(ByParents(family.clone()));
        Ok(family)
    }

    /// Drops the families that were not asked for since the last call.
    fn forget_unused(&self) {
        self.new_bytes.store(0, Relaxed);
        for known in &self.known {
            lock(known).retain(|family| family.0.recent.swap(false, Relaxed));
        }
    }

    fn deltas(&self, child: Node, parents: &[Node], grow: bool) -> Result<ScoreDeltas, ScoreError> {
        let Some(shortlists) = self.shortlists.filter(|_| grow) else {
            return self.score.deltas(child, parents, grow, self.watch);
        };
        let candidates = shortlists.candidates(child, parents);
        (self.score).deltas_among(child, parents, &candidates, self.watch)
    }

    fn evaluate(&self, child: Node, parents: &[Node]) -> Result<Family, ScoreError> {
        let constraints = self.constraints;
        let may_grow = parents.len() < constraints.max_parents;
        let deltas = self.deltas(child, parents, may_grow)?;
        // Each change is a node, the parent that it replaces or else itself, and the gain.
        let mut changes = Vec::from_iter(deltas.gains.iter().map(|&(x, gain)| (x, x, gain)));
        let replaceable = |&&x: &&Node| !may_grow && !constraints.requires(x, child);
        for &old in parents.iter().filter(replaceable) {
            let smaller = self.deltas(child, &without(parents, old), true)?;
            let loss = deltas.score - smaller.score;
            let outsiders = smaller.gains.iter().filter(|(x, _)| !parents.contains(x));
            changes.extend(outsiders.map(|&(x, gain)| (x, old, gain - loss)));
        }
        changes.retain(|&(x, _, gain)| {
            gain > self.tolerance
                && match parents.contains(&x) {
                    true => !constraints.requires(x, child),
                    false => constraints.allows(x, child),
                }
        });
        changes.sort_unstable_by_key(|&(x, old, gain)| (Reverse(coarse(gain)), x, old));
        let exchanges = changes.iter().filter(|_| !may_grow);
        Ok(Family {
            child,
            parents: parents.into(),
            score: deltas.score,
            helpful: changes.iter().map(|change| change.0).collect(),
            replaced: exchanges.map(|change| change.1).collect(),
            recent: AtomicBool::new(true),
        })
    }

    /// Takes away the parents that are not `available`, and then makes the best single change
    /// among the available nodes until none helps.
    pub fn hill_climb(
        &self,
        family: &Arc<Family>,
        available: impl Fn(Node) -> bool,
    ) -> Result<Arc<Family>, ScoreError> {
        let mut family = if family.parents.iter().all(|&x| available(x)) {
            family.clone()
        } else {
            let kept = family.parents.iter().copied().filter(|&x| available(x));
            self.get(family.child, &Vec::from_iter(kept))?
        };
        while let Some(place) = family.helpful.iter().position(|&x| available(x)) {
            let changed = self.get(family.child, &family.changed(place))?;
            // Rounding can promise a gain in both directions.
            if changed.score <= family.score {
                break;
            }
            family = changed;
        }
        Ok(family)
    }
}

fn lock<T>(known: &Mutex<T>) -> MutexGuard<'_, T> {
    known.lock().unwrap_or_else(PoisonError::into_inner)
}
