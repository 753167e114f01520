//! The posterior of a few variables, from a list of all their classes.

use super::beliefs::sum_parts;
use super::class_weights::{Classifier, relative};
use super::estimate::classify;
use super::family_weights::FamilyWeights;
use super::{Beliefs, Prior, Result, Run};
use crate::Node;
use crate::graph::bit_sets::{Set, members};

/// The most variables whose classes are listed. Five have 8,782, and six over a million.
pub const MAX_LISTED: usize = 5;

pub fn list_posterior(classifier: Classifier, run: Run) -> Result<Beliefs> {
    let families = FamilyWeights::new(classifier.score, classifier.prior, run)?;
    let dags = all_dags(&families, classifier.prior);
    let dags: Vec<_> = dags.iter().map(|parents| families.draw(parents)).collect();
    let (found, _) = classify(&dags, classifier, run)?;
    let weights = relative(found.iter().map(|&(_, ln_weight)| ln_weight));
    let parts = found.into_iter().map(|(part, _)| part);
    sum_parts(parts.zip(weights).collect(), run.watch)
}

/// Returns the parent sets of every DAG that the prior allows.
fn all_dags(families: &FamilyWeights, prior: &Prior) -> Vec<Vec<Set>> {
    let mut dags = vec![Vec::new()];
    for child in prior.nodes() {
        let possible = |&parents: &Set| families.log_weight(child, parents).is_finite();
        let parent_sets: Vec<Set> = (0..1 << prior.node_count()).filter(possible).collect();
        let mut longer = Vec::new();
        for dag in &dags {
            let below = descendants(dag, child);
            let acyclic = parent_sets.iter().filter(|&parents| parents & below == 0);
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
