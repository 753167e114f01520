//! The posterior over causal orders, which weighs directions apart from edges.
//!
//! Let `A(y, S)` be the logarithm of the total weight of the families of `y` within the set `S`. An order
//! weighs the product over its nodes, each with the set of those before it, of
//!
//! ```text
//! exp(trust * A(y, S)) * exp(earliness of y) / sum of exp(earliness) over the nodes outside S.
//! ```
//!
//! Given the order, each node draws its parents by their full weights. So a `trust` below 1 flattens the
//! directions, and every DAG still fits the data. The second factor is the prior of Plackett (1975) and
//! Luce (1959). Summing over orders is from Friedman and Koller (2003); tempering only them is our own.
//!
//! | File | Job |
//! |---|---|
//! | `untempered.rs` | what knowledge and experiments say of an order, which counts in full |
//! | `exact.rs` | the sum over all orders |
//! | `chain.rs` | a Markov chain over orders |
//! | `tables.rs`, `sampled.rs` | its candidate parents, and running several chains until they agree |

mod chain;
mod exact;
mod sampled;
mod tables;
mod untempered;

pub use exact::exact_order_posterior;
pub use sampled::sample_order_posterior;

use crate::score::SetScore;

/// The largest size of an earliness. Ratios of their exponentials then stay well within a float.
pub const MAX_EARLINESS: f64 = 100.0;

/// How orders are weighed.
#[derive(Clone, Copy)]
pub struct OrderModel<'a> {
    /// For each node, `exp(earliness)`.
    odds: &'a [f64],
    trust: f64,
    pooled: &'a dyn SetScore,
}

impl<'a> OrderModel<'a> {
    /// Takes each node's `odds` of coming early, the power to which the evidence for an order is raised, and
    /// the score of all rows as if none were from an experiment.
    ///
    /// Returns `None` unless `trust` is from 0 to 1, and each node of the score has odds whose logarithm is
    /// within [`MAX_EARLINESS`] of 0.
    pub fn new(odds: &'a [f64], trust: f64, pooled: &'a dyn SetScore) -> Option<Self> {
        let in_range = |&odds: &f64| libm::log(odds).abs() <= MAX_EARLINESS + 1e-9;
        let is_valid = odds.len() == pooled.node_count() && odds.iter().all(in_range);
        (is_valid && (0.0..=1.0).contains(&trust)).then_some(Self {
            odds,
            trust,
            pooled,
        })
    }

    /// The logarithm of a node's factor, from its `A` as it is and as it would be without what is `untempered`.
    #[inline]
    fn tempered(&self, known: f64, unaided: f64) -> f64 {
        match known == f64::NEG_INFINITY {
            true => known,
            false => known - (1.0 - self.trust) * unaided,
        }
    }
}
