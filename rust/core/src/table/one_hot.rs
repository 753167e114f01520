//! Counts a family against every other column in one pass over the rows.
//!
//! Each row is a bit set with one bit for each state of each column. Summing the
//! rows of a cell, bit position by bit position, gives that cell's counts for all
//! columns at once. Carry-save adders do so at about five word operations a row.
//!
//! Such adders are a standard way to count bits by position. Their use on one-hot rows
//! sorted by cell, and taking the largest cell as what the others leave, are our own.

use std::ops::Range;

use multiversion::multiversion;

use super::Contingency;
use super::contingency::Cells;

/// The width of an AVX2 register.
const BLOCK_BITS: usize = 256;

/// Up to this mean number of states, the bits take at most four bytes a value, as wide codes do.
const MAX_MEAN_STATES: usize = 32;

/// As many bits as one vector register holds.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Block([u32; 8]);

impl Block {
    /// Neighbouring positions lie in neighbouring words, so that vector
    /// instructions can read their counts out in order.
    fn set(&mut self, position: usize) {
        self.0[position % 8] |= 1 << (position / 8);
    }
}

/// The rows of a table, with one bit for each state of each column.
pub struct OneHot {
    /// `blocks[b][row]` holds the row's bits from position `b * BLOCK_BITS` on.
    /// An empty row follows the last, for padding.
    blocks: Vec<Vec<Block>>,
    /// The first position of each column, and last the number of positions.
    starts: Vec<usize>,
    /// The sum of all rows.
    totals: Vec<u32>,
}

impl OneHot {
    /// Returns `None` for a table with weights, or with so many states that the
    /// bits would take far more memory than the codes.
    pub fn new(table: &Contingency) -> Option<Self> {
        let mut starts = vec![0];
        for &states in &table.states {
            starts.push(starts[starts.len() - 1] + states as usize);
        }
        let width = starts[table.column_count()];
        if table.weights.is_some() || width > BLOCK_BITS.max(MAX_MEAN_STATES * table.column_count())
        {
            return None;
        }
        let rows = table.row_count();
        let mut blocks = vec![vec![Block::default(); rows + 1]; width.div_ceil(BLOCK_BITS)];
        let mut totals = vec![0; width.next_multiple_of(8)];
        #[allow(clippy::needless_range_loop, reason = "the block depends on the row")]
        for row in 0..rows {
            for (codes, start) in table.columns.iter().zip(&starts) {
                let bit = start + codes.get(row) as usize;
                blocks[bit / BLOCK_BITS][row].set(bit % BLOCK_BITS);
                totals[bit] += 1;
            }
        }
        Some(Self {
            blocks,
            starts,
            totals,
        })
    }

    /// The length of a list of counts. Positions past the last column's stay zero.
    pub fn width(&self) -> usize {
        self.totals.len()
    }

    /// Where the states of `column` lie in a list of counts.
    pub fn positions(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    /// Returns one list of counts for each cell, end to end.
    pub fn cross(&self, cells: &Cells) -> Vec<u32> {
        let (rows, starts) = cells.sorted_rows();
        let rows_of = |cell: usize| &rows[starts[cell] as usize..starts[cell + 1] as usize];
        let width = self.width();
        let mut counts = vec![0; cells.count * width];
        // Real data is skewed, and the largest cell is what the others leave.
        let largest = (0..cells.count).max_by_key(|&cell| rows_of(cell).len());
        let largest = largest.unwrap_or_default();
        let (mut left, mut carries) = (self.totals.clone(), Vec::new());
        for (cell, counts) in counts.chunks_mut(width).enumerate() {
            if cell == largest || rows_of(cell).is_empty() {
                continue;
            }
            for (blocks, counts) in self.blocks.iter().zip(counts.chunks_mut(BLOCK_BITS)) {
                add_rows(blocks, rows_of(cell), &mut carries, counts);
            }
            left.iter_mut().zip(counts).for_each(|(n, m)| *n -= *m);
        }
        counts[largest * width..][..width].copy_from_slice(&left);
        counts
    }
}

/// Adds `a` and `b` to `sum` at each position, and returns the carries.
#[inline(always)]
fn carry_save(sum: &mut Block, a: Block, b: Block) -> Block {
    let mut carry = [0; 8];
    for (i, carry) in carry.iter_mut().enumerate() {
        let odd = a.0[i] ^ b.0[i];
        *carry = (a.0[i] & b.0[i]) | (odd & sum.0[i]);
        sum.0[i] ^= odd;
    }
    Block(carry)
}

/// Adds eight blocks to the three lowest binary `digits` of a sum, and returns the eights.
#[inline(always)]
fn add_eight(digits: &mut [Block; 3], block: impl Fn(usize) -> Block) -> Block {
    let [ones, twos, fours] = digits;
    let a = carry_save(ones, block(0), block(1));
    let b = carry_save(ones, block(2), block(3));
    let low = carry_save(twos, a, b);
    let a = carry_save(ones, block(4), block(5));
    let b = carry_save(ones, block(6), block(7));
    let high = carry_save(twos, a, b);
    carry_save(fours, low, high)
}

/// Adds the bits of `rows` to `counts`. The last of the `blocks` is empty.
///
/// Each round leaves three binary digits of the sum, and an eighth as many
/// `carries` for the next round to add.
#[multiversion(targets("x86_64+avx2"))]
fn add_rows(blocks: &[Block], rows: &[u32], carries: &mut Vec<Block>, counts: &mut [u32]) {
    let (octets, rest) = rows.as_chunks::<8>();
    let mut last = [blocks.len() as u32 - 1; 8];
    last[..rest.len()].copy_from_slice(rest);
    let mut digits = [Block::default(); 3];
    carries.clear();
    carries.resize(octets.len() + 1, Block::default());
    for (i, carry) in carries.iter_mut().enumerate() {
        let octet = octets.get(i).unwrap_or(&last);
        *carry = add_eight(&mut digits, |j| blocks[octet[j] as usize]);
    }
    add_digits(&digits, 0, counts);
    let mut place = 3;
    while carries.len() > 1 {
        let octets = carries.len().div_ceil(8);
        carries.resize(8 * octets, Block::default());
        digits = Default::default();
        for i in 0..octets {
            let octet = &carries[8 * i..][..8];
            carries[i] = add_eight(&mut digits, |j| octet[j]);
        }
        carries.truncate(octets);
        add_digits(&digits, place, counts);
        place += 3;
    }
    if rows.len() as u64 >= 1 << place {
        let empty = Block::default();
        add_digits(&[carries[0], empty, empty], place, counts);
    }
}

/// Adds three binary digits, the lowest of which has this `place`, to each count.
#[multiversion(targets("x86_64+avx2"))]
fn add_digits(digits: &[Block; 3], place: u32, counts: &mut [u32]) {
    let [mut ones, mut twos, mut fours] = *digits;
    for counts in counts.as_chunks_mut::<8>().0 {
        for (i, count) in counts.iter_mut().enumerate() {
            *count += (ones.0[i] & 1 | (twos.0[i] & 1) << 1 | (fours.0[i] & 1) << 2) << place;
            ones.0[i] >>= 1;
            twos.0[i] >>= 1;
            fours.0[i] >>= 1;
        }
    }
}
