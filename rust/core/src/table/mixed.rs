//! Columns of either kind, in which cells may be missing.

/// The code of a missing state.
pub const MISSING: u32 = u32::MAX;

/// A variable's cells.
#[derive(Clone, Debug)]
pub enum Column {
    /// A code for each row, or [`MISSING`], and the number of states.
    States(Vec<u32>, u32),
    /// A measurement for each row, or NaN.
    Values(Vec<f64>),
}

impl Column {
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        match self {
            Self::States(codes, _) => codes.len(),
            Self::Values(values) => values.len(),
        }
    }

    /// Whether the column has `rows` cells, each of which is missing, finite or a state.
    pub fn is_valid(&self, rows: usize) -> bool {
        self.row_count() == rows
            && match self {
                Self::States(codes, states) => codes.iter().all(|c| c < states || *c == MISSING),
                Self::Values(values) => values.iter().all(|v| !v.is_infinite()),
            }
    }
}

/// The weight of a row, which is 1 where there are none.
#[inline]
pub(super) fn weight(weights: Option<&[f64]>, row: usize) -> f64 {
    weights.map_or(1.0, |weights| weights[row])
}

/// For each state, the sum of `weight × value` over its rows. Rows without a state are left out.
pub(super) fn sums_by_state(
    codes: &[u32],
    states: u32,
    weights: Option<&[f64]>,
    value: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let mut sums = vec![0.0; states as usize + 1];
    for (row, &code) in codes.iter().enumerate() {
        sums[code.min(states) as usize] += weight(weights, row) * value(row);
    }
    sums.pop();
    sums
}
