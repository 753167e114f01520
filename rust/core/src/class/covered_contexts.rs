//! The covered reversals that occur anywhere in a class, without listing its members.

use rand::seq::SliceRandom;

use super::EquivalenceClass;
use crate::run::random;
use crate::{Edge, Error, Node, Result, Watch};

/// An edge that is covered in some member, and the parents that its ends share there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    /// The covered edge.
    pub edge: Edge,
    /// The parents of its tail.
    pub parents: Vec<Node>,
}

impl EquivalenceClass {
    /// Lists up to `limit` contexts, those with few parents first, and tells whether
    /// they are all. A decomposable score is the same across the class exactly when
    /// it survives each of them.
    pub fn contexts(&self, limit: usize, seed: u64, watch: &Watch) -> Result<(Vec<Context>, bool)> {
        let skeleton = self.member.skeleton();
        let mut queue: Vec<(Edge, Vec<Node>)> =
            self.edges(false).map(|e| (e, Vec::new())).collect();
        queue.shuffle(&mut random(seed, 0));
        let (mut contexts, mut tried) = (Vec::new(), 0);
        while tried < queue.len().min(limit) {
            watch.check()?;
            // A context is the compelled parents and a clique of the other common neighbours.
            let ((x, y), clique) = std::mem::take(&mut queue[tried]);
            let mut parents = clique.clone();
            for (z, xz, yz) in skeleton.common_neighbours(x, y) {
                if !self.may_point(xz, (x, z)) || !self.may_point(yz, (y, z)) {
                    parents.push(z);
                } else if !self.compelled[xz]
                    && !self.compelled[yz]
                    && queue.len() <= limit
                    && clique.last() < Some(&z)
                    && skeleton.joins_all(z, &clique)
                {
                    queue.push(((x, y), [&clique[..], &[z]].concat()));
                }
            }
            parents.sort_unstable();
            let context = Context {
                edge: (x, y),
                parents,
            };
            // Only knowledge can rule out such a clique.
            match self
                .is_narrowed()
                .then(|| self.with_context(&context, watch))
            {
                None | Some(Ok(_)) => contexts.push(context),
                Some(Err(Error::Contradiction { .. })) => {}
                Some(Err(other)) => return Err(other),
            }
            tried += 1;
        }
        Ok((contexts, tried == queue.len()))
    }

    /// Keeps the members in which `context` occurs.
    ///
    /// # Errors
    /// If there are none.
    pub fn with_context(&self, context: &Context, watch: &Watch) -> Result<Self> {
        let (x, y) = context.edge;
        let mut arrows = self.arrows_at(x, &context.parents);
        arrows.extend(self.arrows_at(y, &[&context.parents[..], &[x]].concat()));
        self.narrowed(&arrows, watch)
    }

    /// Directs every edge at `node` so that it has exactly these `parents`.
    pub(crate) fn arrows_at(&self, node: Node, parents: &[Node]) -> Vec<Edge> {
        let arrow = |(z, _)| {
            if parents.contains(&z) {
                (z, node)
            } else {
                (node, z)
            }
        };
        self.member.skeleton().neighbours(node).map(arrow).collect()
    }
}
