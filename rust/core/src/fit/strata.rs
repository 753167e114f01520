//! The rows that a test uses, and how they are grouped by their values.

use rustc_hash::FxHashMap;

use crate::Node;
use crate::table::Dataset;

/// Returns those of `rows` that have a value in every column of `set`.
pub(super) fn complete(data: &Dataset, rows: &[u32], set: &[Node]) -> Vec<u32> {
    let mut rows = rows.to_vec();
    for column in set.iter().map(|&x| data.column(x)) {
        rows.retain(|&row| column.has(row));
    }
    rows
}

/// Numbers the joint values of `set` in `rows`. Returns each row's number, and how many there are.
pub(super) fn strata(data: &Dataset, rows: &[u32], set: &[Node]) -> (Vec<u32>, usize) {
    let (mut strata, mut count) = (vec![0; rows.len()], 1);
    for column in set.iter().map(|&x| data.column(x)) {
        count = split(&mut strata, rows.iter().map(|&row| column.value(row)));
    }
    (strata, count)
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
