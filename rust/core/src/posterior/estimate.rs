//! From draws of DAGs to estimates with standard errors.
//!
//! Each draw counts as its whole class, whose members are counted exactly. That is
//! Rao-Blackwellisation, and it removes the noise of the directions within a class. The acausal
//! interpretation reweights the draws by importance sampling. Standard errors come from batch means.

use rustc_hash::FxHashMap;

use super::beliefs::{CLASSES_PER_TASK, FigureSums};
use super::class_weights::{Classifier, Part, relative};
use super::{Beliefs, Figures, Interpretation, Result, Run, try_map};
use crate::{Dag, Edge, EquivalenceClass};

/// Labelling a draw is several times as quick as counting a class, so a task takes more.
const DRAWS_PER_TASK: usize = 4 * CLASSES_PER_TASK;

/// A class with one member is the worst case for reweighted draws. It is rare, so the draws
/// are credited with this many times what they would be worth there.
const WORST_CASE_DISCOUNT: f64 = 10.0;

/// A DAG that the prior allows.
#[derive(Clone, Debug)]
pub struct Draw {
    pub edges: Vec<Edge>,
    /// The score plus the log prior, up to a constant.
    pub log_weight: f64,
}

/// A part that some draws fell in, and the logarithm of its probability up to a constant.
pub type Found = (Part, f64);

/// Returns the distinct parts of `draws`, and for each draw the position of its own.
pub fn classify(
    draws: &[Draw],
    classifier: Classifier,
    run: Run,
) -> Result<(Vec<Found>, Vec<usize>)> {
    let dag = |draw: &Draw| Dag::acyclic(classifier.prior.node_count(), draw.edges.clone());
    let keys = try_map(run.jobs, draws.chunks(DRAWS_PER_TASK), |draws| {
        run.watch.check()?;
        let key = |draw| classifier.key(dag(draw));
        Ok(Vec::from_iter(draws.iter().map(key)))
    })?;
    let mut positions = FxHashMap::default();
    let mut firsts = Vec::new();
    let place = |(key, draw)| {
        *positions.entry(key).or_insert_with(|| {
            firsts.push(draw);
            firsts.len() - 1
        })
    };
    let places = keys.into_iter().flatten().zip(draws).map(place).collect();
    drop(positions);

    let examine = |draw: &&Draw| {
        let part = classifier.part(EquivalenceClass::of(dag(draw)), run.watch)?;
        let ln_weight = part.ln_weight(draw.log_weight);
        Ok((part, ln_weight))
    };
    let examine_all = |draws: &[&Draw]| draws.iter().map(examine).collect::<Result<Vec<_>>>();
    let found = try_map(run.jobs, firsts.chunks(CLASSES_PER_TASK), examine_all)?;
    Ok((found.into_iter().flatten().collect(), places))
}

/// Estimates beliefs from draws of the causal posterior, which come in `batches`
/// equal runs that are independent of each other. Draws within a run need not be.
pub fn estimate(
    draws: &[Draw],
    batches: usize,
    classifier: Classifier,
    run: Run,
) -> Result<Beliefs> {
    let (found, places) = classify(draws, classifier, run)?;
    let factors = relative(found.iter().map(|(part, _)| part.ln_factor));

    let batches = places.chunks(draws.len().div_ceil(batches));
    let batches = try_map(run.jobs, batches, |batch| {
        let mut sums = FigureSums::default();
        for &place in batch {
            run.watch.check()?;
            sums.add(&found[place].0, factors[place]);
        }
        Ok(sums)
    })?;
    let mut whole = FigureSums::default();
    batches.iter().for_each(|batch| whole.merge(batch));

    let (mut weights, mut squares) = (vec![0.0; found.len()], 0.0);
    // Equal weights can mislead: if all draws fall in large classes, a small class may be missing
    // that outweighs them. One with a single member is drawn this often for each unit of probability.
    let mut worst_case = 0.0;
    for &place in &places {
        weights[place] += factors[place];
        squares += factors[place].powi(2);
        worst_case += libm::exp(found[place].0.ln_factor);
    }
    let effective_draws = whole.weight.powi(2) / squares;
    // Draws that all agree show no spread, but cannot exclude what is rarer than one of them.
    let standard_errors = spread(&whole, &batches).map(|error| error.max(1.0 / effective_draws));

    // Among classes drawn equally often, which may be all of them, the score decides.
    let mut parts: Vec<_> = found.into_iter().zip(weights).collect();
    parts.sort_by(|((_, a), _), ((_, b), _)| b.total_cmp(a));
    let parts = parts.into_iter().map(|((part, _), weight)| (part, weight));
    let reweighted = matches!(classifier.prior.interpretation, Interpretation::Acausal(_));
    let cautious_draws = effective_draws.min(WORST_CASE_DISCOUNT * worst_case);
    Ok(Beliefs {
        standard_errors,
        effective_draws: reweighted.then_some(cautious_draws),
        ..whole.into_beliefs(parts.collect())
    })
}

/// Returns the largest standard errors of the ratios `sum / weight` of `whole`,
/// from how its independent `batches` scatter.
fn spread(whole: &FigureSums, batches: &[FigureSums]) -> Figures {
    let count = batches.len() as f64;
    let error = |(pair, sum): (&Edge, &Figures)| {
        let mean = sum.map(|sum| sum / whole.weight);
        let squares = batches.iter().fold(Figures::default(), |squares, batch| {
            let sum = batch.sums.get(pair).copied().unwrap_or_default();
            let residual = sum.zip(mean, |sum, mean| sum - mean * batch.weight);
            squares.zip(residual, |total, residual| total + residual * residual)
        });
        squares.map(|squares| (squares * count / (count - 1.0)).sqrt() / whole.weight)
    };
    let errors = whole.sums.iter().map(error);
    errors.fold(Figures::default(), |most, error| most.zip(error, f64::max))
}
