//! Counting from the reversible edges alone, which for most graphs takes one pass over them.
//!
//! Most buckets are cliques that share single nodes, such as trees. An orientation of one is a source,
//! and an order of each clique's nodes but the one nearest to that source. So the count is the number
//! of nodes, times (k - 1)! for each clique of k. In any orientation that clique gives its nodes 1, 2,
//! ..., k - 1 parents, so the factorials multiply to the product of those numbers.

use dashu_int::UBig;

use super::big_integers::product;
use super::clique_picking::Flowers;
use super::small::small_orientations;
use crate::class::chordal::find;
use crate::graph::NONE;
use crate::{Dag, Edge, Node, Result, Watch};

#[derive(Clone, Copy, Default)]
struct Counts {
    parents: u32,
    /// One more than the most parents that any of this node's parents has, and that parent.
    last_parent: (u32, Node),
    has_next_in_clique: bool,
    /// Of the bucket that this node leads.
    nodes: u32,
    needs_cliques: bool,
}

/// Counts the orientations of buckets that hold no fixed edge, given the distinct `edges` of one.
pub(crate) fn orientations(node_count: usize, edges: &[Edge], watch: &Watch) -> Result<UBig> {
    let mut counts = vec![Counts::default(); node_count];
    let mut leader: Vec<Node> = (0..node_count as Node).collect();
    for &(x, y) in edges {
        counts[y as usize].parents += 1;
        // A bucket has one source, to which any chain of parents leads.
        leader[y as usize] = x;
    }
    for &(x, y) in edges {
        let candidate = (counts[x as usize].parents + 1, x);
        let child = &mut counts[y as usize];
        child.last_parent = child.last_parent.max(candidate);
    }
    let is_last = |&(x, y): &Edge, counts: &[Counts]| counts[y as usize].last_parent.1 == x;
    let mut any_needs_cliques = false;
    for edge @ &(x, y) in edges {
        if is_last(edge, &counts) {
            let Counts {
                parents,
                last_parent,
                ..
            } = counts[y as usize];
            // Two cliques share an edge unless each family extends its last parent's, and no other does.
            let shares_an_edge = parents > 1
                && (last_parent.0 != parents
                    || std::mem::replace(&mut counts[x as usize].has_next_in_clique, true));
            let bucket = &mut counts[find(&mut leader, y) as usize];
            bucket.nodes += 1;
            bucket.needs_cliques |= shares_an_edge;
            any_needs_cliques |= shares_an_edge;
        }
    }

    let (mut factors, mut word) = (Vec::new(), 1u64);
    for (node, own) in (0..).zip(&counts) {
        if !(any_needs_cliques && counts[find(&mut leader, node) as usize].needs_cliques) {
            let factor = u64::from(own.nodes + own.parents.max(1));
            word = word.checked_mul(factor).unwrap_or_else(|| {
                factors.push(word.into());
                factor
            });
        }
    }
    if any_needs_cliques {
        let (mut numbers, mut count) = (vec![NONE; node_count], 0);
        let mut number = |node: Node| {
            if numbers[node as usize] == NONE {
                numbers[node as usize] = count;
                count += 1;
            }
            numbers[node as usize]
        };
        let hard = edges
            .iter()
            .filter(|&&(x, _)| counts[find(&mut leader, x) as usize].needs_cliques);
        let hard: Vec<Edge> = hard.map(|&(x, y)| (number(x), number(y))).collect();
        if let Some(size) = small_orientations(count as usize, &hard) {
            factors.push(size.into());
        } else {
            let flowers = Flowers::new(&Dag::acyclic(count as usize, hard), watch)?;
            factors.extend(flowers.component_sizes().cloned());
        }
    }
    Ok(product(factors) * word)
}
