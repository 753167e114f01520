//! The rows that are checked: columns of either kind, with gaps and weights.

use rustc_hash::FxHashMap;

use crate::Node;
use crate::table::Codes;
use crate::table::features::{curves, mid_ranks, normal_scores};

/// The cells of one column.
#[derive(Clone, Debug)]
pub enum Variable {
    /// Codes, and the number of states. A code past the last state is a missing cell.
    Discrete(Codes, u32),
    /// Measurements. NaN is a missing cell.
    Continuous(Vec<f64>),
}

impl Variable {
    fn len(&self) -> usize {
        match self {
            Self::Discrete(Codes::Narrow(codes), _) => codes.len(),
            Self::Discrete(Codes::Wide(codes), _) => codes.len(),
            Self::Continuous(values) => values.len(),
        }
    }

    /// The number of states, unless the column is continuous.
    pub(super) fn states(&self) -> Option<u32> {
        match self {
            Self::Discrete(_, states) => Some(*states),
            Self::Continuous(_) => None,
        }
    }

    /// The code or measurement in a row, or NaN.
    #[inline]
    pub(super) fn value(&self, row: u32) -> f64 {
        match self {
            Self::Discrete(codes, states) => match codes.get(row as usize) {
                code if code < *states => code.into(),
                _ => f64::NAN,
            },
            Self::Continuous(values) => values[row as usize],
        }
    }

    #[inline]
    pub(super) fn has(&self, row: u32) -> bool {
        !self.value(row).is_nan()
    }
}

/// Returns the normal scores of `values` and then their curves, or nothing if they are constant.
pub(super) fn shapes(values: &[f64], weights: Option<&[f64]>) -> Vec<Vec<f64>> {
    let ranks = mid_ranks(values, weights);
    let Some(line) = normal_scores(&ranks, weights) else {
        return Vec::new();
    };
    let mut shapes = curves(&ranks, &line, weights);
    shapes.insert(0, line);
    shapes
}

/// A table with a column for each node.
#[derive(Clone, Debug)]
pub struct Sample {
    pub(super) variables: Vec<Variable>,
    pub(super) weights: Option<Vec<f64>>,
    row_count: u32,
}

impl Sample {
    /// Returns `None` unless there is a column, all are as long as the weights and have
    /// under 2^32 rows, and every weight is positive and finite.
    pub fn new(variables: Vec<Variable>, weights: Option<Vec<f64>>) -> Option<Self> {
        let rows = variables.first()?.len();
        let weighs = |w: &Vec<f64>| w.len() == rows && w.iter().all(|&w| w > 0.0 && w.is_finite());
        let valid = variables.iter().all(|variable| variable.len() == rows)
            && weights.as_ref().is_none_or(weighs);
        valid.then_some(Self {
            variables,
            weights,
            row_count: rows.try_into().ok()?,
        })
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.variables.len()
    }

    /// The numbers of the rows.
    pub fn rows(&self) -> std::ops::Range<u32> {
        0..self.row_count
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.variables.len() as Node
    }

    pub(super) fn variable(&self, x: Node) -> &Variable {
        &self.variables[x as usize]
    }

    #[inline]
    pub(super) fn weight(&self, row: u32) -> f64 {
        self.weights.as_ref().map_or(1.0, |w| w[row as usize])
    }

    pub(super) fn are_discrete(&self, set: &[Node]) -> bool {
        set.iter().all(|&x| self.variable(x).states().is_some())
    }

    /// Returns those of `rows` that have a cell in every column of `set`.
    pub(super) fn complete(&self, rows: &[u32], set: &[Node]) -> Vec<u32> {
        let mut rows = rows.to_vec();
        for &x in set {
            let variable = self.variable(x);
            rows.retain(|&row| variable.has(row));
        }
        rows
    }

    /// Numbers the joint values of `set` in `rows`. Returns each row's number, and how many there are.
    pub(super) fn strata(&self, rows: &[u32], set: &[Node]) -> (Vec<u32>, usize) {
        let mut strata = vec![0; rows.len()];
        let mut count = 1;
        for &x in set {
            let variable = self.variable(x);
            count = split(&mut strata, rows.iter().map(|&row| variable.value(row)));
        }
        (strata, count)
    }
}

/// Splits each stratum by the `values` of its rows, and returns the new number of strata.
pub(super) fn split(strata: &mut [u32], values: impl Iterator<Item = f64>) -> usize {
    let mut numbers = FxHashMap::default();
    for (stratum, value) in strata.iter_mut().zip(values) {
        let next = numbers.len() as u32;
        // Adding 0 makes -0 and 0 one value.
        let key = (*stratum, (value + 0.0).to_bits());
        *stratum = *numbers.entry(key).or_insert(next);
    }
    numbers.len()
}
