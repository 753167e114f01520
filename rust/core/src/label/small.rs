//! Find-Compelled on at most 64 nodes, with each set of nodes in one word.

use crate::graph::bits;

/// The most nodes of a small graph.
pub(super) const SMALL: usize = 64;

/// A set of nodes for each node.
pub(super) type Sets = [u64; SMALL];

/// Returns the compelled parents of each of the first `n` nodes, or `None` at a cycle.
#[inline]
pub(super) fn compelled_parents(parents: &Sets, children: &Sets, n: usize) -> Option<Sets> {
    let mut compelled = [0; SMALL];
    // In Kahn's sort, a child becomes free just as its last parent is taken. So what the last of
    // its parents writes is its label, and no branch has to guess which one that is.
    let mut free = (0..n).fold(0, |set, y| set | u64::from(parents[y] == 0) << y);
    let mut taken = 0u64;
    while let Some(x) = bits(free).next() {
        free ^= 1 << x;
        taken |= 1 << x;
        for y in bits(children[x]) {
            free |= u64::from(parents[y] & !taken == 0) << y;
            let forced = (compelled[x] & !parents[y] != 0) | (parents[y] & !parents[x] != 1 << x);
            compelled[y] = if forced { parents[y] } else { compelled[x] };
        }
    }
    (taken.count_ones() as usize == n).then_some(compelled)
}
