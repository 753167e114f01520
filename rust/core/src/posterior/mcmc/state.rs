//! One Markov chain over DAGs whose nodes have times.
//!
//! Order MCMC moves a node in an order with the parents summed out, which crosses valleys that no
//! change of single edges does: Friedman and Koller (2003), "Being Bayesian about network structure".
//! But it counts each DAG once for each of its orders. Our own remedy is to give each node a time, an
//! exponentially distributed *wait* after its last parent. That is a proper distribution of times for
//! every DAG, so the DAGs keep their posterior, and it is a product over nodes, so a move only looks
//! at a few.
//!
//! At an inverse temperature `beta` below 1, the weight of the state is also multiplied by
//! `exp((beta - 1) * energy)`, where the energy is the log weight of all DAGs that fit the order. This
//! flattens the differences between orders and leaves the choice of parents alone, so that hot chains
//! do not fill up with spurious edges.

use rand::RngExt;

use super::exponential::exponential;
use super::parent_sets::{ParentSets, singleton};
use crate::graph::bit_sets::{Set, members};
use crate::posterior::estimate::Draw;
use crate::run::Random;
use crate::{Edge, Node};

/// The most variables of a Markov chain. Its tables and its time would grow past a laptop's.
pub const MAX_SAMPLED: usize = 1000;

/// A position this many nats below the best is never proposed, which spares its exponential.
const NEGLIGIBLE_NATS: f64 = 30.0;

/// The lowest bits of a time give way to a link's position, so that stops sort as plain integers.
const POSITION_BITS: u64 = MAX_SAMPLED.next_power_of_two() as u64 - 1;

/// The parent sets of all nodes, and which of them bear on each other.
pub struct StateSpace {
    pub parent_sets: Vec<ParentSets>,
    links: Vec<Vec<Link>>,
    required_children: Vec<Vec<Node>>,
}

/// Another node whose order with this one matters.
#[derive(Clone, Copy)]
struct Link {
    other: Node,
    /// The other node among the candidates of this one, or the empty set.
    as_parent: Set,
    /// This node among the candidates of the other, or the empty set.
    as_child: Set,
}

impl StateSpace {
    pub fn new(parent_sets: Vec<ParentSets>) -> Self {
        let n = parent_sets.len();
        let place = |x: Node, y: Node| singleton(&parent_sets[y as usize].candidates, x);
        let links_of = |node: Node| {
            let link = |other| Link {
                other,
                as_parent: place(other, node),
                as_child: place(node, other),
            };
            let links = (0..n as Node).map(link);
            links
                .filter(|link| link.as_parent | link.as_child != 0)
                .collect()
        };
        let links = (0..n as Node).map(links_of).collect();
        let mut required_children = vec![Vec::new(); n];
        for (y, parent_sets) in (0..).zip(&parent_sets) {
            parent_sets
                .required
                .iter()
                .for_each(|&x| required_children[x as usize].push(y));
        }
        Self {
            parent_sets,
            links,
            required_children,
        }
    }
}

/// What one node has in a state.
#[derive(Clone, Copy, Default)]
struct Place {
    time: f64,
    /// The candidates with earlier times.
    available: Set,
    /// The log weight of all families among those.
    log_sum: f64,
    chosen: Set,
}

/// Buffers that moves reuse.
#[derive(Default)]
pub struct Scratch {
    /// The linked nodes that the moving one can pass: each one's time and position among the links.
    stops: Vec<u64>,
    /// The times between which the moving node would give the same order.
    bounds: Vec<f64>,
    weights: Vec<f64>,
    /// The nodes that a move changes, with their new places.
    changes: Vec<(Node, Place)>,
}

/// A DAG with a time for each node.
#[derive(Clone)]
pub struct State<'a> {
    space: &'a StateSpace,
    places: Vec<Place>,
}

impl<'a> State<'a> {
    /// Starts from a DAG that fits `order`, in which required parents come first.
    pub fn new(space: &'a StateSpace, order: &[Node], random: &mut Random) -> Self {
        let mut places = vec![Place::default(); order.len()];
        for (rank, &node) in (1..).zip(order) {
            places[node as usize].time = f64::from(rank);
        }
        let mut state = Self { space, places };
        state.find_available();
        for (place, parent_sets) in state.places.iter_mut().zip(&space.parent_sets) {
            place.chosen = parent_sets.draw(place.available, place.log_sum, random);
        }
        state.redraw_times(random);
        state
    }

