//! From an ADMG to the maximal ancestral graph (MAG) with the same independences.
//!
//! Two nodes are adjacent in the MAG when an *inducing path* joins them: one whose inner nodes are
//! colliders and ancestors of an end (Richardson and Spirtes 2002, Theorem 4.2). Its inner edges
//! are bidirected, so it stays in one *district*, a component of the bidirected edges, apart from
//! a first arrow. This is Algorithm 2 of Hu and Evans (2020), "Faster algorithms for Markov
//! equivalence".

use super::admg::{Admg, Search, check_size};
use super::bit_matrix::BitMatrix;
use super::marks::{Mark, MarkedEdge, MarkedGraph};
use crate::graph::NONE;
use crate::{Error, Limit, Node, Result, Watch};

/// A district has a bit for each pair of its nodes, which at this size is 1.25 GB.
const MAX_DISTRICT: usize = 100_000;

impl Admg {
    /// Returns the MAG, which has a tail wherever one end is an ancestor of the other.
    pub fn to_mag(&self, watch: &Watch) -> Result<MarkedGraph> {
        let n = self.node_count();
        let mut builder = Builder {
            graph: self,
            search: Search::new(n),
            place: vec![NONE; n],
            edges: Vec::new(),
        };
        let mut done = vec![false; n];
        for v in 0..n as Node {
            if !done[v as usize] {
                let district = builder.district(v, |_| true);
                district.iter().for_each(|&w| done[w as usize] = true);
                builder.add_district(&district, watch)?;
            }
        }
        MarkedGraph::new(n, &builder.edges)
    }
}

struct Builder<'a> {
    graph: &'a Admg,
    search: Search,
    /// Each node's position in the district at hand, or `NONE` outside it.
    place: Vec<u32>,
    edges: Vec<MarkedEdge>,
}

impl Builder<'_> {
    /// The district of `v` among the nodes whose places pass `keep`.
    fn district(&mut self, v: Node, keep: impl Fn(u32) -> bool) -> Vec<Node> {
        let (spouses, place) = (&self.graph.spouses, &self.place);
        self.search.reach([v], |w| {
            let spouses = spouses[w as usize].iter().copied();
            spouses.filter(|&s| keep(place[s as usize]))
        })
    }

    /// Adds the edges that have an arrowhead in `district`.
    fn add_district(&mut self, district: &[Node], watch: &Watch) -> Result<()> {
        if district.len() > MAX_DISTRICT {
            return Err(Error::Limit(Limit::AncestralGraph));
        }
        let members = || (0..).zip(district.iter().copied());
        members().for_each(|(i, v)| self.place[v as usize] = i);
        let ancestors = self.ancestors_within(district, watch)?;
        let graph = self.graph;
        for (i, v) in members() {
            let colliders = self.district(v, |place| ancestors.get(i, place));
            let parents = colliders.iter().flat_map(|&w| &graph.parents[w as usize]);
            let causes = colliders[1..].iter().chain(parents).copied();
            let causes = self.search.reach(causes, |_| std::iter::empty());
            let arrows = causes.iter().map(|&w| (w, v, Mark::Tail, Mark::Arrow));
            self.edges.extend(arrows);

            for (j, w) in members().take(i as usize) {
                watch.check()?;
                let inner = |place| ancestors.get(i, place) || ancestors.get(j, place);
                if !ancestors.get(i, j) && !ancestors.get(j, i) && self.joined(v, w, inner) {
                    self.edges.push((v, w, Mark::Arrow, Mark::Arrow));
                }
            }
            check_size(self.edges.len())?;
        }
        members().for_each(|(_, v)| self.place[v as usize] = NONE);
        watch.check()
    }

    /// Whether a bidirected path joins `v` and `w` through places that are `inner`.
    fn joined(&mut self, v: Node, w: Node, inner: impl Fn(u32) -> bool) -> bool {
        let spouses = |v: Node| &self.graph.spouses[v as usize];
        let can_leave = |v| spouses(v).iter().any(|&s| inner(self.place[s as usize]));
        // The first two tests settle nearly all pairs, in dense districts and in sparse ones.
        spouses(v).contains(&w)
            || can_leave(v) && can_leave(w) && self.district(v, &inner).contains(&w)
    }

    /// Row `i` holds the places of the ancestors of `district[i]`, itself included.
    fn ancestors_within(&mut self, district: &[Node], watch: &Watch) -> Result<BitMatrix> {
        let mut ancestors = BitMatrix::new(district.len());
        for (i, &v) in (0..).zip(district).filter(|_| district.len() > 1) {
            watch.check()?;
            let parents = |w: Node| self.graph.parents[w as usize].iter().copied();
            for w in self.search.reach([v], parents) {
                if self.place[w as usize] != NONE {
                    ancestors.set(i, self.place[w as usize]);
                }
            }
        }
        Ok(ancestors)
    }
}
