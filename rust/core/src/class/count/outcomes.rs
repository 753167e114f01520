//! How the members divide by the parents of each node, for all nodes at once.
//!
//! Setting a node reveals its parents, so these are the outcomes of an experiment on it.
//! The terms are those of `parent_sets`. There are too many to add as exact integers, so they
//! are added as fractions of the whole, and only the largest counts are then made exact.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::Counted;
use super::big_integers::{Budget, bytes, fraction, product};
use super::clique_picking::{Flowers, Start};
use super::clique_subsets::{CliqueSubsets, Mask};
use super::derivatives::signed;
use super::parent_sets::{cliques, recount, recount_steps};
use crate::class::chordal::Chordal;
use crate::graph::NONE;
use crate::{EquivalenceClass, Node, Result, Watch};

/// A share this near the largest may be the largest. A million terms round by less.
const ROUNDING: f64 = 1e-9;

/// What setting one node would show, if all members are equally likely.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcomes {
    /// The entropy of the node's parent set, which is the information gained.
    pub bits: f64,
    /// The expected fraction of the members that is left.
    pub expected_share: f64,
    /// The most members that any outcome leaves.
    pub worst_members: UBig,
    /// The fewest edges that any outcome directs.
    pub fewest_directed: usize,
}

impl Outcomes {
    fn none() -> Self {
        Self {
            bits: 0.0,
            expected_share: 0.0,
            worst_members: UBig::ZERO,
            fewest_directed: usize::MAX,
        }
    }

    fn add(&mut self, share: f64, directed: usize) {
        if share > 0.0 {
            self.bits -= share * share.log2();
            self.expected_share += share * share;
        }
        self.fewest_directed = self.fewest_directed.min(directed);
    }
}

impl EquivalenceClass {
    /// For each node, what an experiment that sets it would show.
    ///
    /// # Errors
    /// As [`size`](Self::size), and if the nodes have too many parent sets.
    pub fn outcomes(&self, watch: &Watch) -> Result<Vec<Outcomes>> {
        let counted = Counted::new(self, watch)?;
        let sizes = counted.sizes();
        let total = product(sizes.clone());
        Budget::memory().spend(self.member.node_count().saturating_mul(2 * bytes(&total)))?;
        let elsewhere: Vec<UBig> = sizes.iter().map(|size| &total / size).collect();
        let settled = Outcomes {
            expected_share: 1.0,
            worst_members: total,
            fewest_directed: 0,
            ..Outcomes::none()
        };
        let mut all = vec![settled; self.member.node_count()];
        let mut record = |node: Node, bucket: usize, mut outcomes: Outcomes| {
            outcomes.worst_members *= &elsewhere[bucket];
            all[node as usize] = outcomes;
        };

        let component = counted.flowers.component_of_nodes();
        for (local, outcomes) in counted.flowers.outcomes(watch)?.into_iter().enumerate() {
            record(
                counted.free.nodes[local],
                component[local] as usize,
                outcomes,
            );
        }
        let mut budget = Budget::steps();
        for (number, sources) in (counted.flowers.components().len()..).zip(&counted.constrained) {
            let found = self.recounted(&sources.bucket, sources.size(), &mut budget, watch)?;
            for (&node, outcomes) in sources.bucket.nodes.iter().zip(found) {
                record(node, number, outcomes);
            }
        }
        Ok(all)
    }

    /// The outcomes within a constrained bucket, which is counted again for each.
    fn recounted(
        &self,
        bucket: &Chordal,
        size: &UBig,
        budget: &mut Budget,
        watch: &Watch,
    ) -> Result<Vec<Outcomes>> {
        let candidates = |&node: &Node| {
            let sets = cliques(self.member.skeleton(), &self.siblings(node))?;
            budget.spend(recount_steps(bucket, &sets))?;
            Ok(sets)
        };
        let candidates = bucket.nodes.iter().map(candidates);
        let candidates = candidates.collect::<Result<Vec<_>>>()?;
        let outcomes = |(node, sets): (Node, Vec<Vec<Node>>)| {
            let mut outcomes = Outcomes::none();
            for (count, directed) in recount(bucket, node, &sets, budget, watch)? {
                if !count.is_zero() {
                    outcomes.add(fraction(&count, size), directed);
                    outcomes.worst_members = outcomes.worst_members.max(count);
                }
            }
            Ok(outcomes)
        };
        (0..).zip(candidates).map(outcomes).collect()
    }
}

