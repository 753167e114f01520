//! Which nodes to set, so that experiments direct the reversible edges.
//!
//! An experiment *cuts* an edge when it sets exactly one end, and then shows its direction.
//! Experiments single out a DAG exactly when they cut each of its covered edges (Choo, Shiragur and
//! Bhattacharyya 2022). Any two members are joined by covered reversals of only the edges in which
//! they differ (Theorem 2), so also under knowledge each reversible edge is covered in some member.
//! A plan for every member must therefore cut them all. With one node at a time that is a vertex
//! cover. With several, the experiments that set a node spell its colour in a colouring (Hauser and
//! Bühlmann 2014).

use std::cmp::Reverse;

use super::colouring::binary_colouring;
use super::vertex_cover::{greedy_cover, least_cover};
use crate::transform::covered_edges;
use crate::{EquivalenceClass, Node, Result, Watch};

/// Experiments that direct every edge, whichever member is true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The nodes that each sets, sorted.
    pub experiments: Vec<Vec<Node>>,
    /// Whether no shorter plan exists. Only knowledge can leave that unproven.
    pub is_shortest: bool,
}

impl EquivalenceClass {
    /// Returns the fewest experiments that each set one node.
    ///
    /// # Errors
    /// Only if interrupted.
    ///
    /// ```
    /// # use compelled_core::{Dag, EquivalenceClass, Watch};
    /// let chain = EquivalenceClass::of(Dag::new(5, &[(0, 1), (1, 2), (2, 3), (3, 4)])?);
    /// assert_eq!(chain.plan_singly(&Watch::default())?.experiments, [[1], [3]]);
    /// assert_eq!(chain.plan_together(&Watch::default())?.experiments, [[1, 3]]);
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn plan_singly(&self, watch: &Watch) -> Result<Plan> {
        let (mut experiments, mut is_shortest) = (Vec::new(), true);
        for bucket in self.reversible_buckets() {
            let least = least_cover(&bucket, watch)?;
            is_shortest &= least.is_some();
            let cover = least.unwrap_or_else(|| greedy_cover(&bucket.reversible));
            let chosen = bucket.nodes.iter().zip(cover).filter(|&(_, set)| set);
            experiments.extend(chosen.map(|(&node, _)| vec![node]));
        }
        experiments.sort_unstable();
        Ok(Plan {
            experiments,
            is_shortest,
        })
    }

    /// Returns the fewest experiments that may each set several nodes.
    ///
    /// # Errors
    /// Only if interrupted.
    pub fn plan_together(&self, watch: &Watch) -> Result<Plan> {
        let (mut experiments, mut needed) = (Vec::new(), 0);
        for bucket in self.reversible_buckets() {
            let colouring = binary_colouring(&bucket.reversible, watch)?;
            needed = needed.max(colouring.least_bits);
            let bits = colouring.bits();
            experiments.resize(experiments.len().max(bits), Vec::new());

            // The commonest colours get the codes that set them least often.
            let mut groups = vec![Vec::new(); 1 << bits];
            for (&node, &colour) in bucket.nodes.iter().zip(&colouring.colours) {
                groups[colour as usize].push(node);
            }
            groups.sort_by_key(|group| Reverse(group.len()));
            let mut codes = Vec::from_iter(0..groups.len());
            codes.sort_by_key(|code| code.count_ones());
            for (group, code) in groups.iter().zip(codes) {
                for bit in (0..bits).filter(|bit| code >> bit & 1 == 1) {
                    experiments[bit].extend(group);
                }
            }
        }
        experiments.iter_mut().for_each(|set| set.sort_unstable());
        Ok(Plan {
            is_shortest: experiments.len() == needed,
            experiments,
        })
    }

    /// Returns the fewest nodes that, set one at a time, tell [`member`](Self::member) from all
    /// the others. Takes O(V + E) time.
    pub fn verifying_set(&self) -> Vec<Node> {
        let member = self.member();
        let mut covered_parent = vec![None; member.node_count()];
        for (x, y) in covered_edges(member) {
            if member
                .edge_between(x, y)
                .is_some_and(|id| !self.compelled()[id])
            {
                covered_parent[y as usize] = Some(x);
            }
        }
        // No node has two covered parents, so this is a forest. Cover it from the leaves up.
        let mut chosen = vec![false; member.node_count()];
        for &y in member.order().iter().rev() {
            if let Some(x) = covered_parent[y as usize].filter(|_| !chosen[y as usize]) {
                chosen[x as usize] = true;
            }
        }
        member.nodes().filter(|&x| chosen[x as usize]).collect()
    }
}

/// For each node, the bits that setting it gives, averaged over classes whose weights sum to 1.
///
/// # Errors
/// As [`EquivalenceClass::outcomes`], or the first error among `classes`.
pub fn mean_bits(
    node_count: usize,
    classes: impl IntoIterator<Item = Result<(EquivalenceClass, f64)>>,
    watch: &Watch,
) -> Result<Vec<f64>> {
    let mut bits = vec![0.0; node_count];
    for weighted in classes {
        watch.check()?;
        let (class, weight) = weighted?;
        for (sum, outcomes) in bits.iter_mut().zip(class.outcomes(watch)?) {
            *sum += weight * outcomes.bits;
        }
    }
    Ok(bits)
}
