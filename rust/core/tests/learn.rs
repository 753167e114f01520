//! The search over orders, beside the exact search on problems small enough for both.

use compelled_core::learn::{Constraints, Search, learn, search_orders, search_subsets};
use compelled_core::run::random;
use compelled_core::score::{Gaussian, ScoreError, SetScore};
use compelled_core::table::Moments;
use compelled_core::{Dag, Error, Knowledge, Watch};
use rand::RngExt;

const NODES: usize = 9;

fn linear_model(seed: u64) -> Gaussian {
    score_of(columns(NODES, 0.3, seed))
}

fn columns(nodes: usize, density: f64, seed: u64) -> Vec<Vec<f64>> {
    let mut random = random(seed, 0);
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for _ in 0..nodes {
        let mut column: Vec<f64> = (0..300).map(|_| random.random()).collect();
        for parent in &columns {
            if random.random_bool(density) {
                let weight = random.random_range(-1.0..1.0);
                (column.iter_mut().zip(parent)).for_each(|(y, x)| *y += weight * x);
            }
        }
        columns.push(column);
    }
    columns
}

fn score_of(columns: Vec<Vec<f64>>) -> Gaussian {
    let moments = Moments::new(columns, None, &Watch::default()).unwrap();
    Gaussian::penalised(moments, 3.0)
}

fn total(score: &dyn SetScore, dag: &Dag) -> f64 {
    let local = |y| score.local(y, dag.parents(y)).unwrap();
    dag.nodes().map(local).sum()
}

#[test]
fn the_search_over_orders_obeys_the_rules_and_mostly_finds_the_optimum() {
    let tiers = [vec![1, 2], vec![7, 8]];
    let known = Knowledge::new(NODES, &[(8, 4), (4, 1)], &[(0, 3), (5, 6)], &tiers, None).unwrap();
    let watch = &Watch::default();
    // The rates are 87% and 96% over 1,000 seeds. Each bar is three standard errors lower.
    let cases = [(Knowledge::default(), NODES, 158), (known, 2, 183)];
    for (knowledge, max_parents, least) in cases {
        let constraints = Constraints::new(NODES, &knowledge, max_parents).unwrap();
        let mut optimal = 0;
        for seed in 0..200 {
            let score = linear_model(seed);
            let best = search_subsets(&score, &constraints, 1, watch).unwrap().dag;
            let found = search_orders(&score, &constraints, seed, 1, watch).unwrap();
            for dag in [&best, &found] {
                assert!(dag.edges().iter().all(|&(x, y)| knowledge.allows(x, y)));
                assert!(knowledge.required().iter().all(|e| dag.edges().contains(e)));
                assert!(dag.nodes().all(|y| dag.parents(y).len() <= max_parents));
            }
            let shortfall = total(&score, &best) - total(&score, &found);
            assert!(shortfall > -1e-6);
            optimal += usize::from(shortfall < 1e-6);
            let threaded = search_orders(&score, &constraints, seed, 3, watch).unwrap();
            assert_eq!(threaded.edges(), found.edges());
        }
        assert!(optimal >= least, "{optimal} of 200 are optimal");
    }
}

#[test]
fn restarts_only_raise_the_score_and_depend_on_no_threads() {
    let (knowledge, watch, mut raised) = (Knowledge::default(), &Watch::default(), 0);
    let constraints = Constraints::new(14, &knowledge, 14).unwrap();
    for seed in 0..8 {
        let score = score_of(columns(14, 0.5, seed));
        let [plain, restarted, threaded] = [(0, 1), (9, 1), (9, 3)].map(|(restarts, jobs)| {
            let search = Search {
                seed,
                restarts,
                jobs,
                by_name: None,
            };
            learn(&score, &constraints, search, watch).unwrap().dag
        });
        assert_eq!(restarted.edges(), threaded.edges());
        let gain = total(&score, &restarted) - total(&score, &plain);
        assert!(gain > -1e-6);
        raised += usize::from(gain > 1e-6);
    }
    assert!(raised > 0);
}

#[test]
fn rules_that_cannot_be_met_are_refused() {
    let knowledge = Knowledge::new(3, &[(0, 2), (1, 2)], &[], &[], None).unwrap();
    assert!(Constraints::new(3, &knowledge, 2).is_some());
    assert!(Constraints::new(3, &knowledge, 1).is_none());
    assert!(Constraints::new(2, &knowledge, 2).is_none());
}

#[test]
fn both_searches_stop_when_asked() {
    let (score, knowledge, watch) = (linear_model(0), Knowledge::default(), Watch::default());
    let constraints = Constraints::new(NODES, &knowledge, NODES).unwrap();
    watch.stop();
    let stopped = Some(ScoreError::Core(Error::Interrupted));
    assert_eq!(
        search_subsets(&score, &constraints, 2, &watch).err(),
        stopped
    );
    assert_eq!(
        search_orders(&score, &constraints, 0, 2, &watch).err(),
        stopped
    );
}
