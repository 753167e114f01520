//! Exactly uniform orientations of a chordal graph.

use dashu_int::UBig;
use rand::seq::SliceRandom;

use super::big_integers::{Budget, bytes, choose};
use super::clique_picking::Flowers;
use crate::run::Random;
use crate::{Node, Result, Watch};

/// Draws a clique by the orientations that it can begin, and an order of it.
///
/// An orientation that several cliques can begin belongs to the one nearest the root,
/// so a draw is repeated if it begins with a separator on the way there. At least
/// half of the draws are kept.
pub(super) struct Sampler<'a> {
    flowers: &'a Flowers,
    /// Running totals over the petals of each flower.
    totals: Vec<UBig>,
    open: Vec<bool>,
}

impl<'a> Sampler<'a> {
    pub fn new(flowers: &'a Flowers, watch: &Watch) -> Result<Self> {
        let (mut totals, mut memory) = (Vec::new(), Budget::memory());
        for (flower, size) in (0..).zip(&flowers.sizes) {
            memory.spend(flowers.petals[flower].len().saturating_mul(bytes(size)))?;
            let mut total = UBig::ZERO;
            flowers.for_each_start(flower, watch, |start| {
                if start.is_clique {
                    total += flowers.orientations(flower, &start);
                    totals.push(total.clone());
                }
            })?;
        }
        Ok(Self {
            flowers,
            totals,
            open: vec![false; flowers.tree.cliques.len()],
        })
    }

    /// Returns a topological order of the drawn orientation.
    pub fn draw(&mut self, random: &mut Random) -> Vec<Node> {
        let flowers = self.flowers;
        let mut order = Vec::with_capacity(flowers.tree.node_count);
        let mut pending: Vec<u32> = flowers.components().collect();
        while let Some(flower) = pending.pop() {
            let placed = order.len();
            let clique = loop {
                let petal = choose(&self.totals[flowers.petals.slots(flower)], random);
                let clique = flowers.petals[flower][petal].clique;
                order.truncate(placed);
                order.extend(flowers.beyond_base(flower, &flowers.tree.cliques[clique]));
                order[placed..].shuffle(random);
                if !self.begins_higher_up(flower, petal, &order[placed..]) {
                    break clique;
                }
            };
            pending.extend(
                flowers
                    .parts(flower, clique, &mut self.open)
                    .into_iter()
                    .rev(),
            );
        }
        order
    }

    /// Whether `order` begins with a separator between `petal` and the root.
    fn begins_higher_up(&self, flower: u32, mut petal: usize, mut order: &[Node]) -> bool {
        while let Some((parent, end)) = self.flowers.petals[flower][petal].link {
            let separator = self.flowers.tree.separator(end);
            let inside = order
                .iter()
                .take_while(|node| separator.binary_search(node).is_ok())
                .count();
            if inside == 0 || inside + self.flowers.base(flower).len() == separator.len() {
                return inside > 0;
            }
            (petal, order) = (parent as usize, &order[..inside]);
        }
        false
    }
}
