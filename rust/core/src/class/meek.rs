//! Narrowing a class by knowledge, with Meek's (1995) orientation rules.

use rustc_hash::FxHashMap;

use super::EquivalenceClass;
use super::dor_tarsi::SinkElimination;
use crate::graph::{OrientationRule, Skeleton, Step, ranks};
use crate::{Edge, Error, Knowledge, Node, Result, Watch};

impl EquivalenceClass {
    /// Keeps the members that agree with `knowledge`.
    ///
    /// # Errors
    /// As [`narrowed`](Self::narrowed).
    pub fn given(&self, knowledge: &Knowledge, watch: &Watch) -> Result<Self> {
        let mut arrows = knowledge.required().to_vec();
        for &(x, y) in self.member.edges() {
            arrows.extend((!knowledge.allows(y, x)).then_some((x, y)));
            arrows.extend((!knowledge.allows(x, y)).then_some((y, x)));
        }
        self.narrowed(&arrows, watch)
    }

    /// Keeps the members that have all of `arrows`. The member changes only where it must.
    ///
    /// # Errors
    /// [`Error::NoEdge`] if the ends of an arrow are not adjacent, and
    /// [`Error::Contradiction`] if no member is left.
    pub fn narrowed(&self, arrows: &[Edge], watch: &Watch) -> Result<Self> {
        let mut closure = Closure::new(self);
        for &(x, y) in arrows {
            let id = self
                .member
                .edge_between(x, y)
                .ok_or(Error::NoEdge((x, y)))?;
            if closure.heads[id] == Some(x) {
                let steps = self.chain((y, x), &closure.reasons, watch)?;
                return Err(Error::Contradiction {
                    arrow: (x, y),
                    steps,
                });
            }
            // In a closed graph any undirected edge can point either way. Closing after
            // each arrow therefore leaves the test above as the only way to fail.
            if !self.is_structural(id) {
                closure.add(id, (x, y), watch)?;
            }
        }

        let Closure {
            open,
            heads,
            reasons,
            ..
        } = closure;
        let rank = SinkElimination::new(&open, &heads).ranks(&ranks(self.member.order()), watch)?;
        let against = |(id, &(x, y)): (usize, &Edge)| {
            !self.is_structural(id) && rank[x as usize] > rank[y as usize]
        };
        let turned: Vec<bool> = self
            .member
            .edges()
            .iter()
            .enumerate()
            .map(against)
            .collect();
        Ok(Self {
            member: self.member.turned(&turned).into(),
            compelled: heads.iter().map(Option::is_some).collect(),
            narrowing: reasons,
        })
    }
}

/// A graph that is kept closed under the orientation rules.
///
/// Only the edges that the structure leaves open take part. They form chordal
/// components that orient independently, and hold no v-structure for rule 3 to start from.
struct Closure {
    open: Skeleton,
    heads: Vec<Option<Node>>,
    reasons: FxHashMap<Edge, Step>,
    pending: Vec<Edge>,
}

impl Closure {
    fn new(class: &EquivalenceClass) -> Self {
        let edges = class.member.edges();
        let open = (0..)
            .zip(edges.iter().copied())
            .filter(|&(id, _)| !class.is_structural(id as usize));
        let heads = edges
            .iter()
            .zip(&class.compelled)
            .map(|(&(_, y), &fixed)| fixed.then_some(y));
        Self {
            open: Skeleton::new(class.member.node_count(), open),
            heads: heads.collect(),
            reasons: class.narrowing.clone(),
            pending: Vec::new(),
        }
    }

    fn add(&mut self, id: usize, arrow: Edge, watch: &Watch) -> Result<()> {
        if self.heads[id].replace(arrow.1).is_none() {
            self.pending.push(arrow);
        }
        self.reasons
            .insert(arrow, Step::new(arrow, OrientationRule::Knowledge, &[]));
        while let Some(arrow) = self.pending.pop() {
            watch.check()?;
            self.follow(arrow);
        }
        Ok(())
    }

    /// Directs the edges that the new arrow `x -> y` forces.
    fn follow(&mut self, (x, y): Edge) {
        let Self {
            open,
            heads,
            reasons,
            pending,
        } = self;
        let mut force =
            |heads: &mut [Option<Node>], id: usize, arrow: Edge, rule, because: &[Edge]| {
                if heads[id].is_none() {
                    heads[id] = Some(arrow.1);
                    reasons.insert(arrow, Step::new(arrow, rule, because));
                    pending.push(arrow);
                }
            };
        for (z, yz) in open.neighbours(y).filter(|&(z, _)| z != x) {
            match open.edge(x, z) {
                Some(xz) if heads[yz] == Some(z) => {
                    force(
                        heads,
                        xz,
                        (x, z),
                        OrientationRule::AvoidsCycle,
                        &[(x, y), (y, z)],
                    );
                }
                Some(xz) if heads[xz] == Some(x) => {
                    force(
                        heads,
                        yz,
                        (z, y),
                        OrientationRule::AvoidsCycle,
                        &[(z, x), (x, y)],
                    );
                }
                Some(_) => {}
                None => {
                    force(
                        heads,
                        yz,
                        (y, z),
                        OrientationRule::AvoidsVStructure,
                        &[(x, y)],
                    );
                    for (w, _, wz) in open.common_neighbours(x, z) {
                        force(
                            heads,
                            wz,
                            (w, z),
                            OrientationRule::AvoidsBoth,
                            &[(x, y), (y, z)],
                        );
                    }
                }
            }
        }
    }
}
