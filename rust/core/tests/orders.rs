//! The posterior over orders against a sum over every order, on scores with arbitrary terms.

use std::collections::BTreeMap;
use std::sync::Arc;

use compelled_core::learn::Constraints;
use compelled_core::posterior::{
    Beliefs, Interpretation, OrderModel, Paths, PosteriorError, Prior, Run, exact_order_posterior,
    grounds, sample_order_posterior,
};
use compelled_core::run::random;
use compelled_core::score::{Interventional, ScoreError, SetScore, SharedScore};
use compelled_core::{Dag, Edge, EquivalenceClass, Error, Knowledge, Node, Watch};
use rand::RngExt;

const EDGE_ODDS: f64 = 0.4;

/// Gives each set a term drawn from `0..scale`.
struct Arbitrary {
    n: usize,
    scale: f64,
    seed: u64,
}

impl SetScore for Arbitrary {
    fn node_count(&self) -> usize {
        self.n
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let bits = set.iter().map(|node| 1 << node).sum();
        Ok(self.scale * random(self.seed, bits).random::<f64>())
    }
}

struct Case {
    n: usize,
    score: SharedScore,
    pooled: SharedScore,
    odds: Vec<f64>,
    trust: f64,
    knowledge: Knowledge,
    max_parents: usize,
    /// The pairs whose order the knowledge fixes.
    precedence: Vec<Edge>,
}

fn subsets(of: &[Node]) -> impl Iterator<Item = Vec<Node>> {
    let chosen = move |bits: usize| (0..of.len()).filter(move |at| bits >> at & 1 == 1);
    (0..1 << of.len()).map(move |bits| chosen(bits).map(|at| of[at]).collect())
}

fn permutations(n: Node) -> Vec<Vec<Node>> {
    (0..n).fold(vec![Vec::new()], |orders, node| {
        let with = |order: &Vec<Node>, at| [&order[..at], &[node], &order[at..]].concat();
        let all = |order| (0..=node as usize).map(move |at| with(order, at));
        orders.iter().flat_map(all).collect()
    })
}

impl Case {
    fn plain(n: usize, trust: f64, seed: u64) -> Self {
        let score: SharedScore = Arc::new(Arbitrary {
            n,
            scale: 3.0,
            seed,
        });
        let odds = |node| (3.0 * random(!seed, node).random::<f64>()).exp();
        Self {
            n,
            pooled: score.clone(),
            score,
            odds: (0..n as u64).map(odds).collect(),
            trust,
            knowledge: Knowledge::default(),
            max_parents: n,
            precedence: Vec::new(),
        }
    }

    fn knowing(
        self,
        required: &[Edge],
        forbidden: &[Edge],
        tiers: &[Vec<Node>],
        precedence: &[Edge],
    ) -> Self {
        Self {
            knowledge: Knowledge::new(self.n, required, forbidden, tiers, None).unwrap(),
            precedence: [required, precedence].concat(),
            ..self
        }
    }

    fn with_experiment_on(self, target: Node) -> Self {
        let own: SharedScore = Arc::new(Arbitrary {
            n: self.n,
            scale: 3.0,
            seed: 99,
        });
        let of_child = |y| {
            Some(if y == target {
                own.clone()
            } else {
                self.pooled.clone()
            })
        };
        let of_child = (0..self.n as Node).map(of_child).collect();
        let score = Arc::new(Interventional::new(of_child, vec![vec![target]]));
        Self { score, ..self }
    }

    /// The families of `y` among these nodes, with their weights.
    fn families(&self, y: Node, before: &[Node], is_aided: bool) -> Vec<(Vec<Node>, f64)> {
        let (score, known) = (
            if is_aided { &self.score } else { &self.pooled },
            &self.knowledge,
        );
        let mut before = before.to_vec();
        before.sort_unstable();
        let is_lifted = |x| !is_aided && known.allows(y, x);
        let is_legal = |parents: &Vec<Node>| {
            let mut required = known.required().iter().filter(|arrow| arrow.1 == y);
            parents.len() <= self.max_parents
                && parents.iter().all(|&x| known.allows(x, y) || is_lifted(x))
                && required.all(|(x, _)| parents.contains(x))
        };
        let weigh = |parents: Vec<Node>| {
            let weight =
                score.local(y, &parents).unwrap().exp() * EDGE_ODDS.powi(parents.len() as i32);
            (parents, weight)
        };
        subsets(&before).filter(is_legal).map(weigh).collect()
    }

