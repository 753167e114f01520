//! The sum over all orders, by a forward and a backward pass over the sets that can begin one.
//!
//! The passes are those of Koivisto and Sood (2004) and Koivisto (2006).

use std::collections::BTreeMap;

use rand::RngExt;

use super::OrderModel;
use super::untempered::Untempered;
use crate::Node;
use crate::graph::bit_sets::{Set, members, set_of, spread, squeeze};
use crate::posterior::beliefs::sum_parts;
use crate::posterior::class_weights::Classifier;
use crate::posterior::estimate::{classify, estimate};
use crate::posterior::exact::{BATCHES, MIN_PARALLEL, SubsetSums, draw_parents, refine};
use crate::posterior::family_weights::FamilyWeights;
use crate::posterior::wide_float::WideFloat;
use crate::posterior::{
    Beliefs, MAX_LISTED, MAX_SUMMED, PosteriorError, Prior, Result, Run, try_map,
};
use crate::run::random;
use crate::score::SetScore;

/// A node's set of predecessors, or a listed DAG, is passed over below this probability. All of them
/// together then hold under 10⁻⁸.
const NEGLIGIBLE: f64 = 1e-15;

/// Draws that share a stream of random numbers and a task.
const DRAWS_PER_TASK: usize = 1024;

/// Sets between two checks of the watch.
const SETS_PER_CHECK: Set = 1 << 14;

/// Returns the beliefs under the posterior over orders, in O(n² 2ⁿ) time and O(n 2ⁿ) memory.
///
/// `direct_cause` and `adjacent` are exact. The rest is too up to [`MAX_LISTED`] variables, and beyond that
/// comes from independent draws. The prior's interpretation is taken to be causal.
///
/// # Errors
/// If there are more than [`MAX_SUMMED`] variables, or a set of them has no score.
pub fn exact_order_posterior(
    score: &dyn SetScore,
    prior: &Prior,
    model: OrderModel,
    run: Run,
) -> Result<Beliefs> {
    let (n, prior) = (prior.node_count(), &prior.over_orders());
    if n > MAX_SUMMED {
        return Err(PosteriorError::TooManyToSum(MAX_SUMMED));
    }
    // Progress is in sets: for each node, its share is counted when it is weighed and when its arrows are.
    run.watch.expect(2 * n as u64 * steps_per_node(n));
    let jobs = if n < MIN_PARALLEL { 1 } else { run.jobs };
    let summing = Run { jobs, ..run };
    let untempered = Untempered::new(score, prior, model);
    let unaided = untempered
        .unaided(prior)
        .map(|prior| SubsetSums::new(&FamilyWeights::new(model.pooled, &prior, run)?, n, summing));
    let unaided = unaided.transpose()?;
    let families = FamilyWeights::new(score, prior, run)?;
    let sums = SubsetSums::new(&families, n, summing)?;
    let factors = factors(&sums, unaided, &untempered, model, summing)?;
    let orders = OrderSums::new(factors, model, run)?;
    let arrows = try_map(jobs, prior.nodes(), |y| orders.arrows_into(y, &sums, run))?;

    let classifier = Classifier { score, prior };
    let mut beliefs = if n <= MAX_LISTED {
        let mut dags = BTreeMap::new();
        orders.list(0, &mut vec![0; n], 1.0, &(&families, &sums), &mut dags);
        let draws = Vec::from_iter(dags.keys().map(|dag| families.draw(dag)));
        let (found, _) = classify(&draws, classifier, run)?;
        let parts = found.into_iter().map(|(part, _)| part);
        sum_parts(parts.zip(dags.into_values()).collect(), run.watch)?
    } else {
        let dags = draw(orders, sums, run)?;
        let draws = Vec::from_iter(dags.iter().map(|dag| families.draw(dag)));
        estimate(&draws, BATCHES, classifier, run)?
    };
    beliefs.pairs = refine(&beliefs.pairs, &arrows, prior);
    beliefs.standard_errors.direct_cause = 0.0;
    beliefs.standard_errors.adjacent = 0.0;
    Ok(beliefs)
}

fn steps_per_node(n: usize) -> u64 {
    (1 << n) / n as u64
}

/// Returns each node's factor after each set, but for the prior.
fn factors(
    sums: &SubsetSums,
    unaided: Option<SubsetSums>,
    untempered: &Untempered,
    model: OrderModel,
    run: Run,
) -> Result<SubsetSums> {
    let n = sums.node_count();
    let mut unaided = unaided.map(|sums| sums.0.into_iter());
    let tables = (0..n as Node).map(|y| (y, unaided.as_mut().and_then(Iterator::next)));
    let weigh = |(y, unaided): (Node, Option<Vec<WideFloat>>)| {
        run.watch.advance(steps_per_node(n))?;
        let own = &sums.0[y as usize];
        let needed = squeeze(set_of(untempered.precedence.parents(y).iter().copied()), y);
        let is_aided = unaided.is_some();
        let mut table = unaided.unwrap_or_else(|| own.clone());
        for ((set, entry), known) in (0..).zip(&mut table).zip(own) {
            if needed & !set != 0 {
                *entry = WideFloat::ZERO;
            } else if model.trust < 1.0 {
                let unaided = entry.ln();
                let known = if is_aided { known.ln() } else { unaided };
                *entry = WideFloat::exp(model.tempered(known, unaided));
            }
        }
        Ok(table)
    };
    try_map(run.jobs, tables, weigh).map(SubsetSums)
}

/// The weights of the beginnings and the ends of orders. The prior's numerators are the same in every
/// order, and are left out.
struct OrderSums {
    factors: SubsetSums,
    /// For each set, the weight of all its orders, over the odds of the nodes outside it.
    forward: Vec<WideFloat>,
    /// For each set, the weight of all orders of the other nodes after it.
    backward: Vec<WideFloat>,
}

