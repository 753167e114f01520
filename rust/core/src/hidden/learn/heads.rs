//! The score of a MAG, as a sum of the terms of a [`SetScore`].
//!
//! The distribution of a MAG factorises over *heads* (Richardson 2009). A head is a set of nodes, none
//! an ancestor of another, that bidirected edges connect within the set's ancestors. Its *tail* is the
//! rest of that district and the district's parents. Each head H with tail T adds
//!
//! ```text
//! the sum over the subsets K of H of  (-1)^|H \ K| term(K ∪ T).
//! ```
//!
//! This is the imset score of Hu and Evans (2024), "Towards standard imsets for maximal ancestral
//! graphs", and of Andrews, Cooper, Richardson and Spirtes (2022). Equivalent MAGs have the same
//! score. In a DAG each head is one node and its tail the parents, so the score is the usual one.
//! With bidirected edges it has the exact number of parameters, and a likelihood that is close to the
//! maximum without any iterative fit.
//!
//! With experiments, a head is scored on the rows of its last node, and nodes that were set come as
//! late as they can. So a hidden cause is looked for only where no experiment has cut it. That is
//! our own rule, and exact only if a district has one node that was ever set.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::Node;
use crate::hidden::admg::Admg;
use crate::hidden::bit_matrix::BitMatrix;
use crate::score::{ScoreError, SetScore};

/// A head of k nodes takes 2^k terms. The search passes over graphs with a larger head, since
/// allowing 5 made it several times slower in simulations, and no more accurate.
const MAX_HEAD: u32 = 4;

/// Sets within a district are the bits of one word.
const MAX_DISTRICT: usize = 64;

/// A cache is emptied at this many entries, which take up to about 50 MB.
const MAX_ENTRIES: usize = 1 << 18;

type Set = u64;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

/// The edges within a district, whose nodes are numbered in a topological order.
#[derive(Default)]
struct District {
    /// Without the node itself.
    ancestors: Vec<Set>,
    spouses: Vec<Set>,
}

impl District {
    /// The nodes that bidirected edges within `among` connect to `v`.
    fn component(&self, v: usize, among: Set) -> Set {
        let (mut found, mut frontier) = (0, 1 << v);
        while frontier != 0 {
            found |= frontier;
            frontier = members(frontier).fold(0, |set, w| set | self.spouses[w]) & among & !found;
        }
        found
    }

    fn above(&self, set: Set) -> Set {
        members(set).fold(0, |above, v| above | self.ancestors[v])
    }

    /// Lists each head whose last node is `v`, with its district, by dropping nodes from `among`
    /// other than those to `keep`. Fails if a head is too large, or the graph is no MAG.
    fn heads(&self, v: usize, among: Set, mut keep: Set, found: &mut Vec<(Set, Set)>) -> bool {
        let district = self.component(v, among);
        let above = self.above(district);
        let head = district & !above;
        if keep & !(head | above) != 0 {
            return true;
        }
        // In a MAG no node has an ancestor in its own district, and a head of two is an edge.
        let is_sound = match head.count_ones() {
            1 => district == head,
            2 => self.spouses[v] & head != 0,
            size => size <= MAX_HEAD,
        };
        found.push((head, district));
        is_sound
            && members(head & !keep).all(|w| {
                let is_sound = self.heads(v, (head | above) & !(1 << w), keep, found);
                keep |= 1 << w;
                is_sound
            })
    }
}

/// Values by a list of numbers. No result depends on what it has forgotten.
#[derive(Default)]
struct Cache<T>(FxHashMap<Box<[Node]>, T>);

impl<T: Copy> Cache<T> {
    fn get(&self, key: &[Node]) -> Option<T> {
        self.0.get(key).copied()
    }

    fn keep(&mut self, key: &[Node], value: T) -> T {
        if self.0.len() >= MAX_ENTRIES {
            self.0.clear();
        }
        self.0.insert(key.into(), value);
        value
    }
}

/// The terms of a score, which all runs share because each may take a pass over the rows.
pub struct Terms<'a> {
    pub score: &'a dyn SetScore,
    was_set: Vec<bool>,
    known: Mutex<Cache<f64>>,
}

impl<'a> Terms<'a> {
    pub fn new(score: &'a dyn SetScore) -> Self {
        let mut was_set = vec![false; score.node_count()];
        for &v in score.experiments().iter().flatten() {
            was_set[v as usize] = true;
        }
        let known = Mutex::default();
        Self {
            score,
            was_set,
            known,
        }
    }

    /// Names the rows that score `v`: those of a node that was set are its own.
    fn rows_of(&self, v: Node) -> Node {
        if self.was_set[v as usize] {
            v
        } else {
            Node::MAX
        }
    }

