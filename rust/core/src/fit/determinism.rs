//! Columns that are functions of others, which no graph can be faithful to.
//!
//! In a short table, or with rare states, one column often fits another by luck. So each search
//! also works out the chance that unrelated columns would fit as well, and asks that it be tiny.
//! The searches are our own.

use std::cell::OnceCell;

use libm::{lgamma, log};
use rustc_hash::FxHashMap;

use super::strata::{complete, strata};
use crate::table::{Column, Dataset};
use crate::{Node, Result, Watch};

/// Luck must give any pair of a table's columns such a fit less than once in e^10 = 22,000 tables.
const SURPRISE: f64 = 10.0;

/// Most pairs of continuous columns are cleared on this many rows, so that few columns need sorting.
const FIRST_LOOK: usize = 128;

/// Before that, so many rows clear the pairs that are only loosely related. In a wide table that
/// is nearly all of them.
const GLANCE: usize = 24;

fn is_beyond_luck(surprise: f64, data: &Dataset) -> bool {
    surprise > SURPRISE + 2.0 * log(data.columns().len() as f64)
}

/// Returns `(x, y)` for each column `y` that is a function of another, with the first such `x`.
///
/// Of a categorical `x` that is any function. Of a continuous one it is a grouping into intervals, or a
/// function that turns at most once, such as a logarithm or a square.
///
/// # Errors
/// If it is interrupted.
pub fn functions(data: &Dataset, watch: &Watch) -> Result<Vec<(Node, Node)>> {
    let mut sources = vec![None; data.columns().len()];
    let glance = Glance::new(data);
    for x in data.nodes() {
        let source = data.column(x);
        let sorted = |step: usize| {
            let rows = data.rows().step_by(step);
            let mut rows: Vec<u32> = rows.filter(|&row| source.has(row)).collect();
            rows.sort_unstable_by(|&a, &b| source.value(a).total_cmp(&source.value(b)));
            rows
        };
        let (few, all) = (OnceCell::new(), OnceCell::new());
        let targets = match source {
            Column::Categorical(..) => data.nodes().collect(),
            Column::Continuous(_) => glance.smooth_in(x),
        };
        watch.check()?;
        for y in targets.into_iter().filter(|&y| y != x) {
            watch.check()?;
            let target = data.column(y);
            let surprise = match source {
                _ if sources[y as usize].is_some() || target.states() == Some(1) => None,
                Column::Categorical(codes, states) => {
                    let cells = data.rows().map(|row| (row, codes.get(row as usize)));
                    lookup_surprise(data, cells, *states as usize, target)
                }
                Column::Continuous(_) => {
                    let step = data.rows().len().div_ceil(FIRST_LOOK).max(1);
                    shape_surprise(source, target, few.get_or_init(|| sorted(step)))
                        .and_then(|_| shape_surprise(source, target, all.get_or_init(|| sorted(1))))
                }
            };
            if surprise.is_some_and(|surprise| is_beyond_luck(surprise, data)) {
                sources[y as usize] = Some(x);
            }
        }
    }
    let pairs = sources.into_iter().zip(0..);
    Ok(pairs.filter_map(|(x, y)| Some((x?, y))).collect())
}

/// A few rows, each with its cells side by side, so that all columns are judged at once.
struct Glance {
    /// Rounding to single precision can hide a turn, but cannot make one.
    rows: Vec<Vec<f32>>,
    /// The turns that each column could have as a function of a continuous one.
    most_turns: Vec<u32>,
}

impl Glance {
    fn new(data: &Dataset) -> Self {
        let step = data.rows().len().div_ceil(GLANCE).max(1);
        let cells = |row| Vec::from_iter(data.columns().iter().map(|y| y.value(row) as f32));
        let most_turns = |y: &Column| y.states().map_or(1, |r| r.saturating_sub(2));
        Self {
            rows: data.rows().step_by(step).map(cells).collect(),
            most_turns: data.columns().iter().map(most_turns).collect(),
        }
    }

    /// Returns the columns that turn seldom enough, as `x` rises, to be functions of it.
    fn smooth_in(&self, x: Node) -> Vec<Node> {
        let x = x as usize;
        let mut rows = Vec::from_iter(self.rows.iter().filter(|row| !row[x].is_nan()));
        rows.sort_unstable_by(|a, b| a[x].total_cmp(&b[x]));
        rows.dedup_by_key(|row| row[x]);
        let mut turns = vec![0; self.most_turns.len()];
        for three in rows.windows(3) {
            let cells = three[0].iter().zip(three[1]).zip(three[2]);
            for (turns, ((a, b), c)) in turns.iter_mut().zip(cells) {
                *turns += u32::from((a < b) & (c < b) | (a > b) & (c > b));
            }
        }
        let columns = (0..).zip(turns.iter().zip(&self.most_turns));
        let smooth = columns.filter(|(_, (turns, most))| turns <= most);
        smooth.map(|(y, _)| y).collect()
    }
}

/// Whether `y` is a function of the joint value of `set`, in the rows that have them all.
pub fn is_function_of(data: &Dataset, y: Node, set: &[Node]) -> bool {
    let rows = complete(data, &data.rows().collect::<Vec<_>>(), set);
    let (strata, count) = strata(data, &rows, set);
    let cells = rows.into_iter().zip(strata);
    lookup_surprise(data, cells, count, data.column(y))
        .is_some_and(|surprise| is_beyond_luck(surprise, data))
}

