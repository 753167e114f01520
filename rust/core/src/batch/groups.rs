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
        // Where graphs are together there are about as many as runs. Otherwise that is far too many.
        let expected = if 4 * runs.len() < rows { runs.len() } else { 0 };
        let mut known = Vec::with_capacity(expected * keys.len());
        let mut table = HashTable::<u32>::with_capacity(expected);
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
        let mut ends_run = [false; BLOCK];
        for column in keys {
            column.mark_changes(Run { start, end }, &mut ends_run);
        }
        ends_run[(end - start - 1) as usize] = true;
        let (mut runs, mut next) = (Vec::new(), start);
        // Eight rows at a time, since most flags are clear.
        for (first, eight) in (start..).step_by(8).zip(ends_run.as_chunks::<8>().0) {
            let mut flags = u64::from_le_bytes(eight.map(u8::from));
            while flags != 0 {
                let end = first + flags.trailing_zeros() / 8 + 1;
                let start = std::mem::replace(&mut next, end);
                runs.push(Run { start, end });
                flags &= flags - 1;
            }
        }
        Ok(runs)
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
