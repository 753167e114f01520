//! Other classes with the same score as the best one, between which the data cannot choose.
//!
//! The exact search draws from all the best DAGs. The search over orders looks one step away from its
//! answer. Neither counts an edge that adds nothing, such as one at a constant column, as a tie.

use super::order::Order;
use super::{Learned, is_cut};
use crate::label::find_compelled;
use crate::score::{ScoreError, SetScore, with, without};
use crate::{Dag, Edge};

/// The most rivals that are sought near an order: enough to show that ties are many.
const MAX_RIVALS: usize = 16;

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

/// Returns DAGs of another skeleton and the same score, found by turning an edge or exchanging a parent.
pub fn tied_neighbours(order: &mut Order) -> Result<Vec<Dag>, ScoreError> {
    let mut tied = Vec::new();
    for edge in order.edges() {
        order.families.watch.check()?;
        order.tuck(edge)?;
        let arrows = order.changed_arrows(0);
        let is_turned = |&(x, y): &Edge| arrows.contains(&(y, x));
        if order.gain().abs() <= order.families.tolerance && !arrows.iter().all(is_turned) {
            tied.push(order.to_dag()?);
        }
        order.undo();
        tied.extend(with_another_parent(order, edge)?);
        if tied.len() >= MAX_RIVALS {
            break;
        }
    }
    Ok(tied)
}

/// Returns the DAG in which `y` has a parent as good as `x` in its place, if there is one.
fn with_another_parent(order: &Order, (x, y): Edge) -> Result<Option<Dag>, ScoreError> {
    let (families, family) = (order.families, order.family(y));
    if families.constraints.requires(x, y) {
        return Ok(None);
    }
    let rest = families.get(y, &without(&family.parents, x))?;
    // Helpful nodes come best first, so any that ties with `x` is next to it.
    let Some(place) = rest.helpful.iter().position(|&z| z == x) else {
        return Ok(None);
    };
    let beside = [place.wrapping_sub(1), place + 1].map(|i| rest.helpful.get(i));
    for &z in beside
        .into_iter()
        .flatten()
        .filter(|&&z| !rest.has_parent(z))
    {
        let score = families.score.local(y, &with(&rest.parents, z))?;
        if (score - family.score).abs() <= families.tolerance {
            let exchange = |edge| if edge == (x, y) { (z, y) } else { edge };
            let edges: Vec<Edge> = order.edges().into_iter().map(exchange).collect();
            // A descendant of `y` closes a cycle.
            if let Ok(dag) = Dag::new(order.nodes().len(), &edges) {
                return Ok(Some(dag));
            }
        }
    }
    Ok(None)
}
