//! From the rows of one graph to edges between ids.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::column::{Column, Run};
use crate::graph::{NONE, Name};
use crate::{Edge, Node};

/// The runs that are read at a time, which bounds the memory for the cells of a large graph.
const RUNS: usize = 16;

/// One graph, numbered by itself, so that it usually fits in the first-level cache. The buffers
/// serve one graph after another.
#[derive(Default)]
pub(super) struct Numbered<'a> {
    /// The names by id, and after `node_count` of them, room for more.
    names: Vec<Name<'a>>,
    node_count: usize,
    /// An edge for each row that has a target.
    pub edges: Vec<Edge>,
    /// The positions, among the graph's rows, of those that have none.
    pub lone_rows: Vec<usize>,
    /// A hash table of ids, with linear probing.
    slots: Vec<Node>,
    cells: [Vec<Option<Name<'a>>>; 2],
}

/// A row has no source. This is its target.
pub(super) struct NoSource<'a>(pub Option<Name<'a>>);

impl<'a> Numbered<'a> {
    pub fn names(&self) -> &[Name<'a>] {
        &self.names[..self.node_count]
    }

    pub fn read(&mut self, runs: &[Run], ends: [&'a dyn Column; 2]) -> Result<(), NoSource<'a>> {
        self.node_count = 0;
        self.edges.clear();
        self.lone_rows.clear();
        self.slots.clear();
        for runs in runs.chunks(RUNS) {
            for (column, cells) in ends.iter().zip(&mut self.cells) {
                cells.clear();
                column.read(runs, cells);
            }
            let mut ids = Ids::with_room(
                &mut self.names,
                &mut self.slots,
                self.node_count,
                2 * self.cells[0].len(),
            );
            for (source, target) in self.cells[0].iter().zip(&self.cells[1]) {
                let x = ids.id(present(source).ok_or_else(|| NoSource(present(target).copied()))?);
                match present(target) {
                    Some(target) => self.edges.push((x, ids.id(target))),
                    None => self.lone_rows.push(self.edges.len() + self.lone_rows.len()),
                }
            }
            self.node_count = ids.count;
        }
        Ok(())
    }
}

#[inline]
fn present<'c, 'a>(cell: &'c Option<Name<'a>>) -> Option<&'c Name<'a>> {
    cell.as_ref().filter(|name| !name.is_blank())
}

/// Gives out ids without a branch on whether a name is new, which a processor cannot predict. A
/// general hash table, which has that branch, takes twice as long.
struct Ids<'t, 'a> {
    /// The first `count` are the names that have an id.
    names: &'t mut [Name<'a>],
    slots: &'t mut [Node],
    count: usize,
}

impl<'t, 'a> Ids<'t, 'a> {
    fn with_room(
        names: &'t mut Vec<Name<'a>>,
        slots: &'t mut Vec<Node>,
        count: usize,
        more: usize,
    ) -> Self {
        let room = count + more + 1;
        names.resize(room.max(names.len()), 0.into());
        let wanted = (2 * room).next_power_of_two();
        let grows = slots.len() < wanted;
        if grows {
            slots.clear();
            slots.resize(2 * wanted, NONE);
        }
        let mut ids = Self {
            names,
            slots,
            count: if grows { 0 } else { count },
        };
        while ids.count < count {
            let name = ids.names[ids.count];
            ids.id(&name);
        }
        ids
    }

    #[inline(always)]
    fn id(&mut self, name: &Name<'a>) -> Node {
        // An empty slot leads to this copy, and so matches.
        self.names[self.count] = *name;
        let mut at = FixedState::default().hash_one(name) as usize;
        loop {
            at &= self.slots.len() - 1;
            let id = self.slots[at].min(self.count as Node);
            if self.names[id as usize] == *name {
                self.slots[at] = id;
                self.count += usize::from(id as usize == self.count);
                return id;
            }
            at += 1;
        }
    }
}
