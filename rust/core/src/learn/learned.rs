//! The result of a search: the best DAG, and the classes that tie with it.

use super::experiments::is_cut;
use crate::label::find_compelled;
use crate::score::SetScore;
use crate::{Dag, Edge};

/// What a search found.
#[derive(Debug)]
pub struct Learned {
    /// The best DAG.
    pub dag: Dag,
    /// A member of each other class that it met with the same score.
    pub rivals: Vec<Dag>,
}

impl Learned {
    /// Takes the answer, and of the DAGs that are `tied` with it one for each other class.
    pub(super) fn new(score: &dyn SetScore, dag: Dag, mut tied: Vec<Dag>) -> Self {
        if !tied.is_empty() {
            let mut classes = vec![class_key(score, &dag)];
            tied.retain(|other| {
                let class = class_key(score, other);
                let is_new = !classes.contains(&class);
                classes.extend(is_new.then_some(class));
                is_new
            });
        }
        Self { dag, rivals: tied }
    }
}

/// Lists each edge with whether the data directs it. Two DAGs have the same list exactly when they
/// are equivalent under the score's experiments.
fn class_key(score: &dyn SetScore, dag: &Dag) -> Vec<(Edge, bool)> {
    let mark = |(&(x, y), compelled): (&Edge, bool)| match compelled || is_cut(score, (x, y)) {
        true => ((x, y), true),
        false => ((x.min(y), x.max(y)), false),
    };
    let mut key = Vec::from_iter(dag.edges().iter().zip(find_compelled(dag)).map(mark));
    key.sort_unstable();
    key
}
