//! Other classes with the same score as the best one, between which the data cannot choose.
//!
//! The exact search draws from all the best DAGs. The search over orders looks one step away from its
//! answer. Neither counts an edge that adds nothing, such as one at a constant column, as a tie.

use super::order::Order;
use crate::score::{ScoreError, with, without};
use crate::{Dag, Edge};

/// The most rivals that are sought near an order: enough to show that ties are many.
const MAX_RIVALS: usize = 16;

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
