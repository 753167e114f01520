//! The best DAG on a few nodes, by dynamic programming over their subsets.

use super::{Constraints, tolerance};
use crate::run::parallel_map;
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Node, Watch};

/// Up to here, scoring every subset takes about as long as a heuristic search.
pub const MAX_EXACT_NODES: usize = 12;

/// Sets are scored in groups of this many, so that small problems stay on one thread.
const GROUP: usize = 64;

/// A set of nodes, one bit each.
type Set = usize;

fn nodes(set: Set) -> impl Iterator<Item = Node> {
    (0..MAX_EXACT_NODES as Node).filter(move |x| set >> x & 1 == 1)
}

fn set_of(nodes: impl Iterator<Item = Node>) -> Set {
    nodes.map(|x| 1 << x).sum()
}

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
    let legal: Vec<Vec<Set>> = nodes(all)
        .map(|y| parent_sets(constraints, y, all))
        .collect();
    let terms = terms(score, &legal, jobs, watch)?;
    let tolerance = tolerance(score, watch)?;

    // For each node and each set, the best parents within the set, and their score.
    let mut best_parents = vec![vec![(f64::NEG_INFINITY, 0); all + 1]; n];
    for (y, best) in best_parents.iter_mut().enumerate() {
        for &parents in &legal[y] {
            best[parents] = (terms[parents | 1 << y] - terms[parents], parents);
        }
        for set in 1..=all {
            let smaller = nodes(set).map(|x| best[set ^ 1 << x]);
            best[set] = first_best(smaller.chain([best[set]]), tolerance);
        }
    }

    // For each set, the score of the best DAG on it, and one of that DAG's sinks.
    let mut best_sink = vec![(0.0, 0); all + 1];
    for set in 1..=all {
        let with_sink = |y: usize| {
            let rest = set ^ 1 << y;
            (best_sink[rest].0 + best_parents[y][rest].0, y)
        };
        let sinks = (0..n).rev().filter(|y| set >> y & 1 == 1);
        best_sink[set] = first_best(sinks.map(with_sink), tolerance);
    }

    let (mut left, mut edges) = (all, Vec::new());
    while left != 0 {
        let y = best_sink[left].1;
        left ^= 1 << y;
        edges.extend(nodes(best_parents[y][left].1).map(|x| (x, y as Node)));
    }
    edges.sort_unstable();
    Ok(Dag::new(n, &edges)?)
}

fn first_best(options: impl Iterator<Item = (f64, usize)>, tolerance: f64) -> (f64, usize) {
    let better = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 + tolerance { b } else { a };
    options.reduce(better).unwrap_or_default()
}

/// Lists the sets of parents that `y` may have.
fn parent_sets(constraints: &Constraints, y: Node, all: Set) -> Vec<Set> {
    let required = set_of(constraints.required(y).iter().copied());
    let allowed = set_of(nodes(all).filter(|&x| x != y && constraints.knowledge.allows(x, y)));
    let is_legal = |&set: &Set| {
        set & required == required
            && set & !allowed == 0
            && set.count_ones() as usize <= constraints.max_parents
    };
    (0..=all).filter(is_legal).collect()
}

/// Scores the `legal` parent sets of each node, with and without that node.
fn terms(
    score: &dyn SetScore,
    legal: &[Vec<Set>],
    jobs: usize,
    watch: &Watch,
) -> Result<Vec<f64>, ScoreError> {
    let mut is_needed = vec![false; 1 << legal.len()];
    for (y, parent_sets) in legal.iter().enumerate() {
        for &parents in parent_sets {
            is_needed[parents] = true;
            is_needed[parents | 1 << y] = true;
        }
    }
    let needed: Vec<Set> = (0..is_needed.len()).filter(|&set| is_needed[set]).collect();
    watch.expect(needed.len() as u64);
    let term = |&set: &Set| {
        watch.advance(1)?;
        score.term(&nodes(set).collect::<Vec<_>>())
    };
    let groups = parallel_map(jobs, needed.chunks(GROUP).collect(), |group| {
        group.iter().map(term).collect::<Result<Vec<_>, _>>()
    });
    let mut terms = vec![f64::NAN; is_needed.len()];
    for (sets, values) in needed.chunks(GROUP).zip(groups) {
        for (&set, value) in sets.iter().zip(values?) {
            terms[set] = value;
        }
    }
    Ok(terms)
}
