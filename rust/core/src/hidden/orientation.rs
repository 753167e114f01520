//! The rules that turn circles into the marks that equivalent MAGs share, and visible edges.
//!
//! Zhang (2008), "On the completeness of orientation rules for causal discovery in the presence of
//! latent confounders and selection bias", proves that the unshielded colliders and his rules 1 to
//! 4 and 8 to 10 give exactly those marks. Rules 1 to 4 are applied as he states them.
//!
//! Rules 8 to 10 speak of paths. We replace them by one rule: `x o-> y` gets a tail if `causes`
//! finds that `x` is a definite ancestor of `y`. That is sound, as shown there, and it fires whenever
//! one of the three does, because their paths are among its walks. So the result is the same.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::marks::Mark::{self, Arrow, Circle, Tail};
use super::marks::MarkedGraph;
use crate::{Edge, Node, Result, Watch};

/// Why the edge from `x` has its mark at `y`. The letters after "via" are a step's other nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkRule {
    /// Via w: `x *-> y <-* w` is an unshielded collider.
    Collider,
    /// Rule 1, via w: an arrowhead would make a new unshielded collider with w.
    AvoidsCollider,
    /// The edge has a tail at `x`.
    OppositeTail,
    /// Rule 2, via w: `x --> w *-> y` or `x *-> w --> y`.
    AvoidsCycle,
    /// Rule 3, via u and v: `u *-> y <-* v` is an unshielded collider, and `u *-* x *-* v` is not.
    AvoidsBoth,
    /// Rule 4, via s, b and e: a path from s to e discriminates b, which is `x` or `y`.
    Discriminated,
    /// Rules 8 to 10, via one or two neighbours of `y`: through one of them it is an ancestor of `x`.
    Ancestor,
    /// The mark does not follow from the independences.
    Knowledge,
}

/// One mark and its reason.
#[derive(Clone, Debug)]
pub struct MarkStep {
    /// The mark is at the second node.
    pub end: Edge,
    /// A tail or an arrowhead.
    pub mark: Mark,
    /// The rule that gives it.
    pub rule: MarkRule,
    /// The other nodes that the rule names.
    pub via: Vec<Node>,
    /// The ends whose marks the rule starts from.
    pub because: Vec<Edge>,
}

/// Marks that are being filled in, and the steps so far.
pub(super) struct Orientation<'a> {
    pub graph: MarkedGraph,
    pub steps: Vec<MarkStep>,
    /// The nodes at which a rule may apply, each once.
    queue: VecDeque<Node>,
    queued: Vec<bool>,
    watch: &'a Watch,
}

impl<'a> Orientation<'a> {
    fn new(graph: MarkedGraph, watch: &'a Watch) -> Self {
        Self {
            queue: graph.nodes().collect(),
            queued: vec![true; graph.node_count()],
            steps: Vec::new(),
            graph,
            watch,
        }
    }

    /// Finds the PAG of `mag`.
    pub fn of_mag(mag: &MarkedGraph, watch: &'a Watch) -> Result<Self> {
        let mut this = Self::new(mag.blank(), watch);
        for y in mag.nodes() {
            for x in mag.marked_at(y, Arrow) {
                watch.check()?;
                if let Some(w) = mag.collider_partner(x, y) {
                    this.put((x, y), Arrow, MarkRule::Collider, &[w], &[]);
                }
            }
        }
        this.close(Some(mag))?;
        Ok(this)
    }

    /// Returns `graph` with the marks that follow from its own.
    pub fn closure(graph: MarkedGraph, watch: &'a Watch) -> Result<MarkedGraph> {
        let mut this = Self::new(graph, watch);
        this.close(None)?;
        Ok(this.graph)
    }

    /// Replaces a circle, and leaves any other mark.
    pub fn put(&mut self, end: Edge, mark: Mark, rule: MarkRule, via: &[Node], because: &[Edge]) {
        let (x, y) = end;
        if !self.graph.has(x, y, Circle) {
            return;
        }
        self.graph.set(x, y, mark);
        self.steps.push(MarkStep {
            end,
            mark,
            rule,
            via: via.to_vec(),
            because: because.to_vec(),
        });
        for v in [x, y] {
            if !std::mem::replace(&mut self.queued[v as usize], true) {
                self.queue.push_back(v);
            }
        }
        if mark == Tail {
            self.put((y, x), Arrow, MarkRule::OppositeTail, &[], &[end]);
        }
    }

    /// Applies the rules until none does. Rule 4 takes its answer from `mag`, and rests without one.
    fn close(&mut self, mag: Option<&MarkedGraph>) -> Result<()> {
        while !self.queue.is_empty() {
            while let Some(v) = self.queue.pop_front() {
                self.queued[v as usize] = false;
                self.apply_local_rules(v)?;
            }
            if let Some(mag) = mag {
                self.discriminate(mag)?;
            }
            if self.queue.is_empty() {
                self.find_tails()?;
            }
        }
        Ok(())
    }

