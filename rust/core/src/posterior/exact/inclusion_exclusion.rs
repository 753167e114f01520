//! Sums over all DAGs by inclusion-exclusion, after Tian and He (2009).
//!
//! Write `A(v, S)` for the weight of the families of `v` within `S`. A *step* from `S`
//! to `S + T` gives each node of `T` its parents in `S`, and has the signed weight
//! `-product of -A(v, S) over T`. Over all paths of steps from the empty set to the
//! whole, the signs cancel so that each DAG counts exactly once.
//!
//! The forward sum of `S`, over paths to it, is the weight of all DAGs on `S`. The
//! backward sum, over paths from it, is that of all ways to add the other nodes.

use super::subset_sums::Tables;
use crate::graph::bit_sets::{Set, by_size, members};
use crate::posterior::wide_float::Wide;
use crate::posterior::{Result, Run, try_map};

/// A bound on the probability that the skipped steps can hold in all.
const NEGLECTED: f64 = 1e-13;

/// A task of the forward sum owns the sets that differ in this many low nodes only.
const BLOCK_NODES: usize = 14;

/// The sets that one task of the backward sum takes.
const SETS_PER_TASK: usize = 256;

/// The probability of each arrow, by child and parent.
type Arrows = Vec<Vec<f64>>;

/// The backward sums, with what is needed to follow their steps.
pub struct Sums {
    pub tables: Tables,
    /// For each set, the nodes that a step from it may add.
    pub live: Vec<Set>,
    backward: Vec<Wide>,
}

impl Sums {
    /// The progress that [`new`](Self::new) reports.
    pub fn steps(n: usize) -> u64 {
        2 * ((1 << n) - 1)
    }

    pub fn new(tables: Tables, run: Run) -> Result<(Self, Arrows)> {
        let n = tables.node_count();
        let (mut forward, mut backward, live) = order_sums(&tables, run)?;
        // A sum over orders counts each DAG at least once and at most n! times, so its
        // exponent suits the sum over DAGs, whose terms are then added as plain floats.
        let cleared = forward[1..].iter_mut().chain(&mut backward[..(1 << n) - 1]);
        cleared.for_each(|sum| sum.mantissa = 0.0);

        let mut sums = Self {
            tables,
            live,
            backward,
        };
        let levels = &by_size(n)[..n];
        for level in levels {
            sums.step_forward(level, &mut forward, run)?;
        }
        let mut arrows = vec![vec![0.0; n]; n];
        for level in levels.iter().rev() {
            sums.step_backward(level, &forward, &mut arrows, run)?;
        }
        Ok((sums, arrows))
    }

    /// Adds the steps from the sets of one size to the `forward` sums of larger ones.
    fn step_forward(&self, level: &[Set], forward: &mut [Wide], run: Run) -> Result<()> {
        let sources = level.iter().filter(|&&set| self.live[set as usize] != 0);
        let sources: Vec<_> = sources.map(|&set| (set, forward[set as usize])).collect();
        let low: Set = (1 << BLOCK_NODES) - 1;
        // The last blocks have the most sources, so they start first.
        let blocks = forward.chunks_mut(1 << BLOCK_NODES).enumerate().rev();
        try_map(run.jobs, blocks, |(number, block)| {
            let high = (number as Set) << BLOCK_NODES;
            let mut products = Vec::new();
            for &(set, sum) in &sources {
                let (live, added) = (self.live[set as usize], (high ^ set) & !low);
                if added & !live != 0 {
                    continue;
                }
                run.watch.check()?;
                let first = members(added).fold(sum, |sum, v| sum * -self.tables.within(v, set));
                self.products(set, live & low, first, &mut products);
                for &(target, product) in &products[usize::from(added == 0)..] {
                    block[(target & low) as usize].subtract(product);
                }
            }
            Ok(())
        })?;
        Ok(run.watch.advance(level.len() as u64)?)
    }

    /// Finds the backward sums of the sets of one size, and their part of the `arrows`.
    fn step_backward(
        &mut self,
        level: &[Set],
        forward: &[Wide],
        arrows: &mut Arrows,
        run: Run,
    ) -> Result<()> {
        let n = self.tables.node_count();
        let total = forward[self.tables.all() as usize];
        let parts = try_map(run.jobs, level.chunks(SETS_PER_TASK), |sets| {
            let mut arrows = vec![vec![0.0; n]; n];
            let (mut products, mut terms) = (Vec::new(), Vec::new());
            let mut sums = Vec::with_capacity(sets.len());
            for &set in sets {
                run.watch.check()?;
                self.signed_terms(set, &mut products, &mut terms);
                let unit = Wide {
                    mantissa: 1.0,
                    ..self.backward[set as usize]
                };
                let scale = (forward[set as usize] * unit).over(total);
                for child in members(self.live[set as usize]) {
                    // The steps that add `child` sum to the probability that `set`
                    // holds exactly the nodes that do not descend from it.
                    let probability = -scale * fold_lowest(&mut terms);
                    self.credit(child, set, probability, &mut arrows[child as usize]);
                }
                sums.push(-terms[0]);
            }
            run.watch.advance(sets.len() as u64)?;
            Ok((sums, arrows))
        })?;
        let sums = parts.iter().flat_map(|(sums, _)| sums);
        for (&set, &sum) in level.iter().zip(sums) {
            self.backward[set as usize].mantissa = sum;
        }
        for (_, part) in &parts {
            let pairs = arrows.iter_mut().flatten().zip(part.iter().flatten());
            pairs.for_each(|(sum, term)| *sum += term);
        }
        Ok(())
    }

