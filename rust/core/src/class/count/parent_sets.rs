//! The sets of parents that one node has across a class.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::Counted;
use super::big_integers::{Budget, bytes, product};
use super::clique_picking::Flowers;
use super::derivatives::signed;
use crate::class::chordal::Chordal;
use crate::graph::Skeleton;
use crate::{EquivalenceClass, Error, Limit, Node, Result, Watch};

/// The most candidate sets for one node. Their number is exponential in its largest clique.
const MAX_PARENT_SETS: usize = 1 << 18;

/// What narrowing a bucket and counting it again costs, in steps for each edge.
const RECOUNT_STEPS: usize = 25;

type Counts = Vec<(Vec<Node>, UBig)>;

impl EquivalenceClass {
    /// Lists each set of parents that `node` has in some member, smallest first, with
    /// the number of those members.
    ///
    /// # Errors
    /// As [`size`](Self::size), and if there are too many sets.
    pub fn parent_sets(&self, node: Node, watch: &Watch) -> Result<Counts> {
        let neighbours = self.member.skeleton().neighbours(node);
        let compelled = neighbours.filter(|&(z, id)| !self.may_point(id, (node, z)));
        let compelled: Vec<Node> = compelled.map(|(z, _)| z).collect();
        let candidates = cliques(self.member.skeleton(), &self.siblings(node))?;

        let counted = Counted::new(self, watch)?;
        let total = product(counted.sizes());
        Budget::memory().spend(candidates.len().saturating_mul(2 * bytes(&total)))?;
        let mut constrained = counted.constrained.iter().map(|sources| &sources.bucket);
        let counts = if let Some(local) = counted.free.find(node) {
            let mut counts = counted
                .flowers
                .parent_counts(local, &counted.free.nodes, watch)?;
            let count = |set: &Vec<Node>| counts.remove(set).unwrap_or_default().unsigned_abs();
            candidates.iter().map(count).collect()
        } else if let Some((bucket, local)) = constrained.find_map(|b| Some((b, b.find(node)?))) {
            let mut budget = Budget::steps();
            budget.spend(recount_steps(bucket, &candidates))?;
            let found = recount(bucket, local, &candidates, &mut budget, watch)?;
            found.into_iter().map(|(count, _)| count).collect()
        } else {
            vec![UBig::ONE]
        };

        let elsewhere = total / counts.iter().sum::<UBig>();
        let possible = candidates
            .into_iter()
            .zip(counts)
            .filter(|(_, count)| !count.is_zero());
        Ok(possible
            .map(|(set, count)| ([&compelled[..], &set].concat(), count * &elsewhere))
            .collect())
    }
}

/// Lists the cliques among the sorted `nodes`, the empty one included, smallest first.
pub(super) fn cliques(skeleton: &Skeleton, nodes: &[Node]) -> Result<Vec<Vec<Node>>> {
    let mut cliques = vec![Vec::new()];
    cliques.extend(nodes.iter().map(|&node| vec![node]));
    let mut next = 1;
    while let Some(clique) = cliques.get(next).cloned() {
        let last = clique[clique.len() - 1];
        for (z, _) in skeleton.neighbours(last) {
            if z > last && nodes.binary_search(&z).is_ok() && skeleton.joins_all(z, &clique) {
                cliques.push([&clique[..], &[z]].concat());
            }
        }
        if cliques.len() > MAX_PARENT_SETS {
            return Err(Error::Limit(Limit::ParentSets));
        }
        next += 1;
    }
    Ok(cliques)
}

impl Flowers {
    /// Counts the orientations of the component of `node` by its parents, which are given `names`.
    ///
    /// Where a start places `node`, its parents are the base and those before it in the start.
    fn parent_counts(
        &self,
        node: Node,
        names: &[Node],
        watch: &Watch,
    ) -> Result<FxHashMap<Vec<Node>, IBig>> {
        let mut counts: FxHashMap<_, IBig> = FxHashMap::default();
        self.for_each_outside(watch, |flower, outside| {
            self.for_each_start(flower, watch, |start| {
                if !start.nodes.contains(&node) || self.base(flower).contains(&node) {
                    return;
                }
                let others: Vec<Node> = self
                    .beyond_base(flower, start.nodes)
                    .filter(|&z| z != node)
                    .collect();
                let ways = signed(&start, start.weight.clone()) * outside;
                for subset in 0..1usize << others.len() {
                    let before = others
                        .iter()
                        .enumerate()
                        .filter(|(bit, _)| subset >> bit & 1 == 1)
                        .map(|(_, z)| z);
                    let mut parents: Vec<Node> = self
                        .base(flower)
                        .iter()
                        .chain(before)
                        .map(|&z| names[z as usize])
                        .collect();
                    parents.sort_unstable();
                    let earlier = subset.count_ones() as usize;
                    let orders =
                        &self.factorials[earlier] * &self.factorials[others.len() - earlier];
                    *counts.entry(parents).or_default() += &ways * orders;
                }
            })
        })?;
        Ok(counts)
    }
}

/// What [`recount`] spends on narrowing, which can be refused before any of it is done.
pub(super) fn recount_steps(bucket: &Chordal, candidates: &[Vec<Node>]) -> usize {
    (RECOUNT_STEPS * bucket.edges.len()).saturating_mul(candidates.len())
}

/// Counts a constrained bucket once for each set of further parents, named as in the class.
/// Each count comes with the number of edges that those parents direct.
pub(super) fn recount(
    bucket: &Chordal,
    node: Node,
    candidates: &[Vec<Node>],
    budget: &mut Budget,
    watch: &Watch,
) -> Result<Vec<(UBig, usize)>> {
    let fixed = bucket
        .dag
        .edges()
        .iter()
        .zip(&bucket.fixed)
        .filter(|&(_, &fixed)| fixed);
    let fixed: Vec<_> = fixed.map(|(&arrow, _)| arrow).collect();
    let class = EquivalenceClass::of(bucket.dag.clone()).narrowed(&fixed, watch)?;
    let count = |set: &Vec<Node>| {
        let neighbours = class.member.skeleton().neighbours(node);
        let is_parent = |&(z, id): &(Node, usize)| {
            set.contains(&bucket.nodes[z as usize]) || !class.may_point(id, (node, z))
        };
        let parents: Vec<Node> = neighbours.filter(is_parent).map(|(z, _)| z).collect();
        let narrowed = match class.narrowed(&class.arrows_at(node, &parents), watch) {
            Err(Error::Contradiction { .. }) => return Ok((UBig::ZERO, 0)),
            narrowed => narrowed?,
        };
        let count = product(Counted::within(budget, &narrowed, watch)?.sizes());
        Ok((count, narrowed.edges(true).count() - fixed.len()))
    };
    candidates.iter().map(count).collect()
}
