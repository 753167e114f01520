//! Every clique of a chordal graph, and the edges that each set of parents directs.
//!
//! A clique is a *mask* of the sorted nodes of a maximal clique. A node `x` can have just those
//! parents `S` for which `T = S + x` is a clique, so each node of each clique is a *slot* that
//! stands for one parent set.
//!
//! Those parents direct edges only in the component of `x` that is left without `S`, and there as
//! if `T` came first. Walk down the clique tree from `T` with a *base* that starts as `T`, and
//! becomes a link's separator whenever that does not contain it. A node gets arrows from exactly
//! the base with which it is reached. The branches outside the component are those behind a
//! separator within `S`. Both sums depend on a mask alone, so one pass up the tree and one down
//! give them for all slots. The method is our own.

use super::clique_picking::Flowers;
use crate::graph::Jagged;
use crate::{Error, Limit, Node, Result, Watch};

/// The most slots, counted in every maximal clique. Each takes 12 bytes, and one clique of
/// 21 nodes stays within it.
const MAX_SLOTS: u64 = 1 << 25;

/// Some nodes of a maximal clique, as a bit for each.
pub(super) type Mask = usize;

/// A separator, as a mask of the maximal clique at one end of its link.
#[derive(Clone, Copy)]
struct Side {
    clique: u32,
    separator: Mask,
}

/// One parent set of one node.
pub(super) struct Slot {
    pub number: usize,
    pub node: Node,
    /// The edges that these parents direct.
    pub directed: usize,
}

/// Numbers of arrows in some branches of the tree, for one mask.
#[derive(Clone, Copy, Default)]
struct Arrows {
    /// All that are directed when the mask is the base.
    all: u32,
    /// Those behind the separators that lie within the mask.
    cut_off: u32,
}

pub(super) struct CliqueSubsets {
    cliques: Jagged<Node>,
    /// The upper and the lower side of each link, from the roots down.
    links: Vec<[Side; 2]>,
    /// For each maximal clique, the separator above it, or nothing at a root.
    inherited: Vec<Mask>,
    /// For each maximal clique and mask, the first of its slots. Equal cliques share theirs.
    first_slots: Jagged<u32>,
    pub slot_count: usize,
}

impl CliqueSubsets {
    pub fn new(flowers: &Flowers) -> Result<Self> {
        let tree = &flowers.tree;
        let numbers = 0..tree.cliques.len() as u32;
        let slots = |clique: u32| {
            let size = tree.cliques[clique].len().min(32) as u64;
            size << (size - 1)
        };
        if numbers.clone().map(slots).fold(0, u64::saturating_add) > MAX_SLOTS {
            return Err(Error::Limit(Limit::Outcomes));
        }
        let mut subsets = Self {
            cliques: tree.cliques.clone(),
            links: Vec::new(),
            inherited: vec![0; numbers.len()],
            first_slots: Jagged::default(),
            slot_count: 0,
        };
        for clique in numbers {
            subsets.cliques.row_mut(clique).sort_unstable();
            subsets.first_slots.push(subsets.masks(clique).map(|_| 0));
        }
        for petal in flowers.components().flat_map(|tree| &flowers.petals[tree]) {
            let link = petal.link.map(|(_, end)| {
                [end ^ 1, end].map(|end| Side {
                    clique: tree.clique_at(end),
                    separator: subsets.mask(tree.clique_at(end), tree.separator(end)),
                })
            });
            subsets.number_slots(petal.clique, link);
        }
        Ok(subsets)
    }

    /// The mask of `nodes`, which all lie in the maximal `clique`.
    pub fn mask(&self, clique: u32, nodes: &[Node]) -> Mask {
        let bit = |&node: &Node| 1 << self.cliques[clique].partition_point(|&z| z < node);
        nodes.iter().map(bit).sum()
    }

    /// Visits the slots of the nodes of `start` whose parents hold `base` and lie in `start`.
    /// Each comes with the number of its parents beyond the base.
    pub fn for_each_placing(
        &self,
        clique: u32,
        [base, start]: [Mask; 2],
        mut visit: impl FnMut(usize, usize),
    ) {
        let first_slots = &self.first_slots[clique];
        for placed in submasks(start & !base) {
            let (mask, count) = (placed | base, placed.count_ones() as usize);
            for (slot, bit) in (first_slots[mask] as usize..).zip(bits(mask)) {
                if bit & placed != 0 {
                    visit(slot, count - 1);
                }
            }
        }
    }

