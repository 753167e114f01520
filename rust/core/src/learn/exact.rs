//! The best DAG on a few nodes, by dynamic programming over their subsets.
//!
//! The method is that of Silander and Myllymäki (2006), "A simple approach for finding the globally
//! optimal Bayesian network structure": find each node's best parents within every set, then the
//! best sink of every set, then read the DAG off from its last sink. The breaking of ties is our own.

use super::{Constraints, SubsetScores, tolerance};
use crate::graph::bit_sets::{Set, members};
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Node, Watch};

/// Up to here, scoring every subset takes about as long as a heuristic search.
pub const MAX_EXACT_NODES: usize = 12;

/// Returns a DAG with the highest score of all that obey `constraints`, in O(2^n n²) steps.
/// Among parent sets that tie, none is chosen over a subset of itself.
///
/// # Panics
/// On more than [`MAX_EXACT_NODES`] nodes.
pub fn search_subsets(
    score: &dyn SetScore,
    constraints: &Constraints,
    jobs: usize,
    watch: &Watch,
) -> Result<Dag, ScoreError> {
    let n = score.node_count();
    assert!(n <= MAX_EXACT_NODES);
    let all: Set = (1 << n) - 1;
    let scores = SubsetScores::new(score, constraints, jobs, watch)?;
    let tolerance = tolerance(score, watch)?;

    // For each node and each set, the best parents within the set, and their score.
    let mut best_parents = vec![vec![(f64::NEG_INFINITY, 0); 1 << n]; n];
    for (y, best) in (0..).zip(&mut best_parents) {
        for set in 0..=all {
            let own = match scores.is_legal(y, set) {
                true => (scores.local(y, set), set),
                false => (f64::NEG_INFINITY, 0),
            };
            let smaller = members(set).map(|x| best[(set ^ 1 << x) as usize]);
            best[set as usize] = first_best(smaller.chain([own]), tolerance);
        }
    }

    // For each set, the score of the best DAG on it, and one of that DAG's sinks.
    let mut best_sink = vec![(0.0, 0); 1 << n];
    for set in 1..=all {
        let with_sink = |y: Node| {
            let rest = (set ^ 1 << y) as usize;
            (best_sink[rest].0 + best_parents[y as usize][rest].0, y)
        };
        let sinks = (0..n as Node).rev().filter(|y| set >> y & 1 == 1);
        best_sink[set as usize] = first_best(sinks.map(with_sink), tolerance);
    }

    let (mut left, mut edges) = (all, Vec::new());
    while left != 0 {
        let y = best_sink[left as usize].1;
        left ^= 1 << y;
        edges.extend(members(best_parents[y as usize][left as usize].1).map(|x| (x, y)));
    }
    edges.sort_unstable();
    Ok(Dag::new(n, &edges)?)
}

/// Returns the option with the highest score, or the first of those that tie.
fn first_best(options: impl Iterator<Item = (f64, u32)>, tolerance: f64) -> (f64, u32) {
    let better = |a: (f64, u32), b: (f64, u32)| if b.0 > a.0 + tolerance { b } else { a };
    options.reduce(better).unwrap_or_default()
}
