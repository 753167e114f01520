//! Why an edge is compelled.

use rustc_hash::{FxHashMap, FxHashSet};

use super::EquivalenceClass;
use crate::graph::{OrientationRule, Step};
use crate::{Edge, Error, Node, Result, Watch};

impl EquivalenceClass {
    /// Gives the reason for a compelled `arrow`, then the reasons for those reasons,
    /// back to v-structures and knowledge.
    ///
    /// # Errors
    /// If `arrow` is no compelled edge.
    pub fn reasons(&self, arrow: Edge, watch: &Watch) -> Result<Vec<Step>> {
        match self.member.edge_between(arrow.0, arrow.1) {
            Some(id) if self.compelled[id] && self.member.edges()[id] == arrow => {
                self.chain(arrow, &self.narrowing, watch)
            }
            _ => Err(Error::NoEdge(arrow)),
        }
    }

    pub(super) fn chain(
        &self,
        arrow: Edge,
        narrowing: &FxHashMap<Edge, Step>,
        watch: &Watch,
    ) -> Result<Vec<Step>> {
        let (mut steps, mut pending) = (Vec::new(), vec![arrow]);
        let mut seen = FxHashSet::default();
        while let Some(arrow) = pending.pop() {
            watch.check()?;
            if seen.insert(arrow) {
                let known = narrowing.get(&arrow).cloned();
                let step = known
                    .or_else(|| self.protection(arrow))
                    .ok_or(Error::NoEdge(arrow))?;
                if step.rule != OrientationRule::VStructure {
                    pending.extend(step.because.iter().rev());
                }
                steps.push(step);
            }
        }
        Ok(steps)
    }

    /// Finds a rule that compels `x -> y` without knowledge. Its premises are
    /// v-structures or come earlier in Order-Edges, so no chain runs in a circle.
    fn protection(&self, (x, y): Edge) -> Option<Step> {
        let (dag, skeleton) = (&self.member, self.member.skeleton());
        let step = |rule, because: &[Edge]| Some(Step::new((x, y), rule, because));
        let compelled = |a: Node, b: Node| {
            skeleton
                .edge(a, b)
                .is_some_and(|id| self.is_structural(id) && dag.edges()[id].0 == a)
        };

        if let Some(z) = self.spouse((x, y)) {
            return step(OrientationRule::VStructure, &[(z, y)]);
        }
        let mut before = dag.parents(x).iter().copied();
        if let Some(w) = before.find(|&w| !skeleton.adjacent(w, y) && compelled(w, x)) {
            return step(OrientationRule::AvoidsVStructure, &[(w, x)]);
        }
        let others = dag.parents(y).iter().copied().filter(|&w| w != x);
        if let Some(w) = others.clone().find(|&w| compelled(x, w) && compelled(w, y)) {
            return step(OrientationRule::AvoidsCycle, &[(x, w), (w, y)]);
        }
        let siblings = others.filter(|&w| !compelled(w, x) && !compelled(x, w));
        siblings.clone().find_map(|c| {
            let d = siblings
                .clone()
                .find(|&d| d != c && !skeleton.adjacent(c, d))?;
            step(OrientationRule::AvoidsBoth, &[(c, y), (d, y)])
        })
    }
}
