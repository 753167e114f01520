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

    pub fn set(&mut self, row: Node, column: Node) {
        self.words[row as usize * self.width + column as usize / 64] |= 1 << (column % 64);
    }
}
