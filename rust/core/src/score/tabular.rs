//! The tabular score of mixed columns, for states that act in combination.
//!
//! A set's term is that of a discrete score for its categorical part, plus that of the
//! [additive score](super::Additive) for its continuous part given that part. This is the general
//! location model (Olkin and Tate 1961), with means that are additive in the states.

use super::{ScoreDeltas, ScoreError, SetScore, SharedScore, with, without};
use crate::graph::bit_sets::members;
use crate::run::parallel_map;
use crate::{Node, Watch};

/// A discrete score of the states, and an additive one of the continuous columns given them.
pub struct Tabular {
    discrete: SharedScore,
    additive: SharedScore,
    /// Each categorical node's position in the discrete score.
    positions: Vec<Option<Node>>,
    /// The categorical nodes.
    nodes: Vec<Node>,
}

impl Tabular {
    /// Takes a score of the ascending categorical `nodes` alone, and one of all nodes.
    pub fn new(discrete: SharedScore, nodes: Vec<Node>, additive: SharedScore) -> Self {
        let position = |x| nodes.binary_search(&x).ok().map(|i| i as Node);
        Self {
            positions: (0..additive.node_count() as Node).map(position).collect(),
            discrete,
            additive,
            nodes,
        }
    }

    /// Returns the categorical part of `set`, as nodes and as positions.
    fn states(&self, set: &[Node]) -> (Vec<Node>, Vec<Node>) {
        let both = |&x: &Node| Some((x, self.positions[x as usize]?));
        set.iter().filter_map(both).unzip()
    }

    /// What replacing the additive term of the categorical part by the discrete one adds to a local score.
    fn correction(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        let (nodes, positions) = self.states(parents);
        self.positions[child as usize].map_or(Ok(0.0), |own| {
            Ok(self.discrete.local(own, &positions)? - self.additive.local(child, &nodes)?)
        })
    }
}

impl SetScore for Tabular {
    fn node_count(&self) -> usize {
        self.positions.len()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let (nodes, positions) = self.states(set);
        let measured = self.additive.term(set)? - self.additive.term(&nodes)?;
        Ok(self.discrete.term(&positions)? + measured)
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let ((nodes, positions), (new_nodes, new_positions)) =
            (self.states(set), self.states(additions));
        let same = self.discrete.term(&positions)? - self.additive.term(&nodes)?;
        let counted = self.discrete.terms_with(&positions, &new_positions)?;
        let replaced = self.additive.terms_with(&nodes, &new_nodes)?;
        let mut changed = counted.iter().zip(replaced).map(|(new, old)| new - old);
        let mut terms = self.additive.terms_with(set, additions)?;
        for (term, &x) in terms.iter_mut().zip(additions) {
            *term += self.positions[x as usize]
                .and_then(|_| changed.next())
                .unwrap_or(same);
        }
        Ok(terms)
    }

    /// Counting is the slow part, and is done at once for all sets of the categorical nodes.
    fn all_terms(&self, jobs: usize, watch: &Watch) -> Result<Option<Vec<f64>>, ScoreError> {
        let Some(counted) = self.discrete.all_terms(jobs, watch)? else {
            return Ok(None);
        };
        let others =
            Vec::from_iter((0..self.node_count() as Node).filter(|x| !self.nodes.contains(x)));
        let subset = |of: &[Node], bits| Vec::from_iter(members(bits).map(|i| of[i as usize]));
        let with_others = |(bits, counted): (_, f64)| -> Result<_, ScoreError> {
            let nodes = subset(&self.nodes, bits);
            let correction = counted - self.additive.term(&nodes)?;
            let term = |more| {
                watch.check()?;
                let mut set = [&nodes[..], &subset(&others, more)].concat();
                set.sort_unstable();
                let place: usize = set.iter().map(|x| 1 << x).sum();
                Ok((place, correction + self.additive.term(&set)?))
            };
            (0..1 << others.len())
                .map(term)
                .collect::<Result<Vec<_>, _>>()
        };
        let mut terms = vec![0.0; 1 << self.node_count()];
        for found in parallel_map(jobs, (0..).zip(counted).collect(), with_others) {
            found?.into_iter().for_each(|(set, term)| terms[set] = term);
        }
        Ok(Some(terms))
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.additive.local(child, parents)? + self.correction(child, parents)?)
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        let mut deltas = self.additive.deltas(child, parents, may_grow, watch)?;
        let Some(own) = self.positions[child as usize] else {
            return Ok(deltas);
        };
        // A continuous parent leaves the correction as it is, so its gain is the additive one.
        deltas.score += self.correction(child, parents)?;
        deltas
            .gains
            .retain(|&(x, _)| self.positions[x as usize].is_none());
        let positions = self.states(parents).1;
        if positions.len() == parents.len() {
            let gains = self
                .discrete
                .deltas(own, &positions, may_grow, watch)?
                .gains;
            let named = gains
                .iter()
                .map(|&(x, gain)| (self.nodes[x as usize], gain));
            deltas.gains.extend(named);
            return Ok(deltas);
        }
        for &x in parents.iter().filter(|x| self.nodes.contains(x)) {
            deltas.offer(x, self.local(child, &without(parents, x))?);
        }
        let family = with(parents, child);
        let others = Vec::from_iter(
            self.nodes
                .iter()
                .copied()
                .filter(|x| may_grow && !family.contains(x)),
        );
        watch.check()?;
        let (larger, smaller) = (
            self.terms_with(&family, &others)?,
            self.terms_with(parents, &others)?,
        );
        for (i, &x) in others.iter().enumerate() {
            deltas.offer(x, larger[i] - smaller[i]);
        }
        Ok(deltas)
    }
}
