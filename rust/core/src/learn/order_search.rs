//! Iterated local search over orders of the nodes.
//!
//! Moving one node in an order can reverse, add and drop many edges at once, so this passes optima
//! at which a search by single edges stops. The steps are:
//!
//! 1. Take the better of two greedy orders (`greedy_order.rs`).
//! 2. Climb to a local optimum (`local_search.rs`), by the move of BOSS (`reinsert.rs`) and by GRaSP's
//!    tuck (`reorder.rs`).
//! 3. For each restart, disturb the best order and climb again.
//!
//! BOSS is from Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023), "Fast scalable and
//! accurate discovery of DAGs using the best order score search and grow-shrink trees". Step 3 follows
//! FLOP: Wienöbst, Henckel and Weichwald (2025), "Embracing discrete search: a reasonable approach to
//! causal structure learning". The way of disturbing is our own. For wide tables, see `shortlists.rs`.

use std::sync::Arc;

use super::constraints::Constraints;
use super::family::Family;
use super::family_cache::FamilyCache;
use super::greedy_order::greedy_order;
use super::learned::Learned;
use super::local_search::Climb;
use super::order::Order;
use super::shortlists::Shortlists;
use super::ties::tied_neighbours;
use super::workers::Workers;
use crate::run::random;
use crate::score::{ScoreError, SetScore};
use crate::{Dag, Node, Watch};

/// Greedy orders that are built. The search goes on from the best. A second guards against a poor
/// first node, and each one scores many new families.
const STARTS: u64 = 2;

/// The first climb leaves a node after so many rounds without a change. One is too few, since each
/// round tries its moves on other members of the class. A draft or a restart, which others follow, makes
/// do with one.
const IDLE_ROUNDS: usize = 2;

/// So many restarts set out from the same order, side by side. It is fixed, so that the result does not
/// depend on the threads, and small, so that later restarts build on earlier ones.
const RESTARTS_AT_ONCE: u64 = 4;

/// One restart in so many begins from a new greedy order. That costs a whole search, but networks of
/// states have optima from which no small change leads away. The first group has none.
const RESTARTS_PER_FRESH_START: u64 = 16;

/// Beyond so many nodes, most of the time would go to trying parents that have nothing to do with a
/// family. The search then tries only a shortlist, and all nodes once it is nearly done.
const MAX_NODES_WITHOUT_SHORTLISTS: usize = 600;

/// The climbs on ever longer shortlists. After so many, trying all nodes changes few edges.
const DRAFTS: usize = 3;

/// Returns a DAG that obeys `constraints` and is a local optimum of the score, without restarts.
pub fn search_orders(
    score: &dyn SetScore,
    constraints: &Constraints,
    seed: u64,
    jobs: usize,
    watch: &Watch,
) -> Result<Dag, ScoreError> {
    let families = FamilyCache::new(score, constraints, watch)?;
    Ok(best_order(&families, seed, 0, &Workers::new(jobs))?.to_dag()?)
}

/// As [`search_orders`], with restarts, and with the classes nearby that tie.
pub(super) fn search_with_restarts(
    families: &FamilyCache,
    seed: u64,
    restarts: u64,
    workers: &Workers,
) -> Result<Learned, ScoreError> {
    let mut order = best_order(families, seed, restarts, workers)?;
    let tied = tied_neighbours(&mut order)?;
    Ok(Learned::new(families.score, order.to_dag()?, tied))
}

