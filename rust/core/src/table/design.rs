//! The design matrix: a block of features for each column, on which a linear model can work.
//!
//! A discrete column has an indicator for each state but the most common. A measurement has its line,
//! and perhaps some [curves](super::features::curves). A constant column has nothing.

use std::ops::Range;

use super::features::standardise;
use super::mixed::{Column, MISSING, sums_by_state};

/// One column's features.
pub(super) enum Block {
    /// A code for each row, and the states that have an indicator.
    Indicators(Vec<u32>, Vec<u32>),
    /// Standardised features, which are 0 where the cell is missing.
    Numbers(Vec<Vec<f64>>),
}

/// The features of a table.
pub struct Design {
    pub(super) blocks: Vec<Block>,
    /// For each column that has gaps, the rows in which they are.
    pub(super) gaps: Vec<Vec<u32>>,
    /// For each column, the log variance that standardising took from its features.
    pub(super) ln_variances: Vec<f64>,
    pub(super) weights: Option<Vec<f64>>,
    pub(super) rows: usize,
    /// The columns whose line is their normal scores.
    pub ranked: Vec<bool>,
}

impl Block {
    pub fn len(&self) -> usize {
        match self {
            Self::Indicators(_, states) => states.len(),
            Self::Numbers(features) => features.len(),
        }
    }

    /// The index of the line, or of the most common indicator.
    pub fn main_feature(&self) -> Option<usize> {
        match self {
            Self::Indicators(_, states) => states.len().checked_sub(1),
            Self::Numbers(features) => features.first().map(|_| 0),
        }
    }

    /// Writes feature `index` of the rows from `first` on. It is 0 where the cell is missing.
    pub fn fill(&self, index: usize, first: usize, out: &mut [f64]) {
        match self {
            Self::Indicators(codes, states) => {
                let cells = out.iter_mut().zip(&codes[first..]);
                cells.for_each(|(v, &code)| *v = f64::from(u8::from(code == states[index])));
            }
            Self::Numbers(features) => out.copy_from_slice(&features[index][first..][..out.len()]),
        }
    }
}

impl Design {
    /// Takes measurements as they are. The columns must be [valid](Column::is_valid).
    pub fn as_given(columns: Vec<Column>, weights: Option<Vec<f64>>) -> Self {
        let mut design = Self::empty(&columns, weights);
        for column in columns {
            match column {
                Column::States(codes, states) => design.push_states(codes, states),
                Column::Values(mut values) => {
                    let ln_variance = standardise(&mut values, design.weights.as_deref());
                    design.push_line(ln_variance.map(|_| values), ln_variance.unwrap_or(0.0));
                }
            }
        }
        design
    }

    /// The number of features of each column.
    pub fn widths(&self) -> Vec<usize> {
        self.blocks.iter().map(Block::len).collect()
    }

    /// The number of rows, whatever their weights.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// The positions of each column's features among all.
    pub(super) fn feature_ranges(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let range = |block: &Block| {
            end += block.len();
            end - block.len()..end
        };
        self.blocks.iter().map(range).collect()
    }

    /// Writes all features of so many `rows` from `first` on, one feature after another.
    pub(super) fn fill_rows(&self, first: usize, rows: usize, out: &mut [f64]) {
        let blocks = self.blocks.iter();
        let features = blocks.flat_map(|block| (0..block.len()).map(move |index| (block, index)));
        for ((block, index), out) in features.zip(out.chunks_mut(rows)) {
            block.fill(index, first, out);
        }
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.gaps.iter().any(|rows| !rows.is_empty())
    }

    /// The positions of the features that each row lacks, ascending.
    pub(super) fn missing_features(&self) -> Vec<Vec<u32>> {
        let mut missing = vec![Vec::new(); self.rows];
        for (rows, block) in self.gaps.iter().zip(self.feature_ranges()) {
            for &row in rows {
                missing[row as usize].extend(block.clone().map(|feature| feature as u32));
            }
        }
        missing
    }

    pub(super) fn empty(columns: &[Column], weights: Option<Vec<f64>>) -> Self {
        Self {
            blocks: Vec::new(),
            gaps: Vec::new(),
            ln_variances: Vec::new(),
            weights,
            rows: columns.first().map_or(0, Column::row_count),
            ranked: Vec::new(),
        }
    }

    pub(super) fn push_states(&mut self, codes: Vec<u32>, states: u32) {
        let counts = sums_by_state(&codes, states, self.weights.as_deref(), |_| 1.0);
        let mut present = Vec::from_iter((0..states).filter(|&s| counts[s as usize] > 0.0));
        present.sort_by(|&a, &b| counts[a as usize].total_cmp(&counts[b as usize]));
        present.pop();
        self.push_gaps(|row| codes[row] == MISSING);
        self.blocks.push(Block::Indicators(codes, present));
        self.ln_variances.push(0.0);
    }

    pub(super) fn push_line(&mut self, line: Option<Vec<f64>>, ln_variance: f64) {
        self.push_gaps(|row| line.as_ref().is_some_and(|line| line[row].is_nan()));
        let features = line.into_iter().map(zero_gaps).collect();
        self.blocks.push(Block::Numbers(features));
        self.ln_variances.push(ln_variance);
    }

    fn push_gaps(&mut self, is_missing: impl Fn(usize) -> bool) {
        let rows = (0..self.rows).filter(|&row| is_missing(row));
        self.gaps.push(rows.map(|row| row as u32).collect());
    }

    pub(super) fn line(&self, x: usize) -> Option<&[f64]> {
        match &self.blocks[x] {
            Block::Numbers(features) => features.first().map(Vec::as_slice),
            Block::Indicators(..) => None,
        }
    }
}

pub(super) fn zero_gaps(mut values: Vec<f64>) -> Vec<f64> {
    let gaps = values.iter_mut().filter(|v| v.is_nan());
    gaps.for_each(|v| *v = 0.0);
    values
}
