//! Immutable, compact graphs that are valid by construction.

pub(crate) mod bit_sets;
mod dag;
pub mod edge_list;
mod ids;
mod jagged;
mod knowledge;
mod name;
mod orientation;
mod parent_lists;
mod pdag;
mod separation;
mod skeleton;

pub use dag::Dag;
pub use ids::{Edge, Node};
pub(crate) use jagged::Jagged;
pub use knowledge::Knowledge;
pub use name::{Name, Value};
pub use orientation::{OrientationRule, Step};
pub(crate) use parent_lists::ParentLists;
pub use pdag::Pdag;
pub(crate) use skeleton::Skeleton;

use crate::{Error, Limit, Result};

/// The most nodes, and the most edges, of a graph. Both ends of every edge can
/// then be numbered with a `u32`.
pub const MAX_SIZE: usize = i32::MAX as usize;

/// Stands for no node, edge or position in arrays where an `Option` would double the size.
pub(crate) const NONE: u32 = u32::MAX;

/// Checks that a graph is not too large and that its edges join known nodes.
fn validate(node_count: usize, edges: &[Edge]) -> Result<()> {
    if node_count.max(edges.len()) > MAX_SIZE {
        return Err(Error::Limit(Limit::GraphSize));
    }
    match edges.iter().map(|&(x, y)| x.max(y)).max() {
        Some(node) if node as usize >= node_count => Err(Error::UnknownNode(node)),
        _ => Ok(()),
    }
}

/// Returns the position of each node in `order`.
pub(crate) fn ranks(order: &[Node]) -> Vec<u32> {
    let mut rank = vec![0; order.len()];
    for (position, &node) in (0..).zip(order) {
        rank[node as usize] = position;
    }
    rank
}

/// Keeps the `items` whose flags are set. Unlike `retain` it has no branch, for flags that are hard
/// to predict.
#[inline]
pub(crate) fn keep<T: Copy>(items: &mut Vec<T>, flags: impl Iterator<Item = bool>) {
    let mut kept = 0;
    for (at, flag) in flags.enumerate() {
        items[kept] = items[at];
        kept += usize::from(flag);
    }
    items.truncate(kept);
}

/// The members of a set that is one word, in ascending order.
#[inline]
pub(crate) fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        bit
    })
}
