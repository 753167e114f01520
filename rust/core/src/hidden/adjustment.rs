//! A set to adjust for that gives the effect of one node on another in every member of a PAG.
//!
//! This is the generalised adjustment criterion of Perković, Textor, Kalisch and Maathuis (2018),
//! "Complete graphical characterization and construction of adjustment sets in Markov equivalence
//! classes of ancestral graphs". If any set meets it then their canonical one does (Corollary 15),
//! and whether that blocks the non-causal paths can be read off any one member.

use rustc_hash::FxHashSet;

use super::admg::Search;
use super::marks::{Mark, MarkedGraph};
use crate::Node;

/// Returns the canonical set if it is valid. `x` must be a possible ancestor of `y` in `pag`.
pub(super) fn adjustment_set(
    pag: &MarkedGraph,
    member: &MarkedGraph,
    x: Node,
    y: Node,
) -> Option<Vec<Node>> {
    let possible_parents = |v: Node| {
        let links = pag.links(v).iter().filter(|link| link.far != Mark::Arrow);
        links.map(|link| link.node)
    };
    let possible_children = |v: Node| {
        let links = pag.links(v).iter().filter(|link| link.near != Mark::Arrow);
        links.map(|link| link.node)
    };
    let mut search = Search::new(pag.node_count());
    let towards_y = search.reach([y], |v| possible_parents(v).filter(|&w| w != x));
    let towards_y = FxHashSet::from_iter(towards_y);
    let first = FxHashSet::from_iter(possible_children(x).filter(|v| towards_y.contains(v)));
    let visible = |&v: &Node| pag.visible_parents(v).iter().any(|found| found.0 == x);
    if !first.iter().all(visible) {
        return None;
    }

    let forbidden = FxHashSet::from_iter(search.reach(first.iter().copied(), possible_children));
    let mut set = search.reach([x, y], possible_parents);
    set.retain(|v| *v != x && !forbidden.contains(v));
    set.sort_unstable();
    (!connected(member, x, y, &first, &set)).then_some(set)
}

/// Whether a walk from `x` that starts with none of `first` reaches `y` unblocked by `given`.
fn connected(mag: &MarkedGraph, x: Node, y: Node, first: &FxHashSet<Node>, given: &[Node]) -> bool {
    let starts = mag
        .links(x)
        .iter()
        .filter(|link| !first.contains(&link.node));
    let mut stack = Vec::from_iter(starts.map(|link| (link.node, link.far == Mark::Arrow)));
    let mut seen = FxHashSet::default();
    while let Some((v, by_arrowhead)) = stack.pop() {
        if v == y {
            return true;
        }
        if v != x && seen.insert((v, by_arrowhead)) {
            let is_given = given.binary_search(&v).is_ok();
            let links = mag.links(v).iter();
            let open = links.filter(|link| is_given == (by_arrowhead && link.near == Mark::Arrow));
            stack.extend(open.map(|link| (link.node, link.far == Mark::Arrow)));
        }
    }
    false
}