    /// Shares out among the `parents` the `probability` that `child` chooses from `set`.
    fn credit(&self, child: u32, set: Set, probability: f64, parents: &mut [f64]) {
        if probability.abs() * self.live.len() as f64 > NEGLECTED {
            let all = self.tables.within(child, set);
            for x in members(set) {
                let without = self.tables.within(child, set ^ 1 << x);
                parents[x as usize] += probability * (1.0 - without.over(all));
            }
        }
    }

    /// Lists `(set + T, first * product of -A(v, set) over T)` for each subset `T` of
    /// `nodes`, in ascending order.
    fn products(&self, set: Set, nodes: Set, first: Wide, products: &mut Vec<(Set, Wide)>) {
        let count = 1 << nodes.count_ones();
        products.resize(count, (0, Wide::ZERO));
        products[0] = (set, first);
        for (place, v) in members(nodes).enumerate() {
            let factor = -self.tables.within(v, set);
            let (without, with) = products.split_at_mut(1 << place);
            for (with, &(target, product)) in with.iter_mut().zip(&*without) {
                *with = (target | 1 << v, product * factor);
            }
        }
    }

    /// Lists, for each subset `T` of the live nodes of `set`, the weight of the ways to go
    /// on in which all of `T` have their parents in `set`. It is negative where `T` is
    /// odd, and in the units of the backward sum of `set`.
    pub fn signed_terms(&self, set: Set, products: &mut Vec<(Set, Wide)>, terms: &mut Vec<f64>) {
        self.products(set, self.live[set as usize], Wide::ONE, products);
        let units = self.backward[set as usize].exponent;
        let term = |&(target, product): &(Set, Wide)| {
            (product * self.backward[target as usize]).in_units(units)
        };
        terms.clear();
        terms.extend(products.iter().map(term));
    }
}

/// Sums the lowest member out of a table over subsets. Returns the total of the
/// entries that had it.
fn fold_lowest(table: &mut Vec<f64>) -> f64 {
    let half = table.len() / 2;
    let mut total = 0.0;
    for at in 0..half {
        total += table[2 * at + 1];
        table[at] = table[2 * at] + table[2 * at + 1];
    }
    table.truncate(half);
    total
}

/// Returns the forward and backward sums over node orders, and the live nodes of each set.
///
/// A path whose step from `S` adds `v` weighs no more than an order that refines it and
/// takes `v` right after `S`. An order refines `2^(n-1)` paths, there are `n 2^(n-1)`
/// pairs `(S, v)`, and the sum over orders is at most `n!` times that over DAGs. So a
/// pair through which little enough of that sum passes can be skipped. With much data,
/// most can.
fn order_sums(tables: &Tables, run: Run) -> Result<(Vec<Wide>, Vec<Wide>, Vec<Set>)> {
    let (n, all) = (tables.node_count(), tables.all());
    let mut forward = vec![Wide::ONE; 1 << n];
    for set in 1..=all {
        run.watch.check()?;
        let last = |v: u32| forward[(set ^ 1 << v) as usize] * tables.within(v, set);
        forward[set as usize] = members(set).map(last).fold(Wide::ZERO, |a, b| a + b);
    }

    let orders: f64 = (1..=n).map(|k| k as f64).product();
    let least = NEGLECTED / (orders * ((n as u64) << (2 * n - 2)) as f64);
    let mut backward = vec![Wide::ONE; 1 << n];
    let mut live = vec![0; 1 << n];
    for set in (0..all).rev() {
        run.watch.check()?;
        let mut sum = Wide::ZERO;
        for v in members(all ^ set) {
            let rest = tables.within(v, set) * backward[(set | 1 << v) as usize];
            let share = (forward[set as usize] * rest).over(forward[all as usize]);
            live[set as usize] |= Set::from(share >= least) << v;
            sum = sum + rest;
        }
        backward[set as usize] = sum;
    }
    Ok((forward, backward, live))
}
