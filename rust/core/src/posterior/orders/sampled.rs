//! Chains over orders: short ones that choose the candidate parents, then long ones until they agree.

use rustc_hash::FxHashMap;

use super::OrderModel;
use super::chain::Chain;
use super::tables::{Sources, Tables};
use super::untempered::Untempered;
use crate::posterior::class_weights::Classifier;
use crate::posterior::estimate::{Draw, estimate};
use crate::posterior::mcmc::{
    ArrowEstimates, CHAINS, DRAWS_PER_EFFECTIVE, JUDGED, MAX_FAMILIES, candidate_count, is_stuck,
    partners, searched_dag,
};
use crate::posterior::{Chains, Prior, Result, Run, try_map};
use crate::run::random;
use crate::score::SetScore;
use crate::{Dag, Edge, Node};

/// The candidates of each pilot run. Each builds its own tables, so they have few.
const PILOT_CANDIDATES: [usize; 2] = [8, 10];

/// The sweeps in which a chain forgets its start, and then again those in which it settles.
const WARM_UP: usize = 32;

/// The DAGs that a pilot chain draws. A few from each are enough to rank arrows.
const PILOT_DRAWS: usize = 4;

/// Agreement after fewer sweeps than this may be luck.
const SHORTEST_TRUSTED: usize = 256;

/// A sweep weighs each node in each position. A chain may weigh so many for each draw asked for, which by
/// default takes some seconds.
const POSITIONS_PER_DRAW: usize = 150;

/// Estimates the beliefs under the posterior over orders.
///
/// `candidates` and `run.draws` are as for [`sample_posterior`](crate::posterior::sample_posterior). The
/// prior's interpretation is taken to be causal.
///
/// # Errors
/// If there are too many variables or candidates, or a family has no score.
pub fn sample_order_posterior(
    score: &dyn SetScore,
    prior: &Prior,
    model: OrderModel,
    candidates: Option<usize>,
    run: Run,
) -> Result<Chains> {
    let (n, prior) = (prior.node_count(), &prior.over_orders());
    let count = candidate_count(n, candidates)?;
    let is_limited = count + 1 < n;
    let untempered = &Untempered::new(score, prior, model);
    let sources = Sources {
        score,
        prior,
        model,
        untempered,
        partners: &partners(score, prior, run)?,
    };
    let searched = searched_dag(score, prior, count, run)?;
    let mut starts = vec![obeying(searched.order(), &untempered.precedence); CHAINS];
    let mut dags = vec![searched];
    let pilots = if is_limited {
        &PILOT_CANDIDATES[..]
    } else {
        &[]
    };
    let longest = longest_run(n, run.draws);
    run.watch
        .expect((CHAINS * (WARM_UP * (pilots.len() + 1) + longest)) as u64);
    for (round, &few) in (1..).zip(pilots) {
        let tables = Tables::new(sources, &dags, count.min(few), run)?;
        let (chains, draws, _) = warmed_up(&tables, starts, round, run)?;
        starts = chains.iter().map(|chain| chain.order().to_vec()).collect();
        dags.truncate(1);
        dags.extend(draws.into_iter().map(|draw| Dag::acyclic(n, draw.edges)));
    }

    let tables = Tables::new(sources, &dags, count, run)?;
    let (mut chains, _, stuck) = warmed_up(&tables, starts, 0, run)?;
    let draws = until_agreed(&mut chains, n, longest, run)?;
    let most_missed = is_limited.then(|| {
        let spaced = draws.iter().step_by(draws.len().div_ceil(JUDGED));
        let dags = Vec::from_iter(spaced.map(|draw| Dag::acyclic(n, draw.edges.clone())));
        let estimates = ArrowEstimates::new(&dags, score, prior, run);
        estimates.map(|estimates| estimates.most_missed(|arrow| tables.offers(arrow)))
    });
    Ok(Chains {
        beliefs: estimate(&draws, CHAINS, Classifier { score, prior }, run)?,
        stuck: stuck as f64 / CHAINS as f64,
        candidates: is_limited.then_some(count),
        most_missed: most_missed.transpose()?.flatten(),
    })
}

/// The most sweeps that count, which is a power of 2.
fn longest_run(n: usize, draws: usize) -> usize {
    let sweeps = (draws * POSITIONS_PER_DRAW / (n * n)).min(draws);
    1 << sweeps
        .max(draws.div_ceil(SHORTEST_TRUSTED))
        .max(WARM_UP)
        .ilog2()
}

