//! Finds a MAG that has given marks, or a flaw that shows that there is none.
//!
//! A member keeps every tail and arrowhead, and has no unshielded collider but those that are marked.
//! For the PAG of a class, one is found at once: make each `o->` an arrow, and direct the `o-o`
//! edges as in a DAG's class (Zhang 2008, Theorem 2). Marks from knowledge can leave an `o->` that
//! must be `<->`. So where that first try has a flaw, we branch on a circle near it.

use rustc_hash::FxHashSet;

use super::admg::{Admg, Search};
use super::marks::Mark::{Arrow, Circle, Tail};
use super::marks::MarkedGraph;
use super::orientation::Orientation;
use crate::class::extend;
use crate::{Edge, Error, Node, Pdag, Result, Watch};

/// Branching is exponential at worst. After this many tries, the first flaw stands.
const MAX_TRIES: usize = 200;

/// The way in which marks fit no MAG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlawKind {
    /// The edge lies on a directed cycle.
    Cycle,
    /// The edge is bidirected, but its first node is an ancestor of its second.
    AlmostCycle,
    /// The circles cannot be filled without a cycle or a new unshielded collider.
    Circles,
    /// The two nodes have no edge, but no set separates them.
    NotMaximal,
}

/// Why marks fit no MAG.
#[derive(Clone, Debug)]
pub struct Flaw {
    /// What is wrong.
    pub kind: FlawKind,
    /// Where it is.
    pub pair: Edge,
    /// The nodes whose marks may be at fault.
    nodes: Vec<Node>,
}

type Attempt = std::result::Result<MarkedGraph, Flaw>;

fn flaw(kind: FlawKind, pair: Edge, nodes: Vec<Node>) -> Result<Attempt> {
    Ok(Err(Flaw { kind, pair, nodes }))
}

/// Returns a member of `given`, whose closure under the rules is `closed`.
pub(super) fn member(given: &MarkedGraph, closed: &MarkedGraph, watch: &Watch) -> Result<Attempt> {
    let mut first = None;
    let mut branches = vec![closed.clone()];
    for _ in 0..MAX_TRIES {
        let Some(marks) = branches.pop() else { break };
        let marks = Orientation::closure(marks, watch)?;
        let flaw = match attempt(given, &marks, watch)? {
            Ok(mag) => return Ok(Ok(mag)),
            Err(flaw) => flaw,
        };
        if let Some((x, y)) = circle_among(&marks, &flaw.nodes) {
            let (mut tail, mut arrow) = (marks.clone(), marks);
            tail.set(x, y, Tail);
            tail.set(y, x, Arrow);
            arrow.set(x, y, Arrow);
            branches.extend([tail, arrow]);
        }
        first.get_or_insert(flaw);
    }
    Ok(Err(first.expect("there was a try")))
}

/// An end with a circle, on an edge between two of `nodes`.
fn circle_among(marks: &MarkedGraph, nodes: &[Node]) -> Option<Edge> {
    let inside = FxHashSet::from_iter(nodes);
    let circle = |&y: &Node| Some((marks.marked_at(y, Circle).find(|x| inside.contains(x))?, y));
    nodes.iter().find_map(circle)
}

/// Fills the circles of `marks` with as few arrowheads as can be, and checks the result.
fn attempt(given: &MarkedGraph, marks: &MarkedGraph, watch: &Watch) -> Result<Attempt> {
    let n = marks.node_count();
    let mut graph = Admg::empty(n);
    let (mut directed, mut undirected) = (Vec::new(), Vec::new());
    for (x, y, at_x, at_y) in marks.edges() {
        match (at_x, at_y) {
            (Arrow, Arrow) => {
                graph.spouses[x as usize].push(y);
                graph.spouses[y as usize].push(x);
            }
            (_, Arrow) => directed.push((x, y)),
            (Arrow, _) => directed.push((y, x)),
            _ => undirected.push((x, y)),
        }
    }
    let dag = match extend(&Pdag::new(n, &directed, &undirected)?, watch) {
        Ok(dag) => dag,
        Err(Error::Cycle(nodes)) => return flaw(FlawKind::Cycle, (nodes[0], nodes[1]), nodes),
        Err(Error::NoExtension(nodes)) => {
            let pair = circle_among(marks, &nodes).unwrap_or((nodes[0], nodes[1]));
            return flaw(FlawKind::Circles, pair, nodes);
        }
        Err(error) => return Err(error),
    };
    graph.parents = Vec::from_iter(dag.nodes().map(|v| dag.parents(v).to_vec()));

    let mag = graph.to_mag(watch)?;
    let mut search = Search::new(n);
    let parents = |v| dag.parents(v).iter().copied();
    for (y, x) in mag
        .nodes()
        .flat_map(|y| mag.links(y).iter().map(move |link| (y, link.node)))
    {
        watch.check()?;
        if mag.has(y, x, Tail) && marks.has(y, x, Arrow) {
            let below = FxHashSet::from_iter(search.reach([x], |v| mag.marked_at(v, Tail)));
            let mut between = search.reach([y], parents);
            between.retain(|v| below.contains(v));
            return flaw(FlawKind::AlmostCycle, (x, y), between);
        }
        if given.has(x, y, Circle)
            && mag.has(x, y, Arrow)
            && let Some(w) = mag.collider_partner(x, y)
            && !marks.apart(w, y)
        {
            return flaw(FlawKind::Circles, (x, y), vec![x, y, w]);
        }
    }
    if let Some((x, y, ..)) = mag.edges().find(|&(x, y, ..)| marks.apart(x, y)) {
        let ancestors = search.reach([x, y], parents);
        return flaw(FlawKind::NotMaximal, (x, y), ancestors);
    }
    Ok(Ok(mag))
}
