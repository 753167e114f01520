//! Where a table that is too long for memory can be cut without cutting a graph.

use rustc_hash::FxHashMap;

use super::column::Column;
use super::groups::{for_each_key, hash, runs};
use crate::{Result, Watch};

/// Reads the keys of a table from top to bottom, and finds short pieces that hold whole graphs.
///
/// ```
/// # use compelled_core::{Watch, batch::Pieces};
/// let mut pieces = Pieces::new(2);
/// pieces.push(4, &[&["a", "b", "c", "b"].map(Some).to_vec()], &Watch::default())?;
/// pieces.push(3, &[&["d", "d", "e"].map(Some).to_vec()], &Watch::default())?;
/// assert_eq!(pieces.lengths(), [4, 2, 1]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pieces {
    least: u64,
    rows: u64,
    /// The rows that start a piece, if no later row returns to a graph above them.
    cuts: Vec<u64>,
    /// By the hash of each graph's key. Two keys with one hash only make a piece longer.
    first_rows: FxHashMap<u64, u64>,
}

impl Pieces {
    /// Each piece but the last will have at least `least` rows.
    pub fn new(least: u64) -> Self {
        Self {
            least: least.max(1),
            rows: 0,
            cuts: vec![0],
            first_rows: FxHashMap::default(),
        }
    }

    /// Takes the keys of the next `rows` rows.
    ///
    /// # Errors
    /// As [`Groups::new`](super::Groups::new).
    pub fn push(&mut self, rows: usize, keys: &[&dyn Column], watch: &Watch) -> Result<()> {
        for_each_key(&runs(rows, keys, 1, watch)?, keys, watch, |run, key| {
            let row = self.rows + u64::from(run.start);
            let first = *self.first_rows.entry(hash(key)).or_insert(row);
            while self.cuts.pop_if(|cut| *cut > first).is_some() {}
            if first == row && self.cuts.last().is_some_and(|cut| row - cut >= self.least) {
                self.cuts.push(row);
            }
        })?;
        self.rows += rows as u64;
        Ok(())
    }

    /// The number of rows of each piece. There is at least one piece.
    pub fn lengths(&self) -> Vec<u64> {
        let ends = self.cuts[1..].iter().chain([&self.rows]);
        ends.zip(&self.cuts).map(|(end, cut)| end - cut).collect()
    }
}
