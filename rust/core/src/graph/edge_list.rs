//! Long edge lists as delimited text, with no object for each row.
//!
//! Only regular text is read here. Whoever gets `None` has a slower reader that tolerates more,
//! and that can say what is wrong and where.

use std::hash::BuildHasher;

use csv::{ByteRecord, ReaderBuilder};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Edge, Node};
use crate::{Result, Watch};

/// The rows whose names are looked up together, so that their cache misses overlap.
const BATCH: usize = 256;

/// How the rows of an edge list are split, and where their two names are.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The byte between two cells.
    pub delimiter: u8,
    /// The number of cells in each row.
    pub width: usize,
    /// The column of the parents.
    pub tail: usize,
    /// The column of the children.
    pub head: usize,
}

/// The content of an edge list.
#[derive(Debug)]
pub struct EdgeList {
    /// The names of the nodes. A node's id is its position.
    pub names: Cells,
    /// An edge for each row.
    pub edges: Vec<Edge>,
    /// What each column holds. Those of the names are left empty.
    pub columns: Vec<Cells>,
}

impl EdgeList {
    /// Empties `pairs` into the edges.
    fn add(&mut self, pairs: &mut Vec<(&str, &str)>) {
        let names = &mut self.names;
        self.edges
            .extend(pairs.drain(..).map(|(x, y)| (names.id(x), names.id(y))));
    }
}

/// Reads rows of equally many cells, each either bare or wholly in quotes, and trims their spaces.
///
/// # Errors
/// If `watch` is stopped.
///
/// ```
/// # use compelled_core::{Watch, graph::edge_list::{Layout, read}};
/// let layout = Layout { delimiter: b',', width: 2, tail: 0, head: 1 };
/// let list = read("a, b\n\"c\",a\n", layout, &Watch::default())?.unwrap();
/// assert_eq!(list.edges, [(0, 1), (2, 0)]);
/// assert!(read("a,b,c\n", layout, &Watch::default())?.is_none());
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn read(text: &str, layout: Layout, watch: &Watch) -> Result<Option<EdgeList>> {
    let mut reader = ReaderBuilder::new()
        .delimiter(layout.delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut list = EdgeList {
        names: Cells::default(),
        edges: Vec::new(),
        columns: (0..layout.width).map(|_| Cells::default()).collect(),
    };
    let (mut record, mut rest, mut cells) = (ByteRecord::new(), text, Vec::new());
    let mut batch = Vec::with_capacity(BATCH);
    // Text in memory, read as bytes into rows of any length, gives no error.
    while reader.read_byte_record(&mut record).unwrap_or(false) {
        watch.check()?;
        cells.clear();
        rest = rest.trim_start_matches('\n');
        cells.extend(record.iter().map_while(|cell| take(&mut rest, cell)));
        if record.len() != layout.width || cells.len() != layout.width {
            return Ok(None);
        }
        batch.push((cells[layout.tail], cells[layout.head]));
        if batch.len() == BATCH {
            list.add(&mut batch);
        }
        for column in (0..layout.width).filter(|&at| at != layout.tail && at != layout.head) {
            list.columns[column].id(cells[column]);
        }
    }
    list.add(&mut batch);
    Ok(rest.trim_start_matches('\n').is_empty().then_some(list))
}

/// Finds `cell` at the start of `rest`, and moves past it and the byte that ends it.
///
/// The `csv` crate makes the best of a stray quotation mark, where the user should hear of it.
fn take<'a>(rest: &mut &'a str, cell: &[u8]) -> Option<&'a str> {
    let quote = usize::from(rest.starts_with('"'));
    let (found, after) = rest[quote..].split_at_checked(cell.len())?;
    if found.as_bytes() != cell || cell.contains(&b'"') || (quote == 1 && !after.starts_with('"')) {
        return None;
    }
    *rest = after.get(quote + 1..).unwrap_or("");
    Some(found.trim_matches(' '))
}

/// Writes a line for each edge: the `names` of its ends with a comma between, and then its ending.
pub fn write<'a>(
    edges: &[Edge],
    names: &[impl AsRef<str>],
    mut endings: impl Iterator<Item = &'a str>,
) -> String {
    // The edges jump among the names, which in one string fit the processor's cache far better.
    let mut packed = Packed::default();
    names.iter().for_each(|name| packed.push(name.as_ref()));
    let mut text = String::new();
    let mut pairs = Vec::with_capacity(BATCH);
    for batch in edges.chunks(BATCH) {
        pairs.extend(batch.iter().map(|&(x, y)| (packed.get(x), packed.get(y))));
        for ((x, y), ending) in pairs.drain(..).zip(&mut endings) {
            text.extend([x, ",", y, ending]);
        }
    }
    text
}

/// Distinct texts, in the order in which they were first met.
#[derive(Debug, Default)]
pub struct Cells {
    packed: Packed,
    ids: HashTable<Node>,
}

impl Cells {
    /// The texts, by id.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ids.len() as Node).map(|id| self.packed.get(id))
    }

    #[inline]
    fn id(&mut self, cell: &str) -> Node {
        let Self { packed, ids } = self;
        let hash = FxBuildHasher.hash_one(cell);
        if let Some(&id) = ids.find(hash, |&id| packed.get(id) == cell) {
            return id;
        }
        let id = ids.len() as Node;
        packed.push(cell);
        ids.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(packed.get(id)));
        id
    }
}

/// Texts that lie end to end in one string.
#[derive(Debug, Default)]
struct Packed {
    text: String,
    ends: Vec<usize>,
}

impl Packed {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }

    #[inline]
    fn get(&self, id: Node) -> &str {
        let id = id as usize;
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[id]]
    }
}
