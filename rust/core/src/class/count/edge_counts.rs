//! How many members contain each arrow: the question that Chickering (1995) leaves open.

use std::sync::Arc;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::Counted;
use super::big_integers::{Budget, bytes, fraction, product};
use crate::{Dag, Edge, EquivalenceClass, Result, Watch};

/// The balance of each edge within its bucket.
#[derive(Clone, Debug)]
pub struct Tally {
    member: Arc<Dag>,
    /// The number of orientations of each bucket. The last is a 1 for edges in no bucket.
    sizes: Vec<UBig>,
    bucket_of: Vec<u32>,
    /// The orientations that direct an edge as the member does, less the others.
    leads: Vec<IBig>,
}

/// The number of members that contain each arrow. Equal numbers are stored once.
#[derive(Clone, Debug, Default)]
pub struct EdgeCounts {
    /// The counts that `arrows` refer to.
    pub values: Vec<UBig>,
    /// Each arrow that is in some member, with the position of its count in `values`.
    pub arrows: Vec<(Edge, usize)>,
}

impl EquivalenceClass {
    /// Counts, for all edges at once, the members that direct them each way.
    ///
    /// # Errors
    /// As [`size`](Self::size), and if the numbers would not fit in memory.
    pub fn tally(&self, watch: &Watch) -> Result<Tally> {
        let (counted, trees) = Counted::beside_trees(self, watch)?;
        let mut sizes = counted.sizes();
        let first_tree = sizes.len() as u32;
        sizes.extend(trees.sizes());
        let mut bucket_of = vec![sizes.len() as u32; self.compelled.len()];
        let mut leads = vec![IBig::ONE; self.compelled.len()];
        sizes.push(UBig::ONE);

        for &id in &trees.edges {
            let (tree, lead) = trees.lead(self.member.edges()[id as usize].1);
            (bucket_of[id as usize], leads[id as usize]) = (first_tree + tree, lead.into());
        }

        let Counted {
            free,
            flowers,
            constrained,
        } = counted;
        let component = flowers.component_of_nodes();
        let free_leads = flowers.leads(&free.dag, watch)?;
        for ((&id, &(x, _)), lead) in free.edges.iter().zip(free.dag.edges()).zip(free_leads) {
            (bucket_of[id as usize], leads[id as usize]) = (component[x as usize], lead);
        }
        for (bucket, sources) in (flowers.components().len() as u32..).zip(constrained) {
            for (&id, lead) in sources.bucket.edges.iter().zip(sources.leads(watch)?) {
                (bucket_of[id as usize], leads[id as usize]) = (bucket, lead);
            }
        }
        Ok(Tally {
            member: self.member.clone(),
            sizes,
            bucket_of,
            leads,
        })
    }

    /// For each edge of the member, the fraction of members in which it points that way.
    ///
    /// # Errors
    /// As [`tally`](Self::tally).
    pub fn edge_shares(&self, watch: &Watch) -> Result<Vec<f64>> {
        let tally = self.tally(watch)?;
        let shares = (0..self.compelled.len()).map(|id| tally.forward(id));
        Ok(shares.map(|(count, size)| fraction(&count, size)).collect())
    }
}

impl Tally {
    /// The fraction of members that contain `x -> y`, as a numerator and a denominator.
    pub fn share(&self, (x, y): Edge) -> (UBig, UBig) {
        let Some(id) = self.member.edge_between(x, y) else {
            return (UBig::ZERO, UBig::ONE);
        };
        let (count, size) = self.forward(id);
        let count = if self.member.edges()[id] == (x, y) {
            count
        } else {
            size - count
        };
        (count, size.clone())
    }

    /// # Errors
    /// If the distinct counts would not fit in memory.
    pub fn counts(&self, watch: &Watch) -> Result<EdgeCounts> {
        let mut first_of_size = FxHashMap::default();
        let first = |(bucket, size)| *first_of_size.entry(size).or_insert(bucket);
        let alike: Vec<usize> = self.sizes.iter().enumerate().map(first).collect();

        // Edges with the same size and lead have the same pair of counts.
        let (mut pairs, mut examples) = (FxHashMap::default(), Vec::new());
        let mut counts = EdgeCounts::default();
        for (id, (&(x, y), lead)) in self.member.edges().iter().zip(&self.leads).enumerate() {
            let bucket = self.bucket_of[id] as usize;
            let pair = *pairs.entry((alike[bucket], lead)).or_insert_with(|| {
                examples.push(id);
                examples.len() - 1
            });
            counts.arrows.push(((x, y), 2 * pair));
            if lead != self.sizes[bucket].as_ibig() {
                counts.arrows.push(((y, x), 2 * pair + 1));
            }
        }

        let total = product(self.sizes.clone());
        Budget::memory().spend((2 * examples.len()).saturating_mul(bytes(&total)))?;
        let mut elsewhere = FxHashMap::default();
        for id in examples {
            watch.check()?;
            let (count, size) = self.forward(id);
            let bucket = alike[self.bucket_of[id] as usize];
            let count = count * &*elsewhere.entry(bucket).or_insert_with(|| &total / size);
            let opposite = &total - &count;
            counts.values.extend([count, opposite]);
        }
        Ok(counts)
    }

    /// The orientations of an edge's bucket that direct it as the member does, and all of them.
    fn forward(&self, id: usize) -> (UBig, &UBig) {
        let size = &self.sizes[self.bucket_of[id] as usize];
        ((size + &self.leads[id]).unsigned_abs() >> 1, size)
    }
}
