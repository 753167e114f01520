//! Nodes that matter only together, as in an exclusive or. No single arrow leads to them.
//!
//! This scan of all triples is our own.

use crate::Node;
use crate::posterior::{Prior, Result, Run, try_map};
use crate::score::SetScore;

/// Up to here, scoring every triple takes less time than the tables of parent sets.
const MAX_NODES: usize = 256;

/// Returns, for each node, the other two of each triple that is dependent though no pair in it is.
pub fn partners(score: &dyn SetScore, prior: &Prior, run: Run) -> Result<Vec<Vec<Node>>> {
    let n = prior.node_count();
    let mut partners = vec![Vec::new(); n];
    if n > MAX_NODES || prior.constraints.max_parents < 2 {
        return Ok(partners);
    }
    let nodes = Vec::from_iter(prior.nodes());
    // Terms can be compared only within one child's rows, and the least often set has the most.
    let times_set = |y: &Node| {
        score
            .experiments()
            .iter()
            .filter(|set| set.contains(y))
            .count()
    };
    let score = score.for_child(prior.nodes().min_by_key(times_set).unwrap_or(0));
    let empty = score.term(&[])?;
    let singles = score.terms_with(&[], &nodes)?;
    let with_later = try_map(run.jobs, 0..n, |a| {
        run.watch.check()?;
        Ok(score.terms_with(&[a as Node], &nodes[a + 1..])?)
    })?;
    let pair = |a: usize, b: usize| with_later[a][b - a - 1];
    let orphan = |a: usize| singles[a] - empty;
    let apart = |a: usize, b: usize| pair(a, b) - singles[a] + prior.odds.usual < orphan(b);
    // One of about n^3 triples may gain this much by chance.
    let least_gain = 3.0 * libm::log(n as f64);

    let triples = try_map(run.jobs, 0..n, |a| {
        let mut triples = Vec::new();
        for b in (a + 1..n).filter(|&b| apart(a, b)) {
            run.watch.check()?;
            let thirds = (b + 1..n).filter(|&c| apart(a, c) && apart(b, c));
            let thirds = Vec::from_iter(thirds.map(|c| c as Node));
            let terms = score.terms_with(&[a as Node, b as Node], &thirds)?;
            for (c, term) in thirds.into_iter().zip(terms) {
                if term - pair(a, b) - orphan(c as usize) > least_gain {
                    triples.push([a as Node, b as Node, c]);
                }
            }
        }
        Ok(triples)
    })?;
    for triple in triples.iter().flatten() {
        for &node in triple {
            partners[node as usize].extend(triple.iter().filter(|&&other| other != node));
        }
    }
    Ok(partners)
}
