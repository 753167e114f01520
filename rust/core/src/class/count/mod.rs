//! Exact counting and uniform sampling of members.

mod big_integers;
mod clique_picking;
mod clique_subsets;
mod clique_tree;
mod derivatives;
mod edge_counts;
mod free_buckets;
mod outcomes;
mod parent_sets;
mod root_picking;
mod sample;
mod small;
mod trees;

use dashu_int::UBig;

pub(crate) use big_integers::fraction;
pub use edge_counts::{EdgeCounts, Tally};
pub(crate) use free_buckets::orientations;
pub use outcomes::Outcomes;

use super::EquivalenceClass;
use super::chordal::{Buckets, Chordal};
use crate::run::random;
use crate::{Dag, Edge, Result, Watch};
use big_integers::{Budget, product};
use clique_picking::Flowers;
use root_picking::Sources;
use sample::Sampler;
use trees::Trees;

/// The counted buckets of a class.
struct Counted {
    free: Chordal,
    flowers: Flowers,
    constrained: Vec<Sources>,
}

impl Counted {
    fn new(class: &EquivalenceClass, watch: &Watch) -> Result<Self> {
        Self::within(&mut Budget::steps(), class, watch)
    }

    fn within(budget: &mut Budget, class: &EquivalenceClass, watch: &Watch) -> Result<Self> {
        Self::of(class.buckets(), budget, class, watch)
    }

    /// Counts the buckets that are trees by themselves, which is many times faster.
    fn beside_trees(class: &EquivalenceClass, watch: &Watch) -> Result<(Self, Trees)> {
        let mut buckets = class.buckets();
        let trees = Trees::take(&class.member, &mut buckets.free);
        let others = Self::of(buckets, &mut Budget::steps(), class, watch)?;
        Ok((others, trees))
    }

    fn of(
        buckets: Buckets,
        budget: &mut Budget,
        class: &EquivalenceClass,
        watch: &Watch,
    ) -> Result<Self> {
        let free = class.cut(buckets.free);
        let flowers = Flowers::new(&free.dag, watch)?;
        let count = |edges| Sources::new(class.cut(edges), budget, watch);
        let constrained = buckets
            .constrained
            .into_iter()
            .map(count)
            .collect::<Result<_>>()?;
        Ok(Self {
            free,
            flowers,
            constrained,
        })
    }

    /// The number of orientations of each bucket, the free ones first.
    fn sizes(&self) -> Vec<UBig> {
        let constrained = self.constrained.iter().map(Sources::size);
        self.flowers
            .component_sizes()
            .chain(constrained)
            .cloned()
            .collect()
    }
}

impl EquivalenceClass {
    /// Counts the members, in polynomial time unless knowledge fixes edges inside a bucket.
    ///
    /// # Errors
    /// [`Error::Limit`](crate::Error::Limit) where knowledge makes it too hard.
    ///
    /// ```
    /// # use compelled_core::{Dag, EquivalenceClass, UBig, Watch};
    /// let triangle = EquivalenceClass::of(Dag::new(3, &[(0, 1), (0, 2), (1, 2)])?);
    /// assert_eq!(triangle.size(&Watch::default())?, UBig::from(6u8));
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn size(&self, watch: &Watch) -> Result<UBig> {
        let Buckets { free, constrained } = self.buckets();
        let free: Vec<Edge> = free
            .iter()
            .map(|&id| self.member.edges()[id as usize])
            .collect();
        let mut sizes = vec![orientations(self.member.node_count(), &free, watch)?];
        let mut budget = Budget::steps();
        for edges in constrained {
            sizes.push(
                Sources::new(self.cut(edges), &mut budget, watch)?
                    .size()
                    .clone(),
            );
        }
        Ok(product(sizes))
    }

    /// Draws `count` members independently, each with exactly the same probability.
    ///
    /// # Errors
    /// As [`size`](Self::size), and if the draws would not fit in memory.
    pub fn sample(&self, count: usize, seed: u64, watch: &Watch) -> Result<Vec<Dag>> {
        let bytes = 256 + 16 * self.member.edges().len() + 8 * self.member.node_count();
        Budget::memory().spend(count.saturating_mul(bytes))?;
        let counted = Counted::new(self, watch)?;
        let mut free = Sampler::new(&counted.flowers, watch)?;
        let samplers = counted
            .constrained
            .iter()
            .map(|sources| sources.sampler(watch));
        let mut constrained = samplers.collect::<Result<Vec<_>>>()?;

        let mut random = random(seed, 0);
        let mut turned = vec![false; self.member.edges().len()];
        let mut draws = Vec::with_capacity(count);
        for _ in 0..count {
            watch.check()?;
            counted
                .free
                .mark_turned(&free.draw(&mut random), &mut turned);
            for (sources, draw) in counted.constrained.iter().zip(&mut constrained) {
                sources.bucket.mark_turned(&draw(&mut random), &mut turned);
            }
            draws.push(self.member.turned(&turned));
        }
        Ok(draws)
    }
}