    /// Visits each slot once.
    pub fn for_each_slot(&self, watch: &Watch, mut visit: impl FnMut(Slot)) -> Result<()> {
        let arrows = self.arrows(watch)?;
        for clique in 0..self.cliques.len() as u32 {
            watch.check()?;
            let (nodes, arrows) = (&self.cliques[clique], &arrows[clique]);
            for mask in self.own_masks(clique) {
                let size = mask.count_ones() as usize;
                let first = size - 1 + size * (nodes.len() - size) + arrows[mask].all as usize;
                for (number, bit) in (self.first_slots[clique][mask] as usize..).zip(bits(mask)) {
                    visit(Slot {
                        number,
                        node: nodes[bit.trailing_zeros() as usize],
                        directed: first - arrows[mask ^ bit].cut_off as usize,
                    });
                }
            }
        }
        Ok(())
    }

    fn masks(&self, clique: u32) -> std::ops::Range<Mask> {
        0..1 << self.cliques[clique].len()
    }

    /// The masks of the cliques that no maximal clique above this one holds.
    fn own_masks(&self, clique: u32) -> impl Iterator<Item = Mask> + use<> {
        let inherited = self.inherited[clique as usize];
        self.masks(clique)
            .filter(move |mask| mask & !inherited != 0)
    }

    fn number_slots(&mut self, clique: u32, link: Option<[Side; 2]>) {
        if let Some([above, below]) = link {
            self.links.push([above, below]);
            self.inherited[clique as usize] = below.separator;
            for (theirs, ours) in submasks(above.separator).zip(submasks(below.separator)) {
                self.first_slots.row_mut(clique)[ours] = self.first_slots[above.clique][theirs];
            }
        }
        for mask in self.own_masks(clique) {
            self.first_slots.row_mut(clique)[mask] = self.slot_count as u32;
            self.slot_count += mask.count_ones() as usize;
        }
    }

    /// For each maximal clique and mask, the arrows in all the branches around that clique.
    fn arrows(&self, watch: &Watch) -> Result<Jagged<Arrows>> {
        let mut sums = Jagged::default();
        for clique in 0..self.cliques.len() as u32 {
            sums.push(self.masks(clique).map(|_| Arrows::default()));
        }
        for &[above, below] in self.links.iter().rev() {
            watch.check()?;
            let upwards = self.branch(below, &sums, &[]);
            add_branch(sums.row_mut(above.clique), above.separator, &upwards);
        }
        for &[above, below] in &self.links {
            watch.check()?;
            let downwards = self.branch(above, &sums, &self.branch(below, &sums, &[]));
            add_branch(sums.row_mut(below.clique), below.separator, &downwards);
        }
        Ok(sums)
    }

    /// The arrows in the branch that is entered at `side`, for each submask of its separator.
    /// `behind` is the branch on the other side, if `sums` already counts it.
    fn branch(&self, side: Side, sums: &Jagged<Arrows>, behind: &[Arrows]) -> Vec<Arrows> {
        let reached = self.cliques[side.clique].len() as u32 - side.separator.count_ones();
        let arrows = |(position, base): (usize, Mask)| {
            let sum = sums[side.clique][base];
            let behind = behind.get(position).copied().unwrap_or_default();
            let all = base.count_ones() * reached + sum.all - behind.all;
            let cut_off = match base == side.separator {
                true => all,
                false => sum.cut_off - behind.cut_off,
            };
            Arrows { all, cut_off }
        };
        submasks(side.separator).enumerate().map(arrows).collect()
    }
}

/// Adds the branch behind `separator` to the sums of each mask of a maximal clique.
fn add_branch(sums: &mut [Arrows], separator: Mask, branch: &[Arrows]) {
    let others = (sums.len() - 1) & !separator;
    for (within, arrows) in submasks(separator).zip(branch) {
        for beyond in submasks(others) {
            let sum = &mut sums[within | beyond];
            sum.all += if beyond == 0 { arrows } else { &branch[0] }.all;
            sum.cut_off += arrows.cut_off;
        }
    }
}

/// The masks within `mask`, from itself down to 0.
fn submasks(mask: Mask) -> impl Iterator<Item = Mask> {
    std::iter::successors(Some(mask), move |last| Some(last.checked_sub(1)? & mask))
}

/// The single bits of `mask`, the lowest first.
fn bits(mut mask: Mask) -> impl Iterator<Item = Mask> {
    std::iter::from_fn(move || {
        let bit = mask & mask.wrapping_neg();
        mask ^= bit;
        (bit != 0).then_some(bit)
    })
}
