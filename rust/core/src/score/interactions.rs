//! Whether the parents of categorical variables act in combination, or each on its own.
//!
//! That decides between the [tabular](super::Tabular) and the [additive](super::Additive) score. A full
//! table of probabilities is compared with a multinomial logistic regression on the parents. That is a
//! log-linear model, and is fitted by iterative proportional fitting (Deming and Stephan 1940).

use libm::log;

use crate::table::Contingency;
use crate::{Edge, Node, Result, Watch};

/// Passes of proportional fitting. Each gains a fixed share of what is left, and BIC needs few digits.
const PASSES: usize = 20;

/// Returns by how many nats the families of the DAG with these `edges` score higher, by BIC, as full
/// tables than as logistic regressions. Each observation counts as `row_weight`.
pub fn interaction_evidence(
    table: &Contingency,
    edges: &[Edge],
    row_weight: f64,
    watch: &Watch,
) -> Result<f64> {
    let per_parameter = log(table.sample_size() * row_weight) / 2.0;
    let mut evidence = 0.0;
    for child in 0..table.column_count() as Node {
        watch.check()?;
        let parents = edges.iter().filter(|edge| edge.1 == child);
        let family = Vec::from_iter(parents.map(|edge| edge.0).chain([child]));
        if family.len() > 2 && table.is_small(table.joint_states(&family)) {
            let states = Vec::from_iter(family.iter().map(|&x| table.states[x as usize] as usize));
            let (gain, parameters) = gain_over_logistic(&table.counts(&family), &states);
            evidence += row_weight * gain - per_parameter * parameters;
        }
    }
    Ok(evidence)
}

/// Takes the counts of a family whose child is the last digit. Returns what a full table gains in
/// log-likelihood, and how many more parameters it needs for the parents' states that occur.
fn gain_over_logistic(counts: &[f64], states: &[usize]) -> (f64, f64) {
    let (r, parents) = (states[states.len() - 1], &states[..states.len() - 1]);
    let mut fitted = vec![1.0; counts.len()];
    let mut match_margin = |size: usize, margin_of: &dyn Fn(usize) -> usize| {
        let (mut wanted, mut present) = (vec![0.0; size], vec![0.0; size]);
        for cell in 0..counts.len() {
            wanted[margin_of(cell)] += counts[cell];
            present[margin_of(cell)] += fitted[cell];
        }
        for (cell, fitted) in fitted.iter_mut().enumerate().filter(|(_, n)| **n > 0.0) {
            *fitted *= wanted[margin_of(cell)] / present[margin_of(cell)];
        }
    };
    for _ in 0..PASSES {
        let mut stride = r;
        for &s in parents.iter().rev() {
            match_margin(s * r, &|cell| cell / stride % s * r + cell % r);
            stride *= s;
        }
        match_margin(counts.len() / r, &|cell| cell / r);
    }
    let observed = counts.iter().zip(&fitted).filter(|(n, _)| **n > 0.0);
    let gain = observed.map(|(n, fitted)| n * log(n / fitted)).sum();
    let occurring = counts.chunks(r).filter(|row| row.iter().any(|&n| n > 0.0));
    let additive = 1 + parents.iter().map(|s| s - 1).sum::<usize>();
    (
        gain,
        (occurring.count().saturating_sub(additive) * (r - 1)) as f64,
    )
}
