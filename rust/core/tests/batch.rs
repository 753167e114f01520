//! A table of many graphs against each of its graphs alone, and names against plain values.

use std::collections::{BTreeMap, HashSet};

use compelled_core::batch::{Fault, Groups, Pieces, label, summarize};
use compelled_core::graph::{Name, Value};
use compelled_core::{Dag, Edge, EquivalenceClass, Error, Node, UBig, Watch};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A graph's key, a source and a target.
type Row = (Option<u32>, Option<String>, Option<String>);

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Names of many lengths, of which the long ones differ only at their ends.
fn name(node: u32) -> String {
    format!("{}{node}", "é".repeat(node as usize % 11))
}

/// The rows of one graph. A few point backwards or lack an end.
fn graph(key: Option<u32>) -> impl Strategy<Value = Vec<Row>> {
    let row = move |(x, step, odd): (u32, u32, u32)| match odd {
        0 => (key, None, Some(name(x))),
        1..=4 => (key, Some(name(x + step - 1)), Some(name(x))),
        5..=20 => (key, Some(name(x)), None),
        _ => (key, Some(name(x)), Some(name(x + step))),
    };
    let rows = move |nodes: u32| {
        vec(
            (0..nodes, 1..4u32, 0..400u32).prop_map(row),
            1..2 * nodes as usize,
        )
    };
    prop_oneof![2..8u32, 50..120u32].prop_flat_map(rows)
}

fn table() -> impl Strategy<Value = Vec<Row>> {
    let graphs = |count: u32| Vec::from_iter((0..count).map(|key| graph(key.checked_sub(1))));
    let together = (0..200u32)
        .prop_flat_map(graphs)
        .prop_map(|rows| rows.concat());
    prop_oneof![together.clone(), together.prop_shuffle()]
}

/// Returns the names, the edge of each row, and the class. `None` if a row has no source.
#[allow(clippy::type_complexity)]
fn alone<'a>(rows: &[&'a Row]) -> Option<(Vec<&'a str>, Vec<Option<Edge>>, Result<Dag, Error>)> {
    let mut names: Vec<&str> = Vec::new();
    let mut id = |name: &'a str| {
        let known = names.iter().position(|&other| other == name);
        known.unwrap_or_else(|| {
            names.push(name);
            names.len() - 1
        }) as Node
    };
    let mut edges = Vec::new();
    // Backwards, so that the ids are not those of the kernel.
    for (_, source, target) in rows.iter().rev() {
        let x = id(source.as_deref()?);
        edges.insert(0, target.as_deref().map(|target| (x, id(target))));
    }
    let dag = Dag::new(
        names.len(),
        &Vec::from_iter(edges.iter().flatten().copied()),
    );
    Some((names, edges, dag))
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn each_graph_gets_the_answer_that_it_would_get_alone(rows in table(), jobs in 1..4usize) {
        let watch = Watch::default();
        let keys = Vec::from_iter(rows.iter().map(|row| row.0));
        let sources = Vec::from_iter(rows.iter().map(|row| row.1.as_deref()));
        let targets = Vec::from_iter(rows.iter().map(|row| row.2.as_deref()));
        let groups = Groups::new(rows.len(), &[&keys], jobs, &watch)?;
        let answers = summarize(&groups, [&sources, &targets], jobs, &watch)?;
        prop_assert_eq!(&label(&groups, [&sources, &targets], 1, &watch)?.compelled, &answers.compelled);

        let mut seen = HashSet::new();
        let first_rows = Vec::from_iter((0..rows.len()).filter(|&row| seen.insert(keys[row])));
        prop_assert_eq!(&Vec::from_iter(groups.first_rows()), &first_rows);
        for (first, answer) in first_rows.into_iter().zip(&answers.graphs) {
            let own = || (0..rows.len()).filter(|&row| keys[row] == keys[first]);
            let labels = Vec::from_iter(own().map(|row| answers.compelled[row]));
            match (alone(&Vec::from_iter(own().map(|row| &rows[row]))), answer) {
                (Some((names, edges, Ok(dag))), Ok(summary)) => {
                    let class = EquivalenceClass::of(dag);
                    let label = |(x, y)| class.compelled()[class.member().edge_between(x, y).unwrap()];
                    prop_assert_eq!(labels, Vec::from_iter(edges.iter().map(|edge| edge.map(label))));
                    let counts = (names.len(), class.compelled().len(), class.edges(true).count());
                    prop_assert_eq!((summary.nodes, summary.edges, summary.compelled), counts);
                    prop_assert_eq!(&summary.size, &class.size(&watch)?);
                    prop_assert_eq!(summary.fingerprint, class.fingerprint(&names));
                }
                (Some((_, _, Err(_))), Err(Fault::Cycle(cycle))) => {
                    let named = |row: usize| (sources[row].map(Name::from), targets[row].map(Name::from));
                    for (&x, &y) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                        prop_assert!(own().any(|row| named(row) == (Some(x), Some(y))));
                    }
                    prop_assert!(labels.iter().all(Option::is_none));
                }
                (None, Err(Fault::NoSource(_))) => prop_assert!(labels.iter().all(Option::is_none)),
                (expected, found) => prop_assert!(false, "expected {expected:?}, found {found:?}"),
            }
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn pieces_end_at_the_first_row_that_cuts_no_graph(
        steps in vec(0..4u32, 0..60), least in 1..6usize, batch in 1..20usize,
    ) {
        let keys = Vec::from_iter((0..).zip(steps).map(|(row, step): (u32, _)| Some(row / 2 + step / 2)));
        let mut pieces = Pieces::new(least as u64);
        for some in keys.chunks(batch) {
            pieces.push(some.len(), &[&some.to_vec()], &Watch::default())?;
        }
        let (mut expected, mut start) = (Vec::new(), 0);
        for row in 1..keys.len() {
            if row - start >= least && keys[..row].iter().all(|key| !keys[row..].contains(key)) {
                expected.push((row - std::mem::replace(&mut start, row)) as u64);
            }
        }
        expected.push((keys.len() - start) as u64);
        prop_assert_eq!(pieces.lengths(), expected);
    }

    #[test]
    fn names_compare_as_their_values_do(a in "a{0,16}[\0ab]{0,3}", b in "a{0,16}[\0ab]{0,3}", x: i64, y: u64) {
        let both = a.clone() + &b;
        let (first, second) = (Name::within(both.as_bytes(), 0..a.len()), Name::from(b.as_str()));
        prop_assert_eq!((first.cmp(&second), first == second), (a.cmp(&b), a == b));
        prop_assert_eq!(first.value(), Value::Text(a.as_bytes()));
        prop_assert_eq!(Name::from(x).cmp(&y.into()), i128::from(x).cmp(&y.into()));
        prop_assert_eq!(Name::from(x).value(), Value::Integer(x.into()));
    }

    /// Each node takes its parents from an earlier family, so no v-structure arises.
    #[test]
    fn each_way_of_counting_gives_the_same_size(choices in vec((any::<u8>(), any::<u8>()), 1..26)) {
        let (mut families, mut edges) = (vec![vec![0]], Vec::new());
        for (y, (family, kept)) in (1..).zip(choices) {
            let family = families[usize::from(family) % families.len()].iter().enumerate();
            let parents = Vec::from_iter(family.filter(|(at, _)| (kept | kept >> 4) >> (at % 4) & 1 == 1).map(|(_, &x)| x));
            edges.extend(parents.iter().map(|&x| (x, y)));
            families.push([parents, vec![y]].concat());
        }
        let class = EquivalenceClass::of(Dag::new(families.len(), &edges)?);
        let size = class.size(&Watch::default())?;
        // These counts come from a clique tree, whatever the graph.
        let counts = class.tally(&Watch::default())?.counts(&Watch::default())?;
        for &(x, y) in &edges {
            let both_ways = counts.arrows.iter().filter(|(arrow, _)| [(x, y), (y, x)].contains(arrow));
            prop_assert_eq!(&both_ways.map(|&(_, at)| &counts.values[at]).sum::<UBig>(), &size);
        }
        if families.len() < 10 {
            prop_assert_eq!(size, UBig::from(class.members().count()));
        }
    }
}

