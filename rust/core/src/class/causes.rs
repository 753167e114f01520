//! Whether a directed path runs from x to y in all, some or no members.
//!
//! Once the first arrow of a chordless path is chosen, the rest must follow it, or
//! else make a new v-structure. So each neighbour of `x` that starts such a path to
//! `y` is a *way*, and `x` causes `y` in just those members where a way is its child.
//! All ways can be parents at once unless one is a compelled child or two are not
//! adjacent (Fang et al. 2022; Zuo et al. 2022 for narrowed classes).

use super::EquivalenceClass;
use crate::graph::NONE;
use crate::{Node, Result, Watch};

/// In how many members of a class one node is an ancestor of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// In all.
    Definite,
    /// In some but not all.
    Possible,
    /// In none.
    Impossible,
}

/// The ways found so far from one node to another.
#[derive(Clone, Default)]
pub(crate) struct Ways {
    /// All of them, unless the verdict is definite.
    pub clique: Vec<Node>,
    definite: bool,
}

impl Ways {
    fn add(&mut self, way: Node, compelled: bool, class: &EquivalenceClass) {
        if self.definite || compelled || !class.member.skeleton().joins_all(way, &self.clique) {
            self.definite = true;
        } else {
            self.clique.push(way);
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self { definite: true, .. } => Verdict::Definite,
            Self { clique, .. } if clique.is_empty() => Verdict::Impossible,
            _ => Verdict::Possible,
        }
    }
}

impl EquivalenceClass {
    /// Whether all, some or no members have the edge `x -> y`.
    pub fn direct_cause(&self, x: Node, y: Node) -> Verdict {
        match self.member.edge_between(x, y) {
            Some(id) if !self.compelled[id] => Verdict::Possible,
            Some(id) if self.may_point(id, (x, y)) => Verdict::Definite,
            _ => Verdict::Impossible,
        }
    }

    /// For each node, whether it is an ancestor of `y`.
    pub fn causes(&self, y: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        self.causes_avoiding(y, |_| false, watch)
    }

    /// As [`causes`](Self::causes), in the graph without the `avoided` nodes.
    pub(crate) fn causes_avoiding(
        &self,
        y: Node,
        avoided: impl Fn(Node) -> bool,
        watch: &Watch,
    ) -> Result<Vec<Verdict>> {
        let skeleton = self.member.skeleton();
        // The possible arrows into each node that are not yet known to lead to y.
        let arrows_into = |b: Node| -> Vec<(Node, usize)> {
            skeleton
                .neighbours(b)
                .filter(|&(a, id)| a != y && self.may_point(id, (a, b)) && !avoided(a))
                .collect()
        };
        let mut unknown = vec![None; self.member.node_count()];
        let mut ways = vec![Ways::default(); self.member.node_count()];
        let mut leading: Vec<_> = arrows_into(y)
            .into_iter()
            .map(|(b, id)| (b, y, id))
            .collect();
        while let Some((b, c, id)) = leading.pop() {
            watch.check()?;
            ways[b as usize].add(c, self.compelled[id], self);
            unknown[b as usize]
                .get_or_insert_with(|| arrows_into(b))
                .retain(|&(a, id)| {
                    let forces = a != c && !skeleton.adjacent(a, c);
                    leading.extend(forces.then_some((a, b, id)));
                    !forces
                });
        }
        Ok(ways.iter().map(Ways::verdict).collect())
    }

    /// For each node, whether it is a descendant of `x`.
    pub fn effects(&self, x: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        Ok(self
            .ways_from(x, watch)?
            .iter()
            .map(Ways::verdict)
            .collect())
    }

    /// For each node, the ways from `x` to it.
    pub(crate) fn ways_from(&self, x: Node, watch: &Watch) -> Result<Vec<Ways>> {
        let skeleton = self.member.skeleton();
        let mut ways = vec![Ways::default(); self.member.node_count()];
        let mut reached_by = vec![NONE; self.member.node_count()];
        for (way, first) in skeleton
            .neighbours(x)
            .filter(|&(z, id)| self.may_point(id, (x, z)))
        {
            // Compelled children need not be told apart, so they share one search.
            let search = if self.compelled[first] { x } else { way };
            let mut forced = vec![(x, way)];
            while let Some((a, b)) = forced.pop() {
                watch.check()?;
                if std::mem::replace(&mut reached_by[b as usize], search) == search {
                    continue;
                }
                ways[b as usize].add(way, self.compelled[first], self);
                for (c, id) in skeleton.neighbours(b) {
                    if c != a && self.may_point(id, (b, c)) && !skeleton.adjacent(a, c) {
                        forced.push((b, c));
                    }
                }
            }
        }
        Ok(ways)
    }
}
