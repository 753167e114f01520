//! The contingency tables of all sets of columns at once.
//!
//! A set's table is summed from that of a set with one more column, so it costs a pass over the cells
//! that occur there, however many rows there are. This is the top-down computation of a data cube
//! (Agarwal et al. 1996, "On the computation of multidimensional aggregates").

use rustc_hash::FxHashMap;

use super::Contingency;
use crate::graph::bit_sets::{Set, members};
use crate::run::parallel_map;
use crate::{Node, Result, Watch};

/// The highest columns say which task a set belongs to. So many give each thread several tasks.
const TASK_COLUMNS: usize = 6;

/// A task takes at least the subsets of so many columns, since it starts with a pass over all rows.
const MIN_COLUMNS_PER_TASK: usize = 8;

/// The values of whole counts below this are remembered. Few cells of a table can be larger.
const REMEMBERED_COUNTS: usize = 256;

/// A hash table has at least so many slots for each cell, which makes collisions rare.
const SLOTS_PER_CELL: usize = 4;

/// 2^64 over the golden ratio, for Fibonacci hashing.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A joint state, with a field of bits for each column, and its count.
type Cell = (u64, f64);

impl Contingency {
    /// Returns `value(set, its counts)` for every set of columns, by its bits. That must be a sum over
    /// the counts, which depends on the set only through its number of joint states.
    ///
    /// Returns `None` if a row does not fit in 64 bits.
    pub(crate) fn map_marginals(
        &self,
        value: &(dyn Fn(&[Node], &[f64]) -> f64 + Sync),
        jobs: usize,
        watch: &Watch,
    ) -> Result<Option<Vec<f64>>> {
        let Some((rows, fields)) = self.packed_rows() else {
            return Ok(None);
        };
        let n = self.column_count();
        let low = n
            .saturating_sub(TASK_COLUMNS)
            .max(MIN_COLUMNS_PER_TASK.min(n));
        let mut values = vec![0.0; 1 << n];
        let tasks = Vec::from_iter((1..).zip(values.chunks_mut(1 << low)));
        watch.expect(tasks.len() as u64);
        let done = parallel_map(jobs, tasks, |(number, values): (Set, _)| {
            let mut task = Marginaliser {
                table: self,
                fields: &fields,
                value,
                watch,
                slots: Vec::new(),
                spare: Vec::new(),
                remembered: FxHashMap::default(),
                columns: Vec::new(),
            };
            let set = (number << low) - 1;
            let kept = members(set).map(|x| fields[x as usize]).sum();
            task.visit(&rows, kept, set, values)?;
            watch.advance(1)
        });
        done.into_iter().collect::<Result<()>>()?;
        Ok(Some(values))
    }

    /// Returns each row as a cell, and the bits of each column's field.
    fn packed_rows(&self) -> Option<(Vec<Cell>, Vec<u64>)> {
        let weight = |row| self.weights.as_ref().map_or(1.0, |weights| weights[row]);
        let mut rows = Vec::from_iter((0..self.row_count()).map(|row| (0, weight(row))));
        let (mut fields, mut start) = (Vec::new(), 0);
        for (codes, &states) in self.columns.iter().zip(&self.states) {
            let width = (states - 1).max(1).ilog2() + 1;
            if start + width > u64::BITS {
                return None;
            }
            for (row, (key, _)) in rows.iter_mut().enumerate() {
                *key |= u64::from(codes.get(row)) << start;
            }
            fields.push(((1 << width) - 1) << start);
            start += width;
        }
        Some((rows, fields))
    }
}

/// One task, with the memory that it reuses.
struct Marginaliser<'a> {
    table: &'a Contingency,
    fields: &'a [u64],
    value: &'a dyn Fn(&[Node], &[f64]) -> f64,
    watch: &'a Watch,
    slots: Vec<u32>,
    spare: Vec<Vec<Cell>>,
    /// By the number of joint states, the value of each small count, or NaN.
    remembered: FxHashMap<u64, Vec<f64>>,
    columns: Vec<Node>,
}

impl Marginaliser<'_> {
    /// Finds the table of `set` from a `larger` one by keeping the bits `kept`. Fills the last of the
    /// `values` for it, and the others for the sets that lack some of its lowest columns.
    fn visit(&mut self, larger: &[Cell], kept: u64, set: Set, values: &mut [f64]) -> Result<()> {
        self.watch.check()?;
        let mut buffer = self.spare.pop().unwrap_or_default();
        let count = self.merge(larger, kept, &mut buffer);
        let cells = &buffer[..count];
        let mut rest = values;
        for x in (0..rest.len().ilog2()).rev() {
            let (without, with) = rest.split_at_mut(1 << x);
            self.visit(cells, !self.fields[x as usize], set ^ 1 << x, without)?;
            rest = with;
        }
        rest[0] = self.value_of(set, cells);
        self.spare.push(buffer);
        Ok(())
    }

    /// Merges the `cells` that agree in the bits `kept`, and returns how many of `merged` that fills.
    fn merge(&mut self, cells: &[Cell], kept: u64, merged: &mut Vec<Cell>) -> usize {
        let size = (SLOTS_PER_CELL * cells.len()).next_power_of_two();
        self.slots.clear();
        self.slots.resize(size, u32::MAX);
        merged.resize(merged.len().max(cells.len()), (0, 0.0));
        let (slots, merged) = (&mut self.slots[..], &mut merged[..]);
        let (mut count, shift) = (0, u64::BITS - size.ilog2());
        for &(key, weight) in cells {
            let key = key & kept;
            // An empty slot leads to this new cell, so that new and old keys take the same branch.
            merged[count as usize] = (key, 0.0);
            let mut slot = (key.wrapping_mul(MULTIPLIER) >> shift) as usize;
            while merged[slots[slot].min(count) as usize].0 != key {
                slot = (slot + 1) & (size - 1);
            }
            let at = slots[slot].min(count);
            slots[slot] = at;
            merged[at as usize].1 += weight;
            count += u32::from(at == count);
        }
        count as usize
    }

    fn value_of(&mut self, set: Set, cells: &[Cell]) -> f64 {
        self.columns.clear();
        self.columns.extend(members(set));
        let remembered = self
            .remembered
            .entry(self.table.joint_states(&self.columns).to_bits())
            .or_insert_with(|| vec![f64::NAN; REMEMBERED_COUNTS]);
        let (mut total, mut others) = (0.0, Vec::new());
        for &(_, count) in cells {
            let whole = count as u32;
            match remembered.get_mut(whole as usize) {
                Some(value) if f64::from(whole) == count => {
                    if value.is_nan() {
                        *value = (self.value)(&self.columns, &[count]);
                    }
                    total += *value;
                }
                _ => others.push(count),
            }
        }
        match others.is_empty() {
            true => total,
            false => total + (self.value)(&self.columns, &others),
        }
    }
}
