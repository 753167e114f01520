//! Independent draws from the exact posterior over DAGs: Talvitie, Vuoksenmaa and Koivisto (2019),
//! "Exact sampling of directed acyclic graphs from modular distributions".
//!
//! A DAG splits in one way into layers: its roots, the roots of the rest, and so on.
//! The layers are drawn first. Each node then draws parents from the layers before its
//! own, at least one from the last of them. All draws advance together, so that a
//! table is built once for all that need it. That, and reading the layers off the backward
//! sums, are our own.

use std::collections::BTreeMap;

use rand::RngExt;

use super::inclusion_exclusion::DagSums;
use super::steps::Steps;
use super::subset_sums::draw_parents;
use crate::Node;
use crate::graph::bit_sets::{Set, for_each_pair, members};
use crate::posterior::{Result, Run, try_map};
use crate::run::{Random, random};

/// The layers of one draw so far.
struct Layering {
    number: usize,
    /// The empty set, then the nodes placed after each layer.
    placed: Vec<Set>,
    random: Random,
}

impl Layering {
    /// The parents of `child` lie within the first set, and not within the second.
    fn bounds(&self, child: Node) -> (Set, Option<Set>) {
        let before = self.placed.partition_point(|set| set >> child & 1 == 0);
        let earlier = before.checked_sub(2).map(|layer| self.placed[layer]);
        (self.placed[before - 1], earlier)
    }

    /// What was placed before the last layer. A root has no such set.
    fn earlier(&self) -> Option<Set> {
        self.placed.iter().rev().nth(1).copied()
    }
}

/// The progress that [`draw`] reports.
pub fn steps(n: usize) -> u64 {
    n as u64 * steps_per_size(n)
}

fn steps_per_size(n: usize) -> u64 {
    (1 << n) / n as u64
}

/// Returns the parent sets of each DAG drawn.
pub fn draw(sums: DagSums, run: Run) -> Result<Vec<Vec<Set>>> {
    let layerings = draw_layerings(&sums, run)?;
    let by_node = try_map(run.jobs, (0..).zip(sums.tables.0), |(child, table)| {
        let stream = (run.draws + child as usize) as u64;
        let bounds = layerings.iter().map(|layering| layering.bounds(child));
        draw_parents(child, table, bounds, random(run.seed, stream), run)
    })?;
    let dag = |number: usize| by_node.iter().map(|parents| parents[number]).collect();
    Ok((0..layerings.len()).map(dag).collect())
}

fn draw_layerings(sums: &DagSums, run: Run) -> Result<Vec<Layering>> {
    let n = sums.tables.node_count();
    let start = |number| Layering {
        number,
        placed: vec![0],
        random: random(run.seed, number as u64),
    };
    // The draws that have placed each set, by the size of the set.
    let mut waiting: Vec<BTreeMap<Set, Vec<Layering>>> = (0..=n).map(|_| BTreeMap::new()).collect();
    waiting[0].insert(0, (0..run.draws).map(start).collect());
    for size in 0..n {
        let groups = std::mem::take(&mut waiting[size]);
        let advanced = try_map(run.jobs, groups, |(set, group)| {
            add_layer(sums, set, group, run)
        })?;
        for layering in advanced.into_iter().flatten() {
            let set = layering.placed[layering.placed.len() - 1];
            let groups = &mut waiting[set.count_ones() as usize];
            groups.entry(set).or_default().push(layering);
        }
        run.watch.advance(steps_per_size(n))?;
    }
    let mut done = waiting[n].remove(&sums.tables.all()).unwrap_or_default();
    // They arrive sorted by their layers, and batches of them must be independent.
    done.sort_unstable_by_key(|layering| layering.number);
    Ok(done)
}

/// Adds a layer to each of a `group` of draws that have placed `set`.
fn add_layer(
    sums: &DagSums,
    set: Set,
    mut group: Vec<Layering>,
    run: Run,
) -> Result<Vec<Layering>> {
    let mut steps = Steps::default();
    sums.likely_steps(set, &mut steps);
    // Inclusion-exclusion turns "all of T are roots of the rest" into "exactly T are".
    let (live, mut roots) = steps.dense();
    for place in 0..live.len() as u32 {
        for_each_pair(&mut roots, place, |without, with| *without += *with);
    }

    group.sort_by_key(Layering::earlier);
    let mut cumulative = vec![0.0; roots.len()];
    for alike in group.chunk_by_mut(|a, b| a.earlier() == b.earlier()) {
        run.watch.check()?;
        // Each node of the new layer needs a parent in the last. The minus sign
        // cancels that of the terms.
        cumulative[0] = 1.0;
        for (place, &v) in live.iter().enumerate() {
            let too_early = |earlier| {
                sums.tables
                    .within(v, earlier)
                    .over(sums.tables.within(v, set))
            };
            let factor = alike[0].earlier().map_or(0.0, too_early) - 1.0;
            let (without, with) = cumulative.split_at_mut(1 << place);
            with.iter_mut()
                .zip(without)
                .for_each(|(with, without)| *with = *without * factor);
        }
        cumulative[0] = 0.0;
        let mut total = 0.0;
        for (entry, weight) in cumulative.iter_mut().zip(&roots) {
            total += (*entry * weight).max(0.0);
            *entry = total;
        }
        for layering in alike.iter_mut().filter(|_| total > 0.0) {
            let target = layering.random.random::<f64>() * total;
            let places = cumulative.partition_point(|&sum| sum <= target) as Set;
            let placed = members(places).fold(set, |set, place| set | 1 << live[place as usize]);
            layering.placed.push(placed);
        }
    }
    // Only a rounding error can lead a draw to where there is no way on.
    group.retain(|layering| layering.placed.last() != Some(&set));
    Ok(group)
}