/// If `y` has one value in each state, returns minus the log chance that an unrelated column would.
/// `cells` holds rows and their states, and a state past the last is missing.
fn lookup_surprise(
    data: &Dataset,
    cells: impl Iterator<Item = (u32, u32)>,
    states: usize,
    y: &Column,
) -> Option<f64> {
    let mut lookup = vec![(f64::NAN, 0.0); states];
    for (row, state) in cells.filter(|&(row, _)| y.has(row)) {
        if let Some((value, count)) = lookup.get_mut(state as usize) {
            if *count > 0.0 && *value != y.value(row) {
                return None;
            }
            (*value, *count) = (y.value(row), *count + data.weight(row));
        }
    }
    lookup.retain(|&(_, count)| count > 0.0);
    let mut counts: FxHashMap<u64, f64> = FxHashMap::default();
    for (value, count) in &lookup {
        *counts.entry(value.to_bits()).or_default() += count;
    }
    let total: f64 = lookup.iter().map(|(_, count)| count).sum();
    // The first observation of a state may have any value, and the rest must follow it.
    let of_state = |(value, count): &(f64, f64)| {
        (count - 1.0).max(0.0) * log(total / counts[&value.to_bits()])
    };
    Some(lookup.iter().map(of_state).sum())
}

/// As [`lookup_surprise`], for a function of the continuous `x`, by which `rows` are sorted.
fn shape_surprise(x: &Column, y: &Column, rows: &[u32]) -> Option<f64> {
    let rows = rows.iter().filter(|&&row| y.has(row));
    let mut cells = rows.map(|&row| (x.value(row), y.value(row)));
    let Some(mut last) = cells.next() else {
        return Some(0.0);
    };
    // The lengths of the stretches in which y is constant.
    let (mut runs, mut turns, mut rising) = (vec![0.0], 0, None);
    for cell in [last].into_iter().chain(cells) {
        if cell.1 != last.1 {
            let rises = cell.1 > last.1;
            turns += usize::from(rising.replace(rises) == Some(!rises));
            runs.push(0.0);
            let too_wavy = y.states().map_or(turns > 1, |r| runs.len() > r as usize);
            if too_wavy || cell.0 == last.0 {
                return None;
            }
        }
        *runs.last_mut()? += 1.0;
        last = cell;
    }
    // Of all orders of the rows, count those within the runs and those of the runs themselves.
    let shapes = match y {
        Column::Categorical(..) => lgamma(runs.len() as f64 + 1.0),
        Column::Continuous(_) if turns == 0 => log(2.0),
        // Each row may lie on either side of the turn.
        Column::Continuous(_) => (runs.iter().sum::<f64>() + 1.0) * log(2.0),
    };
    let within: f64 = runs.iter().map(|run| lgamma(run + 1.0)).sum();
    Some(lgamma(runs.iter().sum::<f64>() + 1.0) - within - shapes)
}

/// A column of two states, as bits.
struct Indicator {
    node: Node,
    /// The rows in which it has its second state, and how many observations they hold.
    ones: Vec<u64>,
    count: f64,
}

/// Returns groups of two-state columns that are the indicators of one variable: no row has the
/// second state of more than one.
///
/// Three or more make a group if every row has one. Columns with the same entry in `stems`, which
/// their names give, need not cover every row, since one indicator is often dropped.
///
/// # Errors
/// If it is interrupted.
pub fn indicator_groups(data: &Dataset, stems: &[u32], watch: &Watch) -> Result<Vec<Vec<Node>>> {
    let words = data.rows().len().div_ceil(64);
    let total: f64 = data.rows().map(|row| data.weight(row)).sum();
    let mut free = Vec::new();
    for node in data.nodes() {
        watch.check()?;
        if let Column::Categorical(codes, 2) = data.column(node) {
            let (mut ones, mut count) = (vec![0; words], 0.0);
            for row in data.rows() {
                let is_one = codes.get(row as usize) == 1;
                ones[row as usize / 64] |= u64::from(is_one) << (row % 64);
                count += f64::from(is_one) * data.weight(row);
            }
            free.extend((count > 0.0).then_some(Indicator { node, ones, count }));
        }
    }
    // A rare indicator of another variable then meets a group that leaves it no room.
    free.sort_by(|a, b| b.count.total_cmp(&a.count));

    let (mut groups, mut taken) = (Vec::new(), vec![false; data.columns().len()]);
    for by_name in [true, false] {
        for (position, first) in free.iter().enumerate() {
            watch.check()?;
            let stem = |indicator: &Indicator| stems[indicator.node as usize];
            let fits = |other: &&Indicator| {
                !taken[other.node as usize] && (!by_name || stem(other) == stem(first))
            };
            let (mut covered, mut group) = (vec![0; words], Vec::new());
            for other in free[position..].iter().filter(fits) {
                if covered.iter().zip(&other.ones).all(|(a, b)| a & b == 0) {
                    let pairs = covered.iter_mut().zip(&other.ones);
                    pairs.for_each(|(a, b)| *a |= b);
                    group.push(other);
                }
            }
            let is_covered = |row: u32| {
                covered[row as usize / 64] >> (row % 64) & 1 == 1
                    || group.iter().any(|one| !data.column(one.node).has(row))
            };
            let is_whole = by_name || group.len() > 2 && data.rows().all(is_covered);
            if is_whole && is_beyond_luck(exclusion_surprise(&group, total), data) {
                let mut nodes: Vec<Node> = group.iter().map(|one| one.node).collect();
                nodes.sort_unstable();
                nodes.iter().for_each(|&node| taken[node as usize] = true);
                groups.push(nodes);
            }
        }
    }
    Ok(groups)
}

/// The log likelihood that indicators gain as one variable, over being independent.
fn exclusion_surprise(group: &[&Indicator], total: f64) -> f64 {
    let of_zeros = |ones: f64| match total - ones {
        zeros if zeros > 0.0 => zeros * log(zeros / total),
        _ => 0.0,
    };
    let counts = group.iter().map(|one| one.count);
    of_zeros(counts.clone().sum()) - counts.map(of_zeros).sum::<f64>()
}
