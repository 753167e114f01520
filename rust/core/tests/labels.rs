//! The labels of edges against the definitions.

mod common;

use common::classes::all_classes;
use common::graph::Graph;
use compelled_core::label::{compelled_mask, complete_matrices, find_compelled};
use compelled_core::{Edge, Watch};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn an_edge_is_compelled_when_every_equivalent_dag_has_it() {
    for (n, dag_count, class_count) in [
        (1, 1, 1),
        (2, 3, 2),
        (3, 25, 11),
        (4, 543, 185),
        (5, 29_281, 8782),
    ] {
        let classes = all_classes(n);
        assert_eq!(
            (classes.iter().map(Vec::len).sum(), classes.len()),
            (dag_count, class_count)
        );
        for members in &classes {
            for dag in members.iter().map(Graph::to_dag) {
                let everywhere = |&edge| members.iter().all(|other| other.has_arrow(edge));
                assert_eq!(
                    find_compelled(&dag),
                    Vec::from_iter(dag.edges().iter().map(everywhere))
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn lists_and_bit_sets_give_the_same_labels(
        n in 2..65u32,
        pairs in prop::collection::vec((0..64u32, 1..4u32), 0..200),
    ) {
        // Short edges make many triangles, and so many reversible edges. Some are repeated.
        let edges = pairs.iter().map(|&(x, gap)| (x % n, x % n + gap)).filter(|&(_, y)| y < n);
        let edges: Vec<Edge> = edges.collect();
        let mut matrix = vec![false; (n * n) as usize];
        edges.iter().for_each(|&(x, y)| matrix[(x * n + y) as usize] = true);
        complete_matrices(&mut matrix, n as usize, 1, &Watch::default())?;
        let one_way: Vec<bool> = edges.iter().map(|&(x, y)| !matrix[(y * n + x) as usize]).collect();
        prop_assert_eq!(compelled_mask(n as usize, edges)?, one_way);
    }
}
