//! Contingency tables: counts of the joint states of some columns.
//!
//! Memory follows the rows, never the product of the numbers of states.

use std::sync::Arc;

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use super::dataset::{Codes, Column, Dataset};
use crate::Node;

/// Clearing and reading about this many cells costs as much as hashing one row.
const DENSE_CELLS_PER_ROW: usize = 4;

/// A dense table of this size costs less than setting up a hash map, however few the rows.
const MIN_DENSE_CELLS: usize = 256;

/// Bounds the memory of a dense table, however many the rows.
const MAX_DENSE_CELLS: usize = 1 << 24;

/// A hash map starts no larger than this, since many rows often share few keys.
const RESERVED_KEYS: usize = 1 << 12;

/// Each row's cell in the contingency table of some columns.
#[derive(Clone)]
pub(crate) struct Cells {
    pub of_row: Vec<u32>,
    /// How many cells there are. Some may be empty.
    pub count: usize,
}

/// A view of a [`Dataset`] whose columns are all categorical and complete, in which states are counted.
#[derive(Clone, Debug)]
pub struct Contingency {
    pub(crate) columns: Vec<Codes>,
    pub(crate) states: Vec<u32>,
    pub(crate) weights: Option<Arc<[f64]>>,
}

impl Contingency {
    /// Returns `None` if a column is continuous or has a missing value.
    pub fn new(data: &Dataset) -> Option<Self> {
        let complete = |column: &Column| match column {
            Column::Categorical(codes, r) if codes.max() < *r => Some((codes.clone(), *r)),
            _ => None,
        };
        let (columns, states) = data.columns().iter().map(complete).collect::<Option<_>>()?;
        let weights = data.weights.clone();
        Some(Self {
            columns,
            states,
            weights,
        })
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.columns[0].len()
    }

    /// The number of observations: the rows, or the sum of their weights.
    pub fn sample_size(&self) -> f64 {
        let weights = self.weights.as_ref();
        weights.map_or(self.row_count() as f64, |weights| weights.iter().sum())
    }

    /// The number of joint states of `set`, which may be infinite.
    pub(crate) fn joint_states(&self, set: &[Node]) -> f64 {
        let states = set.iter().map(|&x| f64::from(self.states[x as usize]));
        states.product()
    }

    /// Whether a table of so many cells is cheaper to fill directly than by hashing.
    pub(crate) fn is_small(&self, cells: f64) -> bool {
        cells
            <= (DENSE_CELLS_PER_ROW * self.row_count()).clamp(MIN_DENSE_CELLS, MAX_DENSE_CELLS)
                as f64
    }

    /// Finds each row's cell. In a [small](Self::is_small) table that is the
    /// mixed-radix number whose last digit is the last column of `set`.
    pub(crate) fn cells(&self, set: &[Node]) -> Cells {
        if !self.is_small(self.joint_states(set)) {
            return self.occupied_cells(set);
        }
        let of_row = vec![0; self.row_count()];
        let mut cells = Cells { of_row, count: 1 };
        set.iter().for_each(|&x| self.split(&mut cells, x));
        cells
    }

    /// Splits every cell by the state of `x`. The result must be small.
    pub(crate) fn split(&self, cells: &mut Cells, x: Node) {
        let states = self.states[x as usize];
        append_digit(&mut cells.of_row, &self.columns[x as usize], states);
        cells.count *= states as usize;
    }

    /// Numbers only the joint states that occur.
    fn occupied_cells(&self, set: &[Node]) -> Cells {
        let mut keys = vec![0_u64; self.row_count()];
        let mut bound = 1_u64;
        for &x in set {
            let (codes, states) = (&self.columns[x as usize], self.states[x as usize].into());
            if bound.checked_mul(states).is_none() {
                bound = renumber(&mut keys) as u64;
            }
            for (row, key) in keys.iter_mut().enumerate() {
                *key = *key * states + u64::from(codes.get(row));
            }
            bound *= states;
        }
        let count = renumber(&mut keys);
        let of_row = keys.into_iter().map(|key| key as u32).collect();
        Cells { of_row, count }
    }

    /// Returns the number of observations in each cell.
    pub(crate) fn cell_counts(&self, cells: &Cells) -> Vec<f64> {
        let Some(weights) = &self.weights else {
            return cells.sizes().into_iter().map(f64::from).collect();
        };
        let mut counts = vec![0.0; cells.count];
        for (&cell, weight) in cells.of_row.iter().zip(weights.iter()) {
            counts[cell as usize] += weight;
        }
        counts
    }