    pub fn node_count(&self) -> usize {
        self.places.len()
    }

    pub fn energy(&self) -> f64 {
        self.places.iter().map(|place| place.log_sum).sum()
    }

    pub fn draw(&self) -> Draw {
        let families = (0..).zip(self.places.iter().zip(&self.space.parent_sets));
        let mut draw = Draw {
            edges: Vec::new(),
            log_weight: 0.0,
        };
        for (y, (place, parent_sets)) in families {
            draw.edges
                .extend(parent_sets.parents(place.chosen).map(|x| (x, y)));
            draw.log_weight += parent_sets.log_weight(place.chosen);
        }
        draw
    }

    /// Each optional edge, with the nats that its child would lose without it.
    pub fn strengths(&self) -> impl Iterator<Item = (Edge, f64)> {
        let families = (0..).zip(self.places.iter().zip(&self.space.parent_sets));
        families.flat_map(|(y, (&Place { chosen, .. }, parent_sets))| {
            members(chosen).map(move |member| {
                let loss = parent_sets.log_sum(chosen) - parent_sets.log_sum(chosen ^ 1 << member);
                ((parent_sets.candidates[member as usize], y), loss)
            })
        })
    }

    /// The nodes by time.
    pub fn order(&self) -> Vec<Node> {
        let mut order: Vec<Node> = (0..self.places.len() as Node).collect();
        order.sort_by(|&a, &b| self.time(a).total_cmp(&self.time(b)));
        order
    }

    /// Draws all times afresh, given the DAG. Only valid at an inverse temperature of 1.
    pub fn redraw_times(&mut self, random: &mut Random) {
        for node in self.order() {
            self.places[node as usize].time = self.ready(node) + exponential(random);
        }
        self.find_available();
    }

    /// Offers each node a move.
    pub fn sweep(&mut self, beta: f64, scratch: &mut Scratch, random: &mut Random) {
        for node in 0..self.places.len() as Node {
            self.step(node, beta, scratch, random);
        }
    }

    /// Offers `node` a move, and returns the change in energy.
    pub fn step(
        &mut self,
        node: Node,
        beta: f64,
        scratch: &mut Scratch,
        random: &mut Random,
    ) -> f64 {
        self.propose(node, beta, scratch, random)
            .map_or(0.0, |(time, log_ratio)| {
                self.try_move(node, time, log_ratio, &mut scratch.changes, random)
            })
    }

    /// Draws a time for `node` in proportion to the tempered weight of the order that it
    /// gives. Also returns the part of the Hastings ratio that this weight does not cancel.
    fn propose(
        &self,
        node: Node,
        beta: f64,
        Scratch {
            stops,
            bounds,
            weights,
            ..
        }: &mut Scratch,
        random: &mut Random,
    ) -> Option<(f64, f64)> {
        let StateSpace {
            parent_sets,
            links,
            required_children,
        } = self.space;
        let own = &parent_sets[node as usize];
        let earliest = own
            .required
            .iter()
            .map(|&x| self.time(x))
            .fold(0.0, f64::max);
        let children = required_children[node as usize].iter();
        let latest = children
            .map(|&y| self.time(y))
            .fold(f64::INFINITY, f64::min);

        let links = &links[node as usize];
        let mut available = 0;
        stops.clear();
        for (position, link) in (0..).zip(links) {
            match self.time(link.other) {
                time if time <= earliest => available |= link.as_parent,
                time if time < latest => stops.push(time.to_bits() & !POSITION_BITS | position),
                _ => {}
            }
        }
        stops.sort_unstable();

        let mut passed = 0.0;
        weights.clear();
        weights.push(own.log_sum(available));
        bounds.clear();
        bounds.push(earliest);
        for stop in &*stops {
            let link = links[(stop & POSITION_BITS) as usize];
            let (theirs, place) = (
                &parent_sets[link.other as usize],
                &self.places[link.other as usize],
            );
            // What the other node loses without this one as a candidate, whether it has it now or not.
            passed -= (theirs.log_sum(place.available ^ link.as_child) - place.log_sum).abs();
            available |= link.as_parent;
            weights.push(own.log_sum(available) + passed);
            bounds.push(place.time);
        }

        // Past the last stop the density falls off like a wait, so that gap has width 1.
        let start = |gap: usize| bounds[gap];
        let end = |gap: usize| bounds.get(gap + 1).copied().unwrap_or(latest);
        let best = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut total = 0.0;
        for (gap, weight) in weights.iter_mut().enumerate() {
            let nats = beta * (*weight - best);
            if nats > -NEGLIGIBLE_NATS {
                let width = if end(gap).is_finite() {
                    end(gap) - start(gap)
                } else {
                    1.0
                };
                // Single precision is quicker, and its error is far below that of any sample.
                total += width * f64::from(libm::expf(nats as f32));
            }
            *weight = total;
        }
        let target = random.random::<f64>() * total;
        let gap = weights.partition_point(|&sum| sum <= target);
        let time = match end(gap).is_finite() {
            true => start(gap) + random.random::<f64>() * (end(gap) - start(gap)),
            false => start(gap) + exponential(random),
        };
        let tail_start = if latest.is_finite() {
            latest
        } else {
            start(stops.len())
        };
        let tail = |time: f64| (time - tail_start).max(0.0);
        // A tie would leave the order of two nodes open.
        (start(gap) < time && time < end(gap)).then(|| (time, tail(time) - tail(self.time(node))))
    }

