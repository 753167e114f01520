//! The posterior of a few variables, from a list of all their classes.

use super::beliefs::Tally;
use super::estimate::{classify, relative};
use super::family_weights::FamilyWeights;
use super::{Beliefs, Prior, Result, Run};
use crate::Node;
use crate::graph::bit_sets::{Set, members};

/// The most variables whose classes are listed. Five have 8,782, and six over a million.
pub const MAX_LISTED: usize = 5;

pub fn list_posterior(families: &FamilyWeights, prior: &Prior, run: Run) -> Result<Beliefs> {
    let dags = all_dags(families, prior);
    let dags: Vec<_> = dags.iter().map(|parents| families.draw(parents)).collect();
    let (found, _) = classify(&dags, prior, run)?;
    let weights = relative(found.iter().map(|found| found.log_posterior));

    let mut tally = Tally::default();
    let mut classes = Vec::with_capacity(found.len());
    for (found, weight) in found.into_iter().zip(weights) {
        tally.add(&found.class, &found.shares, weight);
        classes.push((found.class, weight));
    }
    Ok(tally.into_beliefs(classes))
}

/// Returns the parent sets of every DAG that the prior allows.
fn all_dags(families: &FamilyWeights, prior: &Prior) -> Vec<Vec<Set>> {
    let mut dags = vec![Vec::new()];
    for child in prior.nodes() {
        let possible = |&parents: &Set| families.log_weight(child, parents).is_finite();
        let choices: Vec<Set> = (0..1 << prior.node_count()).filter(possible).collect();
        let mut longer = Vec::new();
        for dag in &dags {
            let below = descendants(dag, child);
            let acyclic = choices.iter().filter(|&parents| parents & below == 0);
            longer.extend(acyclic.map(|&parents| [dag, &[parents][..]].concat()));
        }
        dags = longer;
    }
    dags
}

/// Returns `node` and its descendants, given the `parents` of the nodes before it.
fn descendants(parents: &[Set], node: Node) -> Set {
    let earlier = members((1 << node) - 1);
    let grow = |found: Set, _| {
        let children = earlier
            .clone()
            .filter(|&y| parents[y as usize] & found != 0);
        children.fold(found, |found, y| found | 1 << y)
    };
    (0..node).fold(1 << node, grow)
}
