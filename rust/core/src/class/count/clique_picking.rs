//! Counting the orientations of a chordal graph, after the Clique-Picking of Wienöbst,
//! Bannach and Liśkiewicz (2021).
//!
//! Putting a clique first directs some edges, and leaves smaller *parts* that orient
//! independently. Each part is a *flower* less its *base*: a connected set of cliques
//! whose links all strictly contain one separator. A whole component is a flower with
//! an empty base.
//!
//! A *start* of a flower is one of its cliques or of its links' separators. Its *weight*
//! is the product of the sizes of the parts that it leaves. The cliques that can begin
//! any one orientation are the leaves of a tree that branches at separators, and a tree
//! has one leaf more than it has extra branches. So, with sizes counted beyond the base,
//!
//! ```text
//! size = Σ over cliques |K|! weight(K) - Σ over links |S|! weight(S).
//! ```
//!
//! Crossing a link changes the weight by factors that belong to the flowers on that
//! link. Those have larger bases and are counted earlier, so a start costs O(1) operations.

use std::collections::VecDeque;

use dashu_int::UBig;

use super::big_integers::{Budget, bytes, factorials, product};
use super::clique_tree::{CliqueTree, End};
use crate::graph::{Jagged, NONE};
use crate::{Dag, Node, Result, Watch};

/// A clique of a flower. The first is the flower's root, and the others follow breadth-first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Petal {
    pub clique: u32,
    /// The position of the petal's parent, and this petal's end of the link to it.
    pub link: Option<(u32, End)>,
}

/// A clique or separator that is put first in a flower.
pub(super) struct Start<'a> {
    /// The position of its petal; for a separator, of the petal below it.
    pub petal: usize,
    pub is_clique: bool,
    /// All its nodes, the base included.
    pub nodes: &'a [Node],
    pub weight: &'a UBig,
}

#[derive(Debug)]
pub(super) struct Flowers {
    pub tree: CliqueTree,
    /// The petals of each flower. Flowers go from large bases to small, so components are last.
    pub petals: Jagged<Petal>,
    /// The separator that is each flower's base, or `NONE`.
    pub bases: Vec<u32>,
    pub sizes: Vec<UBig>,
    root_weights: Vec<UBig>,
    /// For each end, the flower that is based on its separator and holds its clique,
    /// and the weight of that clique there.
    pub flower_at: Vec<u32>,
    weight_at: Vec<UBig>,
    pub factorials: Vec<UBig>,
}

impl Flowers {
    /// Counts each component of the chordal graph that `dag` orients without v-structures.
    pub fn new(dag: &Dag, watch: &Watch) -> Result<Self> {
        let tree = CliqueTree::new(dag);
        let largest = dag
            .nodes()
            .map(|y| dag.parents(y).len() + 1)
            .max()
            .unwrap_or(0);
        let mut flowers = Self {
            petals: Jagged::default(),
            bases: Vec::new(),
            sizes: Vec::new(),
            root_weights: Vec::new(),
            flower_at: vec![NONE; tree.end_count()],
            weight_at: vec![UBig::ONE; tree.end_count()],
            factorials: factorials(largest),
            tree,
        };
        let mut scratch = Scratch {
            in_base: vec![false; dag.node_count()],
            open: vec![false; flowers.tree.cliques.len()],
            petals: Vec::new(),
            memory: Budget::memory(),
        };
        for end in 0..flowers.tree.end_count() as End {
            if flowers.flower_at[end as usize] == NONE {
                let (base, root) = (flowers.tree.separator_id(end), flowers.tree.clique_at(end));
                flowers.add(base, root, &mut scratch, watch)?;
            }
        }
        for root in flowers.tree.roots.clone() {
            flowers.add(NONE, root, &mut scratch, watch)?;
        }
        Ok(flowers)
    }

    /// The flowers that are whole components.
    pub fn components(&self) -> std::ops::Range<u32> {
        (self.sizes.len() - self.tree.roots.len()) as u32..self.sizes.len() as u32
    }

    pub fn component_sizes(&self) -> impl Iterator<Item = &UBig> {
        self.components().map(|flower| &self.sizes[flower as usize])
    }

    /// The position of each node's component among [`components`](Self::components).
    pub fn component_of_nodes(&self) -> Vec<u32> {
        let mut component = vec![0; self.tree.node_count];
        for (position, flower) in (0..).zip(self.components()) {
            let nodes = self.petals[flower]
                .iter()
                .flat_map(|petal| &self.tree.cliques[petal.clique]);
            nodes.for_each(|&node| component[node as usize] = position);
        }
        component
    }

    pub fn base(&self, flower: u32) -> &[Node] {
        match self.bases[flower as usize] {
            NONE => &[],
            separator => &self.tree.separators[separator],
        }
    }

    /// The nodes that lie beyond the base of `flower`.
    pub fn beyond_base(&self, flower: u32, nodes: &[Node]) -> impl Iterator<Item = Node> {
        let base = self.base(flower);
        nodes
            .iter()
            .copied()
            .filter(|node| base.binary_search(node).is_err())
    }

    /// The number of orientations of `flower` that can begin with `start`.
    pub fn orientations(&self, flower: u32, start: &Start) -> UBig {
        &self.factorials[start.nodes.len() - self.base(flower).len()] * start.weight
    }