    /// Moves `node` to `time`, with new parents for it and where needed for the nodes
    /// that it passes, then keeps or undoes the move by the change in waits.
    fn try_move(
        &mut self,
        node: Node,
        time: f64,
        log_ratio: f64,
        changes: &mut Vec<(Node, Place)>,
        random: &mut Random,
    ) -> f64 {
        let StateSpace {
            parent_sets,
            links,
            required_children,
        } = self.space;
        let mut available = 0;
        changes.clear();
        for link in &links[node as usize] {
            let mut place = self.places[link.other as usize];
            let follows = time < place.time;
            available |= if follows { 0 } else { link.as_parent };
            let had_parent = place.chosen & link.as_child != 0;
            let passed = link.as_child != 0 && follows != (place.available & link.as_child != 0);
            if passed {
                // The old parents are a fair draw from the sets without `node`, so they
                // are kept unless `node` leaves them or a fresh draw takes it.
                place.available ^= link.as_child;
                let theirs = &parent_sets[link.other as usize];
                place.log_sum = theirs.log_sum(place.available);
                if follows || had_parent {
                    let drawn = theirs.draw(place.available, place.log_sum, random);
                    if had_parent || drawn & link.as_child != 0 {
                        place.chosen = drawn;
                    }
                }
            }
            if passed || had_parent {
                changes.push((link.other, place));
            }
        }
        let children = required_children[node as usize].iter();
        changes.extend(children.map(|&y| (y, self.places[y as usize])));
        let log_sum = parent_sets[node as usize].log_sum(available);
        let chosen = parent_sets[node as usize].draw(available, log_sum, random);
        changes.push((
            node,
            Place {
                time,
                available,
                log_sum,
                chosen,
            },
        ));

        let before = self.waits(changes);
        self.exchange(changes);
        let log_ratio = log_ratio + before - self.waits(changes);
        if log_ratio < 0.0 && exponential(random) < -log_ratio {
            self.exchange(changes);
            return 0.0;
        }
        let gain = |&(node, old): &(Node, Place)| self.places[node as usize].log_sum - old.log_sum;
        changes.iter().map(gain).sum()
    }

    fn exchange(&mut self, changes: &mut [(Node, Place)]) {
        for (node, place) in changes {
            std::mem::swap(&mut self.places[*node as usize], place);
        }
    }

    fn waits(&self, changes: &[(Node, Place)]) -> f64 {
        changes
            .iter()
            .map(|&(node, _)| self.time(node) - self.ready(node))
            .sum()
    }

    #[inline]
    fn time(&self, node: Node) -> f64 {
        self.places[node as usize].time
    }

    /// The time of the last parent of `node`, or 0.
    #[inline]
    fn ready(&self, node: Node) -> f64 {
        let parents =
            self.space.parent_sets[node as usize].parents(self.places[node as usize].chosen);
        parents.map(|x| self.time(x)).fold(0.0, f64::max)
    }

    fn find_available(&mut self) {
        for (node, links) in (0..).zip(&self.space.links) {
            let earlier = links
                .iter()
                .filter(|link| self.time(link.other) < self.time(node));
            let available = earlier.map(|link| link.as_parent).sum();
            let place = &mut self.places[node as usize];
            place.available = available;
            place.log_sum = self.space.parent_sets[node as usize].log_sum(available);
        }
    }
}
