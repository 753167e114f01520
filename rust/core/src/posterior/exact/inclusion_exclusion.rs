//! Sums over all DAGs by inclusion-exclusion: Tian and He (2009), "Computing posterior probabilities
//! of structural features in Bayesian networks".
//!
//! Write `A(v, S)` for the weight of the families of `v` within `S`. A *step* from `S`
//! to `S + T` gives each node of `T` its parents in `S`, and has the signed weight
//! `-product of -A(v, S) over T`. Over all paths of steps from the empty set to the
//! whole, the signs cancel so that each DAG counts exactly once.
//!
//! The forward sum of `S`, over paths to it, is the weight of all DAGs on `S`. The
//! backward sum, over paths from it, is that of all ways to add the other nodes.
//!
//! # Pruning
//!
//! This part is our own. A step's weight, times the sums before and after it, is the weight of the
//! DAGs in which `S` holds its own ancestors and all of `T` are roots of the rest. The steps that add
//! further nodes to `T` cancel some of these DAGs and bring no others. So cutting a step with all its
//! extensions changes the total by at most that weight.
//!
//! The forward pass bounds the sum after a step by a sum over orders, and cuts where the result is a
//! [`NEGLIGIBLE`] share of the total. There are `3^n` steps, so the total is off by less than
//! `3^n NEGLIGIBLE` of itself: 8e-7 for 20 nodes, if every step were cut at the limit and no errors
//! cancelled. The backward pass cuts at the same share, which it then knows from both sums.

use super::steps::Steps;
use super::subset_sums::SubsetSums;
use crate::Node;
use crate::graph::bit_sets::{Set, by_size, members};
use crate::posterior::wide_float::WideFloat;
use crate::posterior::{Result, Run, try_map};

/// The probability up to which a step is cut: what rounding loses on a step that is certain.
const NEGLIGIBLE: f64 = f64::EPSILON;

/// A step that is this improbable would not come up in any sample that fits in memory.
const NEVER_DRAWN: f64 = 1e-10;

/// A task of the forward pass owns the sets that differ in this many low nodes only. Their sums
/// then fit in the processor's cache.
const BLOCK_NODES: usize = 15;

/// The sets that one task of the backward pass takes: enough to be worth the hand-over.
const SETS_PER_TASK: usize = 256;

/// The probability of each arrow, by child and parent.
type Arrows = Vec<Vec<f64>>;

/// The backward sums, with what is needed to follow their steps.
pub struct DagSums {
    pub tables: SubsetSums,
    /// Two to the power of each exponent is above the sum, and is its *unit*.
    backward: Vec<WideFloat>,
}

impl DagSums {
    /// The progress that [`new`](Self::new) reports.
    pub fn steps(n: usize) -> u64 {
        2 * ((1 << n) - 1)
    }

