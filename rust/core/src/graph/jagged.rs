//! Lists of lists in one allocation.

use std::ops::{Index, Range};

/// A list for each of the numbers `0..len`. An item's position among all items is its *slot*.
#[derive(Clone, Debug)]
pub(crate) struct Jagged<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Jagged<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy + Default> Jagged<T> {
    /// Groups `(row, item)` pairs by row, keeping their order within each.
    pub fn group(len: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        Self::group_with_slots(len, pairs).0
    }

    /// As [`group`](Self::group), and also returns the slot of each pair.
    pub fn group_with_slots(
        len: usize,
        pairs: impl Iterator<Item = (u32, T)> + Clone,
    ) -> (Self, Vec<u32>) {
        // In each pass no address depends on another cache miss, so the misses overlap.
        // On large inputs that is several times faster than filling rows through cursors.
        let mut starts = vec![0; len + 1];
        let place_in_row = |(row, _): (u32, T)| {
            let count = &mut starts[row as usize + 1];
            std::mem::replace(count, *count + 1)
        };
        let mut slots: Vec<u32> = pairs.clone().map(place_in_row).collect();
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        for (slot, (row, _)) in slots.iter_mut().zip(pairs.clone()) {
            *slot += starts[row as usize];
        }
        let mut items = vec![T::default(); slots.len()];
        for (&slot, (_, item)) in slots.iter().zip(pairs) {
            items[slot as usize] = item;
        }
        (Self { starts, items }, slots)
    }
}

impl Jagged<u32> {
    /// Folds a row with a `step` for which a repeated item changes nothing. Short rows are padded
    /// with their last item, since a loop's end is hard to predict where their lengths vary.
    #[inline(always)]
    pub fn fold_set<B: Copy>(&self, row: u32, empty: B, step: impl Fn(B, u32) -> B) -> B {
        const PADDED: usize = 4;
        let Range { start, end } = self.slots(row);
        if self.items.is_empty() {
            return empty;
        }
        let item = |at: usize| self.items[(start + at).min(end.saturating_sub(1))];
        let folded = (0..PADDED).map(item).fold(empty, &step);
        let rest = self.items[end.min(start + PADDED)..end].iter().copied();
        std::hint::select_unpredictable(start < end, rest.fold(folded, step), empty)
    }
}

impl<T> Jagged<T> {
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn slots(&self, row: u32) -> Range<usize> {
        self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize
    }

    /// All items, by slot.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub fn row_mut(&mut self, row: u32) -> &mut [T] {
        let slots = self.slots(row);
        &mut self.items[slots]
    }
}

impl<T> Index<u32> for Jagged<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: u32) -> &[T] {
        &self.items[self.slots(row)]
    }
}
