//! What is said of one graph among many.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::numbering::Numbered;
use crate::class::{Arcs, Fingerprint, orientations, spell};
use crate::graph::keep;
use crate::{Result, Watch};

/// The figures of one graph and its class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The number of nodes.
    pub nodes: usize,
    /// The number of distinct edges.
    pub edges: usize,
    /// How many of those are compelled.
    pub compelled: usize,
    /// The number of equivalent DAGs.
    pub size: UBig,
    /// What identifies the class.
    pub fingerprint: Fingerprint,
}

impl Summary {
    /// Takes the label of each edge. Building a `Dag` and its class would take longer than all this.
    pub(super) fn new(graph: &Numbered, mask: &[bool], watch: &Watch) -> Result<Self> {
        let mut reversible = graph.edges.clone();
        keep(&mut reversible, mask.iter().map(|compelled| !compelled));
        reversible.sort_unstable_by_key(|&(x, y)| u64::from(y) << 32 | u64::from(x));
        reversible.dedup();

        let (nodes, positions) = spell(graph.names());
        // A reversible edge is two arcs.
        let arcs = Arcs::new(&graph.edges, mask, &positions);
        Ok(Self {
            nodes: graph.names().len(),
            edges: arcs.len() - reversible.len(),
            compelled: arcs.len() - 2 * reversible.len(),
            size: orientations(graph.names().len(), &reversible, watch)?,
            fingerprint: arcs.fingerprint(&nodes.0),
        })
    }

    /// The logarithm of the size, which a float holds however large the class is.
    pub fn log2_size(&self) -> f64 {
        let shift = self.size.bit_len().saturating_sub(64);
        shift as f64 + libm::log2((&self.size >> shift).to_f64().value())
    }
}