    /// Each order that the knowledge allows, with its probability.
    fn orders(&self) -> Vec<(Vec<Node>, f64)> {
        let mut orders = Vec::new();
        for order in permutations(self.n as Node) {
            let position = |v| order.iter().position(|&u| u == v);
            if self
                .precedence
                .iter()
                .any(|&(x, y)| position(x) > position(y))
            {
                continue;
            }
            let mut weight = 1.0;
            for (at, &y) in order.iter().enumerate() {
                let sum = |is_aided| {
                    self.families(y, &order[..at], is_aided)
                        .iter()
                        .map(|f| f.1)
                        .sum::<f64>()
                };
                let rest: f64 = order[at..].iter().map(|&v| self.odds[v as usize]).sum();
                weight *= sum(false).powf(self.trust) * sum(true) / sum(false)
                    * self.odds[y as usize]
                    / rest;
            }
            orders.push((order, weight));
        }
        let total: f64 = orders.iter().map(|order| order.1).sum();
        orders
            .into_iter()
            .map(|(order, weight)| (order, weight / total))
            .collect()
    }

    fn arrows(&self) -> BTreeMap<Edge, f64> {
        let mut arrows = BTreeMap::new();
        for (order, chance) in self.orders() {
            for (at, &y) in order.iter().enumerate() {
                let families = self.families(y, &order[..at], true);
                let total: f64 = families.iter().map(|family| family.1).sum();
                for (parents, weight) in families {
                    for x in parents {
                        *arrows.entry((x, y)).or_default() += chance * weight / total;
                    }
                }
            }
        }
        arrows
    }

    fn dags(&self) -> Vec<(Dag, f64)> {
        let mut dags = Vec::new();
        for (order, chance) in self.orders() {
            let mut partial = vec![(Vec::new(), chance)];
            for (at, &y) in order.iter().enumerate() {
                let families = self.families(y, &order[..at], true);
                let total: f64 = families.iter().map(|family| family.1).sum();
                for (edges, chance) in std::mem::take(&mut partial) {
                    for (parents, weight) in &families {
                        let arrows = Vec::from_iter(parents.iter().map(|&x| (x, y)));
                        partial.push(([&edges[..], &arrows].concat(), chance * weight / total));
                    }
                }
            }
            dags.extend(
                partial
                    .iter()
                    .map(|(edges, chance)| (Dag::new(self.n, edges).unwrap(), *chance)),
            );
        }
        dags
    }

    fn solve(
        &self,
        is_sampled: bool,
        jobs: usize,
        watch: &Watch,
    ) -> Result<Beliefs, PosteriorError> {
        let constraints = Constraints::new(self.n, &self.knowledge, self.max_parents).unwrap();
        let prior = Prior::new(constraints, Interpretation::Causal, EDGE_ODDS);
        let model = OrderModel::new(&self.odds, self.trust, &*self.pooled).unwrap();
        let run = Run {
            draws: 20_000,
            seed: 1,
            jobs,
            watch,
        };
        match is_sampled {
            true => sample_order_posterior(&*self.score, &prior, model, None, run)
                .map(|chains| chains.beliefs),
            false => exact_order_posterior(&*self.score, &prior, model, run),
        }
    }

    fn beliefs(&self, is_sampled: bool) -> Beliefs {
        self.solve(is_sampled, 2, &Watch::default()).unwrap()
    }
}

fn cases() -> Vec<Case> {
    let six = |seed| Case::plain(6, 0.3, seed);
    let others = |v: Node| (0..6).filter(move |&u| u != v);
    let into_root = others(2).map(|u| (u, 2));
    let ends = Vec::from_iter(into_root.chain(others(4).map(|u| (4, u))));
    let reversed = Vec::from_iter(ends.iter().map(|&(x, y)| (y, x)));
    vec![
        Case::plain(1, 0.5, 0),
        Case::plain(2, 0.5, 1),
        Case::plain(5, 0.1, 2),
        Case::plain(6, 0.0, 3),
        Case::plain(6, 1.0, 4),
        Case {
            max_parents: 2,
            ..six(5)
        },
        six(6).knowing(&[(3, 1)], &[(0, 2), (4, 5), (5, 4), (1, 2)], &[], &[]),
        six(7).knowing(&[], &[], &[vec![5, 1], vec![0]], &[(5, 0), (1, 0)]),
        six(8).knowing(&[], &ends, &[], &reversed),
        // The required path runs against the tiers, which then forbid only the direct arrow.
        six(9).knowing(&[(0, 1), (1, 2)], &[], &[vec![2], vec![0]], &[]),
        six(10).with_experiment_on(3),
        six(11)
            .with_experiment_on(0)
            .knowing(&[], &[(1, 0)], &[], &[]),
    ]
}

fn largest_error(found: impl Fn(Edge) -> f64, right: &BTreeMap<Edge, f64>, n: usize) -> f64 {
    let pairs = (0..n as Node).flat_map(|x| (0..n as Node).map(move |y| (x, y)));
    let error = |pair| (found(pair) - right.get(&pair).unwrap_or(&0.0)).abs();
    pairs.map(error).fold(0.0, f64::max)
}

