//! Adjustment sets for the effect of one node on another, in each member of a class.
//!
//! The members agree on the effect of `x` on `y` unless a possibly causal path from `x` to `y`
//! starts with a reversible edge (Perković 2020). They then share their valid adjustment sets
//! (Perković, Textor, Kalisch and Maathuis 2018) and their optimal one (Henckel, Perković and
//! Maathuis 2022), so one member is enough to find it. Otherwise the class is divided by the parent
//! sets of `x` (Witte, Henckel, Maathuis and Didelez 2020), of which only the part that starts such
//! paths matters (Guo and Perković 2021).
//!
//! A valid set separates `x` from `y` in the moral graph of their ancestors, once the arrows out of
//! `x` are gone. The optimal set is the separator nearest to `y`, which stays so when some nodes
//! cannot be used (Smucler, Sapienza and Rotnitzky 2022).

use rustc_hash::FxHashMap;

use crate::class::{Verdict, fraction};
use crate::{Dag, EquivalenceClass, Error, Limit, Node, Result, UBig, Watch};

/// The most groups of members with their own effect. Each costs a pass over the graph, and
/// then a regression. A clique of 16 nodes has this many.
const MAX_ADJUSTMENTS: usize = 1 << 14;

/// How to find the effect of `x` on `y` in some members. All sets are sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Estimation {
    /// No directed path leads from `x` to `y`.
    NoEffect,
    /// Either of these sets is valid.
    Adjust {
        /// The set that gives the least variance.
        optimal: Vec<Node>,
        /// The part of it that cannot be spared.
        minimal: Vec<Node>,
    },
    /// No set of measured nodes is valid. Measuring these would give one.
    Confounded(Vec<Node>),
}

/// The members that share one way to find an effect.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjustment {
    /// That way.
    pub estimation: Estimation,
    /// The parents of `x` in one of them: in the class's own member, if that is one.
    pub parents: Vec<Node>,
    /// Their weight.
    pub share: f64,
}

/// The ways to find the effect of `x` on `y`, over any number of weighted classes.
#[derive(Clone, Debug)]
pub struct Adjustments {
    x: Node,
    y: Node,
    hidden: Vec<bool>,
    positions: FxHashMap<Estimation, usize>,
    /// Each distinct way.
    pub found: Vec<Adjustment>,
    /// The weight of the classes whose members all have the same effect.
    pub identified: f64,
}

impl Adjustments {
    /// Starts with no class. `x` and `y` differ, and `hidden` marks the nodes never to adjust for.
    pub fn new(x: Node, y: Node, hidden: Vec<bool>) -> Self {
        Self {
            x,
            y,
            hidden,
            positions: FxHashMap::default(),
            found: Vec::new(),
            identified: 0.0,
        }
    }

    /// Adds a class, whose members divide `weight` equally.
    ///
    /// # Errors
    /// As [`EquivalenceClass::parent_sets`], and if the members have too many effects.
    pub fn add(&mut self, class: &EquivalenceClass, weight: f64, watch: &Watch) -> Result<()> {
        let doubtful = class.doubtful_siblings(self.x, self.y, watch)?;
        if doubtful.is_empty() {
            self.identified += weight;
            self.add_member(class.member(), weight);
            return Ok(());
        }
        let own = class.member().parents(self.x);
        let key = |parents: &[Node]| {
            let kept = parents.iter().filter(|z| doubtful.binary_search(z).is_ok());
            let mut key = Vec::from_iter(kept.copied());
            key.sort_unstable();
            key
        };
        let mut positions = FxHashMap::from_iter([(key(own), 0)]);
        let mut groups = vec![(own.to_vec(), UBig::ZERO)];
        for (parents, count) in class.parent_sets(self.x, watch)? {
            let position = *positions.entry(key(&parents)).or_insert_with(|| {
                groups.push((parents, UBig::ZERO));
                groups.len() - 1
            });
            groups[position].1 += count;
        }
        if groups.len() > MAX_ADJUSTMENTS {
            return Err(Error::Limit(Limit::Adjustments));
        }
        let total = groups.iter().map(|(_, count)| count).sum();
        for (parents, count) in groups {
            watch.check()?;
            let narrowed = class.narrowed(&class.arrows_at(self.x, &parents), watch)?;
            self.add_member(narrowed.member(), weight * fraction(&count, &total));
        }
        Ok(())
    }

    fn add_member(&mut self, member: &Dag, share: f64) {
        let estimation = estimation(member, self.x, self.y, &self.hidden);
        let entry = self.positions.entry(estimation);
        let position = *entry.or_insert_with_key(|estimation| {
            self.found.push(Adjustment {
                estimation: estimation.clone(),
                parents: member.parents(self.x).to_vec(),
                share: 0.0,
            });
            self.found.len() - 1
        });
        self.found[position].share += share;
    }
}