#[test]
fn a_graph_of_many_blocks_of_rows_is_still_one() {
    let nodes = 100_000u32;
    let sources = Vec::from_iter((1..nodes).map(|node| Some(node / 2)));
    let targets = Vec::from_iter((1..nodes).map(Some));
    let watch = Watch::default();
    let groups = Groups::new(sources.len(), &[], 2, &watch).unwrap();
    let answers = summarize(&groups, [&sources, &targets], 2, &watch).unwrap();
    let [Ok(tree)] = &answers.graphs[..] else {
        panic!("expected one summary");
    };
    assert_eq!((tree.nodes, tree.compelled), (nodes as usize, 0));
    assert_eq!(tree.size, nodes.into());

    watch.stop();
    let stopped = label(&groups, [&sources, &targets], 2, &watch);
    assert_eq!(stopped, Err(Error::Interrupted));
}

#[test]
fn equality_and_fingerprints_tell_the_eleven_classes_of_three_nodes_apart() {
    let (mut classes, mut by_fingerprint) = (Vec::new(), BTreeMap::new());
    for code in 0..27 {
        let pairs = [(1, 0, 1), (3, 0, 2), (9, 1, 2)].into_iter();
        let edges =
            pairs.filter_map(|(unit, x, y)| [None, Some((x, y)), Some((y, x))][code / unit % 3]);
        if let Ok(dag) = Dag::new(3, &Vec::from_iter(edges)) {
            let class = EquivalenceClass::of(dag);
            let first = by_fingerprint.entry(class.fingerprint(&[7, -1, 3]));
            assert_eq!(*first.or_insert(class.clone()), class);
            classes.push(class);
        }
    }
    #[allow(clippy::mutable_key_type)]
    let distinct: HashSet<_> = classes.iter().collect();
    assert_eq!(
        (classes.len(), distinct.len(), by_fingerprint.len()),
        (25, 11, 11)
    );
}

#[test]
fn a_fingerprint_is_the_hash_of_the_sorted_names_and_arcs() {
    // printf 'compelled 1\n(s4:rains3:wet)\0\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0' | sha256sum
    let expected = "23650c84ad659bba72ba6ba5ad4a002b5c0ae2e1a7f4f51f92a7170c0680a41d";
    let class = EquivalenceClass::of(Dag::new(2, &[(0, 1)]).unwrap());
    assert_eq!(class.fingerprint(&["wet", "rain"]).to_string(), expected);
}