    /// The term of `set` on the rows of `child`.
    fn get(&self, set: &[Node], child: Node) -> Result<f64, ScoreError> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let key = [set, &[self.rows_of(child)]].concat();
        if let Some(term) = known().get(&key) {
            return Ok(term);
        }
        let term = self.score.for_child(child).term(set)?;
        Ok(known().keep(&key, term))
    }

    /// What a head adds to the score, if its `last` node is the child.
    fn of_head(&self, head: &[Node], tail: &[Node], last: Node) -> Result<f64, ScoreError> {
        let mut sum = 0.0;
        for subset in 0..1 << head.len() {
            let mut set = Vec::from_iter(members(subset).map(|i| head[i]).chain(tail.to_vec()));
            set.sort_unstable();
            let term = self.get(&set, last)?;
            let left_out = head.len() - subset.count_ones() as usize;
            sum += if left_out.is_multiple_of(2) {
                term
            } else {
                -term
            };
        }
        Ok(sum)
    }
}

/// Scores districts, and remembers them and their heads.
pub struct DistrictScores<'a> {
    terms: &'a Terms<'a>,
    districts: Cache<Option<f64>>,
    heads: Cache<f64>,
    // Space that is used again.
    district: District,
    found: Vec<(Set, Set)>,
    district_key: Vec<Node>,
    head_key: Vec<Node>,
    tail: Vec<Node>,
}

impl<'a> DistrictScores<'a> {
    pub fn new(terms: &'a Terms<'a>) -> Self {
        Self {
            terms,
            districts: Cache::default(),
            heads: Cache::default(),
            district: District::default(),
            found: Vec::new(),
            district_key: Vec::new(),
            head_key: Vec::new(),
            tail: Vec::new(),
        }
    }

    /// Returns the sum over the heads of a district, whose `nodes` it reorders. There is none if the
    /// graph is no MAG there, has too large a head, or has a set that the table cannot score.
    pub fn get(
        &mut self,
        nodes: &mut [Node],
        graph: &Admg,
        ancestors: &BitMatrix,
    ) -> Result<Option<f64>, ScoreError> {
        if nodes.len() > MAX_DISTRICT {
            return Ok(None);
        }
        nodes.sort_unstable();
        self.district_key.clear();
        for &v in nodes.iter() {
            let above = set_of(nodes, |w| ancestors.get(v, w));
            let (parents, spouses) = (&graph.parents[v as usize], &graph.spouses[v as usize]);
            let sizes = [parents.len(), spouses.len()].map(|size| size as Node);
            let key = &mut self.district_key;
            key.extend([v, above as u32, (above >> 32) as u32, sizes[0], sizes[1]]);
            key.extend(parents.iter().chain(spouses));
        }
        if let Some(known) = self.districts.get(&self.district_key) {
            return Ok(known);
        }
        let sum = match self.find_heads(nodes, graph, ancestors) {
            false => None,
            true => match self.sum_heads(nodes, graph) {
                Err(ScoreError::Core(error)) => return Err(error.into()),
                sum => sum.ok(),
            },
        };
        Ok(self.districts.keep(&self.district_key, sum))
    }

    fn find_heads(&mut self, nodes: &mut [Node], graph: &Admg, ancestors: &BitMatrix) -> bool {
        let mut places = [(false, 0, 0); MAX_DISTRICT];
        let places = &mut places[..nodes.len()];
        let were_set = set_of(nodes, |w| self.terms.was_set[w as usize]);
        for (place, &v) in places.iter_mut().zip(nodes.iter()) {
            let above = set_of(nodes, |w| ancestors.get(v, w));
            *place = (above & were_set != 0, above.count_ones(), v);
        }
        places.sort_unstable();
        nodes
            .iter_mut()
            .zip(places)
            .for_each(|(v, place)| *v = place.2);

        let district = &mut self.district;
        district.ancestors.clear();
        district.spouses.clear();
        for &v in nodes.iter() {
            let spouses = &graph.spouses[v as usize];
            (district.ancestors).push(set_of(nodes, |w| w != v && ancestors.get(v, w)));
            (district.spouses).push(set_of(nodes, |w| spouses.contains(&w)));
        }
        self.found.clear();
        (0..nodes.len()).all(|v| district.heads(v, Set::MAX >> (63 - v), 1 << v, &mut self.found))
    }

    fn sum_heads(&mut self, nodes: &[Node], graph: &Admg) -> Result<f64, ScoreError> {
        let (key, tail) = (&mut self.head_key, &mut self.tail);
        let mut sum = 0.0;
        for &(head, district) in &self.found {
            tail.clear();
            tail.extend(members(district & !head).map(|v| nodes[v]));
            members(district).for_each(|v| tail.extend(&graph.parents[nodes[v] as usize]));
            tail.sort_unstable();
            tail.dedup();
            let (size, last) = (head.count_ones(), nodes[head.ilog2() as usize]);
            key.clear();
            key.extend(members(head).map(|v| nodes[v]));
            key.sort_unstable();
            key.extend(tail.iter().chain(&[size, self.terms.rows_of(last)]));
            sum += match self.heads.get(key) {
                Some(known) => known,
                None => {
                    (self.heads).keep(key, self.terms.of_head(&key[..size as usize], tail, last)?)
                }
            };
        }
        Ok(sum)
    }
}

/// The positions of those `nodes` for which `holds`.
fn set_of(nodes: &[Node], holds: impl Fn(Node) -> bool) -> Set {
    let bits = (0..).zip(nodes).map(|(i, &w)| Set::from(holds(w)) << i);
    bits.fold(0, |set, bit| set | bit)
}
