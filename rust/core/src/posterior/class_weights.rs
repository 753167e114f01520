//! What a class weighs in Equation 7.
//!
//! The equation sums over classes because all members of one weigh the same. Three things break that:
//!
//! - Knowledge gives some members no weight.
//! - An experiment that sets one end of an edge gives its two directions different scores.
//! - Odds that favour one direction of an edge, or a prior on the order, give them different priors.
//!
//! The first two narrow the class, which is then the interventional one of Hauser and Bühlmann (2012).
//! Odds compel nothing, so they leave the class whole and split it into [`Part`]s, within which
//! counting members is right again. This splitting is our own.

use super::assessments::assess;
use super::{Assessments, Interpretation, Prior, Result};
use crate::learn::is_cut;
use crate::score::SetScore;
use crate::{Dag, Edge, EquivalenceClass, Watch};

/// The members of a class that weigh the same as one of them. Usually these are all.
pub struct Part {
    pub class: EquivalenceClass,
    /// The members, if they are not the whole class. Edges have the same ids in both.
    pub subclass: Option<EquivalenceClass>,
    /// For each edge of the [members'](Self::members) own DAG, the probability of that direction.
    pub shares: Vec<f64>,
    /// The logarithm of the number of members.
    ln_size: f64,
    /// The logarithm of the factor that takes a member's weight from the causal
    /// interpretation to the one in force.
    pub ln_factor: f64,
}

impl Part {
    /// A whole class, whose weight is not derived from that of a member.
    pub fn whole(class: EquivalenceClass, watch: &Watch) -> Result<Self> {
        Ok(Self {
            shares: assess(&class, &Assessments::default(), watch)?,
            class,
            subclass: None,
            ln_size: 0.0,
            ln_factor: 0.0,
        })
    }

    pub fn members(&self) -> &EquivalenceClass {
        self.subclass.as_ref().unwrap_or(&self.class)
    }

    /// The logarithm of the part's weight, given the score plus the log prior of one member.
    pub fn ln_weight(&self, of_member: f64) -> f64 {
        of_member + self.ln_size + self.ln_factor
    }
}

/// Tells which DAGs a score and a prior weigh alike.
#[derive(Clone, Copy)]
pub struct Classifier<'a> {
    pub score: &'a dyn SetScore,
    pub prior: &'a Prior<'a>,
}

impl Classifier<'_> {
    /// Whether the two directions of the edge differ in score or in prior, where both are allowed.
    pub fn tells_apart(&self, edge: Edge) -> bool {
        is_cut(self.score, edge) || self.prior.favours_a_direction(edge)
    }

    /// The score of `dag` plus the logarithms of its odds.
    pub fn ln_weight(&self, dag: &Dag, watch: &Watch) -> Result<f64> {
        let mut total: f64 = dag
            .edges()
            .iter()
            .map(|&edge| self.prior.odds.ln(edge))
            .sum();
        for child in dag.nodes() {
            watch.check()?;
            let mut parents = dag.parents(child).to_vec();
            parents.sort_unstable();
            total += self.score.local(child, &parents)?;
        }
        Ok(total)
    }

    /// Returns a list that is the same for two DAGs just when they lie in one part.
    pub fn key(&self, dag: Dag) -> Vec<Edge> {
        let class = EquivalenceClass::of(dag);
        let free = class.edges(false).filter(|&edge| !self.tells_apart(edge));
        let mut arcs = class.member().edges().to_vec();
        arcs.extend(free.map(|(x, y)| (y, x)));
        arcs.sort_unstable();
        arcs
    }

    /// Returns the part of `class` in which its member lies. The prior must allow that member.
    pub fn part(&self, class: EquivalenceClass, watch: &Watch) -> Result<Part> {
        let Prior {
            constraints,
            interpretation,
            ..
        } = self.prior;
        let member = class.member().clone();
        let keep = |class: &EquivalenceClass, is_kept: &dyn Fn(Edge) -> bool| {
            let arrows = member.edges().iter().zip(class.compelled());
            let kept = arrows.filter(|&(&arrow, &compelled)| !compelled && is_kept(arrow));
            let kept = Vec::from_iter(kept.map(|(&arrow, _)| arrow));
            let narrowed = (!kept.is_empty()).then(|| class.narrowed(&kept, watch));
            narrowed.transpose()
        };
        let is_known = |(x, y)| !constraints.may_reverse(x, y) || is_cut(self.score, (x, y));
        let class = keep(&class, &is_known)?.unwrap_or(class);
        let subclass = keep(&class, &|edge| self.prior.favours_a_direction(edge))?;

        let members = subclass.as_ref().unwrap_or(&class);
        let ln_size = ln(&members.size(watch)?);
        let (assessments, ln_factor) = match interpretation {
            Interpretation::Causal => (&Assessments::default(), 0.0),
            Interpretation::Acausal(assessments) if subclass.is_none() => (assessments, -ln_size),
            Interpretation::Acausal(assessments) => (assessments, -ln(&class.size(watch)?)),
        };
        Ok(Part {
            shares: assess(members, assessments, watch)?,
            class,
            subclass,
            ln_size,
            ln_factor,
        })
    }
}

/// Exponentiates `logarithms`, scaled so that the largest gives 1.
pub fn relative(logarithms: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let largest = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
    logarithms.map(|nats| libm::exp(nats - largest)).collect()
}

/// The natural logarithm of a count that may be past the range of a float.
fn ln(count: &crate::UBig) -> f64 {
    use dashu_int::ops::BitTest;

    let dropped = count.bit_len().saturating_sub(u64::BITS as usize);
    libm::log((count >> dropped).to_f64().value()) + dropped as f64 * std::f64::consts::LN_2
}