/// A start of a flower, as it bears on the parents of the nodes that it places.
struct Placing<'a> {
    start: &'a Start<'a>,
    outside: &'a IBig,
    clique: u32,
    /// The base and the start.
    masks: [Mask; 2],
    /// The number of nodes in the start beyond the base.
    placed: usize,
}

impl Flowers {
    /// The outcomes of each node within its own component.
    fn outcomes(&self, watch: &Watch) -> Result<Vec<Outcomes>> {
        let subsets = CliqueSubsets::new(self)?;
        let shares = self.shares(&subsets, watch)?;
        let mut outcomes = vec![Outcomes::none(); self.tree.node_count];
        // For each node, the slots that came near the largest share before them.
        let mut leading = vec![(0.0, Vec::new()); self.tree.node_count];
        subsets.for_each_slot(watch, |slot| {
            let share = shares[slot.number];
            outcomes[slot.node as usize].add(share, slot.directed);
            let (largest, slots) = &mut leading[slot.node as usize];
            *largest = share.max(*largest);
            slots.extend((share > *largest - ROUNDING).then_some(slot.number));
        })?;

        let (mut position, mut counts) = (vec![NONE; shares.len()], Vec::new());
        for (node, (largest, slots)) in leading.into_iter().enumerate() {
            for slot in slots
                .into_iter()
                .filter(|&s| shares[s] > largest - ROUNDING)
            {
                position[slot] = counts.len() as u32;
                counts.push((node, IBig::ZERO));
            }
        }
        self.for_each_placing(&subsets, watch, |placing| {
            let mut ways = None;
            subsets.for_each_placing(placing.clique, placing.masks, |slot, earlier| {
                if let Some((_, count)) = counts.get_mut(position[slot] as usize) {
                    let ways = ways.get_or_insert_with(|| {
                        signed(placing.start, placing.start.weight.clone()) * placing.outside
                    });
                    let later = placing.placed - 1 - earlier;
                    *count += &*ways * (&self.factorials[earlier] * &self.factorials[later]);
                }
            });
        })?;
        for (node, count) in counts {
            let worst = &mut outcomes[node].worst_members;
            *worst = std::mem::take(worst).max(count.unsigned_abs());
        }
        Ok(outcomes)
    }

    /// For each slot, the fraction of its component's orientations that have those parents.
    fn shares(&self, subsets: &CliqueSubsets, watch: &Watch) -> Result<Vec<f64>> {
        let (component, sizes) = (
            self.component_of_nodes(),
            Vec::from_iter(self.component_sizes()),
        );
        let factorials = Vec::from_iter(self.factorials.iter().map(|n| n.to_f64().value()));
        let mut shares = vec![0.0; subsets.slot_count];
        self.for_each_placing(subsets, watch, |placing| {
            let Placing { start, placed, .. } = placing;
            let size = sizes[component[start.nodes[0] as usize] as usize];
            let share = fraction(&(placing.outside * start.weight).unsigned_abs(), size);
            let share = if start.is_clique { share } else { -share };
            subsets.for_each_placing(placing.clique, placing.masks, |slot, earlier| {
                shares[slot] += share * factorials[earlier] * factorials[placed - 1 - earlier];
            });
        })?;
        Ok(shares)
    }

    fn for_each_placing(
        &self,
        subsets: &CliqueSubsets,
        watch: &Watch,
        mut visit: impl FnMut(Placing),
    ) -> Result<()> {
        self.for_each_outside(watch, |flower, outside| {
            let base = self.base(flower);
            self.for_each_start(flower, watch, |start| {
                let clique = self.petals[flower][start.petal].clique;
                visit(Placing {
                    start: &start,
                    outside,
                    clique,
                    masks: [base, start.nodes].map(|nodes| subsets.mask(clique, nodes)),
                    placed: start.nodes.len() - base.len(),
                });
            })
        })
    }
}