    pub fn new(tables: SubsetSums, run: Run) -> Result<(Self, Arrows)> {
        let n = tables.node_count();
        let (backward, below_total) = bounds(&tables, run)?;
        let mut sums = Self { tables, backward };

        // Each forward sum is held times its set's unit, and over a lower bound on the total.
        // It is then a plain float, and at least the probability that the set holds its ancestors.
        let mut forward = vec![0.0; 1 << n];
        forward[0] = WideFloat::ONE.in_units(below_total - sums.unit(0));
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

    /// The exponent of the unit of `set`.
    #[inline]
    fn unit(&self, set: Set) -> i64 {
        self.backward[set as usize].exponent
    }

    /// Adds the steps from the sets of one size to the `forward` sums of larger ones.
    fn step_forward(&self, level: &[Set], forward: &mut [f64], run: Run) -> Result<()> {
        let weigh = |target: Set, product: WideFloat| product.in_units(-self.unit(target));
        // The factors of each source lie together, since every block reads them.
        let (mut sources, mut factors) = (Vec::new(), Vec::new());
        for &set in level {
            if forward[set as usize].abs() > NEGLIGIBLE {
                let (sum, start) = (
                    WideFloat::new(forward[set as usize], -self.unit(set)),
                    factors.len(),
                );
                let live = self.live(set, sum, weigh, NEGLIGIBLE);
                factors.extend(members(live).map(|v| -self.tables.within(v, set)));
                sources.push((set, live, sum, start));
            }
        }

        let low: Set = (1 << BLOCK_NODES) - 1;
        // The last blocks have the most sources, so they start first.
        let blocks = forward.chunks_mut(1 << BLOCK_NODES).enumerate().rev();
        try_map(run.jobs, blocks, |(number, block)| {
            let high = (number as Set) << BLOCK_NODES;
            let mut steps = Steps::default();
            for &(set, live, sum, start) in &sources {
                let added = (high ^ set) & !low;
                if added & !live != 0 {
                    continue;
                }
                run.watch.check()?;
                let factor =
                    |v: Node| factors[start + (live & ((1 << v) - 1)).count_ones() as usize];
                let first = members(added).fold(sum, |sum, v| sum * factor(v));
                if weigh(set | added, first).abs() <= NEGLIGIBLE {
                    continue;
                }
                steps.list(set | added, first, live & low, factor, weigh, NEGLIGIBLE);
                for step in &steps.all()[usize::from(added == 0)..] {
                    block[(step.target & low) as usize] -= step.term;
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
        forward: &[f64],
        arrows: &mut Arrows,
        run: Run,
    ) -> Result<()> {
        let n = self.tables.node_count();
        let total = forward[self.tables.all() as usize];
        let parts = try_map(run.jobs, level.chunks(SETS_PER_TASK), |sets| {
            let mut arrows = vec![vec![0.0; n]; n];
            let mut steps = Steps::default();
            let mut sums = vec![0.0; sets.len()];
            for (&set, sum) in sets.iter().zip(&mut sums) {
                let scale = forward[set as usize] / total;
                if scale.abs() <= NEGLIGIBLE {
                    continue;
                }
                run.watch.check()?;
                self.list_steps(set, NEGLIGIBLE / scale.abs(), &mut steps);
                // The steps that add `child` sum to the probability that `set`
                // holds exactly the nodes that do not descend from it.
                *sum = -steps.sum(|child, with_child| {
                    self.credit(child, set, -scale * with_child, &mut arrows[child as usize]);
                });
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
    fn credit(&self, child: Node, set: Set, probability: f64, parents: &mut [f64]) {
        if probability.abs() > NEGLIGIBLE {
            let all = self.tables.within(child, set);
            for x in members(set) {
                let without = self.tables.within(child, set ^ 1 << x);
                parents[x as usize] += probability * (1.0 - without.over(all));
            }
        }
    }

    /// Lists the steps from `set` that a draw may take once it is there.
    pub fn likely_steps(&self, set: Set, steps: &mut Steps) {
        let sum = self.backward[set as usize].mantissa;
        self.list_steps(set, NEVER_DRAWN * sum.abs(), steps);
    }

    /// Lists sets `T` with the weight of the ways to go on in which all of `T` have their parents in
    /// `set`, where that is above `least`. It is negative where `T` is odd, and in the unit of `set`.
    fn list_steps(&self, set: Set, least: f64, steps: &mut Steps) {
        let unit = self.unit(set);
        let weigh = |target: Set, product: WideFloat| {
            (product * self.backward[target as usize]).in_units(unit)
        };
        let live = self.live(set, WideFloat::ONE, weigh, least);
        let factor = |v: Node| -self.tables.within(v, set);
        steps.list(set, WideFloat::ONE, live, factor, weigh, least);
    }

    /// The nodes whose steps from `set`, on their own, weigh more than `least`.
    #[inline]
    fn live(
        &self,
        set: Set,
        first: WideFloat,
        weigh: impl Fn(Set, WideFloat) -> f64,
        least: f64,
    ) -> Set {
        let alone = |v: Node| weigh(set | 1 << v, first * self.tables.within(v, set));
        let is_live = |v: Node| Set::from(alone(v).abs() > least) << v;
        members(self.tables.all() ^ set).map(is_live).sum()
    }
}

/// Returns backward sums that have their units but no values yet, and the exponent of a power of
/// two that is below the total.
///
/// A sum over orders (Koivisto and Sood 2004) counts each DAG at least once, so it bounds a sum over
/// DAGs from above. The DAGs that fit one good order bound the total from below.
fn bounds(tables: &SubsetSums, run: Run) -> Result<(Vec<WideFloat>, i64)> {
    let all = tables.all();
    let mut sums = vec![WideFloat::ONE; all as usize + 1];
    let via = |sums: &[WideFloat], set: Set, v: Node| {
        tables.within(v, set) * sums[(set | 1 << v) as usize]
    };
    for set in (0..all).rev() {
        run.watch.check()?;
        let ways = members(all ^ set).map(|v| via(&sums, set, v));
        sums[set as usize] = ways.fold(WideFloat::ZERO, |a, b| a + b);
    }

    let (mut set, mut weight) = (0, WideFloat::ONE);
    let share = |set: Set, v: Node| via(&sums, set, v).over(sums[set as usize]);
    while let Some(v) = members(all ^ set).max_by(|&a, &b| share(set, a).total_cmp(&share(set, b)))
    {
        weight = weight * tables.within(v, set);
        set |= 1 << v;
    }
    for sum in &mut sums[..all as usize] {
        *sum = WideFloat::new(0.0, sum.ilog2() + 1);
    }
    Ok((sums, weight.ilog2()))
}