    /// Visits each start of `flower`, petal by petal.
    pub fn for_each_start(
        &self,
        flower: u32,
        watch: &Watch,
        mut visit: impl FnMut(Start),
    ) -> Result<()> {
        // Weights can be huge, so each is kept only until its petal's children have theirs.
        let mut live: VecDeque<(u32, UBig)> = VecDeque::new();
        for (petal, &Petal { clique, link }) in self.petals[flower].iter().enumerate() {
            watch.check()?;
            let weight = match link {
                None => self.root_weights[flower as usize].clone(),
                Some((parent, end)) => {
                    live.drain(..live.partition_point(|&(position, _)| position < parent));
                    let ((above, before), (below, after)) = (self.at(end ^ 1), self.at(end));
                    let weight = &live[0].1 / before * above;
                    let nodes = self.tree.separator(end);
                    visit(Start {
                        petal,
                        is_clique: false,
                        nodes,
                        weight: &weight,
                    });
                    weight / below * after
                }
            };
            visit(Start {
                petal,
                is_clique: true,
                nodes: &self.tree.cliques[clique],
                weight: &weight,
            });
            if self.tree.ends[clique].len() > usize::from(link.is_some()) {
                Budget::memory().spend(live.len().saturating_mul(bytes(&weight)))?;
                live.push_back((petal as u32, weight));
            }
        }
        Ok(())
    }

    /// The parts that are left when `clique` is put first in `flower`, each after those
    /// that hold its base. `open` has a flag for each clique, all false before and after.
    pub fn parts(&self, flower: u32, clique: u32, open: &mut [bool]) -> Vec<u32> {
        let mut parts = Vec::new();
        if self.petals[flower].len() == 1 {
            return parts;
        }
        self.petals[flower]
            .iter()
            .for_each(|petal| open[petal.clique as usize] = petal.clique != clique);
        let mut pending = vec![clique];
        while let Some(clique) = pending.pop() {
            for end in self.tree.ends_above(clique, self.base(flower).len()) {
                if open[self.tree.clique_at(end ^ 1) as usize] {
                    let part = self.flower_at[end as usize ^ 1];
                    parts.push(part);
                    for petal in &self.petals[part] {
                        open[petal.clique as usize] = false;
                        pending.push(petal.clique);
                    }
                }
            }
        }
        parts
    }

    /// The size of the flower at `end`, and the weight there of the clique at `end`.
    fn at(&self, end: End) -> (&UBig, &UBig) {
        (
            &self.sizes[self.flower_at[end as usize] as usize],
            &self.weight_at[end as usize],
        )
    }

    /// Adds and counts the flower on `base` that holds the clique `root`.
    fn add(&mut self, base: u32, root: u32, scratch: &mut Scratch, watch: &Watch) -> Result<()> {
        let flower = self.sizes.len() as u32;
        self.bases.push(base);
        scratch.grow(&self.tree, self.base(flower), root);
        self.petals.push(scratch.petals.iter().copied());
        let parts = self.parts(flower, root, &mut scratch.open);
        let factors = parts.iter().map(|&part| self.sizes[part as usize].clone());
        self.root_weights.push(product(factors.collect()));

        let (mut cliques, mut separators) = (UBig::ZERO, UBig::ZERO);
        let mut boundary = Vec::new();
        self.for_each_start(flower, watch, |start| {
            if start.is_clique {
                cliques += self.orientations(flower, &start);
                let ends = self
                    .tree
                    .ends_with(scratch.petals[start.petal].clique, base);
                boundary.extend(ends.map(|end| (end, start.weight.clone())));
            } else {
                separators += self.orientations(flower, &start);
            }
        })?;
        let held = (boundary.len() + 2) * bytes(&cliques) + size_of_val(&scratch.petals[..]);
        scratch.memory.spend(held)?;
        self.sizes.push(cliques - separators);
        for (end, weight) in boundary {
            (self.flower_at[end as usize], self.weight_at[end as usize]) = (flower, weight);
        }
        Ok(())
    }
}

/// Buffers that all flowers share, so that a small one costs little.
struct Scratch {
    in_base: Vec<bool>,
    open: Vec<bool>,
    petals: Vec<Petal>,
    memory: Budget,
}

impl Scratch {
    /// Collects the cliques reached from `root` by links that strictly contain `base`.
    fn grow(&mut self, tree: &CliqueTree, base: &[Node], root: u32) {
        base.iter()
            .for_each(|&node| self.in_base[node as usize] = true);
        self.petals.clear();
        self.petals.push(Petal {
            clique: root,
            link: None,
        });
        let mut position = 0;
        while let Some(&Petal { clique, link }) = self.petals.get(position as usize) {
            for end in tree.ends_above(clique, base.len()) {
                let shared = tree
                    .separator(end)
                    .iter()
                    .filter(|&&node| self.in_base[node as usize]);
                if link.is_none_or(|(_, entry)| entry != end) && shared.count() == base.len() {
                    let link = Some((position, end ^ 1));
                    self.petals.push(Petal {
                        clique: tree.clique_at(end ^ 1),
                        link,
                    });
                }
            }
            position += 1;
        }
        base.iter()
            .for_each(|&node| self.in_base[node as usize] = false);
    }
}
