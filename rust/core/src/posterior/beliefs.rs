//! Equation 7: from weighted classes to the probability of each direct cause.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::class_weights::Part;
use super::{Result, try_map};
use crate::{Edge, EquivalenceClass, Watch};

/// The classes that one task counts: enough to be worth a thread.
pub(super) const CLASSES_PER_TASK: usize = 256;

/// Three probabilities about an ordered pair `(x, y)`, or their standard errors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// That `x` directly causes `y`.
    pub direct_cause: f64,
    /// That `x -> y` is in every member of the class.
    pub compelled: f64,
    /// That an edge joins `x` and `y`.
    pub adjacent: f64,
}

impl Figures {
    /// Combines each figure with its counterpart in `other`.
    #[inline]
    pub(super) fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            direct_cause: combine(self.direct_cause, other.direct_cause),
            compelled: combine(self.compelled, other.compelled),
            adjacent: combine(self.adjacent, other.adjacent),
        }
    }

    pub(super) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |figure, _| change(figure))
    }

    /// The largest of the three.
    pub fn largest(self) -> f64 {
        self.direct_cause.max(self.compelled).max(self.adjacent)
    }
}

/// Weighted equivalence classes, and what they say about each pair of nodes.
#[derive(Clone, Debug)]
pub struct Beliefs {
    /// Both orders of every pair that can be adjacent.
    pub pairs: BTreeMap<Edge, Figures>,
    /// The classes with their probabilities, the most probable first.
    pub classes: Vec<(EquivalenceClass, f64)>,
    /// Where odds favour some members of a class, all classes split into subclasses of equally
    /// likely members, with their probabilities. Otherwise empty.
    pub parts: Vec<(EquivalenceClass, f64)>,
    /// The largest standard error of each figure over all pairs.
    pub standard_errors: Figures,
    /// Where draws were reweighted from DAGs to classes, the number of equally
    /// weighted draws that they are worth, at a cautious count.
    pub effective_draws: Option<f64>,
}

/// Applies Equation 7 to distinct `classes`, each with a weight. The weights are
/// finite and not negative, and some are positive. Ties keep their order.
///
/// ```
/// # use compelled_core::{Dag, EquivalenceClass, Watch, posterior::summarise};
/// let chain = EquivalenceClass::of(Dag::new(3, &[(0, 1), (1, 2)])?);
/// let collider = EquivalenceClass::of(Dag::new(3, &[(0, 1), (2, 1)])?);
/// let classes = vec![(chain, 3.0), (collider, 1.0)];
/// let beliefs = summarise(classes, 1, &Watch::default())?;
/// assert_eq!(beliefs.pairs[&(0, 1)].compelled, 0.25);
/// assert_eq!(beliefs.pairs[&(0, 1)].direct_cause, 0.25 + 0.75 / 3.0);
/// # Ok::<(), compelled_core::posterior::PosteriorError>(())
/// ```
pub fn summarise(
    classes: Vec<(EquivalenceClass, f64)>,
    jobs: usize,
    watch: &Watch,
) -> Result<Beliefs> {
    let parts = try_map(jobs, classes.chunks(CLASSES_PER_TASK), |classes| {
        let whole = |(class, weight): &(EquivalenceClass, f64)| {
            Ok((Part::whole(class.clone(), watch)?, *weight))
        };
        classes.iter().map(whole).collect::<Result<Vec<_>>>()
    })?;
    sum_parts(parts.into_iter().flatten().collect(), watch)
}

/// As [`summarise`], for distinct parts of classes.
pub(super) fn sum_parts(parts: Vec<(Part, f64)>, watch: &Watch) -> Result<Beliefs> {
    let mut sums = FigureSums::default();
    for (part, weight) in &parts {
        watch.check()?;
        sums.add(part, *weight);
    }
    Ok(sums.into_beliefs(parts))
}

/// Weighted sums of the figures of classes.
#[derive(Default)]
pub(super) struct FigureSums {
    pub sums: FxHashMap<Edge, Figures>,
    pub weight: f64,
}

impl FigureSums {
    pub fn add(&mut self, part: &Part, weight: f64) {
        self.weight += weight;
        let edges = part.members().member().edges().iter();
        for ((&(x, y), &compelled), &share) in edges.zip(part.class.compelled()).zip(&part.shares) {
            for (pair, share, fixed) in [((x, y), share, compelled), ((y, x), 1.0 - share, false)] {
                let sum = self.sums.entry(pair).or_default();
                sum.direct_cause += weight * share;
                sum.compelled += if fixed { weight } else { 0.0 };
                sum.adjacent += weight;
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.weight += other.weight;
        for (&pair, &sum) in &other.sums {
            let total = self.sums.entry(pair).or_default();
            *total = total.zip(sum, |a, b| a + b);
        }
    }

    /// Normalises the sums, and the weights of the `parts` that went into them.
    pub fn into_beliefs(self, mut parts: Vec<(Part, f64)>) -> Beliefs {
        let share = |sum: f64| (sum / self.weight).min(1.0);
        let ranked = |mut classes: Vec<(EquivalenceClass, f64)>| {
            classes.sort_by(|a, b| b.1.total_cmp(&a.1));
            classes
                .iter_mut()
                .for_each(|(_, weight)| *weight = share(*weight));
            classes
        };
        parts.retain(|&(_, weight)| weight > 0.0);
        let (classes, parts) = match parts.iter().any(|(part, _)| part.subclass.is_some()) {
            true => {
                let members = |(part, weight): &(Part, f64)| (part.members().clone(), *weight);
                let subclasses = parts.iter().map(members).collect();
                (pooled(parts), subclasses)
            }
            false => {
                let classes = parts.into_iter().map(|(part, weight)| (part.class, weight));
                (classes.collect(), Vec::new())
            }
        };
        let possible = self.sums.iter().filter(|(_, sum)| sum.adjacent > 0.0);
        Beliefs {
            pairs: possible
                .map(|(&pair, sum)| (pair, sum.map(share)))
                .collect(),
            classes: ranked(classes),
            parts: ranked(parts),
            standard_errors: Figures::default(),
            effective_draws: None,
        }
    }
}

/// Returns the distinct classes of `parts`, each with the weight of all of its own.
fn pooled(parts: Vec<(Part, f64)>) -> Vec<(EquivalenceClass, f64)> {
    let (mut positions, mut classes) = (FxHashMap::default(), Vec::new());
    for (Part { class, .. }, weight) in parts {
        let at = *positions.entry(class.arcs()).or_insert_with(|| {
            classes.push((class, 0.0));
            classes.len() - 1
        });
        classes[at].1 += weight;
    }
    classes
}