impl EquivalenceClass {
    /// Returns the optimal adjustment set for the effect of `x` on another node `y`, if `x` causes
    /// `y` and some set without `hidden` nodes is valid in every member.
    ///
    /// # Errors
    /// Only if interrupted.
    ///
    /// ```
    /// # use compelled_core::{Dag, EquivalenceClass, Watch};
    /// let class = EquivalenceClass::of(Dag::new(4, &[(0, 2), (1, 2), (2, 3), (0, 3)])?);
    /// assert_eq!(class.adjustment_set(2, 3, &[false; 4], &Watch::default())?, Some(vec![0]));
    /// # Ok::<(), compelled_core::Error>(())
    /// ```
    pub fn adjustment_set(
        &self,
        x: Node,
        y: Node,
        hidden: &[bool],
        watch: &Watch,
    ) -> Result<Option<Vec<Node>>> {
        let Estimation::Adjust { optimal, .. } = estimation(self.member(), x, y, hidden) else {
            return Ok(None);
        };
        let all_agree = self.doubtful_siblings(x, y, watch)?.is_empty();
        Ok(all_agree.then_some(optimal))
    }

    /// The nodes whose reversible edge to `x` starts a possibly causal path to `y`, sorted.
    fn doubtful_siblings(&self, x: Node, y: Node, watch: &Watch) -> Result<Vec<Node>> {
        // Such a path passes no compelled parent of x, which would close a cycle.
        let behind = |z: Node| z == x || self.direct_cause(z, x) == Verdict::Definite;
        let mut siblings = self.siblings(x);
        if siblings.is_empty() || behind(y) {
            return Ok(Vec::new());
        }
        let causes = self.causes_avoiding(y, behind, watch)?;
        siblings.retain(|&z| z == y || causes[z as usize] != Verdict::Impossible);
        Ok(siblings)
    }
}

/// Finds the adjustment sets of one DAG, in linear time.
fn estimation(dag: &Dag, x: Node, y: Node, hidden: &[bool]) -> Estimation {
    let graph = BackDoorGraph::new(dag, x, y);
    if !graph.causal[y as usize] {
        return Estimation::NoEffect;
    }
    let sets = |is_hidden: &dyn Fn(Node) -> bool| {
        let optimal = graph.boundary(y, |z| z == x || !(graph.causal[z as usize] || is_hidden(z)));
        let minimal = graph.boundary(x, |z| optimal.binary_search(&z).is_ok());
        (optimal, minimal)
    };
    let (optimal, minimal) = sets(&|z| hidden[z as usize]);
    if !optimal.contains(&x) {
        return Estimation::Adjust { optimal, minimal };
    }
    let (_, mut needed) = sets(&|_| false);
    needed.retain(|&z| hidden[z as usize]);
    Estimation::Confounded(needed)
}

/// The moral graph of the ancestors of `y`, without the arrows out of `x`.
struct BackDoorGraph<'a> {
    dag: &'a Dag,
    x: Node,
    ancestral: Vec<bool>,
    /// The nodes after `x` on a directed path to `y`.
    causal: Vec<bool>,
}

impl<'a> BackDoorGraph<'a> {
    fn new(dag: &'a Dag, x: Node, y: Node) -> Self {
        let mut ancestral = vec![false; dag.node_count()];
        ancestral[y as usize] = true;
        for &child in dag.order().iter().rev() {
            if ancestral[child as usize] {
                (dag.parents(child).iter()).for_each(|&z| ancestral[z as usize] = true);
            }
        }
        let mut causal = vec![false; dag.node_count()];
        for &child in dag.order().iter().filter(|&&z| ancestral[z as usize]) {
            let mut parents = dag.parents(child).iter();
            causal[child as usize] = parents.any(|&z| z == x || causal[z as usize]);
        }
        Self {
            dag,
            x,
            ancestral,
            causal,
        }
    }

    /// The nodes that end a search from `start` which passes none where it `stops`, sorted.
    fn boundary(&self, start: Node, stops: impl Fn(Node) -> bool) -> Vec<Node> {
        // A family is a clique of the moral graph, so each is opened once in place of its edges.
        let mut opened = vec![false; self.dag.node_count()];
        let mut seen = vec![false; self.dag.node_count()];
        seen[start as usize] = true;
        let (mut boundary, mut pending) = (Vec::new(), vec![start]);
        while let Some(node) = pending.pop() {
            let is_child =
                |&(_, id): &(Node, usize)| node != self.x && self.dag.edges()[id].0 == node;
            let children = self.dag.skeleton().neighbours(node).filter(is_child);
            for child in children.map(|(child, _)| child).chain([node]) {
                let i = child as usize;
                if !self.ancestral[i] || std::mem::replace(&mut opened[i], true) {
                    continue;
                }
                let parents = self.dag.parents(child).iter().filter(|&&z| z != self.x);
                for &z in parents.chain([&child]) {
                    if !std::mem::replace(&mut seen[z as usize], true) {
                        if stops(z) {
                            &mut boundary
                        } else {
                            &mut pending
                        }
                        .push(z);
                    }
                }
            }
        }
        boundary.sort_unstable();
        boundary
    }
}
