//! Discrete columns, with their states encoded as integers.

use crate::Node;

/// A column's state in each row.
#[derive(Clone, Debug)]
pub enum Codes {
    /// One byte a row, for up to 256 states.
    Narrow(Vec<u8>),
    /// Four bytes a row.
    Wide(Vec<u32>),
}

impl Codes {
    fn len(&self) -> usize {
        match self {
            Self::Narrow(codes) => codes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }

    fn max(&self) -> u32 {
        match self {
            Self::Narrow(codes) => codes.iter().fold(0, |max, &code| code.max(max)).into(),
            Self::Wide(codes) => codes.iter().fold(0, |max, &code| code.max(max)),
        }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> u32 {
        match self {
            Self::Narrow(codes) => codes[row].into(),
            Self::Wide(codes) => codes[row],
        }
    }

    pub(super) fn pick(&self, rows: &[usize]) -> Self {
        match self {
            Self::Narrow(codes) => Self::Narrow(rows.iter().map(|&row| codes[row]).collect()),
            Self::Wide(codes) => Self::Wide(rows.iter().map(|&row| codes[row]).collect()),
        }
    }
}

/// Complete discrete data with one column for each node.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) columns: Vec<Codes>,
    pub(crate) states: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Table {
    /// Returns `None` unless there are between 1 and 2^31 rows, the same in each
    /// column, with codes below the column's number of `states` and positive weights.
    pub fn new(columns: Vec<Codes>, states: Vec<u32>, weights: Option<Vec<f64>>) -> Option<Self> {
        let rows = columns.first()?.len();
        let fits = |(codes, &r): (&Codes, &u32)| codes.len() == rows && codes.max() < r;
        let weighs = |w: &Vec<f64>| w.len() == rows && w.iter().all(|&w| w > 0.0 && w.is_finite());
        let valid = (1..=1 << 31).contains(&rows)
            && columns.len() == states.len()
            && columns.iter().zip(&states).all(fits)
            && weights.as_ref().is_none_or(weighs);
        valid.then_some(Self {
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
}
