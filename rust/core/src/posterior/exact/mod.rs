//! The posterior by exact summation over all DAGs.
//!
//! 1. `subset_sums.rs` adds up each node's families within every set of other nodes.
//! 2. `inclusion_exclusion.rs` sums all DAGs from those, which gives the probability of each arrow.
//! 3. `sample.rs` draws DAGs from the same sums, for the figures that are about whole classes.

mod inclusion_exclusion;
mod sample;
mod steps;
mod subset_sums;

use std::collections::BTreeMap;

use super::class_weights::Classifier;
use super::enumeration::{MAX_LISTED, list_posterior};
use super::estimate::estimate;
use super::family_weights::FamilyWeights;
use super::{Beliefs, Figures, Interpretation, PosteriorError, Prior, Result, Run};
use crate::Edge;
use crate::score::SetScore;
use inclusion_exclusion::DagSums;
pub(super) use subset_sums::{SubsetSums, draw_parents};

/// The most variables of an exact sum, which then holds about a gigabyte.
pub const MAX_SUMMED: usize = 22;

/// Below this many variables the sums take less time than starting threads.
pub(super) const MIN_PARALLEL: usize = 13;

/// Independent draws can be cut anywhere. So many batches give a steady standard error.
pub(super) const BATCHES: usize = 256;

/// Returns the posterior beliefs over all structures.
///
/// Up to [`MAX_LISTED`] variables every figure is exact. Beyond that `direct_cause` and
/// `adjacent` are exact under the causal interpretation, and the rest is estimated from
/// independent draws of the exact posterior. Takes O(3^n) time and O(n 2^n) memory.
///
/// # Errors
/// If there are more than [`MAX_SUMMED`] variables, or a set of them has no score.
pub fn exact_posterior(score: &dyn SetScore, prior: &Prior, run: Run) -> Result<Beliefs> {
    let n = prior.node_count();
    if n > MAX_SUMMED {
        return Err(PosteriorError::TooManyToSum(MAX_SUMMED));
    }
    let classifier = Classifier { score, prior };
    if n <= MAX_LISTED {
        return list_posterior(classifier, run);
    }
    // Progress is in sets: once scored, twice summed, and a share for the draws.
    run.watch.expect(DagSums::steps(n) + sample::steps(n));
    let families = FamilyWeights::new(score, prior, run)?;

    let jobs = if n < MIN_PARALLEL { 1 } else { run.jobs };
    let summing = Run { jobs, ..run };
    let (sums, arrows) = DagSums::new(SubsetSums::new(&families, n, summing)?, summing)?;
    let parents = sample::draw(sums, summing)?;
    let draws: Vec<_> = parents.iter().map(|dag| families.draw(dag)).collect();

    let mut beliefs = estimate(&draws, BATCHES, classifier, run)?;
    if matches!(prior.interpretation, Interpretation::Causal) {
        beliefs.pairs = refine(&beliefs.pairs, &arrows, prior);
        beliefs.standard_errors.direct_cause = 0.0;
        beliefs.standard_errors.adjacent = 0.0;
    }
    Ok(beliefs)
}

/// Replaces estimates by the exact probabilities of the `arrows`, by child and parent.
///
/// The draws then only say what part of an arrow's probability is compelled, which
/// lowers the error and keeps `compelled <= direct_cause`.
pub(super) fn refine(
    drawn: &BTreeMap<Edge, Figures>,
    arrows: &[Vec<f64>],
    prior: &Prior,
) -> BTreeMap<Edge, Figures> {
    // What knowledge settles is kept free of rounding errors.
    let arrow = |x, y| match (
        prior.required(y).contains(&x),
        prior.constraints.knowledge.allows(x, y),
    ) {
        (true, _) => 1.0,
        (_, false) => 0.0,
        _ => arrows[y as usize][x as usize].clamp(0.0, 1.0),
    };
    let figures = |(x, y): Edge| {
        let drawn = drawn.get(&(x, y)).filter(|drawn| drawn.compelled > 0.0);
        let part = drawn.map_or(0.0, |drawn| (drawn.compelled / drawn.direct_cause).min(1.0));
        let figures = Figures {
            direct_cause: arrow(x, y),
            compelled: arrow(x, y) * part,
            adjacent: (arrow(x, y) + arrow(y, x)).min(1.0),
        };
        (figures.adjacent > 0.0).then_some(((x, y), figures))
    };
    let pairs = prior
        .nodes()
        .flat_map(|x| prior.nodes().map(move |y| (x, y)));
    pairs.filter_map(figures).collect()
}