#[test]
fn sums_draws_and_chains_match_every_order() {
    for (number, case) in cases().iter().enumerate() {
        let right = case.arrows();
        for (is_sampled, tolerance) in [(false, 1e-9), (true, 0.04)] {
            let beliefs = case.beliefs(is_sampled);
            let figure = |pair| beliefs.pairs.get(&pair).map_or(0.0, |f| f.direct_cause);
            let error = largest_error(figure, &right, case.n);
            assert!(
                error < tolerance,
                "case {number}, sampled {is_sampled}: {error}"
            );

            let dags = if beliefs.parts.is_empty() {
                &beliefs.classes
            } else {
                &beliefs.parts
            };
            let share = |(x, y)| {
                dags.iter()
                    .filter(|dag| dag.0.member().has_edge(x, y))
                    .map(|dag| dag.1)
                    .sum()
            };
            let error = largest_error(share, &right, case.n);
            assert!(
                error < tolerance.max(0.015),
                "draws of case {number}: {error}"
            );
        }
    }
}

#[test]
fn compelled_arrows_and_paths_match_every_dag() {
    let (case, watch) = (Case::plain(4, 0.4, 12), &Watch::default());
    let (mut compelled, mut paths) = (BTreeMap::new(), BTreeMap::new());
    for (dag, chance) in case.dags() {
        for x in dag.nodes() {
            let mut reached = vec![x];
            for &y in dag.order() {
                if dag.parents(y).iter().any(|parent| reached.contains(parent)) {
                    reached.push(y);
                    *paths.entry((x, y)).or_default() += chance;
                }
            }
        }
        for arrow in EquivalenceClass::of(dag).edges(true) {
            *compelled.entry(arrow).or_default() += chance;
        }
    }
    let beliefs = case.beliefs(false);
    let figure = |pair| beliefs.pairs.get(&pair).map_or(0.0, |f| f.compelled);
    assert!(largest_error(figure, &compelled, 4) < 1e-9);
    let found = Paths::new(beliefs.parts, Default::default(), 1, watch).unwrap();
    let path = |(x, y): Edge| found.descendants(x, watch).unwrap()[y as usize];
    assert!(largest_error(path, &paths, 4) < 1e-9);
}

#[test]
fn weights_far_past_a_float_are_summed() {
    let score: SharedScore = Arc::new(Arbitrary {
        n: 7,
        scale: 1e5,
        seed: 3,
    });
    let odds = Vec::from_iter((0..7).map(|v| f64::from(99 - 33 * v).exp()));
    let case = Case {
        pooled: score.clone(),
        score,
        odds,
        ..Case::plain(7, 0.0, 0)
    };
    for is_sampled in [false, true] {
        let pairs = case.beliefs(is_sampled).pairs;
        assert!(pairs.values().any(|figures| figures.direct_cause > 0.99));
        assert!(
            pairs
                .iter()
                .all(|((x, y), figures)| x < y || figures.direct_cause < 1e-9)
        );
    }
}

#[test]
fn threads_change_nothing_and_work_can_be_stopped() {
    let (case, stopped) = (Case::plain(13, 0.2, 13), Watch::default());
    stopped.stop();
    for is_sampled in [false, true] {
        let alone = case.solve(is_sampled, 1, &Watch::default()).unwrap();
        assert_eq!(alone.pairs, case.beliefs(is_sampled).pairs);
        let error = case.solve(is_sampled, 1, &stopped).unwrap_err();
        assert_eq!(error, PosteriorError::Core(Error::Interrupted));
    }
}

#[test]
fn a_model_out_of_range_is_refused() {
    let score = &*Case::plain(2, 1.0, 0).score;
    assert!(OrderModel::new(&[1.0, 2.0], 0.5, score).is_some());
    for odds in [&[1.0][..], &[1.0, 0.0], &[1.0, f64::NAN], &[1.0, 1e99]] {
        assert!(OrderModel::new(odds, 0.5, score).is_none());
    }
    assert!(OrderModel::new(&[1.0, 2.0], 1.5, score).is_none());
}

#[test]
fn grounds_tell_independences_from_knowledge_and_experiments() {
    // A collider, and two chains whose first arrows are given.
    let edges = [(0, 1), (2, 1), (3, 4), (4, 5), (6, 7), (7, 8)];
    let (class, watch) = (
        EquivalenceClass::of(Dag::new(9, &edges).unwrap()),
        &Watch::default(),
    );
    let class = class.narrowed(&[(3, 4), (6, 7)], watch).unwrap();
    let found = grounds([Ok((class, 1.0))], &[(3, 4)], &[(3, 4), (6, 7)], watch).unwrap();
    let found = Vec::from_iter(
        found
            .iter()
            .map(|(&arrow, g)| (arrow, g.independences, g.knowledge)),
    );
    let right = [
        ((0, 1), 1.0, 1.0),
        ((2, 1), 1.0, 1.0),
        ((3, 4), 0.0, 1.0),
        ((4, 5), 0.0, 1.0),
        ((6, 7), 0.0, 0.0),
        ((7, 8), 0.0, 0.0),
    ];
    assert_eq!(found, right);
}
