//! Whether one node is an ancestor of another in all, some or no members of a PAG.
//!
//! An arrow `u -> v` *forces* `v -> w` if that edge has a tail at `v` already, or if `u` and `w`
//! are not adjacent, since no member may gain an unshielded collider. A neighbour of `x` is a *way*
//! to `y` if an arrow from `x` to it would force arrows all along a walk to `y`. Ways are found by
//! a search over edges, in polynomial time.
//!
//! - Without a way, `x` is an ancestor in no member: a shortest directed path has no chord, so its
//!   second node would be a way.
//! - If a way has a tail at `x`, or two ways are not adjacent, then `x` is an ancestor in every
//!   member, since at least one of them is its child.
//!
//! So "impossible" and "definite" are proven. The latter is Proposition 4 of Mooij and Claassen
//! (2020), "Constraint-based causal discovery using partial ancestral graphs in the presence of
//! cycles", with walks for paths. That every other pair is an ancestor in some members and not in
//! others is checked by brute force on small graphs, and not proven.

use rustc_hash::FxHashMap;

use super::marks::{Link, Mark, MarkedGraph};
use crate::class::Verdict;
use crate::{Edge, Node, Result, Watch};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forwards,
    Backwards,
}

impl MarkedGraph {
    /// Returns the arrows that those of `seeds` force, or backwards, those that force one of them.
    /// Each is given as (behind, ahead) in the direction of the search.
    fn forced(&self, seeds: Vec<Edge>, direction: Direction, watch: &Watch) -> Result<Vec<Edge>> {
        let may_leave = |link: &Link| match direction {
            Direction::Forwards => link.near != Mark::Arrow,
            Direction::Backwards => link.far != Mark::Arrow,
        };
        // The links of each node that the search has not yet taken. It never returns to its start.
        let mut untaken = FxHashMap::from_iter(seeds.first().map(|seed| (seed.0, Vec::new())));
        let mut found = seeds;
        let mut done = 0;
        while let Some(&(behind, v)) = found.get(done) {
            watch.check()?;
            done += 1;
            let all = || Vec::from_iter(self.links(v).iter().copied().filter(may_leave));
            let settled = direction == Direction::Backwards && self.has(behind, v, Mark::Tail);
            untaken.entry(v).or_insert_with(all).retain(|link| {
                let forces = settled
                    || direction == Direction::Forwards && link.near == Mark::Tail
                    || self.apart(behind, link.node);
                found.extend(forces.then_some((v, link.node)));
                !forces
            });
        }
        Ok(found)
    }

    /// Returns the ways to `y` from each node that has any.
    pub fn ways_to(&self, y: Node, watch: &Watch) -> Result<FxHashMap<Node, Vec<Node>>> {
        let last = self.links(y).iter().filter(|link| link.far != Mark::Arrow);
        let seeds = last.map(|link| (y, link.node)).collect();
        let mut ways = FxHashMap::<Node, Vec<Node>>::default();
        for (way, x) in self.forced(seeds, Direction::Backwards, watch)? {
            ways.entry(x).or_default().push(way);
        }
        Ok(ways)
    }

    /// Returns those of the `ways` from `x` of which one must be its child, if there are such.
    pub fn certain_ways(&self, x: Node, ways: &[Node]) -> Option<Vec<Node>> {
        match ways.iter().find(|&&way| self.has(way, x, Mark::Tail)) {
            Some(&child) => Some(vec![child]),
            None => self.pair_apart(ways).map(|(u, v)| vec![u, v]),
        }
    }

    fn verdict(&self, x: Node, y: Node, ways: &[Node]) -> Verdict {
        if x == y || ways.is_empty() || self.has(y, x, Mark::Arrow) {
            Verdict::Impossible
        } else if self.certain_ways(x, ways).is_some() {
            Verdict::Definite
        } else {
            Verdict::Possible
        }
    }

    /// For each node, whether it is an ancestor of `y`.
    pub fn causes(&self, y: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        let mut verdicts = vec![Verdict::Impossible; self.node_count()];
        for (x, ways) in self.ways_to(y, watch)? {
            watch.check()?;
            verdicts[x as usize] = self.verdict(x, y, &ways);
        }
        Ok(verdicts)
    }

    /// For each node, whether `x` is an ancestor of it.
    pub fn effects(&self, x: Node, watch: &Watch) -> Result<Vec<Verdict>> {
        let mut ways = vec![Vec::new(); self.node_count()];
        for link in self.links(x).iter().filter(|link| link.near != Mark::Arrow) {
            for (_, y) in self.forced(vec![(x, link.node)], Direction::Forwards, watch)? {
                if ways[y as usize].last() != Some(&link.node) {
                    ways[y as usize].push(link.node);
                }
            }
        }
        let verdict = |(y, ways): (Node, Vec<Node>)| {
            watch.check()?;
            Ok(self.verdict(x, y, &ways))
        };
        (0..).zip(ways).map(verdict).collect()
    }
}
