//! The core's hot loops on one thread, without Python. `make bench-kernels` runs them, and criterion
//! reports each change since the last run.

use compelled_core::label::find_compelled;
use compelled_core::learn::{Constraints, search_orders, search_subsets};
use compelled_core::run::random;
use compelled_core::score::{Criterion, Discrete, Gaussian, SetScore};
use compelled_core::table::{Codes, Column, Contingency, Dataset, Moments};
use compelled_core::{Dag, EquivalenceClass, Knowledge, Node, Watch};
use criterion::{BatchSize, criterion_group, criterion_main};
use rand::RngExt;

const ROWS: usize = 2000;

/// Each node has up to so many `parents` among the earlier ones.
fn random_dag(nodes: Node, parents: usize) -> Dag {
    let mut random = random(0, 0);
    let children = (1..nodes).flat_map(|y| vec![y; parents]);
    let mut edges = Vec::from_iter(children.map(|y| (random.random_range(0..y), y)));
    edges.sort_unstable();
    edges.dedup();
    Dag::new(nodes as usize, &edges).unwrap()
}

fn linear_columns(nodes: Node) -> Vec<Vec<f64>> {
    let (dag, mut random) = (random_dag(nodes, 2), random(0, 1));
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for y in dag.nodes() {
        let mut column = Vec::from_iter((0..ROWS).map(|_| random.random_range(-1.0..1.0)));
        for &x in dag.parents(y) {
            let weight = random.random_range(0.3..0.7) * if random.random() { 1.0 } else { -1.0 };
            (column.iter_mut().zip(&columns[x as usize])).for_each(|(y, x)| *y += weight * x);
        }
        columns.push(column);
    }
    columns
}

fn gaussian(nodes: Node) -> Gaussian {
    let moments = Moments::new(linear_columns(nodes), None, &Watch::default()).unwrap();
    Gaussian::penalised(moments, (ROWS as f64).ln())
}

fn discrete(nodes: Node) -> Discrete {
    let state = |value: f64| u32::from(value > -0.3) + u32::from(value > 0.3);
    let codes =
        |column: Vec<f64>| Column::Categorical(Codes::new(column.into_iter().map(state), 3), 3);
    let columns = linear_columns(nodes).into_iter().map(codes).collect();
    let bic = Criterion::Penalised {
        per_parameter: (ROWS as f64).ln() / 2.0,
        per_edge: 0.0,
    };
    let table = Contingency::new(&Dataset::new(columns, None).unwrap()).unwrap();
    Discrete::new(table, bic)
}

fn classes(benches: &mut criterion::Criterion) {
    let (dag, tree) = (random_dag(100_000, 4), random_dag(100_000, 1));
    benches.bench_function("labels, 100,000 nodes", |b| b.iter(|| find_compelled(&dag)));
    benches.bench_function("class of a tree and its size, 100,000 nodes", |b| {
        let size = |tree: Dag| EquivalenceClass::of(tree).size(&Watch::default());
        b.iter_batched(|| tree.clone(), size, BatchSize::LargeInput);
    });
}

fn scores(benches: &mut criterion::Criterion) {
    let (watch, columns) = (&Watch::default(), linear_columns(200));
    benches.bench_function("moments, 200 variables", |b| {
        let moments = |columns| Moments::new(columns, None, watch);
        b.iter_batched(|| columns.clone(), moments, BatchSize::LargeInput);
    });
    let (gaussian, discrete) = (gaussian(500), discrete(40));
    benches.bench_function("Gaussian deltas, 4 parents, 500 variables", |b| {
        b.iter(|| gaussian.deltas(30, &[1, 5, 9, 20], true, watch));
    });
    benches.bench_function("discrete local score, 3 parents", |b| {
        b.iter(|| discrete.local(30, &[1, 5, 9]));
    });
}

fn searches(benches: &mut criterion::Criterion) {
    let (watch, knowledge) = (&Watch::default(), Knowledge::default());
    let free = |nodes| Constraints::new(nodes, &knowledge, nodes).unwrap();
    let (few, many) = (gaussian(12), gaussian(200));
    benches.bench_function("exact search, 12 Gaussian variables", |b| {
        b.iter(|| search_subsets(&few, &free(12), 1, watch));
    });
    benches.bench_function("order search, 200 Gaussian variables", |b| {
        b.iter(|| search_orders(&many, &free(200), 0, 1, watch));
    });
    benches.bench_function("order search, 40 discrete variables", |b| {
        // A discrete score keeps counts, so each run gets a new one.
        let search = |score: Discrete| search_orders(&score, &free(40), 0, 1, watch);
        b.iter_batched(|| discrete(40), search, BatchSize::LargeInput);
    });
}

criterion_group! {
    name = kernels;
    config = criterion::Criterion::default().sample_size(20);
    targets = classes, scores, searches
}
criterion_main!(kernels);
