//! Labels the graphs of one table, and keeps one graph for each class.
//!
//! Run it with `cargo run --example classes`.

use std::collections::HashMap;

use compelled_core::batch::{Fault, Groups, summarize};
use compelled_core::{Result, Watch};

const ROWS: [[&str; 3]; 8] = [
    ["chain", "clouds", "rain"],
    ["chain", "rain", "wet"],
    ["fork", "rain", "clouds"],
    ["fork", "rain", "wet"],
    ["collider", "rain", "wet"],
    ["collider", "hose", "wet"],
    ["loop", "hen", "egg"],
    ["loop", "egg", "hen"],
];

fn main() -> Result<()> {
    let [graph, source, target] = [0, 1, 2].map(|at| ROWS.map(|row| Some(row[at])).to_vec());
    let (threads, watch) = (2, Watch::default());
    let groups = Groups::new(ROWS.len(), &[&graph], threads, &watch)?;
    let answers = summarize(&groups, [&source, &target], threads, &watch)?;

    for ([graph, source, target], label) in ROWS.iter().zip(&answers.compelled) {
        match label {
            Some(true) => println!("{graph}: {source} -> {target} is compelled"),
            Some(false) => println!("{graph}: {source} -> {target} is reversible"),
            None => {}
        }
    }

    let mut first_of_class = HashMap::new();
    for (row, answer) in groups.first_rows().zip(&answers.graphs) {
        let graph = ROWS[row][0];
        match answer {
            Ok(summary) => {
                let first = first_of_class.entry(summary.fingerprint).or_insert(graph);
                println!(
                    "{graph} is in the class of {first}, of size {}",
                    summary.size
                );
            }
            Err(Fault::Cycle(cycle)) => println!("{graph} has a cycle of {} nodes", cycle.len()),
            Err(fault) => println!("{graph} has no answer: {fault:?}"),
        }
    }
    assert_eq!(first_of_class.len(), 2);
    Ok(())
}
