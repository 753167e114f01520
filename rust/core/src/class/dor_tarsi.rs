//! Dor and Tarsi's (1992) method: extend a graph by removing one possible sink after another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Jagged, Skeleton};
use crate::{Error, Node, Result, Watch};

/// A partially directed graph from which nodes are being removed.
///
/// A node can be a sink when it has no child, and each of its undirected neighbours is
/// adjacent to all its other neighbours. Removals never undo a passed part of that
/// test, so each node's test resumes where it stopped and sees each triangle once.
pub(super) struct SinkElimination<'a> {
    skeleton: &'a Skeleton,
    heads: &'a [Option<Node>],
    nodes: Vec<State>,
    /// Each node's neighbours. Removed ones are dropped as its test meets them.
    others: Jagged<Node>,
}

#[derive(Clone, Default)]
struct State {
    removed: bool,
    queued: bool,
    children: usize,
    degree: usize,
    /// Where the test stands: at this neighbour, and at this one of the `others_left`.
    neighbour: usize,
    other: usize,
    others_left: usize,
    /// A removed sink with the same neighbours. What its test showed holds for this
    /// node too, which keeps a large clique from costing cubic time.
    twin: Option<Node>,
}

impl<'a> SinkElimination<'a> {
    pub fn new(skeleton: &'a Skeleton, heads: &'a [Option<Node>]) -> Self {
        let (mut nodes, mut others) = (Vec::new(), Jagged::default());
        for node in 0..skeleton.node_count() as Node {
            let (neighbours, degree) = (skeleton.neighbours(node), skeleton.degree(node));
            let children = neighbours
                .clone()
                .filter(|&(z, id)| heads[id] == Some(z))
                .count();
            nodes.push(State {
                children,
                degree,
                others_left: degree,
                ..State::default()
            });
            others.push(neighbours.map(|(z, _)| z));
        }
        Self {
            skeleton,
            heads,
            nodes,
            others,
        }
    }

    /// Returns each node's position in the topological order of an extension. Of the
    /// possible sinks, the one that is last in `preferred` goes first.
    ///
    /// # Errors
    /// [`Error::NoExtension`] with all the nodes that are left.
    pub fn ranks(&mut self, preferred: &[u32], watch: &Watch) -> Result<Vec<u32>> {
        self.peel(preferred, false, watch)
    }

    /// As [`ranks`](Self::ranks), but where no node passes the test, removes the
    /// childless one with the fewest neighbours. Fails only at a directed cycle.
    pub fn forced_ranks(&mut self, preferred: &[u32], watch: &Watch) -> Result<Vec<u32>> {
        self.peel(preferred, true, watch)
    }

    fn peel(&mut self, preferred: &[u32], force: bool, watch: &Watch) -> Result<Vec<u32>> {
        let all = 0..self.nodes.len() as Node;
        let (mut ready, mut blocked) = (BinaryHeap::new(), BinaryHeap::new());
        all.clone()
            .for_each(|node| self.enqueue(node, preferred, &mut ready));
        let mut rank = vec![0; all.len()];
        for position in all.clone().rev() {
            let sink = loop {
                watch.check()?;
                if let Some((_, node)) = ready.pop() {
                    self.nodes[node as usize].queued = false;
                    if self.obstacle(node, watch)?.is_none() {
                        self.vouch_for_twins(node);
                        break node;
                    }
                    blocked
                        .extend(force.then_some((Reverse(self.nodes[node as usize].degree), node)));
                } else if let Some((_, node)) = blocked.pop() {
                    if !self.nodes[node as usize].removed {
                        break node;
                    }
                } else {
                    let left = all.filter(|&node| !self.nodes[node as usize].removed);
                    return Err(Error::NoExtension(left.collect()));
                }
            };
            rank[sink as usize] = position;
            self.nodes[sink as usize].removed = true;
            for (z, id) in self.skeleton.neighbours(sink) {
                self.nodes[z as usize].degree -= 1;
                self.nodes[z as usize].children -= usize::from(self.heads[id] == Some(sink));
                self.enqueue(z, preferred, &mut ready);
            }
        }
        Ok(rank)
    }

    fn enqueue(&mut self, node: Node, preferred: &[u32], ready: &mut BinaryHeap<(u32, Node)>) {
        let state = &mut self.nodes[node as usize];
        if !state.removed && !state.queued && state.children == 0 {
            state.queued = true;
            ready.push((preferred[node as usize], node));
        }
    }

    /// The nodes that keep `node` from being a sink: a child, or two neighbours that
    /// would make a new v-structure.
    pub fn blockers(&mut self, node: Node, watch: &Watch) -> Result<Vec<Node>> {
        let is_child =
            |&(z, id): &(Node, usize)| self.heads[id] == Some(z) && !self.nodes[z as usize].removed;
        Ok(match self.skeleton.neighbours(node).find(is_child) {
            Some((child, _)) => vec![child],
            None => self.obstacle(node, watch)?.into_iter().flatten().collect(),
        })
    }

    /// Finds an undirected neighbour of `node`, and another neighbour not adjacent to it.
    fn obstacle(&mut self, node: Node, watch: &Watch) -> Result<Option<[Node; 2]>> {
        let mut state = self.nodes[node as usize].clone();
        let mut found = None;
        let others = self.others.row_mut(node);
        'test: while let Some((z, id)) = self.skeleton.neighbour(node, state.neighbour) {
            watch.check()?;
            let from_twin = state.twin.and_then(|twin| self.skeleton.edge(twin, z));
            let vouched = from_twin.is_some_and(|id| self.heads[id].is_none());
            if self.heads[id].is_none() && !self.nodes[z as usize].removed && !vouched {
                while state.other < state.others_left {
                    let w = others[state.other];
                    if self.nodes[w as usize].removed {
                        state.others_left -= 1;
                        others[state.other] = others[state.others_left];
                    } else if w == z || self.skeleton.adjacent(z, w) {
                        state.other += 1;
                    } else {
                        found = Some([z, w]);
                        break 'test;
                    }
                }
            }
            (state.neighbour, state.other) = (state.neighbour + 1, 0);
        }
        self.nodes[node as usize] = state;
        Ok(found)
    }

    fn vouch_for_twins(&mut self, sink: Node) {
        let degree = self.nodes[sink as usize].degree;
        for (z, id) in self.skeleton.neighbours(sink) {
            if self.heads[id].is_none() && self.nodes[z as usize].degree == degree {
                self.nodes[z as usize].twin = Some(sink);
            }
        }
    }
}
