//! The least vertex cover of the reversible edges of a bucket.
//!
//! What a cover leaves out is an independent set, and the largest is found by variable elimination
//! from the last node to the first. A node's parents are a clique of the skeleton, which separates
//! it and its later nodes from the rest. So each node has a table, with a row for each independent
//! set of its parents. Without knowledge those are the single parents and the empty set, and the
//! time is polynomial. Compelled edges among the parents add rows.

use rustc_hash::FxHashMap;

use super::bucket::Bucket;
use crate::graph::Skeleton;
use crate::{Node, Result, Watch};

/// The most nodes that the rows of several parents may hold: about a second's work.
const MAX_JOINT_PARENTS: usize = 1 << 22;

/// For the parents that are left out of the cover: how many of a node and its later nodes can be
/// left out too, and whether the node itself then is.
type Table = FxHashMap<Vec<Node>, (usize, bool)>;

/// Marks the nodes of a least cover, unless knowledge makes that too hard.
pub(super) fn least_cover(bucket: &Bucket, watch: &Watch) -> Result<Option<Vec<bool>>> {
    let count = bucket.nodes.len();
    let mut tables = vec![Table::default(); count];
    // For each node, those whose last parent it is.
    let mut below: Vec<Vec<Node>> = vec![Vec::new(); count];
    let mut allowance = MAX_JOINT_PARENTS;
    for y in (0..count as Node).rev() {
        watch.check()?;
        let parents = &bucket.parents[y];
        let Some(rows) = independent_sets(&bucket.reversible, parents, &mut allowance) else {
            return Ok(None);
        };
        let later = |spared: &[Node]| -> usize {
            let best = |&z: &Node| {
                let is_parent = |x: &Node| bucket.parents[z].binary_search(x).is_ok();
                tables[z as usize][&Vec::from_iter(spared.iter().copied().filter(is_parent))].0
            };
            below[y as usize].iter().map(best).sum()
        };
        let mut table = Table::default();
        for row in rows {
            watch.check()?;
            let mut best = (later(&row), false);
            if row.iter().all(|&x| !bucket.reversible.adjacent(x, y)) {
                best = best.max((1 + later(&[&row[..], &[y]].concat()), true));
            }
            table.insert(row, best);
        }
        tables[y as usize] = table;
        if let Some(&last) = parents.last() {
            below[last as usize].push(y);
        }
    }
    let mut cover: Vec<bool> = Vec::with_capacity(count);
    for (y, table) in (0..).zip(&tables) {
        let spared = bucket.parents[y].iter().filter(|&&x| !cover[x as usize]);
        cover.push(!table[&Vec::from_iter(spared.copied())].1);
    }
    Ok(Some(cover))
}

/// Marks a cover from which no node can be dropped.
pub(super) fn greedy_cover(graph: &Skeleton) -> Vec<bool> {
    let mut cover = vec![false; graph.node_count()];
    for y in (0..graph.node_count() as Node).rev() {
        cover[y as usize] = graph
            .neighbours(y)
            .any(|(z, _)| z > y && !cover[z as usize]);
    }
    cover
}

/// Lists the independent sets among the sorted `nodes`, unless those of several use up `allowance`.
fn independent_sets(
    graph: &Skeleton,
    nodes: &[Node],
    allowance: &mut usize,
) -> Option<Vec<Vec<Node>>> {
    let mut sets = vec![Vec::new()];
    let mut next = 0;
    while let Some(set) = sets.get(next).cloned() {
        let from = nodes.partition_point(|z| Some(z) <= set.last());
        for &z in &nodes[from..] {
            if set.iter().all(|&x| !graph.adjacent(x, z)) {
                *allowance = allowance.checked_sub(set.len())?;
                sets.push([&set[..], &[z]].concat());
            }
        }
        next += 1;
    }
    Some(sets)
}
