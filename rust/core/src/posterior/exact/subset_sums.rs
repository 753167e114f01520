//! For each node and each set, the total weight of its parent sets within that set.
//!
//! This is the fast zeta transform, as in Koivisto and Sood (2004).

use crate::Node;
use crate::graph::bit_sets::{Set, for_each_pair, spread, squeeze};
use crate::posterior::family_weights::FamilyWeights;
use crate::posterior::wide_float::WideFloat;
use crate::posterior::{Result, Run, try_map};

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
