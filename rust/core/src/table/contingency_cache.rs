//! Recent counts of families against all other columns.
//!
//! About half the families that a search scores lie within one that it has just
//! counted, and summing those counts is much quicker than another pass over the rows.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Table;
use super::one_hot::OneHot;
use crate::Node;

/// The oldest crossings are forgotten beyond this many counts.
const MAX_COUNTS: usize = 1 << 21;

struct Crossing {
    set: Vec<Node>,
    counts: Vec<u32>,
}

#[derive(Default)]
struct Recent {
    crossings: VecDeque<Arc<Crossing>>,
    counts: usize,
}

pub struct ContingencyCache {
    pub bits: OneHot,
    recent: Mutex<Recent>,
}

impl ContingencyCache {
    pub fn new(table: &Table) -> Option<Self> {
        let (bits, recent) = (OneHot::new(table)?, Mutex::default());
        Some(Self { bits, recent })
    }

    /// Returns what [`OneHot::cross`] gives for the cells of a small `set`.
    pub fn counts(&self, table: &Table, set: &[Node]) -> Vec<u32> {
        if let Some(larger) = self.smallest_superset(set) {
            return self.project(table, &larger, set);
        }
        let counts = self.bits.cross(&table.cells(set));
        let crossing = Arc::new(Crossing {
            set: set.to_vec(),
            counts: counts.clone(),
        });
        let mut recent = self.lock();
        recent.crossings.push_back(crossing);
        recent.counts += counts.len();
        while recent.counts > MAX_COUNTS
            && let Some(oldest) = recent.crossings.pop_front()
        {
            recent.counts -= oldest.counts.len();
        }
        counts
    }

    fn lock(&self) -> MutexGuard<'_, Recent> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn smallest_superset(&self, set: &[Node]) -> Option<Arc<Crossing>> {
        let recent = self.lock();
        let covers = |known: &&Arc<Crossing>| set.iter().all(|x| known.set.contains(x));
        let supersets = recent.crossings.iter().filter(covers);
        supersets.min_by_key(|known| known.counts.len()).cloned()
    }

    fn project(&self, table: &Table, larger: &Crossing, set: &[Node]) -> Vec<u32> {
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
