//! From DAGs to their classes, and from draws to estimates with standard errors.

use rustc_hash::FxHashMap;

use super::beliefs::{CLASSES_PER_TASK, Tally, assess};
use super::{Assessments, Beliefs, Figures, Interpretation, Prior, Result, Run, try_map};
use crate::{Dag, Edge, EquivalenceClass};

/// A DAG that the prior allows.
#[derive(Clone, Debug)]
pub struct Draw {
    pub edges: Vec<Edge>,
    /// The score plus the log prior, up to a constant.
    pub log_weight: f64,
}

/// A class that some draws fell in, narrowed by the knowledge.
pub struct Found {
    pub class: EquivalenceClass,
    pub shares: Vec<f64>,
    /// The logarithm of the posterior probability, up to a constant.
    pub log_posterior: f64,
    /// The logarithm of the factor that takes a member's weight from the causal
    /// interpretation to the one in force.
    log_factor: f64,
}

/// Returns the distinct classes of `draws`, and for each draw the position of its own.
pub fn classify(draws: &[Draw], prior: &Prior, run: Run) -> Result<(Vec<Found>, Vec<usize>)> {
    let class_of =
        |draw: &Draw| EquivalenceClass::of(Dag::acyclic(prior.node_count(), draw.edges.clone()));
    let keys = try_map(run.jobs, draws.chunks(4 * CLASSES_PER_TASK), |draws| {
        run.watch.check()?;
        Ok(Vec::from_iter(
            draws.iter().map(|draw| class_of(draw).arcs()),
        ))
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

    let by_share = Assessments::default();
    let examine = |draw: &&Draw| {
        let class = class_of(draw).given(prior.constraints.knowledge, run.watch)?;
        let log_size = ln(&class.size(run.watch)?);
        let (assessments, log_factor) = match &prior.interpretation {
            Interpretation::Causal => (&by_share, 0.0),
            Interpretation::Acausal(assessments) => (assessments, -log_size),
        };
        Ok(Found {
            shares: assess(&class, assessments, run.watch)?,
            class,
            log_posterior: draw.log_weight + log_size + log_factor,
            log_factor,
        })
    };
    let examine_all = |draws: &[&Draw]| draws.iter().map(examine).collect::<Result<Vec<_>>>();
    let found = try_map(run.jobs, firsts.chunks(CLASSES_PER_TASK), examine_all)?;
    Ok((found.into_iter().flatten().collect(), places))
}

/// Estimates beliefs from draws of the causal posterior, which come in `batches`
/// equal runs that are independent of each other. Draws within a run need not be.
pub fn estimate(draws: &[Draw], batches: usize, prior: &Prior, run: Run) -> Result<Beliefs> {
    let (found, places) = classify(draws, prior, run)?;
    let factors = relative(found.iter().map(|found| found.log_factor));

    let mut weights = vec![0.0; found.len()];
    let mut whole = Tally::default();
    let tallies = try_map(
        run.jobs,
        places.chunks(draws.len().div_ceil(batches)),
        |batch| {
            let mut tally = Tally::default();
            for &place in batch {
                run.watch.check()?;
                tally.add(&found[place].class, &found[place].shares, factors[place]);
            }
            Ok(tally)
        },
    )?;
    for tally in &tallies {
        whole.weight += tally.weight;
        for (&pair, &sum) in &tally.sums {
            let total = whole.sums.entry(pair).or_default();
            *total = total.zip(sum, |a, b| a + b);
        }
    }
    places
        .iter()
        .for_each(|&place| weights[place] += factors[place]);

    let squares: f64 = places.iter().map(|&place| factors[place].powi(2)).sum();
    let effective_draws = whole.weight.powi(2) / squares;
    // Draws that all agree show no spread, but cannot exclude what is rarer than one of them.
    let standard_errors = spread(&whole, &tallies).map(|error| error.max(1.0 / effective_draws));

    // Equal weights can mislead: if all draws fall in large classes, a small class may be
    // missing that outweighs them. One with a single member is drawn this often for each
    // unit of its probability. That worst case is rare, so it is discounted below.
    let sure_draws: f64 = places
        .iter()
        .map(|&place| libm::exp(found[place].log_factor))
        .sum();

    // Among classes drawn equally often, which may be all of them, the score decides.
    let mut classes: Vec<_> = found.into_iter().zip(weights).collect();
    classes.sort_by(|a, b| b.0.log_posterior.total_cmp(&a.0.log_posterior));
    let classes = classes
        .into_iter()
        .map(|(found, weight)| (found.class, weight));
    let reweighted = matches!(prior.interpretation, Interpretation::Acausal(_));
    Ok(Beliefs {
        standard_errors,
        effective_draws: reweighted.then_some(effective_draws.min(10.0 * sure_draws)),
        ..whole.into_beliefs(classes.collect())
    })
}

/// Returns the largest standard errors of the ratios `sum / weight` of `whole`,
/// from how its independent `parts` scatter.
fn spread(whole: &Tally, parts: &[Tally]) -> Figures {
    let count = parts.len() as f64;
    let error = |(pair, sum): (&Edge, &Figures)| {
        let mean = sum.map(|sum| sum / whole.weight);
        let squares = parts.iter().fold(Figures::default(), |squares, part| {
            let sum = part.sums.get(pair).copied().unwrap_or_default();
            let residual = sum.zip(mean, |sum, mean| sum - mean * part.weight);
            squares.zip(residual, |total, residual| total + residual * residual)
        });
        squares.map(|squares| (squares * count / (count - 1.0)).sqrt() / whole.weight)
    };
    let errors = whole.sums.iter().map(error);
    errors.fold(Figures::default(), |most, error| most.zip(error, f64::max))
}

/// Exponentiates `logarithms`, scaled so that the largest gives 1.
pub fn relative(logarithms: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let largest = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
    logarithms.map(|nats| libm::exp(nats - largest)).collect()
}

/// The natural logarithm of a count that may be past the range of a float.
fn ln(count: &crate::UBig) -> f64 {
    use dashu_int::ops::BitTest;

    let dropped = count.bit_len().saturating_sub(64);
    libm::log((count >> dropped).to_f64().value()) + dropped as f64 * std::f64::consts::LN_2
}
