//! What compels each arrow of weighted classes: the independences, or knowledge as well.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Result;
use crate::{Edge, EquivalenceClass, Watch};

/// The probability of the classes in which an arrow is compelled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grounds {
    /// Without knowledge or experiments.
    pub independences: f64,
    /// With knowledge, and without experiments.
    pub knowledge: f64,
    /// With both.
    pub experiments: f64,
}

/// Sums the grounds of each compelled arrow over `classes`, which come with their probabilities.
///
/// Knowledge itself gives the `stated` arrows. An arrow that narrowed a class is taken as knowledge too,
/// unless it is among those `revealed` by an experiment.
///
/// # Errors
/// If interrupted, or a class is an error.
pub fn grounds(
    classes: impl IntoIterator<Item = crate::Result<(EquivalenceClass, f64)>>,
    stated: &[Edge],
    revealed: &[Edge],
    watch: &Watch,
) -> Result<BTreeMap<Edge, Grounds>> {
    let [stated, revealed] = [stated, revealed].map(|arrows| FxHashSet::from_iter(arrows.to_vec()));
    let mut sums: BTreeMap<Edge, Grounds> = BTreeMap::new();
    for class in classes {
        watch.check()?;
        let (mut class, probability) = class?;
        for arrow in class.edges(true) {
            sums.entry(arrow).or_default().experiments += probability;
        }
        let plain = EquivalenceClass::of(class.member().clone());
        let mut known = class.known();
        if known.iter().any(|arrow| revealed.contains(arrow)) {
            known.retain(|arrow| !revealed.contains(arrow));
            known.extend(class.edges(true).filter(|arrow| stated.contains(arrow)));
            class = plain.narrowed(&known, watch)?;
        }
        for arrow in plain.edges(true) {
            sums.entry(arrow).or_default().independences += probability;
        }
        for arrow in class.edges(true) {
            sums.entry(arrow).or_default().knowledge += probability;
        }
    }
    Ok(sums)
}
