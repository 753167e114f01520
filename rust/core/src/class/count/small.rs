//! Counting by trying each source (He, Jia and Yu 2015), with each set of nodes in one word.
//!
//! Its time grows exponentially with the size of a clique. But on the few nodes of a typical bucket
//! it is over before a clique tree could be built.

use crate::Edge;
use crate::graph::bits;

const MOST_NODES: usize = 20;
const MOST_PARENTS: u32 = 3;

/// Counts the orientations of a chordal graph, given the `edges` of one. `None` unless it is small.
pub(super) fn small_orientations(node_count: usize, edges: &[Edge]) -> Option<u64> {
    if node_count > MOST_NODES {
        return None;
    }
    let (mut neighbours, mut parents) = ([0; MOST_NODES], [0; MOST_NODES]);
    for &(x, y) in edges {
        neighbours[x as usize] |= 1 << y;
        neighbours[y as usize] |= 1 << x;
        parents[y as usize] += 1;
    }
    let is_sparse = parents.iter().all(|&count| count <= MOST_PARENTS);
    is_sparse.then(|| after(&neighbours, 0, (1 << node_count) - 1))
}

/// Counts the orientations of `rest` once the nodes `placed` come first.
fn after(neighbours: &[u64; MOST_NODES], mut placed: u64, mut rest: u64) -> u64 {
    let mut count = 1;
    // A node can come next if no other has its placed neighbours and more. The edges that stay open
    // are those between nodes with the same placed neighbours.
    while let Some(next) = bits(rest).max_by_key(|&x| neighbours[x] & placed) {
        let is_alike = |x: usize| (neighbours[x] ^ neighbours[next]) & placed == 0;
        let (mut part, mut reached, mut tried) = (0u64, 1 << next, 0);
        while let Some(x) = bits(reached & !tried).next() {
            tried |= 1 << x;
            if is_alike(x) {
                part |= 1 << x;
                reached |= neighbours[x] & rest;
            }
        }
        count *= match part.count_ones() {
            nodes @ ..=2 => nodes.into(),
            _ => bits(part)
                .map(|x| after(neighbours, 1 << x, part ^ 1 << x))
                .sum::<u64>(),
        };
        placed |= part;
        rest ^= part;
    }
    count
}
