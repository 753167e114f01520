//! From a partially directed graph to a DAG.

use super::VStructure;
use super::dor_tarsi::SinkElimination;
use super::v_structures::v_structures;
use crate::graph::{Jagged, Skeleton, ranks};
use crate::{Dag, Edge, Error, Node, Pdag, Result, Watch};

/// The largest set of nodes at fault that is shrunk by trying it without each one.
const MAX_SHRUNK: usize = 200;

/// Returns a DAG that keeps every arrow of `pdag` and adds no v-structure. Its edges
/// have the ids that they have in `pdag`.
///
/// # Errors
/// [`Error::Cycle`] if the arrows form one, and otherwise [`Error::NoExtension`].
///
/// ```
/// # use compelled_core::{Pdag, Watch, class::extend};
/// let pdag = Pdag::new(3, &[(2, 1)], &[(0, 1)])?;
/// assert_eq!(extend(&pdag, &Watch::default())?.edges(), [(2, 1), (1, 0)]);
/// # Ok::<(), compelled_core::Error>(())
/// ```
pub fn extend(pdag: &Pdag, watch: &Watch) -> Result<Dag> {
    Dag::new(pdag.node_count(), pdag.directed())?;
    let (skeleton, heads) = (skeleton_of(pdag), pdag.heads());
    let mut peeling = SinkElimination::new(&skeleton, &heads);
    match peeling.ranks(&identity(pdag.node_count()), watch) {
        Ok(rank) => Ok(Dag::oriented(pdag.edges(), &rank)),
        Err(Error::NoExtension(left)) => {
            let knot = knot(&mut peeling, &left, pdag.node_count(), watch)?;
            Err(Error::NoExtension(shrink(knot, &skeleton, &heads, watch)?))
        }
        Err(other) => Err(other),
    }
}

/// A DAG on the skeleton of a graph that may have no extension, and what it cost.
#[derive(Clone, Debug)]
pub struct Repair {
    /// A DAG on the same skeleton.
    pub dag: Dag,
    /// Arrows of the graph that point the other way in `dag`.
    pub turned: Vec<Edge>,
    /// V-structures of `dag` that the graph lacks.
    pub added: Vec<VStructure>,
}

/// As [`extend`], but turns arrows and adds v-structures where it must. Both choices
/// are greedy, so a repair with fewer changes may exist.
pub fn repair(pdag: &Pdag, watch: &Watch) -> Result<Repair> {
    let node_count = pdag.node_count();
    let children = Jagged::group(node_count, pdag.directed().iter().copied());
    let finished = ranks(&postorder(&children, identity(node_count)));
    // Only an arrow that closes a cycle points to a node that finishes later.
    let closes_cycle = |&(x, y): &Edge| finished[x as usize] < finished[y as usize];
    let mut heads = pdag.heads();
    for (head, arrow) in heads.iter_mut().zip(pdag.directed()) {
        if closes_cycle(arrow) {
            *head = Some(arrow.0);
        }
    }

    let skeleton = skeleton_of(pdag);
    let rank =
        SinkElimination::new(&skeleton, &heads).forced_ranks(&identity(node_count), watch)?;
    let dag = Dag::oriented(pdag.edges(), &rank);
    let given = |x, y| skeleton.edge(x, y).and_then(|id| pdag.directed().get(id)) == Some(&(x, y));
    let added = v_structures(&dag, |(x, y, z)| !given(x, y) || !given(z, y), watch)?;
    let turned = pdag
        .directed()
        .iter()
        .copied()
        .filter(closes_cycle)
        .collect();
    Ok(Repair { dag, turned, added })
}

fn skeleton_of(pdag: &Pdag) -> Skeleton {
    Skeleton::new(pdag.node_count(), (0..).zip(pdag.edges().iter().copied()))
}

fn identity(node_count: usize) -> Vec<Node> {
    (0..node_count as Node).collect()
}

/// Of the nodes that peeling `left`, finds some that all block one another. The others
/// may only be waiting for these.
fn knot(
    peeling: &mut SinkElimination,
    left: &[Node],
    node_count: usize,
    watch: &Watch,
) -> Result<Vec<Node>> {
    let mut waits = Vec::new();
    for &node in left {
        waits.extend(
            peeling
                .blockers(node, watch)?
                .into_iter()
                .map(|other| (node, other)),
        );
    }
    // As in Kosaraju's algorithm, the node that finishes last in the reversed graph
    // lies in a strong component that nothing leaves.
    let reversed = Jagged::group(node_count, waits.iter().map(|&(x, y)| (y, x)));
    let start = postorder(&reversed, left.iter().copied()).pop();
    let mut knot = postorder(&Jagged::group(node_count, waits.into_iter()), start);
    knot.sort_unstable();
    Ok(knot)
}

/// Drops each node without which the sorted `nodes` still have no extension.
fn shrink(
    mut nodes: Vec<Node>,
    skeleton: &Skeleton,
    heads: &[Option<Node>],
    watch: &Watch,
) -> Result<Vec<Node>> {
    if nodes.len() > MAX_SHRUNK {
        return Ok(nodes);
    }
    for position in (0..nodes.len()).rev() {
        let dropped = nodes.remove(position);
        let (mut edges, mut local_heads) = (Vec::new(), Vec::new());
        for (a, &x) in (0..).zip(&nodes) {
            for (b, &y) in (0..a).zip(&nodes) {
                if let Some(id) = skeleton.edge(x, y) {
                    edges.push((a, b));
                    local_heads.push(heads[id].map(|head| if head == x { a } else { b }));
                }
            }
        }
        let local = Skeleton::new(nodes.len(), (0..).zip(edges));
        match SinkElimination::new(&local, &local_heads).ranks(&identity(nodes.len()), watch) {
            Ok(_) => nodes.insert(position, dropped),
            Err(Error::NoExtension(_)) => {}
            Err(other) => return Err(other),
        }
    }
    Ok(nodes)
}

/// Lists the nodes reached from `starts` as a depth-first search finishes them.
fn postorder(successors: &Jagged<Node>, starts: impl IntoIterator<Item = Node>) -> Vec<Node> {
    let mut seen = vec![false; successors.len()];
    let mut is_new = |node: Node| !std::mem::replace(&mut seen[node as usize], true);
    let (mut finished, mut path) = (Vec::new(), Vec::new());
    for start in starts {
        if is_new(start) {
            path.push((start, successors[start].iter()));
        }
        while let Some((node, rest)) = path.last_mut() {
            if let Some(&next) = rest.find(|&&next| is_new(next)) {
                path.push((next, successors[next].iter()));
            } else {
                finished.push(*node);
                path.pop();
            }
        }
    }
    finished
}
