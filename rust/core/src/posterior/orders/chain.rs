//! A Markov chain over orders.
//!
//! A move takes one node out and draws its new position from all that it may have, as in Kuipers, Suter and
//! Moffa (2022). Exchanges of two nodes, from Friedman and Koller (2003), let near copies take each other's
//! roles. Parallel tempering (Geyer 1991) leads from one mode to another.

use rand::RngExt;

use super::tables::Tables;
use crate::graph::bit_sets::Set;
use crate::posterior::Result;
use crate::posterior::estimate::Draw;
use crate::posterior::mcmc::exponential;
use crate::posterior::wide_float::WideFloat;
use crate::run::Random;
use crate::{Node, Watch};

/// The copies of a chain, each with flatter evidence than the one before.
const RUNGS: usize = 4;

/// The log weight of an order varies by about the root of the number of nodes. Rungs whose powers differ by
/// this over that root then trade about every other time.
const SPACING: f64 = 2.0;

/// An exchange weighs the whole order anew, so a sweep has only these.
const EXCHANGES: usize = 2;

#[derive(Clone)]
struct Order {
    nodes: Vec<Node>,
    /// For each node, the places of its candidates that come before it.
    available: Vec<Set>,
}

impl Order {
    fn new(nodes: Vec<Node>, tables: &Tables) -> Self {
        let mut available = vec![0; nodes.len()];
        for (at, &y) in nodes.iter().enumerate() {
            available[y as usize] = nodes[..at].iter().map(|&x| tables.place((x, y))).sum();
        }
        Self { nodes, available }
    }

    fn evidence(&self, tables: &Tables) -> f64 {
        let factors = tables.factors.iter().zip(&self.available);
        factors.map(|(table, &set)| table[set as usize]).sum()
    }

    /// Up to a constant.
    fn log_prior(&self, tables: &Tables) -> f64 {
        let mut rest = 0.0;
        let term = |&y: &Node| {
            rest += tables.model.odds[y as usize];
            -libm::log(rest)
        };
        self.nodes.iter().rev().map(term).sum()
    }

    /// Draws the position of `v` given the order of the others, with the evidence raised to a `power`.
    fn reinsert(&mut self, v: Node, power: f64, mover: &mut Mover) {
        let (tables, own) = (mover.tables, v as usize);
        let from = self.nodes.iter().position(|&u| u == v).unwrap_or(0);
        self.nodes.remove(from);
        let (before, after) = self.nodes.split_at(from);
        let bound = |x: Node, y: Node| mover.is_bound && tables.precedence.has_edge(x, y);
        let first = before
            .iter()
            .rposition(|&u| bound(u, v))
            .map_or(0, |at| at + 1);
        let last = from
            + after
                .iter()
                .position(|&u| bound(v, u))
                .unwrap_or(after.len());

        // The node starts at its last position, and passes one other at a time.
        let odds = |u: &Node| tables.model.odds[*u as usize];
        let mut rest: f64 = self.nodes[last..].iter().map(odds).sum();
        let passed = self.nodes[from..last].iter().map(|&u| tables.place((u, v)));
        let mut set = self.available[own] | passed.sum::<Set>();
        let (mut weight, mut largest) = (WideFloat::ONE, 0);
        mover.weights.clear();
        mover.weights.push(weight);
        for u in self.nodes[first..last].iter().rev() {
            let (lost, gained) = (tables.place((*u, v)), tables.place((v, *u)));
            if lost | gained != 0 {
                let (mine, theirs) = (&tables.factors[own], &tables.factors[*u as usize]);
                let other = self.available[*u as usize];
                let change = mine[(set & !lost) as usize] - mine[set as usize]
                    + (theirs[(other | gained) as usize] - theirs[(other & !gained) as usize]);
                weight = weight * WideFloat::exp(power * change);
                set &= !lost;
            }
            weight.mantissa *= (rest + odds(&v)) / (rest + odds(u));
            weight = weight.normalised();
            rest += odds(u);
            largest = largest.max(weight.exponent);
            mover.weights.push(weight);
        }
        let weights = mover.weights.iter().map(|weight| weight.in_units(largest));
        let mut left = mover.random.random::<f64>() * weights.clone().sum::<f64>();
        let mut to = from;
        for (steps, weight) in weights.enumerate() {
            left -= weight;
            if left < 0.0 {
                to = last - steps;
                break;
            }
        }
        for &u in &self.nodes[from.min(to)..from.max(to)] {
            self.available[own] ^= tables.place((u, v));
            self.available[u as usize] ^= tables.place((v, u));
        }
        self.nodes.insert(to, v);
    }