impl OrderSums {
    fn new(factors: SubsetSums, model: OrderModel, run: Run) -> Result<Self> {
        let all = factors.all();
        let over_rest = |set: Set| {
            let rest: f64 = members(all ^ set).map(|y| model.odds[y as usize]).sum();
            WideFloat::new(if set == all { 1.0 } else { 1.0 / rest }, 0)
        };
        let pass = |is_forward: bool| {
            let mut sums = vec![WideFloat::ONE; all as usize + 1];
            if is_forward {
                sums[0] = over_rest(0).normalised();
            }
            for step in 1..=all {
                if step % SETS_PER_CHECK == 0 {
                    run.watch.check()?;
                }
                // `step` holds the nodes that this pass has placed, and `y` is the latest.
                let set = if is_forward { step } else { all ^ step };
                let term = |y: Node| sums[(set ^ 1 << y) as usize] * factors.within(y, set);
                let sum = members(step).fold(WideFloat::ZERO, |sum, y| sum + term(y));
                sums[set as usize] = (sum * over_rest(set)).normalised();
            }
            Ok(sums)
        };
        let jobs = if factors.node_count() < MIN_PARALLEL {
            1
        } else {
            run.jobs
        };
        let mut passes = try_map(jobs, [true, false], pass)?;
        let (backward, forward) = (passes.swap_remove(1), passes.swap_remove(0));
        Ok(Self {
            factors,
            forward,
            backward,
        })
    }

    /// The weight of all ways to go on from `set` with `y`, up to a factor that is the same for every `y`.
    #[inline]
    fn onward(&self, set: Set, y: Node) -> WideFloat {
        self.factors.within(y, set) * self.backward[(set | 1 << y) as usize]
    }

    /// The probability of each node to come next, after `set`.
    fn next(&self, set: Set) -> impl Iterator<Item = (Node, f64)> {
        let rest = members(self.factors.all() ^ set);
        let total = (rest.clone()).fold(WideFloat::ZERO, |sum, y| sum + self.onward(set, y));
        rest.map(move |y| (y, self.onward(set, y).over(total)))
    }

    /// The probability of each node to be a parent of `y`.
    fn arrows_into(&self, y: Node, sums: &SubsetSums, run: Run) -> Result<Vec<f64>> {
        let (n, table) = (sums.node_count(), &sums.0[y as usize]);
        run.watch.advance(steps_per_node(n))?;
        let mut arrows = vec![0.0; n - 1];
        for (squeezed, &sum) in (0..).zip(table) {
            let set = spread(squeezed, y);
            let chance = (self.forward[set as usize] * self.onward(set, y)).over(self.backward[0]);
            if chance > NEGLIGIBLE {
                for x in members(squeezed) {
                    let without = table[(squeezed ^ 1 << x) as usize];
                    arrows[x as usize] += chance * (1.0 - without.over(sum));
                }
            }
        }
        arrows.insert(y as usize, 0.0);
        Ok(arrows)
    }

    /// Adds to `dags` every way to go on from the `parents` of the nodes in `set`, which have this `chance`.
    fn list(
        &self,
        set: Set,
        parents: &mut Vec<Set>,
        chance: f64,
        weights: &(&FamilyWeights, &SubsetSums),
        dags: &mut BTreeMap<Vec<Set>, f64>,
    ) {
        if set == self.factors.all() {
            *dags.entry(parents.clone()).or_default() += chance;
            return;
        }
        for (y, next) in self.next(set).filter(|&(_, next)| next > 0.0) {
            for family in (0..=set).filter(|family| family & !set == 0) {
                let weight = WideFloat::exp(weights.0.log_weight(y, family));
                let chance = chance * next * weight.over(weights.1.within(y, set));
                if chance > NEGLIGIBLE {
                    parents[y as usize] = family;
                    self.list(set | 1 << y, parents, chance, weights, dags);
                }
            }
        }
    }

    /// Draws an order from uniform numbers, and returns the nodes before each.
    fn draw(&self, mut uniform: impl FnMut() -> f64) -> Vec<Set> {
        let (mut before, mut set) = (vec![0; self.factors.node_count()], 0);
        for _ in 0..before.len() {
            let (mut left, mut chosen) = (uniform(), 0);
            for (y, chance) in self.next(set).filter(|&(_, chance)| chance > 0.0) {
                (left, chosen) = (left - chance, y);
                if left < 0.0 {
                    break;
                }
            }
            before[chosen as usize] = set;
            set |= 1 << chosen;
        }
        before
    }
}

/// Returns the parent sets of each DAG drawn.
fn draw(orders: OrderSums, sums: SubsetSums, run: Run) -> Result<Vec<Vec<Set>>> {
    let tasks = (0..run.draws).step_by(DRAWS_PER_TASK);
    let drawn = try_map(run.jobs, tasks, |first| {
        run.watch.check()?;
        let mut random = random(run.seed, first as u64);
        let numbers = first..run.draws.min(first + DRAWS_PER_TASK);
        Ok(Vec::from_iter(
            numbers.map(|_| orders.draw(|| random.random())),
        ))
    })?
    .concat();
    drop(orders);
    let by_node = try_map(run.jobs, (0..).zip(sums.0), |(y, table): (Node, _)| {
        let bounds = drawn.iter().map(|before| (before[y as usize], None));
        let stream = (run.draws + y as usize) as u64;
        draw_parents(y, table, bounds, random(run.seed, stream), run)
    })?;
    let dag = |number: usize| by_node.iter().map(|parents| parents[number]).collect();
    Ok((0..drawn.len()).map(dag).collect())
}
