//! A set of nodes for each node, as bits.

use crate::Node;

/// A square matrix of bits.
#[derive(Clone, Debug)]
pub(super) struct BitMatrix {
    width: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn new(size: usize) -> Self {
        let width = size.div_ceil(64);
        let words = vec![0; width * size];
        Self { width, words }
    }

    #[inline]
    pub fn get(&self, row: Node, column: Node) -> bool {
        self.words[row as usize * self.width + column as usize / 64] >> (column % 64) & 1 == 1
    }

    /// Makes `row` the union of `others` and its own bit, and tells whether that changed it.
    pub fn unite(&mut self, row: Node, others: &[Node]) -> bool {
        let mut changed = false;
        for i in 0..self.width {
            let own = u64::from(i == row as usize / 64) << (row % 64);
            let word = |&other: &Node| self.words[other as usize * self.width + i];
            let union = others.iter().map(word).fold(own, |a, b| a | b);
            changed |=
                std::mem::replace(&mut self.words[row as usize * self.width + i], union) != union;
        }
        changed
    }

    pub fn set(&mut self, row: Node, column: Node) {
        self.words[row as usize * self.width + column as usize / 64] |= 1 << (column % 64);
    }
}