/// Returns the order that always goes on with the first node of `wanted` that the `precedence` lets come next.
fn obeying(wanted: &[Node], precedence: &Dag) -> Vec<Node> {
    let waits = |y: Node| precedence.parents(y).len();
    let mut left = Vec::from_iter(wanted.iter().map(|&y| (y, waits(y))));
    let mut order = Vec::new();
    while let Some(at) = left.iter().position(|&(_, waits)| waits == 0) {
        let (x, _) = left.remove(at);
        for (y, waits) in &mut left {
            *waits -= usize::from(precedence.has_edge(x, *y));
        }
        order.push(x);
    }
    order
}

/// Returns settled chains, a few draws of each sound one, and the number that were stuck.
///
/// Every other chain first forgets its start. One that ends far below the best is in a mode with next to none
/// of the posterior, yet would get an equal share of the estimate, so it takes the order of a sound one.
fn warmed_up<'a>(
    tables: &'a Tables<'a>,
    starts: Vec<Vec<Node>>,
    round: usize,
    run: Run,
) -> Result<(Vec<Chain<'a>>, Vec<Draw>, usize)> {
    let warm_up = |(number, start): (usize, Vec<Node>)| {
        let stream = (round * CHAINS + number) as u64;
        let mut chain = Chain::new(tables, start, random(run.seed, stream));
        if number % 2 == 1 {
            chain.anneal(WARM_UP, run.watch)?;
        }
        chain.run(WARM_UP / 2, WARM_UP / 2, run.watch)?;
        let draws = chain.run(WARM_UP / 2, WARM_UP / 2 / PILOT_DRAWS, run.watch)?;
        Ok((chain, draws))
    };
    let found = try_map(run.jobs, starts.into_iter().enumerate(), warm_up)?;
    let (mut chains, draws): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let weights = Vec::from_iter(chains.iter().map(|chain| chain.mean_weight));
    let best = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let (stuck, sound): (Vec<_>, Vec<_>) =
        (0..CHAINS).partition(|&at| is_stuck(weights[at], best, tables.factors.len()));
    for (&at, &model) in stuck.iter().zip(sound.iter().cycle()) {
        let order = chains[model].order().to_vec();
        chains[at].restart(order);
    }
    let draws = sound.iter().flat_map(|&at| draws[at].clone()).collect();
    Ok((chains, draws, stuck.len()))
}

/// Doubles the length of the chains until they agree or have made the `longest` run, and returns their draws.
fn until_agreed(chains: &mut [Chain], n: usize, longest: usize, run: Run) -> Result<Vec<Draw>> {
    // The variance of an estimate from independent draws is at most a quarter over their number.
    let wanted_variance = DRAWS_PER_EFFECTIVE / 4.0 / run.draws as f64;
    let most_kept = run.draws.div_ceil(CHAINS).min(MAX_FAMILIES / n);
    let mut draws = vec![Vec::new(); CHAINS];
    let (mut done, mut stride) = (0, 1);
    loop {
        let more = if done == 0 {
            SHORTEST_TRUSTED.min(longest)
        } else {
            done
        };
        done += more;
        while done / stride > most_kept {
            stride *= 2;
            for draws in &mut draws {
                *draws = draws.drain(..).step_by(2).collect();
            }
        }
        let new = try_map(run.jobs, &mut *chains, |chain| {
            chain.run(more, stride, run.watch)
        })?;
        (draws.iter_mut().zip(new)).for_each(|(draws, new)| draws.extend(new));
        if done == longest || largest_variance(&draws) < wanted_variance {
            run.watch.advance((CHAINS * (longest - done)) as u64)?;
            return Ok(draws.concat());
        }
    }
}

/// The largest variance of an arrow's share of all draws, from the scatter between the chains.
fn largest_variance(draws: &[Vec<Draw>]) -> f64 {
    let mut shares: FxHashMap<Edge, [f64; CHAINS]> = FxHashMap::default();
    for (chain, draws) in draws.iter().enumerate() {
        for &arrow in draws.iter().flat_map(|draw| &draw.edges) {
            shares.entry(arrow).or_default()[chain] += 1.0 / draws.len() as f64;
        }
    }
    let count = CHAINS as f64;
    let variance = |shares: &[f64; CHAINS]| {
        let mean = shares.iter().sum::<f64>() / count;
        let squares: f64 = shares.iter().map(|share| (share - mean).powi(2)).sum();
        squares / (count - 1.0) / count
    };
    shares.values().map(variance).fold(0.0, f64::max)
}
