//! Graphs with a mark at each end of each edge.

use crate::{Error, Node, Result};

/// What one end of an edge says about the node that it touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The node is an ancestor of the other end.
    Tail,
    /// It is not.
    Arrow,
    /// Either may hold.
    Circle,
}

/// The marks that an edge from x to y can have without selection bias.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    /// `x --> y`
    Directed,
    /// `x o-> y`
    PartlyDirected,
    /// `x o-o y`
    Nondirected,
    /// `x <-> y`
    Bidirected,
}

/// An edge of a PAG, as it is written.
pub type PagEdge = (Node, EdgeKind, Node);

pub(super) fn marked(&(x, kind, y): &PagEdge) -> MarkedEdge {
    match kind {
        EdgeKind::Directed => (x, y, Mark::Tail, Mark::Arrow),
        EdgeKind::PartlyDirected => (x, y, Mark::Circle, Mark::Arrow),
        EdgeKind::Nondirected => (x, y, Mark::Circle, Mark::Circle),
        EdgeKind::Bidirected => (x, y, Mark::Arrow, Mark::Arrow),
    }
}

/// Undoes [`marked`], and turns an edge that points backwards.
pub(super) fn written((x, y, at_x, at_y): MarkedEdge) -> PagEdge {
    match (at_x, at_y) {
        (Mark::Tail, _) => (x, EdgeKind::Directed, y),
        (_, Mark::Tail) => (y, EdgeKind::Directed, x),
        (Mark::Circle, Mark::Arrow) => (x, EdgeKind::PartlyDirected, y),
        (Mark::Arrow, Mark::Circle) => (y, EdgeKind::PartlyDirected, x),
        (Mark::Circle, Mark::Circle) => (x, EdgeKind::Nondirected, y),
        (Mark::Arrow, Mark::Arrow) => (x, EdgeKind::Bidirected, y),
    }
}

/// Two nodes, the mark at the first and the mark at the second.
pub(super) type MarkedEdge = (Node, Node, Mark, Mark);

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    /// The other end.
    pub node: Node,
    /// The mark at this end.
    pub near: Mark,
    /// The mark at the other end.
    pub far: Mark,
}

/// A fixed skeleton whose marks can change. Each node's links ascend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct MarkedGraph(Vec<Vec<Link>>);

impl MarkedGraph {
    /// Fails for an unknown node, a self-loop, or a pair that is given with different marks.
    pub fn new(node_count: usize, edges: &[MarkedEdge]) -> Result<Self> {
        let mut links = vec![Vec::new(); node_count];
        for &(x, y, at_x, at_y) in edges {
            if x == y {
                return Err(Error::Cycle(vec![x]));
            }
            for (here, node, near, far) in [(x, y, at_x, at_y), (y, x, at_y, at_x)] {
                let row = links.get_mut(here as usize);
                row.ok_or(Error::UnknownNode(here))?
                    .push(Link { node, near, far });
            }
        }
        for (x, row) in (0..).zip(&mut links) {
            row.sort_by_key(|link| link.node);
            row.dedup();
            if let Some(pair) = row.windows(2).find(|pair| pair[0].node == pair[1].node) {
                return Err(Error::MixedEdge((x, pair[0].node)));
            }
        }
        Ok(Self(links))
    }

    /// Returns the same skeleton with a circle at every end.
    pub fn blank(&self) -> Self {
        let mut blank = self.clone();
        for link in blank.0.iter_mut().flatten() {
            (link.near, link.far) = (Mark::Circle, Mark::Circle);
        }
        blank
    }

    pub fn node_count(&self) -> usize {
        self.0.len()
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.0.len() as Node
    }

    #[inline]
    pub fn links(&self, node: Node) -> &[Link] {
        &self.0[node as usize]
    }

    /// The neighbours whose edge has the mark `near` at `node`.
    pub fn marked_at(&self, node: Node, near: Mark) -> impl Iterator<Item = Node> + Clone {
        let links = self.links(node).iter();
        links.filter_map(move |link| (link.near == near).then_some(link.node))
    }

    /// Each edge once, from its lower end, in ascending order.
    pub fn edges(&self) -> impl Iterator<Item = MarkedEdge> {
        self.nodes().flat_map(|x| {
            let later = self.links(x).iter().filter(move |link| link.node > x);
            later.map(move |link| (x, link.node, link.near, link.far))
        })
    }

    #[inline]
    fn position(&self, x: Node, y: Node) -> Option<usize> {
        let links = self.links(x);
        links.binary_search_by_key(&y, |link| link.node).ok()
    }

    /// The mark at `y` of its edge with `x`.
    #[inline]
    pub fn mark(&self, x: Node, y: Node) -> Option<Mark> {
        Some(self.links(x)[self.position(x, y)?].far)
    }

    /// Whether an edge from `x` has `mark` at `y`.
    #[inline]
    pub fn has(&self, x: Node, y: Node, mark: Mark) -> bool {
        self.mark(x, y) == Some(mark)
    }

    /// Whether `x` and `y` are distinct and not adjacent.
    #[inline]
    pub fn apart(&self, x: Node, y: Node) -> bool {
        x != y && self.position(x, y).is_none()
    }

    /// Puts `mark` at `y` on its edge with `x`, which must exist.
    pub fn set(&mut self, x: Node, y: Node, mark: Mark) {
        let places = self.position(x, y).zip(self.position(y, x));
        let (from_x, from_y) = places.expect("the nodes are adjacent");
        self.0[x as usize][from_x].far = mark;
        self.0[y as usize][from_y].near = mark;
    }

    /// For each node adjacent to both, the link to it from `x` and that from `y`.
    pub fn triangles(&self, x: Node, y: Node) -> impl Iterator<Item = (Link, Link)> {
        let swapped = self.links(y).len() < self.links(x).len();
        let (few, many) = if swapped { (y, x) } else { (x, y) };
        self.links(few).iter().filter_map(move |&one| {
            let other = self.links(many)[self.position(many, one.node)?];
            Some(if swapped { (other, one) } else { (one, other) })
        })
    }

    /// A node that makes an unshielded collider with the arrowhead from `x` at `y`.
    pub fn collider_partner(&self, x: Node, y: Node) -> Option<Node> {
        self.marked_at(y, Mark::Arrow).find(|&w| self.apart(w, x))
    }

    /// Two of `nodes` that are not adjacent.
    pub fn pair_apart(&self, nodes: &[Node]) -> Option<(Node, Node)> {
        nodes.iter().enumerate().find_map(|(i, &u)| {
            let v = nodes[..i].iter().find(|&&v| self.apart(u, v))?;
            Some((*v, u))
        })
    }
}
