//! The probability that a directed path leads from one node to another.
//!
//! Within a class, `x` is an ancestor of `y` in just those members where one of certain neighbours of
//! `x` is its child (see `class/causes.rs`). So the share of members without a path is that in which
//! all those neighbours are parents, and no member is ever listed. This use of them is our own.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::assessments::assess;
use super::beliefs::CLASSES_PER_TASK;
use super::{Assessments, Result, try_map};
use crate::class::Verdict;
use crate::{EquivalenceClass, Node, Watch};

/// Weighted classes, ready to say what each node causes.
pub struct Paths {
    classes: Vec<(EquivalenceClass, f64)>,
    /// For each class, the probability that each edge points as in its member.
    shares: Vec<Vec<f64>>,
    assessments: Assessments,
}

impl Paths {
    /// Takes at least one class with its probability. The members of each are equally likely,
    /// but for the `assessments`.
    ///
    /// # Errors
    /// If the members of a class cannot be counted.
    pub fn new(
        classes: Vec<(EquivalenceClass, f64)>,
        assessments: Assessments,
        jobs: usize,
        watch: &Watch,
    ) -> Result<Self> {
        let shares = try_map(jobs, classes.chunks(CLASSES_PER_TASK), |classes| {
            let shares = |(class, _): &(_, f64)| assess(class, &assessments, watch);
            classes.iter().map(shares).collect::<Result<Vec<_>>>()
        })?;
        Ok(Self {
            shares: shares.into_iter().flatten().collect(),
            classes,
            assessments,
        })
    }

    /// Returns, for each node, the probability that it is a descendant of `x`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn descendants(&self, x: Node, watch: &Watch) -> Result<Vec<f64>> {
        let mut sums = Vec::new();
        let mut known = FxHashMap::default();
        for ((class, probability), shares) in self.classes.iter().zip(&self.shares) {
            watch.check()?;
            sums.resize(class.member().node_count(), 0.0);
            known.clear();
            for (sum, ways) in sums.iter_mut().zip(class.ways_from(x, watch)?) {
                let share = match ways.verdict() {
                    Verdict::Definite => 1.0,
                    Verdict::Impossible => 0.0,
                    Verdict::Possible if known.contains_key(&ways.clique) => known[&ways.clique],
                    Verdict::Possible => {
                        let blocked = self.all_parents(class, shares, x, &ways.clique, watch)?;
                        *known.entry(ways.clique).or_insert(1.0 - blocked)
                    }
                };
                *sum += probability * share;
            }
        }
        Ok(sums.into_iter().map(|sum: f64| sum.min(1.0)).collect())
    }

    /// The probability that all these `neighbours` are parents of `x`: each given those before it.
    fn all_parents(
        &self,
        class: &EquivalenceClass,
        shares: &[f64],
        x: Node,
        neighbours: &[Node],
        watch: &Watch,
    ) -> Result<f64> {
        let (mut class, mut shares) = (Cow::Borrowed(class), Cow::Borrowed(shares));
        let mut probability = 1.0;
        for (done, &parent) in (1..).zip(neighbours) {
            let member = class.member();
            let id = member.edge_between(parent, x).expect("they are neighbours");
            probability *= match member.edges()[id] == (parent, x) {
                true => shares[id],
                false => 1.0 - shares[id],
            };
            if probability == 0.0 || done == neighbours.len() {
                break;
            }
            class = Cow::Owned(class.narrowed(&[(parent, x)], watch)?);
            shares = Cow::Owned(assess(&class, &self.assessments, watch)?);
        }
        Ok(probability)
    }
}
