//! The search for a PAG, on the exact covariances of linear models with latent confounders.

mod common;

use common::classes::random_dag;
use common::graph::Graph;
use common::sets::ordered_pairs;
use compelled_core::hidden::{Mark, Pag, learn_pag};
use compelled_core::learn::{Constraints, Search};
use compelled_core::run::random;
use compelled_core::score::{ScoreError, SetScore};
use compelled_core::{Dag, Knowledge, Node, Watch};
use rand::RngExt;

const OBSERVED: usize = 6;
const LATENTS: [Node; 2] = [6, 7];
const ROWS: f64 = 1e6;

/// The Gaussian BIC of a table whose covariances are those of its population.
struct Population(Vec<Vec<f64>>);

impl SetScore for Population {
    fn node_count(&self) -> usize {
        OBSERVED
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let (mut covariances, mut ln_determinant) = (self.0.clone(), 0.0);
        for &x in set {
            let pivot = covariances[x as usize].clone();
            ln_determinant += pivot[x as usize].ln();
            for row in &mut covariances {
                let slope = row[x as usize] / pivot[x as usize];
                row.iter_mut()
                    .zip(&pivot)
                    .for_each(|(cell, value)| *cell -= slope * value);
            }
        }
        let parameters = (set.len() * (set.len() + 1) / 2) as f64;
        Ok(-(ROWS * ln_determinant + parameters * ROWS.ln()) / 2.0)
    }
}

/// Draws a DAG in which each latent node confounds two others, and a weight for each arrow.
fn model(seed: u64) -> (Dag, Population) {
    let random = &mut random(seed, 0);
    let mut edges = random_dag(random, OBSERVED as Node, 0.25, 0.0)
        .edges()
        .to_vec();
    for latent in LATENTS {
        let children = rand::seq::index::sample(random, OBSERVED, 2);
        edges.extend(children.iter().map(|y| (latent, y as Node)));
    }
    let n = OBSERVED + LATENTS.len();
    let dag = Dag::new(n, &edges).unwrap();
    // Each node as a weighted sum of the independent noises of all nodes.
    let mut loadings = vec![vec![0.0; n]; n];
    for &y in dag.order() {
        loadings[y as usize][y as usize] = 1.0;
        for &x in dag.parents(y) {
            let weight = random.random_range(0.5..1.0) * if random.random() { 1.0 } else { -1.0 };
            (0..n).for_each(|z| loadings[y as usize][z] += weight * loadings[x as usize][z]);
        }
    }
    let covariance = |x: usize, y: usize| (0..n).map(|z| loadings[x][z] * loadings[y][z]).sum();
    let row = |x| Vec::from_iter((0..OBSERVED).map(|y| covariance(x, y)));
    (dag, Population((0..OBSERVED).map(row).collect()))
}

fn search(score: &Population, constraints: &Constraints, seed: u64, jobs: usize) -> Pag {
    let search = Search {
        seed,
        jobs,
        ..Search::default()
    };
    learn_pag(score, constraints, search, &Watch::default()).unwrap()
}

#[test]
fn clear_data_mostly_gives_the_true_pag_and_seldom_a_false_cause() {
    let none = Knowledge::default();
    let constraints = Constraints::new(OBSERVED, &none, OBSERVED).unwrap();
    let (mut exact, mut misleading) = (0, 0);
    for seed in 0..200 {
        let (dag, score) = model(seed);
        let found = search(&score, &constraints, seed, 1);
        let truth = Pag::of_dag(&dag, &LATENTS, &Watch::default()).unwrap();
        exact += usize::from(found.edges().eq(truth.edges()));
        let is_false =
            |(x, y)| found.mark(y, x) == Some(Mark::Tail) && !Graph::of(&dag).causes((x, y));
        misleading += usize::from(ordered_pairs(OBSERVED as Node).any(is_false));
    }
    assert!(
        exact >= 184 && misleading <= 5,
        "{exact} and {misleading} of 200"
    );
}

#[test]
fn the_marks_obey_the_constraints_fit_a_mag_and_depend_on_no_threads() {
    let tiers = [vec![0, 1], vec![4, 5]];
    let knowledge = Knowledge::new(OBSERVED, &[(2, 3)], &[(0, 2)], &tiers, None).unwrap();
    let constraints = Constraints::new(OBSERVED, &knowledge, 2).unwrap();
    for seed in 0..40 {
        let score = model(seed).1;
        let found = search(&score, &constraints, seed, 1);
        assert!(
            found
                .edges()
                .eq(search(&score, &constraints, seed, 3).edges())
        );

        let edges = Vec::from_iter(found.edges());
        assert!(
            Pag::new(OBSERVED, &edges, &Watch::default())
                .unwrap()
                .members()
                .is_ok(),
            "{edges:?}"
        );
        assert_eq!(found.mark(3, 2), Some(Mark::Tail));
        for (x, y) in [(0, 2), (4, 0), (4, 1), (5, 0), (5, 1)] {
            assert!(
                matches!(found.mark(y, x), None | Some(Mark::Arrow)),
                "{edges:?}"
            );
        }
        let nodes = || 0..OBSERVED as Node;
        let arrowheads = |y| {
            nodes()
                .filter(|&x| found.mark(x, y) == Some(Mark::Arrow))
                .count()
        };
        assert!(nodes().all(|y| arrowheads(y) <= 2), "{edges:?}");
    }
}
