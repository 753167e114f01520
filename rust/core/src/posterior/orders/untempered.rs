//! What knowledge and experiments say of an order. Misfit casts no doubt on these.
//!
//! Tiers, roots, leaves and required arrows rule orders out, and lose no DAG by it. What an order loses
//! to another forbidden arrow, or gains from an experiment, counts in full. Otherwise a contrary order would
//! drop the edge at little cost. So only the `A` that a node would have unaided is tempered.

use super::OrderModel;
use crate::learn::Constraints;
use crate::posterior::Prior;
use crate::score::SetScore;
use crate::{Dag, Edge, Knowledge, Node};

pub struct Untempered {
    /// Has `x -> y` wherever `x` must come before `y`.
    pub precedence: Dag,
    /// The knowledge without the bans on one direction that the precedence does not enforce. It is `None`
    /// if every node's unaided `A` is its own, or does not count.
    unaided: Option<Knowledge>,
}

impl Untempered {
    pub fn new(score: &dyn SetScore, prior: &Prior, model: OrderModel) -> Self {
        let (n, knowledge) = (prior.node_count(), prior.constraints.knowledge);
        let precedence = precedence(prior);
        let is_lifted = |&(x, y): &Edge| knowledge.allows(y, x) && !precedence.has_edge(y, x);
        let banned = pairs(prior).filter(|&(x, y)| !knowledge.allows(x, y));
        let (lifted, kept): (Vec<Edge>, Vec<Edge>) = banned.partition(is_lifted);
        let differs = model.trust < 1.0 && !(lifted.is_empty() && score.is_uniform());
        let unaided = || Knowledge::new(n, knowledge.required(), &kept, &[], None);
        Self {
            unaided: differs.then(|| unaided().expect("the required arrows were checked")),
            precedence,
        }
    }

    /// The prior of the unaided `A`, if that has to be computed.
    pub fn unaided(&self, prior: &Prior) -> Option<Prior<'_>> {
        let (n, most) = (prior.node_count(), prior.constraints.max_parents);
        let constraints = Constraints::new(n, self.unaided.as_ref()?, most)?;
        let (interpretation, odds) = (prior.interpretation.clone(), prior.odds.clone());
        Some(Prior::new(constraints, interpretation, odds))
    }
}

fn pairs(prior: &Prior) -> impl Iterator<Item = Edge> {
    let nodes = prior.nodes();
    let all = prior
        .nodes()
        .flat_map(move |x| nodes.clone().map(move |y| (x, y)));
    all.filter(|(x, y)| x != y)
}

/// Puts first the nodes that can have no parent, last those that can have no child, and the rest by their
/// tiers. A path of required arrows may lead from a late tier through a node in none to an early one, and
/// then the tiers say nothing of the order.
fn precedence(prior: &Prior) -> Dag {
    let knowledge = prior.constraints.knowledge;
    let stage = |v: Node| {
        let others = || prior.nodes().filter(move |&u| u != v);
        match others().any(|u| knowledge.allows(u, v)) {
            false => 0,
            true if others().any(|u| knowledge.allows(v, u)) => 1,
            true => 2,
        }
    };
    let stages = Vec::from_iter(prior.nodes().map(stage));
    let graph = |with_tiers: bool| {
        let precedes = |&(x, y): &Edge| {
            let (a, b) = (stages[x as usize], stages[y as usize]);
            let tiers = knowledge.tier(x).zip(knowledge.tier(y));
            let by_tier = with_tiers && (a, b) == (1, 1) && tiers.is_some_and(|(a, b)| a < b);
            a < b || by_tier || prior.required(y).contains(&x)
        };
        Dag::new(stages.len(), &Vec::from_iter(pairs(prior).filter(precedes)))
    };
    let found = graph(true).or_else(|_| graph(false));
    found.expect("required arrows are allowed and acyclic")
}
