//! Which rows belong to which graph.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use hashbrown::HashTable;

use super::column::{Column, Run};
use crate::graph::{Jagged, MAX_SIZE, Name};
use crate::run::parallel_map;
use crate::{Error, Limit, Result, Watch};

/// The most rows of a run, and the most runs whose keys are read at a time.
const BLOCK: usize = 2048;

/// A graph's cell in each of the key columns.
pub(super) type Key<'k, 'a> = &'k [Option<Name<'a>>];

/// The rows of each graph. Graphs are numbered in the order of their first rows.
#[derive(Clone, Debug)]
pub struct Groups {
    pub(super) rows: usize,
    pub(super) runs: Jagged<Run>,
}

impl Groups {
    /// Puts together those of the first `rows` rows that agree in all `keys`. A missing cell is a key
    /// like any other. With no keys there is one graph.
    ///
    /// # Errors
    /// If there are more than [`MAX_SIZE`] rows, or `watch` is stopped.
    pub fn new(rows: usize, keys: &[&dyn Column], jobs: usize, watch: &Watch) -> Result<Self> {
        let runs = runs(rows, keys, jobs, watch)?;
        let (mut known, mut table) = (Vec::new(), HashTable::<u32>::new());
        let mut graphs = Vec::with_capacity(runs.len());
        for_each_key(&runs, keys, watch, |_, key| {
            let key_of = |&graph: &u32| &known[graph as usize * key.len()..][..key.len()];
            let next = table.len() as u32;
            let entry = table.entry(hash(key), |at| key_of(at) == key, |at| hash(key_of(at)));
            let graph = *entry.or_insert(next).get();
            if graph == next {
                known.extend_from_slice(key);
            }
            graphs.push(graph);
        })?;
        let count = if keys.is_empty() { 1 } else { table.len() };
        let runs = Jagged::group(count, graphs.iter().copied().zip(runs.iter().copied()));
        Ok(Self { rows, runs })
    }

    /// The first row of each graph, where its key can be read.
    pub fn first_rows(&self) -> impl Iterator<Item = usize> {
        let first = |graph| self.runs[graph].first().map_or(0, |run| run.rows().start);
        (0..self.runs.len() as u32).map(first)
    }
}

/// Splits the rows into runs with one key each. Where graphs are together, few keys are left to hash.
pub(super) fn runs(
    rows: usize,
    keys: &[&dyn Column],
    jobs: usize,
    watch: &Watch,
) -> Result<Vec<Run>> {
    if rows > MAX_SIZE {
        return Err(Error::Limit(Limit::Rows));
    }
    let split = |start: usize| {
        watch.check()?;
        let (start, end) = (start as u32, rows.min(start + BLOCK) as u32);
        let (mut cells, mut ends_run) = (Vec::new(), [false; BLOCK]);
        for column in keys {
            cells.clear();
            column.read(&[Run { start, end }], &mut cells);
            for (ends, pair) in ends_run.iter_mut().zip(cells.windows(2)) {
                *ends |= pair[0] != pair[1];
            }
        }
        let ends = (start + 1..=end).zip(ends_run);
        let ends = ends.filter(|&(row, ends)| ends || row == end);
        let run = |next: &mut u32, (end, _)| {
            let start = std::mem::replace(next, end);
            Some(Run { start, end })
        };
        Ok(ends.scan(start, run).collect())
    };
    let blocks = parallel_map(jobs, (0..rows).step_by(BLOCK).collect(), split);
    let blocks: Vec<Vec<Run>> = blocks.into_iter().collect::<Result<_>>()?;
    Ok(blocks.concat())
}

/// Visits each run with its key, in order.
pub(super) fn for_each_key<'a>(
    runs: &[Run],
    keys: &[&'a dyn Column],
    watch: &Watch,
    mut visit: impl FnMut(Run, Key<'_, 'a>),
) -> Result<()> {
    let (mut cells, mut key) = (Vec::new(), Vec::new());
    for block in runs.chunks(BLOCK) {
        watch.check()?;
        let first_row = |&Run { start, .. }| Run {
            start,
            end: start + 1,
        };
        let first_rows: Vec<Run> = block.iter().map(first_row).collect();
        cells.clear();
        for column in keys {
            column.read(&first_rows, &mut cells);
        }
        for (at, &run) in block.iter().enumerate() {
            key.clear();
            key.extend((0..keys.len()).map(|column| cells[column * block.len() + at]));
            visit(run, &key);
        }
    }
    Ok(())
}

pub(super) fn hash(key: Key) -> u64 {
    FixedState::default().hash_one(key)
}
