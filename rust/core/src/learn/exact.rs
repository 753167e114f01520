//! The best DAG on a few nodes, by dynamic programming over their subsets.
//!
//! The method is that of Silander and Myllymäki (2006), "A simple approach for finding the globally
//! optimal Bayesian network structure": find each node's best parents within every set, then the
//! best sink of every set, then read the DAG off from its last sink. The handling of ties is our own.

use rand::seq::IteratorRandom;

use super::constraints::Constraints;
use super::learned::Learned;
use super::subset_scores::SubsetScores;
use super::tolerance::tolerance;
use crate::graph::bit_sets::{Set, members};
use crate::run::{Random, random};
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Edge, Node, Watch};

/// Up to here, scoring every subset takes about as long as a heuristic search.
pub const MAX_EXACT_NODES: usize = 12;

/// Best DAGs that are drawn to find ties. A class that a tenth of the draws lead to is then missed
/// once in a thousand times.
const DRAWS: usize = 64;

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
) -> Result<Learned, ScoreError> {
    let n = score.node_count();
    assert!(n <= MAX_EXACT_NODES);
    let scores = SubsetScores::new(score, constraints, jobs, watch)?;
    let optima = Optima::new(n, &scores, tolerance(score, watch)?);
    let (random, mut others) = (&mut random(0, 0), Vec::new());
    let first = optima.first();
    for _ in 0..DRAWS {
        let edges = optima.draw(random);
        if edges != first && !others.contains(&edges) {
            others.push(edges);
        }
    }
    let tied = others.iter().map(|edges| Dag::new(n, edges));
    let tied = tied.collect::<Result<_, _>>()?;
    Ok(Learned::new(score, Dag::new(n, &first)?, tied))
}

/// The best scores of all smaller problems.
struct Optima {
    /// For each node and each set, the score of the best parents within the set, and those parents.
    parents: Vec<Vec<(f64, Set)>>,
    /// For each set, the score of the best DAG on it, and one of that DAG's sinks.
    sinks: Vec<(f64, Node)>,
    tolerance: f64,
}

impl Optima {
    fn new(n: usize, scores: &SubsetScores, tolerance: f64) -> Self {
        let mut parents = vec![vec![(f64::NEG_INFINITY, 0); 1 << n]; n];
        for (y, best) in (0..).zip(&mut parents) {
            for set in 0..1 << n {
                let own = match scores.is_legal(y, set) {
                    true => (scores.local(y, set), set),
                    false => (f64::NEG_INFINITY, 0),
                };
                let smaller = members(set).map(|x| best[(set ^ 1 << x) as usize]);
                best[set as usize] = first_best(smaller.chain([own]), tolerance);
            }
        }
        let mut optima = Self {
            parents,
            sinks: vec![(0.0, 0); 1 << n],
            tolerance,
        };
        for set in 1..1 << n {
            let sinks = (0..n as Node).rev().filter(|y| set >> y & 1 == 1);
            let options = sinks.map(|y| (optima.with_sink(set, y), y));
            optima.sinks[set as usize] = first_best(options, tolerance);
        }
        optima
    }

    /// The best score of a DAG on `set` in which `y` is a sink.
    fn with_sink(&self, set: Set, y: Node) -> f64 {
        let rest = (set ^ 1 << y) as usize;
        self.sinks[rest].0 + self.parents[y as usize][rest].0
    }

    /// The edges of the best DAG that takes the first of any options that tie.
    fn first(&self) -> Vec<Edge> {
        self.read_off(|set| {
            let y = self.sinks[set as usize].1;
            (y, self.parents[y as usize][(set ^ 1 << y) as usize].1)
        })
    }

    /// The edges of a best DAG that takes a random one.
    fn draw(&self, random: &mut Random) -> Vec<Edge> {
        self.read_off(|set| {
            let (best, sink) = self.sinks[set as usize];
            let sinks = members(set).filter(|&y| self.with_sink(set, y) >= best - self.tolerance);
            let y = sinks.choose(random).unwrap_or(sink);
            // Drop candidates that are not needed, until only parents are left.
            let score = |within: Set| self.parents[y as usize][within as usize].0;
            let mut within = set ^ 1 << y;
            let least = score(within) - self.tolerance;
            while let Some(x) = members(within)
                .filter(|x| score(within ^ 1 << x) >= least)
                .choose(random)
            {
                within ^= 1 << x;
            }
            (y, self.parents[y as usize][within as usize].1)
        })
    }

    /// Takes away a sink at a time. `choose` gives one for a set, with its parents.
    fn read_off(&self, mut choose: impl FnMut(Set) -> (Node, Set)) -> Vec<Edge> {
        let (mut left, mut edges) = (self.sinks.len() as Set - 1, Vec::new());
        while left != 0 {
            let (y, parents) = choose(left);
            left ^= 1 << y;
            edges.extend(members(parents).map(|x| (x, y)));
        }
        edges.sort_unstable();
        edges
    }
}

/// Returns the option with the highest score, or the first of those that tie.
fn first_best(options: impl Iterator<Item = (f64, u32)>, tolerance: f64) -> (f64, u32) {
    let better = |a: (f64, u32), b: (f64, u32)| if b.0 > a.0 + tolerance { b } else { a };
    options.reduce(better).unwrap_or_default()
}