    pub(crate) fn counts(&self, set: &[Node]) -> Vec<f64> {
        self.cell_counts(&self.cells(set))
    }

    /// Returns the counts of a family and those of its parents.
    pub(crate) fn family_counts(&self, child: Node, parents: &[Node]) -> (Vec<f64>, Vec<f64>) {
        let family = [parents, &[child]].concat();
        let counts = self.counts(&family);
        if !self.is_small(self.joint_states(&family)) {
            return (counts, self.counts(parents));
        }
        let by_parents = counts.chunks(self.states[child as usize] as usize);
        let margin = by_parents.map(|counts| counts.iter().sum()).collect();
        (counts, margin)
    }

    /// Returns the first row of each joint state of `set` that occurs, and its count.
    pub(crate) fn distinct(&self, set: &[Node]) -> (Vec<usize>, Vec<f64>) {
        let cells = self.cells(set);
        let mut first = vec![None; cells.count];
        for (row, &cell) in cells.of_row.iter().enumerate().rev() {
            first[cell as usize] = Some(row);
        }
        let counted = first.into_iter().zip(self.cell_counts(&cells));
        counted.filter_map(|(row, n)| Some((row?, n))).unzip()
    }

    /// Returns the table with equal rows merged, if that at least halves it.
    pub(crate) fn merged(&self) -> Option<Self> {
        let all: Vec<Node> = (0..self.column_count() as Node).collect();
        let (rows, weights) = self.distinct(&all);
        let pick = |(codes, &r): (&Codes, &u32)| Codes::new(rows.iter().map(|&i| codes.get(i)), r);
        (2 * rows.len() <= self.row_count()).then(|| Self {
            columns: self.columns.iter().zip(&self.states).map(pick).collect(),
            states: self.states.clone(),
            weights: Some(weights.into()),
        })
    }
}

impl Cells {
    /// Returns the number of rows in each cell.
    pub fn sizes(&self) -> Vec<u32> {
        // Neighbouring rows often share a cell. With a counter each, the
        // processor need not wait for one increment before it starts the next.
        let mut counters = vec![[0_u32; 4]; self.count];
        let (quartets, rest) = self.of_row.as_chunks::<4>();
        for quartet in quartets {
            for (lane, &cell) in quartet.iter().enumerate() {
                counters[cell as usize][lane] += 1;
            }
        }
        for &cell in rest {
            counters[cell as usize][0] += 1;
        }
        counters.iter().map(|lanes| lanes.iter().sum()).collect()
    }

    /// Sorts the rows by cell. Returns them, and where each cell's start and the last one's end.
    pub fn sorted_rows(&self) -> (Vec<u32>, Vec<u32>) {
        // Ranking first means that no address in either loop waits for a counter.
        let mut starts = vec![0; self.count + 1];
        let rank = |&cell: &u32| {
            let size = &mut starts[cell as usize];
            std::mem::replace(size, *size + 1)
        };
        let ranks: Vec<u32> = self.of_row.iter().map(rank).collect();
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        let mut rows = vec![0; ranks.len()];
        for (row, (&cell, rank)) in self.of_row.iter().zip(ranks).enumerate() {
            rows[(starts[cell as usize] + rank) as usize] = row as u32;
        }
        (rows, starts)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn append_digit(numbers: &mut [u32], digits: &Codes, radix: u32) {
    match digits {
        Codes::Narrow(digits) => {
            for (number, &digit) in numbers.iter_mut().zip(digits.iter()) {
                *number = *number * radix + u32::from(digit);
            }
        }
        Codes::Wide(digits) => {
            for (number, &digit) in numbers.iter_mut().zip(digits.iter()) {
                *number = *number * radix + digit;
            }
        }
    }
}

/// Replaces the keys by 0, 1, … in order of appearance, and returns how many differ.
fn renumber(keys: &mut [u64]) -> usize {
    let mut numbers = FxHashMap::default();
    numbers.reserve(keys.len().min(RESERVED_KEYS));
    for key in keys {
        let next = numbers.len() as u64;
        *key = *numbers.entry(*key).or_insert(next);
    }
    numbers.len()
}
