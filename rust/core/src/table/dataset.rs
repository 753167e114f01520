//! The rows that scores, tests and checks share: categorical and continuous columns, with weights.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::Node;

/// A categorical column's state in each row. Clones share their memory.
#[derive(Clone, Debug)]
pub enum Codes {
    /// One byte a row, for up to 255 states.
    Narrow(Arc<[u8]>),
    /// Four bytes a row.
    Wide(Arc<[u32]>),
}

impl Codes {
    /// Stores the codes of a column of so many `states` in the least room.
    pub fn new(codes: impl Iterator<Item = u32>, states: u32) -> Self {
        match u8::try_from(states) {
            Ok(_) => Self::Narrow(codes.map(|code| code.min(states) as u8).collect()),
            Err(_) => Self::Wide(codes.collect()),
        }
    }

    /// Stores codes that fit in bytes. Any past the last state, such as -1, is a missing value.
    pub fn of_bytes(codes: &[i8], states: u8) -> Self {
        Self::Narrow(codes.iter().map(|&code| (code as u8).min(states)).collect())
    }

    /// The code in a row.
    #[inline]
    pub fn get(&self, row: usize) -> u32 {
        match self {
            Self::Narrow(codes) => codes[row].into(),
            Self::Wide(codes) => codes[row],
        }
    }

    /// Calls `visit(row, code)` for each row.
    #[inline]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize, u32)) {
        match self {
            Self::Narrow(codes) => (0..).zip(&**codes).for_each(|(i, &c)| visit(i, c.into())),
            Self::Wide(codes) => (0..).zip(&**codes).for_each(|(i, &c)| visit(i, c)),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Narrow(codes) => codes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }

    pub(super) fn max(&self) -> u32 {
        match self {
            Self::Narrow(codes) => codes.iter().fold(0, |max, &code| code.max(max)).into(),
            Self::Wide(codes) => codes.iter().fold(0, |max, &code| code.max(max)),
        }
    }

    /// For each state, the sum of `value(row)` over its rows.
    pub(super) fn sums(&self, states: u32, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; states as usize + 1];
        self.for_each(|row, code| sums[code.min(states) as usize] += value(row));
        sums.pop();
        sums
    }
}

/// The values of one variable.
#[derive(Clone, Debug)]
pub enum Column {
    /// Codes, and the number of states. A code past the last state is a missing value.
    Categorical(Codes, u32),
    /// Numbers. NaN is a missing value.
    Continuous(Arc<[f64]>),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Categorical(codes, _) => codes.len(),
            Self::Continuous(values) => values.len(),
        }
    }

    /// The number of states, unless the column is continuous.
    pub fn states(&self) -> Option<u32> {
        match self {
            Self::Categorical(_, states) => Some(*states),
            Self::Continuous(_) => None,
        }
    }

    /// The code or number in a row, or NaN if it is missing.
    #[inline]
    pub fn value(&self, row: u32) -> f64 {
        match self {
            Self::Categorical(codes, states) => match codes.get(row as usize) {
                code if code < *states => code.into(),
                _ => f64::NAN,
            },
            Self::Continuous(values) => values[row as usize],
        }
    }

    /// Whether a row has a value.
    #[inline]
    pub fn has(&self, row: u32) -> bool {
        !self.value(row).is_nan()
    }

    /// The rows in which the value is missing.
    pub(super) fn missing_rows(&self) -> Vec<u32> {
        match self {
            Self::Categorical(codes, states) if codes.max() < *states => Vec::new(),
            _ => Vec::from_iter((0..self.len() as u32).filter(|&row| !self.has(row))),
        }
    }
}

/// A table with a column for each node. Clones share their memory.
#[derive(Clone, Debug)]
pub struct Dataset {
    columns: Vec<Column>,
    pub(super) weights: Option<Arc<[f64]>>,
}

impl Dataset {
    /// Returns `None` unless there is a column, all have the same 1 to 2^31 rows and no infinite
    /// value, and each row's weight is positive and finite.
    pub fn new(columns: Vec<Column>, weights: Option<Arc<[f64]>>) -> Option<Self> {
        let rows = columns.first()?.len();
        let is_finite = |column: &Column| match column {
            Column::Continuous(values) => {
                !values.iter().fold(false, |any, v| any | v.is_infinite())
            }
            Column::Categorical(..) => true,
        };
        let weighs = |w: &[f64]| w.len() == rows && w.iter().all(|&w| w > 0.0 && w.is_finite());
        let valid = (1..=1 << 31).contains(&rows)
            && columns.iter().all(|c| c.len() == rows && is_finite(c))
            && weights.as_deref().is_none_or(weighs);
        valid.then_some(Self { columns, weights })
    }

    /// The columns, by node.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of one node.
    pub fn column(&self, x: Node) -> &Column {
        &self.columns[x as usize]
    }

    /// The numbers of the columns.
    pub fn nodes(&self) -> Range<Node> {
        0..self.columns.len() as Node
    }

    /// The numbers of the rows.
    pub fn rows(&self) -> Range<u32> {
        0..self.columns[0].len() as u32
    }

    /// The observations that each row stands for, unless that is always 1.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The observations that a row stands for.
    #[inline]
    pub fn weight(&self, row: u32) -> f64 {
        weight(self.weights(), row as usize)
    }

    /// The number of observations.
    pub fn size(&self) -> f64 {
        self.weights()
            .map_or(self.rows().len() as f64, |weights| weights.iter().sum())
    }

    /// Multiplies each row's value by its weight.
    pub(super) fn weighted<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        let weigh = |weights: &[f64]| values.iter().zip(weights).map(|(v, w)| v * w).collect();
        self.weights().map_or(Cow::Borrowed(values), weigh)
    }

    /// For each pair of columns, row after row, the observations that have a value in both.
    pub fn pair_sizes(&self) -> Vec<f64> {
        let missing = Vec::from_iter(self.columns.iter().map(Column::missing_rows));
        pair_sizes(
            &missing,
            &Vec::from_iter(self.rows().map(|row| self.weight(row))),
        )
    }
}

/// The weight of a row, which is 1 where there are none.
#[inline]
pub(super) fn weight(weights: Option<&[f64]>, row: usize) -> f64 {
    weights.map_or(1.0, |weights| weights[row])
}

/// For each pair of columns, the weight of the rows that are `missing` from neither.
pub(super) fn pair_sizes(missing: &[Vec<u32>], weights: &[f64]) -> Vec<f64> {
    let (n, total) = (missing.len(), weights.iter().sum::<f64>());
    let lost =
        |x: usize, left: &[f64]| -> f64 { missing[x].iter().map(|&i| left[i as usize]).sum() };
    let mut sizes = vec![0.0; n * n];
    for x in 0..n {
        let mut left = weights.to_vec();
        missing[x].iter().for_each(|&row| left[row as usize] = 0.0);
        let own = total - lost(x, weights);
        for y in 0..=x {
            sizes[x * n + y] = own - lost(y, &left);
            sizes[y * n + x] = sizes[x * n + y];
        }
    }
    sizes
}
