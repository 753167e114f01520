//! The design matrix: a block of features for each column, on which a linear model can work.
//!
//! A categorical column has an indicator for each state but the most common. A continuous one has its
//! line, and perhaps some [nonlinear terms](super::features::curves). A constant column has nothing.

use std::ops::Range;
use std::sync::Arc;

use super::dataset::{Codes, Column, Dataset, weight};
use super::features::standardise;

/// One column's features.
pub(super) enum Block {
    /// The codes, the observations in each state, and the states that have an indicator.
    Indicators(Codes, Vec<f64>, Vec<u32>),
    /// Standardised features, which are 0 where the value is missing.
    Numbers(Vec<Vec<f64>>),
}

/// The features of a table.
pub struct Design {
    pub(super) blocks: Vec<Block>,
    /// For each column, the rows in which its value is missing.
    pub(super) missing: Vec<Vec<u32>>,
    /// For each column, the log variance that standardising took from its features.
    pub(super) ln_variances: Vec<f64>,
    pub(super) weights: Option<Arc<[f64]>>,
    pub(super) rows: usize,
    /// The variance of an indicator is at least that of a state with so many observations. Otherwise
    /// two rare states that meet in one row by chance would pass for a strong correlation.
    pub(super) rare: f64,
    /// The columns whose line is their normal scores.
    pub ranked: Vec<bool>,
}

impl Block {
    pub fn len(&self) -> usize {
        match self {
            Self::Indicators(.., states) => states.len(),
            Self::Numbers(features) => features.len(),
        }
    }

    /// The index of the line, or of the most common indicator.
    pub fn main_feature(&self) -> Option<usize> {
        match self {
            Self::Indicators(.., states) => states.len().checked_sub(1),
            Self::Numbers(features) => features.first().map(|_| 0),
        }
    }

    /// Writes feature `index` of the rows from `first` on. It is 0 where the value is missing.
    pub fn fill(&self, index: usize, first: usize, out: &mut [f64]) {
        match self {
            Self::Indicators(codes, _, states) => {
                let (state, rows) = (states[index], out.iter_mut().zip(first..));
                rows.for_each(|(v, row)| *v = f64::from(u8::from(codes.get(row) == state)));
            }
            Self::Numbers(features) => out.copy_from_slice(&features[index][first..][..out.len()]),
        }
    }
}

impl Design {
    /// Takes continuous columns as they are.
    pub fn as_given(data: &Dataset) -> Self {
        Self::new(data, |_, values| {
            let mut line = values.to_vec();
            standardise(&mut line, data.weights()).map(|ln_variance| (line, ln_variance))
        })
    }

    /// `line` makes the first feature of a continuous column that is not constant, and gives the log
    /// variance that standardising took from it.
    pub(super) fn new(
        data: &Dataset,
        mut line: impl FnMut(usize, &[f64]) -> Option<(Vec<f64>, f64)>,
    ) -> Self {
        let block = |(x, column): (usize, &Column)| match column {
            Column::Categorical(codes, states) => {
                let counts = codes.sums(*states, |row| weight(data.weights(), row));
                let mut present =
                    Vec::from_iter((0..*states).filter(|&s| counts[s as usize] > 0.0));
                present.sort_by(|&a, &b| counts[a as usize].total_cmp(&counts[b as usize]));
                present.pop();
                (Block::Indicators(codes.clone(), counts, present), 0.0)
            }
            Column::Continuous(values) => match line(x, values) {
                Some((line, ln_variance)) => {
                    (Block::Numbers(vec![zero_missing(line)]), ln_variance)
                }
                None => (Block::Numbers(Vec::new()), 0.0),
            },
        };
        let (blocks, ln_variances) = data.columns().iter().enumerate().map(block).unzip();
        Self {
            blocks,
            missing: data.columns().iter().map(Column::missing_rows).collect(),
            ln_variances,
            weights: data.weights.clone(),
            rows: data.rows().len(),
            rare: 0.0,
            ranked: vec![false; data.columns().len()],
        }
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

    pub(super) fn has_missing(&self) -> bool {
        self.missing.iter().any(|rows| !rows.is_empty())
    }

    /// The pairs of features whose relation no row shows: a column is never seen beside some state of
    /// another, as a follow-up question is not. EM would keep whatever it began with for them.
    pub(super) fn unseen_pairs(&self) -> Vec<(usize, usize)> {
        let (ranges, mut pairs) = (self.feature_ranges(), Vec::new());
        for (x, block) in self.blocks.iter().enumerate() {
            let Block::Indicators(codes, counts, states) = block else {
                continue;
            };
            let all = codes.sums(counts.len() as u32, |_| 1.0);
            for (y, rows) in self
                .missing
                .iter()
                .enumerate()
                .filter(|&(y, rows)| y != x && !rows.is_empty())
            {
                let mut seen = all.clone();
                for &row in rows {
                    if let Some(count) = seen.get_mut(codes.get(row as usize) as usize) {
                        *count -= 1.0;
                    }
                }
                let (mut unseen, shown): (Vec<_>, Vec<_>) =
                    (0..states.len()).partition(|&i| seen[states[i] as usize] == 0.0);
                // If the state that has no indicator is not seen, the commonest that is takes its part.
                if seen.iter().filter(|&&count| count > 0.0).count() == shown.len() {
                    unseen.extend(shown.last());
                }
                for i in unseen {
                    pairs.extend(ranges[y].clone().map(|j| (ranges[x].start + i, j)));
                }
            }
        }
        pairs
    }

    /// The positions of the features that each row lacks, ascending.
    pub(super) fn missing_features(&self) -> Vec<Vec<u32>> {
        let mut missing = vec![Vec::new(); self.rows];
        for (rows, block) in self.missing.iter().zip(self.feature_ranges()) {
            for &row in rows {
                missing[row as usize].extend(block.clone().map(|feature| feature as u32));
            }
        }
        missing
    }

    pub(super) fn line(&self, x: usize) -> Option<&[f64]> {
        match &self.blocks[x] {
            Block::Numbers(features) => features.first().map(Vec::as_slice),
            Block::Indicators(..) => None,
        }
    }
}

pub(super) fn zero_missing(mut values: Vec<f64>) -> Vec<f64> {
    let missing = values.iter_mut().filter(|v| v.is_nan());
    missing.for_each(|v| *v = 0.0);
    values
}