fn best_order<'a>(
    families: &'a FamilyCache<'a>,
    seed: u64,
    restarts: u64,
    workers: &Workers,
) -> Result<Order<'a>, ScoreError> {
    let nodes = Vec::from_iter(0..families.node_count() as Node);
    let minimal = workers.map(&mut (), &nodes, |(), &y| families.minimal(y))?;
    if nodes.len() <= MAX_NODES_WITHOUT_SHORTLISTS {
        let order = first_order(families, &minimal, seed, workers)?;
        return iterate(order, &minimal, IDLE_ROUNDS, seed, restarts, workers);
    }
    let mut climb = Climb {
        idle_rounds: 1,
        thorough_repairs: false,
        random: &mut random(!seed, 0),
        workers,
    };
    // Between drafts the families are scored in full, which shows what their shortlists lack.
    let mut shortlists = Shortlists::new(&minimal);
    let mut order = first_order(&families.shortlisted(&shortlists), &minimal, seed, workers)?
        .rescored(families, workers)?;
    for number in 1..=DRAFTS {
        shortlists.extend(nodes.iter().map(|&y| order.family(y)));
        let shortlisted = families.shortlisted(&shortlists);
        let mut draft = order.rescored(&shortlisted, workers)?;
        if number < DRAFTS {
            climb.run(&mut draft, nodes.clone())?;
        } else {
            draft = iterate(draft, &minimal, climb.idle_rounds, seed, restarts, workers)?;
        }
        order = draft.rescored(families, workers)?;
    }
    climb.idle_rounds = IDLE_ROUNDS;
    let changed = climb.reinsert_each(&mut order, nodes)?;
    climb.run(&mut order, changed)?;
    Ok(order)
}

/// Takes step 1.
fn first_order<'a>(
    families: &'a FamilyCache<'a>,
    minimal: &[Arc<Family>],
    seed: u64,
    workers: &Workers,
) -> Result<Order<'a>, ScoreError> {
    families.watch.expect(STARTS * families.node_count() as u64);
    let start =
        |(): &mut (), &stream: &u64| greedy_order(families, minimal, &mut random(seed, stream));
    let starts = workers.map(&mut (), &Vec::from_iter(1..=STARTS), start)?;
    Ok(starts.into_iter().reduce(better).expect("there is a start"))
}

/// Takes steps 2 and 3, from the `best` order so far.
fn iterate<'a>(
    mut best: Order<'a>,
    minimal: &[Arc<Family>],
    idle_rounds: usize,
    seed: u64,
    restarts: u64,
    workers: &Workers,
) -> Result<Order<'a>, ScoreError> {
    let (families, n) = (best.families, minimal.len());
    // Knowledge and full families cut off the paths on which no step loses. So repairs then pass
    // losses too, and one group of restarts belongs to the search itself.
    let is_hemmed_in = best.is_hemmed_in();
    let restarts = restarts.saturating_add(RESTARTS_AT_ONCE * u64::from(is_hemmed_in));
    let mut climb = Climb {
        idle_rounds,
        thorough_repairs: is_hemmed_in,
        random: &mut random(seed, 0),
        workers,
    };
    climb.run(&mut best, Vec::from_iter(0..n as Node))?;

    for first in (0..restarts).step_by(RESTARTS_AT_ONCE as usize) {
        let restart = |(): &mut (), &number: &u64| -> Result<_, ScoreError> {
            families.watch.check()?;
            let (mut order, random) = (best.clone(), &mut random(seed, STARTS + 1 + number));
            let changed = if number % RESTARTS_PER_FRESH_START == RESTARTS_AT_ONCE {
                order = greedy_order(families, minimal, random)?;
                order.nodes().to_vec()
            } else {
                order.disturb(random)?
            };
            let mut climb = Climb {
                idle_rounds: 1,
                thorough_repairs: is_hemmed_in,
                random,
                workers: &Workers::new(1),
            };
            climb.run(&mut order, changed)?;
            Ok(order)
        };
        let numbers = Vec::from_iter((first..restarts).take(RESTARTS_AT_ONCE as usize));
        let found = workers.map(&mut (), &numbers, restart)?;
        best = found.into_iter().fold(best, better);
    }
    Ok(best)
}

/// Returns the first order, unless the second scores higher by more than rounding.
fn better<'a>(first: Order<'a>, second: Order<'a>) -> Order<'a> {
    match second.lead_over(&first) > first.families.tolerance {
        true => second,
        false => first,
    }
}
