//! How the kernel reads a table, in whatever layout its owner keeps it.

use std::ops::Range;

use crate::graph::Name;

/// Neighbouring rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Run {
    /// Their positions in the table.
    #[inline]
    pub fn rows(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A column of names. Many rows are read at a time, so that it decides only once how to read them.
pub trait Column: Sync {
    /// Appends the cell in each row of each run to `cells`, and `None` for a missing one.
    fn read<'a>(&'a self, runs: &[Run], cells: &mut Vec<Option<Name<'a>>>);

    /// Sets `changes[i]` where the cells of the `i`th row of `run` and the next may differ, and leaves
    /// the other flags as they are. A column that can do so without making names should.
    fn mark_changes(&self, run: Run, changes: &mut [bool]) {
        mark_changed_names(self, run, changes);
    }
}

/// As [`Column::mark_changes`], for any column.
pub fn mark_changed_names(column: &(impl Column + ?Sized), run: Run, changes: &mut [bool]) {
    let mut cells = Vec::new();
    column.read(&[run], &mut cells);
    mark_changed(&cells, changes);
}

/// As [`Column::mark_changes`], for the cells themselves.
pub fn mark_changed<T: PartialEq>(cells: &[T], changes: &mut [bool]) {
    for ((changes, cell), next) in changes.iter_mut().zip(cells).zip(cells.iter().skip(1)) {
        *changes |= cell != next;
    }
}

macro_rules! columns_of {
    ($($cell:ty),*) => {$(
        impl Column for Vec<Option<$cell>> {
            fn read<'a>(&'a self, runs: &[Run], cells: &mut Vec<Option<Name<'a>>>) {
                let given = runs.iter().flat_map(|run| &self[run.rows()]);
                cells.extend(given.map(|cell| cell.map(Name::from)));
            }
        }
    )*};
}
columns_of!(&str, i32, i64, u32, u64);
