//! For each node and each set, the total weight of its parent sets within that set.
//!
//! This is the fast zeta transform, as in Koivisto and Sood (2004).

use rand::RngExt;

use crate::Node;
use crate::graph::bit_sets::{Set, for_each_pair, spread, squeeze};
use crate::posterior::family_weights::FamilyWeights;
use crate::posterior::wide_float::WideFloat;
use crate::posterior::{Result, Run, try_map};
use crate::run::Random;

/// One table a node, indexed by sets from which that node is squeezed out.
pub struct SubsetSums(pub Vec<Vec<WideFloat>>);

impl SubsetSums {
    pub fn new(families: &FamilyWeights, n: usize, run: Run) -> Result<Self> {
        let others = n as u32 - 1;
        let table = |child: Node| {
            run.watch.check()?;
            let weight = |set| WideFloat::exp(families.log_weight(child, spread(set, child)));
            let mut table: Vec<WideFloat> = (0..1 << others).map(weight).collect();
            for member in 0..others {
                run.watch.check()?;
                for_each_pair(&mut table, member, |without, with| *with = *with + *without);
            }
            Ok(table)
        };
        try_map(run.jobs, 0..n as Node, table).map(Self)
    }

    pub fn node_count(&self) -> usize {
        self.0.len()
    }

    /// The set of all nodes.
    pub fn all(&self) -> Set {
        (1 << self.node_count()) - 1
    }

    /// The total weight of the families of `child` whose parents are in `set`.
    #[inline]
    pub fn within(&self, child: Node, set: Set) -> WideFloat {
        self.0[child as usize][squeeze(set, child) as usize]
    }
}

/// Draws the parents of `child` from its `table` of sums over subsets, once for each of the `bounds`.
/// They lie within its first set, and not within its second.
///
/// Parents are decided from the highest down. After each, that node is taken out of the
/// sums, so that an entry covers the sets which agree with it on the decided nodes.
pub fn draw_parents(
    child: Node,
    mut table: Vec<WideFloat>,
    bounds: impl Iterator<Item = (Set, Option<Set>)>,
    mut random: Random,
    run: Run,
) -> Result<Vec<Set>> {
    let squeezed = |set: Set| squeeze(set, child);
    let bounds = bounds.map(|(within, not_within)| (squeezed(within), not_within.map(squeezed)));
    let mut parent_sets = Vec::from_iter(bounds);
    for member in (0..table.len().ilog2()).rev() {
        run.watch.check()?;
        let bit = 1 << member;
        for (within, not_within) in parent_sets.iter_mut().filter(|(set, _)| set & bit != 0) {
            let units = table[*within as usize].exponent;
            let weight = |keep: Set| {
                let entry = |set: Set| table[(set & keep) as usize].in_units(units);
                entry(*within) - not_within.map_or(0.0, entry)
            };
            if random.random::<f64>() * weight(Set::MAX) < weight(!bit) {
                (*within, *not_within) = (*within ^ bit, not_within.map(|set| set & !bit));
            } else {
                *not_within = not_within.filter(|set| set & bit != 0);
            }
        }
        // Only the blocks of the draws that kept this parent are read again where it changes them.
        let mut is_read = vec![false; table.len() >> (member + 1)];
        for (within, _) in parent_sets.iter().filter(|(set, _)| set & bit != 0) {
            is_read[(within >> (member + 1)) as usize] = true;
        }
        for (block, _) in table
            .chunks_exact_mut(2 << member)
            .zip(is_read)
            .filter(|block| block.1)
        {
            for_each_pair(block, member, |without, with| with.subtract(*without));
        }
    }
    Ok(parent_sets
        .iter()
        .map(|&(parents, _)| spread(parents, child))
        .collect())
}