    /// Rules 1 to 3, on the edges at `v`.
    fn apply_local_rules(&mut self, v: Node) -> Result<()> {
        let into = Vec::from_iter(self.graph.marked_at(v, Arrow));
        for link in self.graph.links(v).to_vec() {
            self.watch.check()?;
            let x = link.node;
            if link.near == Circle {
                match into.iter().find(|&&w| self.graph.apart(w, x)) {
                    Some(&w) => self.put((x, v), Tail, MarkRule::AvoidsCollider, &[w], &[(w, v)]),
                    None => self.apply_triangle_rules(x, v),
                }
            }
            if link.far == Circle {
                self.apply_triangle_rules(v, x);
            }
        }
        Ok(())
    }

    /// Rules 2 and 3, for an arrowhead at `y`.
    fn apply_triangle_rules(&mut self, x: Node, y: Node) {
        let mut open = Vec::new();
        let mut chain = None;
        for (from_x, from_y) in self.graph.triangles(x, y).filter(|t| t.1.near == Arrow) {
            let w = from_x.node;
            if from_x.near == Tail {
                chain = Some((w, [(w, x), (w, y)]));
            } else if from_x.far == Arrow && from_y.far == Tail {
                chain = Some((w, [(x, w), (y, w)]));
            } else if from_x.near == Circle {
                open.push(w);
            }
        }
        if let Some((w, because)) = chain {
            self.put((x, y), Arrow, MarkRule::AvoidsCycle, &[w], &because);
        } else if let Some((u, v)) = self.graph.pair_apart(&open) {
            let because = [(u, y), (v, y)];
            self.put((x, y), Arrow, MarkRule::AvoidsBoth, &[u, v], &because);
        }
    }

    /// Rule 4. A path discriminates `b` just if it ends `a <-* b *-* y`, where `a --> y` is visible.
    fn discriminate(&mut self, mag: &MarkedGraph) -> Result<()> {
        for y in mag.nodes() {
            if !self.graph.links(y).iter().any(|link| link.far == Circle) {
                continue;
            }
            for (a, start) in self.graph.visible_parents(y) {
                self.watch.check()?;
                let triangles = self.graph.triangles(a, y);
                let open =
                    triangles.filter(|(to_a, to_y)| to_a.near == Arrow && to_y.far == Circle);
                for b in Vec::from_iter(open.map(|(link, _)| link.node)) {
                    let (via, because) = ([start, b, y], [(b, a), (y, a)]);
                    let (mark, ends) = match mag.has(y, b, Tail) {
                        true => (Tail, &[(y, b)][..]),
                        false => (Arrow, &[(y, b), (a, b), (b, y)][..]),
                    };
                    for &end in ends {
                        self.put(end, mark, MarkRule::Discriminated, &via, &because);
                    }
                }
            }
        }
        Ok(())
    }

    /// Rules 8 to 10.
    fn find_tails(&mut self) -> Result<()> {
        for y in self.graph.nodes() {
            let links = self.graph.links(y).iter();
            let open = links.filter(|link| (link.far, link.near) == (Circle, Arrow));
            // With no other edge at x, the only way from x is y itself.
            let open = open.filter(|link| self.graph.links(link.node).len() > 1);
            let open = Vec::from_iter(open.map(|link| link.node));
            if open.is_empty() {
                continue;
            }
            let ways = self.graph.ways_to(y, self.watch)?;
            for x in open {
                self.watch.check()?;
                if let Some(via) = self.graph.certain_ways(x, &ways[&x]) {
                    self.put((y, x), Tail, MarkRule::Ancestor, &via, &[]);
                }
            }
        }
        Ok(())
    }
}

impl MarkedGraph {
    /// Returns each `x` for which `x --> y` is visible, with a node that shows it.
    ///
    /// That node is not adjacent to `y`, and has an arrowhead into `x`, or a path into `x` whose inner
    /// nodes are colliders and parents of `y`. This is Definition 8 of Zhang (2008), "Causal
    /// reasoning with ancestral graphs". Where it holds on a PAG's marks it holds in every member.
    /// The converse is checked by brute force on small graphs, and not proven.
    pub fn visible_parents(&self, y: Node) -> Vec<(Node, Node)> {
        let parents = self.links(y).iter().filter(|link| link.far == Tail);
        let outsider = |x| self.marked_at(x, Arrow).find(|&w| self.apart(w, y));
        let mut starts = FxHashMap::from_iter(parents.map(|link| (link.node, outsider(link.node))));
        let mut visible = Vec::from_iter(starts.iter().filter_map(|(&x, &w)| Some((x, w?))));
        visible.sort_unstable();
        let mut done = 0;
        while let Some(&(x, start)) = visible.get(done) {
            done += 1;
            for link in self.links(x) {
                if (link.near, link.far) == (Arrow, Arrow)
                    && let Some(unseen @ None) = starts.get_mut(&link.node)
                {
                    *unseen = Some(start);
                    visible.push((link.node, start));
                }
            }
        }
        visible
    }
}
