//! Extending and repairing partially directed graphs, against all ways to direct their edges.

mod common;

use common::classes::{extensions, random_dag};
use common::graph::Graph;
use compelled_core::class::{extend, repair};
use compelled_core::run::random;
use compelled_core::{Edge, Error, Node, Pdag, Watch};
use rand::RngExt;

const NODES: Node = 6;

/// DAGs with some edges undirected and a few turned, so that many have no extension.
fn pdags() -> impl Iterator<Item = Pdag> {
    (0..1000).map(|seed| {
        let random = &mut random(seed, 0);
        let (mut directed, mut undirected) = (Vec::new(), Vec::new());
        for &(x, y) in random_dag(random, NODES, 0.65, 0.3).edges() {
            match random.random_range(0..8) {
                0 => directed.push((y, x)),
                1..4 => directed.push((x, y)),
                _ => undirected.push((x, y)),
            }
        }
        Pdag::new(NODES as usize, &directed, &undirected).unwrap()
    })
}

fn induced(pdag: &Pdag, nodes: &[Node]) -> Pdag {
    let is_inside = |(x, y): &Edge| nodes.contains(x) && nodes.contains(y);
    let inside = |edges: &[Edge]| Vec::from_iter(edges.iter().copied().filter(is_inside));
    Pdag::new(
        pdag.node_count(),
        &inside(pdag.directed()),
        &inside(pdag.undirected()),
    )
    .unwrap()
}

#[test]
fn an_extension_is_found_or_the_error_shows_why_there_is_none() {
    let [mut extended, mut cyclic, mut stuck] = [0; 3];
    for pdag in pdags() {
        match extend(&pdag, &Watch::default()) {
            Ok(dag) => {
                assert!(extensions(&pdag).contains(&Graph::of(&dag)), "{pdag:?}");
                extended += 1;
            }
            Err(Error::Cycle(nodes)) => {
                let mut arrows = (0..nodes.len()).map(|i| (nodes[i], nodes[(i + 1) % nodes.len()]));
                assert!(nodes.len() > 2 && arrows.all(|arrow| pdag.directed().contains(&arrow)));
                cyclic += 1;
            }
            Err(Error::NoExtension(nodes)) => {
                assert_eq!(extensions(&induced(&pdag, &nodes)), [], "{pdag:?}");
                stuck += 1;
            }
            Err(error) => panic!("{error} in {pdag:?}"),
        }
    }
    assert!(
        extended.min(cyclic).min(stuck) > 20,
        "{extended}, {cyclic} and {stuck}"
    );
}

#[test]
fn a_repair_tells_all_its_changes_and_makes_none_where_an_extension_exists() {
    for pdag in pdags() {
        let mut repair = repair(&pdag, &Watch::default()).unwrap();
        let (dag, arrows) = (Graph::of(&repair.dag), pdag.directed());
        assert_eq!(dag.skeleton(), Graph::new(NODES, pdag.edges()).skeleton());

        let turned = arrows
            .iter()
            .copied()
            .filter(|&arrow| !dag.has_arrow(arrow));
        assert_eq!(repair.turned, Vec::from_iter(turned), "{pdag:?}");
        let is_new = |&(x, y, z): &_| !arrows.contains(&(x, y)) || !arrows.contains(&(z, y));
        let added = dag.v_structures().into_iter().filter(is_new);
        repair.added.sort_unstable();
        assert_eq!(repair.added, Vec::from_iter(added), "{pdag:?}");

        let is_unchanged = repair.turned.is_empty() && repair.added.is_empty();
        assert_eq!(is_unchanged, !extensions(&pdag).is_empty(), "{pdag:?}");
    }
}
