//! Maximum cardinality search, with steps that can be taken back.
//!
//! Always visiting a node with the most visited neighbours orders a chordal graph
//! so that directing its edges forwards makes no v-structure.

use crate::{Dag, Node};

#[derive(Clone, Debug)]
pub(super) struct Search {
    pub order: Vec<Node>,
    nodes: Vec<State>,
    /// The nodes that can be visited, by weight. None is heavier than `heaviest`.
    ready: Vec<Vec<Node>>,
    heaviest: usize,
}

#[derive(Clone, Debug, Default)]
struct State {
    visited: bool,
    /// The number of visited neighbours.
    weight: usize,
    /// The number of unvisited nodes with a fixed edge to this one.
    waiting: usize,
    /// The position in `ready[weight]`.
    position: Option<usize>,
}

impl Search {
    /// Starts a search of the skeleton of `dag` that follows the `fixed` edges.
    /// Each later call must be given the same two.
    pub fn new(dag: &Dag, fixed: &[bool]) -> Self {
        let nodes = vec![State::default(); dag.node_count()];
        let mut search = Self {
            order: Vec::new(),
            nodes,
            ready: Vec::new(),
            heaviest: 0,
        };
        for (&(_, y), &fixed) in dag.edges().iter().zip(fixed) {
            search.nodes[y as usize].waiting += usize::from(fixed);
        }
        dag.nodes().for_each(|node| search.update(node, |_| ()));
        search
    }

    /// A node that can come next, unless all are visited.
    pub fn best(&mut self) -> Option<Node> {
        while self.ready.get(self.heaviest)?.is_empty() {
            self.heaviest = self.heaviest.checked_sub(1)?;
        }
        self.ready[self.heaviest].last().copied()
    }

    pub fn visit(&mut self, node: Node, dag: &Dag, fixed: &[bool]) {
        self.order.push(node);
        self.update(node, |state| state.visited = true);
        self.spread(node, 1, dag, fixed);
    }

    /// Takes back the latest visit.
    pub fn undo(&mut self, dag: &Dag, fixed: &[bool]) -> Option<Node> {
        let node = self.order.pop()?;
        self.spread(node, -1, dag, fixed);
        self.update(node, |state| state.visited = false);
        Some(node)
    }

    /// The nodes that could come next in place of `node` and lead to other orientations:
    /// those joined to it by unvisited nodes of the same weight.
    pub fn rivals(&self, node: Node, dag: &Dag) -> Vec<Node> {
        let weight = self.nodes[node as usize].weight;
        let mut seen = rustc_hash::FxHashSet::from_iter([node]);
        let (mut rivals, mut pending) = (Vec::new(), vec![node]);
        while let Some(next) = pending.pop() {
            for (z, _) in dag.skeleton().neighbours(next) {
                let state = &self.nodes[z as usize];
                if !state.visited && state.weight == weight && seen.insert(z) {
                    pending.push(z);
                    rivals.extend((state.waiting == 0).then_some(z));
                }
            }
        }
        rivals
    }

    fn spread(&mut self, node: Node, change: isize, dag: &Dag, fixed: &[bool]) {
        for (z, id) in dag.skeleton().neighbours(node) {
            if !self.nodes[z as usize].visited {
                self.update(z, |state| {
                    state.weight = state.weight.wrapping_add_signed(change);
                    if fixed[id] {
                        state.waiting = state.waiting.wrapping_add_signed(-change);
                    }
                });
            }
        }
    }

    /// Changes a node's state and moves it to the right list.
    fn update(&mut self, node: Node, change: impl FnOnce(&mut State)) {
        if let Some(position) = self.nodes[node as usize].position.take() {
            let list = &mut self.ready[self.nodes[node as usize].weight];
            list.swap_remove(position);
            if let Some(&moved) = list.get(position) {
                self.nodes[moved as usize].position = Some(position);
            }
        }
        let state = &mut self.nodes[node as usize];
        change(state);
        if !state.visited && state.waiting == 0 {
            if self.ready.len() <= state.weight {
                self.ready.resize(state.weight + 1, Vec::new());
            }
            state.position = Some(self.ready[state.weight].len());
            self.ready[state.weight].push(node);
            self.heaviest = self.heaviest.max(state.weight);
        }
    }
}
