//! A cache of contingency tables, each of one family against every other column.
//!
//! About half the families that a search scores lie within one that it has just
//! counted, and summing those counts is much quicker than another pass over the rows.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Contingency;
use super::one_hot::OneHot;
use crate::Node;

/// The oldest entries are forgotten once their families have so many cells in all. An eighth as
/// many would need a third of the memory, and make a search about a quarter slower.
const MAX_CELLS: usize = 1 << 14;

/// In a wide table they are forgotten sooner, beyond this many counts (8 MB).
const MAX_COUNTS: usize = 1 << 21;

/// The counts of `set` against every column.
struct Entry {
    set: Vec<Node>,
    counts: Vec<u32>,
}

#[derive(Default)]
struct Recent {
    entries: VecDeque<Arc<Entry>>,
    counts: usize,
}

/// Answers from a cached table by marginalising it, or else counts with [`OneHot`].
pub struct ContingencyCache {
    pub bits: OneHot,
    recent: Mutex<Recent>,
}

impl ContingencyCache {
    pub fn new(table: &Contingency) -> Option<Self> {
        let (bits, recent) = (OneHot::new(table)?, Mutex::default());
        Some(Self { bits, recent })
    }

    /// Returns what [`OneHot::cross`] gives for the cells of a small `set`.
    pub fn counts(&self, table: &Contingency, set: &[Node]) -> Vec<u32> {
        if let Some(larger) = self.smallest_superset(set) {
            return self.project(table, &larger, set);
        }
        let counts = self.bits.cross(&table.cells(set));
        let entry = Arc::new(Entry {
            set: set.to_vec(),
            counts: counts.clone(),
        });
        let mut recent = self.lock();
        recent.entries.push_back(entry);
        recent.counts += counts.len();
        while recent.counts > MAX_COUNTS.min(MAX_CELLS * self.bits.width())
            && let Some(oldest) = recent.entries.pop_front()
        {
            recent.counts -= oldest.counts.len();
        }
        counts
    }

    fn lock(&self) -> MutexGuard<'_, Recent> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn smallest_superset(&self, set: &[Node]) -> Option<Arc<Entry>> {
        let recent = self.lock();
        let covers = |known: &&Arc<Entry>| set.iter().all(|x| known.set.contains(x));
        let supersets = recent.entries.iter().filter(covers);
        supersets.min_by_key(|known| known.counts.len()).cloned()
    }

    fn project(&self, table: &Contingency, larger: &Entry, set: &[Node]) -> Vec<u32> {
        // For each cell of the larger set, the cell of `set` in which it lies.
        let mut targets = vec![0];
        for x in &larger.set {
            let place = set.iter().position(|other| other == x);
            let stride = place.map_or(0, |i| table.joint_states(&set[i + 1..]) as usize);
            let states = table.states[*x as usize] as usize;
            let split = |cell: usize| (0..states).map(move |state| cell + state * stride);
            targets = targets.into_iter().flat_map(split).collect();
        }
        let width = self.bits.width();
        let mut counts = vec![0; table.joint_states(set) as usize * width];
        for (cell, list) in targets.into_iter().zip(larger.counts.chunks(width)) {
            let sums = counts[cell * width..].iter_mut();
            sums.zip(list).for_each(|(sum, n)| *sum += n);
        }
        counts
    }
}
