//! Edges among categorical columns that the rows which hold them support.
//!
//! Values that were drawn without an edge hide it: if a share s of the rows hold a pair, its gain in the
//! completed table is only s² of the true one. So structural EM would never find such an edge. Here each
//! is judged by BIC on the available cases, the rows that hold its whole family.

use libm::log;

use super::dataset::{Column, Dataset};
use super::misfit::g_squared;
use crate::{Dag, Edge, Node, Result, Watch};

/// Returns the edges of `dag` and those that the available cases call for, which are added best first.
///
/// # Errors
/// If it is interrupted.
pub fn with_supported_edges(data: &Dataset, dag: &Dag, watch: &Watch) -> Result<Vec<Edge>> {
    let mut dag = dag.clone();
    let gains_of = |y, dag: &Dag| gains(data, y, dag.parents(y), watch);
    let mut gains: Vec<_> = data
        .nodes()
        .map(|y| gains_of(y, &dag))
        .collect::<Result<_>>()?;
    loop {
        let tops = (0..)
            .zip(&gains)
            .filter_map(|(y, gains): (Node, &Vec<_>)| Some((*gains.last()?, y)));
        let Some(((_, x), y)) = tops.max_by(|a: &((f64, Node), _), b| a.0.0.total_cmp(&b.0.0))
        else {
            return Ok(dag.edges().to_vec());
        };
        gains[y as usize].pop();
        if let Ok(larger) = Dag::new(dag.node_count(), &[dag.edges(), &[(x, y)]].concat()) {
            dag = larger;
            gains[y as usize] = gains_of(y, &dag)?;
        }
    }
}

/// Returns each further parent of `y` that would raise its BIC, after that gain, the best last.
fn gains(data: &Dataset, y: Node, parents: &[Node], watch: &Watch) -> Result<Vec<(f64, Node)>> {
    let states = |x: Node| data.column(x).states().unwrap_or(0) as usize;
    let family = [parents, &[y]].concat();
    let (r, cells) = (
        states(y),
        family.iter().map(|&x| states(x) as f64).product::<f64>(),
    );
    // The row of each available case, and its cell in the family's table.
    let mut cases = Vec::from_iter(data.rows().map(|row| (row, 0_usize)));
    for column in family.iter().map(|&x| data.column(x)) {
        let Column::Categorical(codes, states) = column else {
            return Ok(Vec::new());
        };
        cases.retain_mut(|(row, cell)| {
            let code = codes.get(*row as usize);
            *cell = cell
                .wrapping_mul(*states as usize)
                .wrapping_add(code as usize);
            code < *states
        });
    }
    let size: f64 = cases.iter().map(|&(row, _)| data.weight(row)).sum();
    let mut found = Vec::new();
    for x in data.nodes().filter(|x| !family.contains(x)) {
        watch.check()?;
        let (Column::Categorical(codes, _), s) = (data.column(x), states(x)) else {
            continue;
        };
        // No gain could pay for a table with more cells than observations.
        if cells * s as f64 > size.min(MAX_CELLS) || r < 2 || s < 2 {
            continue;
        }
        let mut counts = vec![0.0; cells as usize * s];
        for &(row, cell) in &cases {
            let code = codes.get(row as usize) as usize;
            if code < s {
                counts[cell * s + code] += data.weight(row);
            }
        }
        let fit: f64 = counts
            .chunks(r * s)
            .map(|stratum| g_squared(stratum, s).0)
            .sum();
        let parameters = cells / r as f64 * ((r - 1) * (s - 1)) as f64;
        let size: f64 = counts.iter().sum();
        let gain = (fit - parameters * log(size)) / 2.0;
        found.extend((gain > 0.0 && size >= counts.len() as f64).then_some((gain, x)));
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(found)
}

/// Bounds the memory of a table of counts.
const MAX_CELLS: f64 = (1 << 24) as f64;