    /// Offers a random node the position of its likeliest candidate, in return for its own.
    fn exchange(&mut self, power: f64, mover: &mut Mover) {
        let tables = mover.tables;
        let a = mover.random.random_range(0..self.nodes.len() as Node);
        let Some(&b) = tables.parent_sets[a as usize].candidates.first() else {
            return;
        };
        let mut ends = (0..self.nodes.len()).filter(|&at| [a, b].contains(&self.nodes[at]));
        let (Some(i), Some(j)) = (ends.next(), ends.next()) else {
            return;
        };
        let (early, late) = (self.nodes[i], self.nodes[j]);
        let reversed = self.nodes[i + 1..j]
            .iter()
            .flat_map(|&u| [(early, u), (u, late)]);
        let mut other = self.clone();
        for (x, y) in reversed.chain([(early, late)]) {
            if mover.is_bound && tables.precedence.has_edge(x, y) {
                return;
            }
            other.available[y as usize] ^= tables.place((x, y));
            other.available[x as usize] ^= tables.place((y, x));
        }
        other.nodes.swap(i, j);
        let weight = |order: &Self| power * order.evidence(tables) + order.log_prior(tables);
        if weight(self) - weight(&other) < exponential(&mut mover.random) {
            *self = other;
        }
    }
}

/// What every move needs.
struct Mover<'a> {
    tables: &'a Tables<'a>,
    /// Whether any node must come before another.
    is_bound: bool,
    random: Random,
    /// Room for the weight of each position.
    weights: Vec<WideFloat>,
}

pub struct Chain<'a> {
    /// The first is the one that counts.
    rungs: Vec<Order>,
    mover: Mover<'a>,
    /// The mean log weight of the orders of the last run.
    pub mean_weight: f64,
}

impl<'a> Chain<'a> {
    /// Starts from an `order` that obeys the precedence.
    pub fn new(tables: &'a Tables<'a>, order: Vec<Node>, random: Random) -> Self {
        Self {
            rungs: vec![Order::new(order, tables); RUNGS],
            mover: Mover {
                tables,
                is_bound: !tables.precedence.edges().is_empty(),
                random,
                weights: Vec::new(),
            },
            mean_weight: f64::NEG_INFINITY,
        }
    }

    pub fn order(&self) -> &[Node] {
        &self.rungs[0].nodes
    }

    pub fn restart(&mut self, order: Vec<Node>) {
        self.rungs.fill(Order::new(order, self.mover.tables));
    }

    /// Forgets the start: the power of the evidence rises from next to nothing over so many `sweeps`.
    pub fn anneal(&mut self, sweeps: usize, watch: &Watch) -> Result<()> {
        for done in 1..=sweeps {
            watch.check()?;
            self.sweep((done as f64 / sweeps as f64).powi(3));
        }
        Ok(())
    }

    /// Makes so many `sweeps`, and draws a DAG after every `stride` of them.
    pub fn run(&mut self, sweeps: usize, stride: usize, watch: &Watch) -> Result<Vec<Draw>> {
        let (tables, mut draws, mut total) = (self.mover.tables, Vec::new(), 0.0);
        for done in 1..=sweeps {
            watch.advance(1)?;
            self.sweep(1.0);
            if done % stride == 0 {
                let order = &self.rungs[0];
                draws.push(tables.draw(&order.available, &mut self.mover.random));
                total += order.evidence(tables) + order.log_prior(tables);
            }
        }
        self.mean_weight = total / draws.len() as f64;
        Ok(draws)
    }

    fn sweep(&mut self, first_power: f64) {
        let (mover, n) = (&mut self.mover, self.rungs[0].nodes.len());
        let ratio = 1.0 / (1.0 + SPACING / (n as f64).sqrt());
        let power = |rung: usize| first_power * ratio.powi(rung as i32);
        for (rung, order) in self.rungs.iter_mut().enumerate() {
            (0..n as Node).for_each(|v| order.reinsert(v, power(rung), mover));
            (0..EXCHANGES).for_each(|_| order.exchange(power(rung), mover));
        }
        for rung in (1..RUNGS).rev() {
            let [cold, hot] = [rung - 1, rung].map(|at| self.rungs[at].evidence(mover.tables));
            if (power(rung - 1) - power(rung)) * (cold - hot) < exponential(&mut mover.random) {
                self.rungs.swap(rung - 1, rung);
            }
        }
    }
}
