//! One Markov chain over DAGs whose nodes have times.
//!
//! Moving a node in an order, with the parents summed out, crosses valleys that no
//! change of single edges does. But a chain over orders counts each DAG once for each
//! of its orders. Here each node comes an exponentially distributed *wait* after its
//! last parent. That is a proper distribution of times for every DAG, so the DAGs keep
//! their posterior, and it is a product over nodes, so a move only looks at a few.
//!
//! At a `coldness` below 1 the weight of the state is also multiplied by
//! `exp((coldness - 1) * energy)`, where the energy is the log weight of all DAGs that
//! fit the order. This flattens the differences between orders and leaves the choice of
//! parents alone, so that hot chains do not fill up with spurious edges.

use rand::RngExt;

use super::parent_sets::{Choices, singleton};
use crate::graph::bit_sets::{Set, members};
use crate::posterior::estimate::Draw;
use crate::run::Random;
use crate::{Edge, Node};

/// The choices of all nodes, and which of them bear on each other.
pub struct Space {
    pub choices: Vec<Choices>,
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

impl Space {
    pub fn new(choices: Vec<Choices>) -> Self {
        let n = choices.len();
        let place = |x: Node, y: Node| singleton(&choices[y as usize].candidates, x);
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
        for (y, choices) in (0..).zip(&choices) {
            choices
                .required
                .iter()
                .for_each(|&x| required_children[x as usize].push(y));
        }
        Self {
            choices,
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
    chosen: Set,
}

/// Buffers that moves reuse.
#[derive(Default)]
pub struct Scratch {
    /// The linked nodes that the moving one can pass, with their times.
    stops: Vec<(f64, Link)>,
    weights: Vec<f64>,
    /// The nodes that a move changes, with their new places.
    changes: Vec<(Node, Place)>,
}

/// A DAG with a time for each node.
#[derive(Clone)]
pub struct Walker<'a> {
    space: &'a Space,
    places: Vec<Place>,
}

impl<'a> Walker<'a> {
    /// Starts from a DAG that fits `order`, in which required parents come first.
    pub fn new(space: &'a Space, order: &[Node], random: &mut Random) -> Self {
        let mut places = vec![Place::default(); order.len()];
        for (rank, &node) in (1..).zip(order) {
            places[node as usize].time = f64::from(rank);
        }
        let mut walker = Self { space, places };
        walker.find_available();
        for (place, choices) in walker.places.iter_mut().zip(&space.choices) {
            place.chosen = choices.draw(place.available, random);
        }
        walker.redraw_times(random);
        walker
    }

    pub fn node_count(&self) -> usize {
        self.places.len()
    }

    pub fn energy(&self) -> f64 {
        let places = self.places.iter().zip(&self.space.choices);
        places
            .map(|(place, choices)| choices.log_sum(place.available))
            .sum()
    }

    pub fn draw(&self) -> Draw {
        let families = (0..).zip(self.places.iter().zip(&self.space.choices));
        let mut draw = Draw {
            edges: Vec::new(),
            log_weight: 0.0,
        };
        for (y, (place, choices)) in families {
            draw.edges
                .extend(choices.parents(place.chosen).map(|x| (x, y)));
            draw.log_weight += choices.log_weight(place.chosen);
        }
        draw
    }

    /// Each optional edge, with the nats that its child would lose without it.
    pub fn strengths(&self) -> impl Iterator<Item = (Edge, f64)> {
        let families = (0..).zip(self.places.iter().zip(&self.space.choices));
        families.flat_map(|(y, (&Place { chosen, .. }, choices))| {
            members(chosen).map(move |member| {
                let loss = choices.log_sum(chosen) - choices.log_sum(chosen ^ 1 << member);
                ((choices.candidates[member as usize], y), loss)
            })
        })
    }

    /// The nodes by time.
    pub fn order(&self) -> Vec<Node> {
        let mut order: Vec<Node> = (0..self.places.len() as Node).collect();
        order.sort_by(|&a, &b| self.time(a).total_cmp(&self.time(b)));
        order
    }

    /// Draws all times afresh, given the DAG. Only valid at a coldness of 1.
    pub fn redraw_times(&mut self, random: &mut Random) {
        for node in self.order() {
            self.places[node as usize].time = self.ready(node) + exponential(random);
        }
        self.find_available();
    }

    /// Offers each node a move.
    pub fn sweep(&mut self, coldness: f64, scratch: &mut Scratch, random: &mut Random) {
        for node in 0..self.places.len() as Node {
            self.step(node, coldness, scratch, random);
        }
    }

    /// Offers `node` a move, and returns the change in energy.
    pub fn step(
        &mut self,
        node: Node,
        coldness: f64,
        scratch: &mut Scratch,
        random: &mut Random,
    ) -> f64 {
        self.propose(node, coldness, scratch, random)
            .map_or(0.0, |(time, log_ratio)| {
                self.try_move(node, time, log_ratio, &mut scratch.changes, random)
            })
    }

    /// Draws a time for `node` in proportion to the tempered weight of the order that it
    /// gives. Also returns the part of the Hastings ratio that this weight does not cancel.
    fn propose(
        &self,
        node: Node,
        coldness: f64,
        Scratch { stops, weights, .. }: &mut Scratch,
        random: &mut Random,
    ) -> Option<(f64, f64)> {
        let Space {
            choices,
            links,
            required_children,
        } = self.space;
        let own = &choices[node as usize];
        let earliest = own
            .required
            .iter()
            .map(|&x| self.time(x))
            .fold(0.0, f64::max);
        let children = required_children[node as usize].iter();
        let latest = children
            .map(|&y| self.time(y))
            .fold(f64::INFINITY, f64::min);

        let mut available = 0;
        stops.clear();
        for &link in &links[node as usize] {
            match self.time(link.other) {
                time if time <= earliest => available |= link.as_parent,
                time if time < latest => stops.push((time, link)),
                _ => {}
            }
        }
        stops.sort_unstable_by_key(|(time, _)| time.to_bits());

        let mut passed = 0.0;
        weights.clear();
        weights.push(own.log_sum(available));
        for (_, link) in &*stops {
            let other = link.other as usize;
            let theirs = self.places[other].available;
            passed += choices[other].log_sum(theirs & !link.as_child)
                - choices[other].log_sum(theirs | link.as_child);
            available |= link.as_parent;
            weights.push(own.log_sum(available) + passed);
        }

        // Past the last stop the density falls off like a wait, so that gap has width 1.
        let start = |gap: usize| gap.checked_sub(1).map_or(earliest, |stop| stops[stop].0);
        let end = |gap: usize| stops.get(gap).map_or(latest, |stop| stop.0);
        let best = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut total = 0.0;
        for (gap, weight) in weights.iter_mut().enumerate() {
            let width = if end(gap).is_finite() {
                end(gap) - start(gap)
            } else {
                1.0
            };
            let nats = coldness * (*weight - best);
            total += if nats > -40.0 {
                width * libm::exp(nats)
            } else {
                0.0
            };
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
        let Space {
            choices,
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
                if follows || had_parent {
                    let drawn = choices[link.other as usize].draw(place.available, random);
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
        let chosen = choices[node as usize].draw(available, random);
        changes.push((
            node,
            Place {
                time,
                available,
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
        let gain = |&(node, old): &(Node, Place)| {
            let (choices, new) = (&choices[node as usize], self.places[node as usize]);
            choices.log_sum(new.available) - choices.log_sum(old.available)
        };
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
        let parents = self.space.choices[node as usize].parents(self.places[node as usize].chosen);
        parents.map(|x| self.time(x)).fold(0.0, f64::max)
    }

    fn find_available(&mut self) {
        for (node, links) in (0..).zip(&self.space.links) {
            let earlier = links
                .iter()
                .filter(|link| self.time(link.other) < self.time(node));
            self.places[node as usize].available = earlier.map(|link| link.as_parent).sum();
        }
    }
}

/// Draws from the exponential distribution with mean 1.
#[inline]
pub fn exponential(random: &mut Random) -> f64 {
    -libm::log(random.sample(rand::distr::Open01))
}
