//! The likelihood-ratio test (G²) of two categorical columns, within each joint state of others.
//!
//! The textbook degrees of freedom fail in the sparse tables that networks give: cells that
//! expect a few rows add more than 1 to G², and nearly empty cells add less. So we refer G² to
//! the chi-squared distribution with G²'s own exact mean, given the margins of each stratum.
//! That mean is the expected mutual information of Vinh, Epps and Bailey (2010). With large
//! counts it is the textbook number.

use libm::log;
use statrs::function::gamma::checked_gamma_ur;

use super::outcome::Outcome;
use super::strata::strata;
use crate::table::{Codes, Column, Dataset};
use crate::{Node, Result, Watch};

/// A count with this variance is so nearly normal that its share of the mean needs no sum.
const NEARLY_NORMAL: f64 = 25.0;

/// A sum over a distribution stops at terms this far below its mode.
const NEGLIGIBLE: f64 = 1e-9;

/// Rows grouped by the joint state of the given nodes, and within that by the state of `y`.
pub(super) struct Strata(Vec<Vec<Vec<u32>>>);

impl Strata {
    /// The `rows` must have a value for `y` and for each given node.
    pub fn new(data: &Dataset, rows: &[u32], y: Node, given: &[Node]) -> Self {
        let (of_row, count) = strata(data, rows, given);
        let mut strata = vec![Vec::new(); count];
        for (&row, stratum) in rows.iter().zip(of_row) {
            strata[stratum as usize].push((data.column(y).value(row) as u32, row));
        }
        let by_state = |mut stratum: Vec<(u32, u32)>| {
            stratum.sort_by_key(|&(state, _)| state);
            let groups = stratum.chunk_by(|a, b| a.0 == b.0);
            groups
                .map(|group| group.iter().map(|&(_, row)| row).collect())
                .collect()
        };
        Self(strata.into_iter().map(by_state).collect())
    }

    /// Tests `y` against the categorical `x`, on the rows that have it.
    pub fn test(&self, data: &Dataset, x: Node, watch: &Watch) -> Result<Outcome> {
        let Column::Categorical(codes, states) = data.column(x) else {
            return Ok(Outcome::SKIPPED);
        };
        let (mut cells, mut of_x) = (Counter::new(*states), Counter::new(*states));
        let (mut half_g, mut mean, mut freedom, mut total) = (0.0, 0.0, 0, 0.0);
        for stratum in &self.0 {
            let mut of_y = Vec::new();
            for rows in stratum {
                match codes {
                    Codes::Narrow(codes) => cells.add_rows(codes, rows, data),
                    Codes::Wide(codes) => cells.add_rows(codes, rows, data),
                }
                let mut margin = 0.0;
                for (state, count) in cells.drain() {
                    half_g += n_ln_n(count);
                    margin += count;
                    of_x.add(state, count);
                }
                of_y.extend((margin > 0.0).then_some(margin));
            }
            let of_x: Vec<f64> = of_x.drain().map(|(_, count)| count).collect();
            let size: f64 = of_y.iter().sum();
            half_g += n_ln_n(size) - of_x.iter().chain(&of_y).map(|&n| n_ln_n(n)).sum::<f64>();
            total += size;
            freedom += of_x.len().saturating_sub(1) * of_y.len().saturating_sub(1);
            for &a in &of_y {
                watch.check()?;
                mean += of_x.iter().map(|&b| mean_deviance(a, b, size)).sum::<f64>();
            }
        }
        Ok(Outcome {
            // It has no value where nothing varies within any stratum.
            p_value: checked_gamma_ur(mean / 2.0, half_g).unwrap_or(1.0),
            information: (half_g - mean / 2.0) / total,
            observations: total,
            parameters: freedom.max(self.0.len()) as f64,
        })
    }
}

/// Counts states in time that follows the rows, however many states there are.
struct Counter {
    counts: Vec<f64>,
    seen: Vec<u32>,
}

impl Counter {
    fn new(states: u32) -> Self {
        Self {
            counts: vec![0.0; states as usize],
            seen: Vec::new(),
        }
    }

    /// Passes over a missing value.
    #[inline]
    fn add(&mut self, state: u32, weight: f64) {
        if let Some(count) = self.counts.get_mut(state as usize) {
            if *count == 0.0 {
                self.seen.push(state);
            }
            *count += weight;
        }
    }

    fn add_rows(&mut self, codes: &[impl Copy + Into<u32>], rows: &[u32], data: &Dataset) {
        for &row in rows {
            self.add(codes[row as usize].into(), data.weight(row));
        }
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        let counts = &mut self.counts;
        let take = move |state| (state, std::mem::take(&mut counts[state as usize]));
        self.seen.drain(..).map(take)
    }
}

fn n_ln_n(n: f64) -> f64 {
    if n > 0.0 { n * log(n) } else { 0.0 }
}

/// What a cell with the margins `a` and `b` adds to the mean of G², among `size` independent
/// observations. Its count is hypergeometric.
fn mean_deviance(a: f64, b: f64, size: f64) -> f64 {
    let size = size.round().max(1.0);
    let (a, b) = (a.round().clamp(1.0, size), b.round().clamp(1.0, size));
    if a == size || b == size {
        return 0.0;
    }
    let expected = a * b / size;
    let variance = expected * (1.0 - a / size) * (size - b) / (size - 1.0);
    // A large count that varies little is as good: its deviance is a parabola over its range.
    if variance > NEARLY_NORMAL || expected > NEARLY_NORMAL * NEARLY_NORMAL {
        return variance / expected;
    }
    let deviance = |k: f64| 2.0 * (n_ln_n(k / expected) * expected - (k - expected));
    // The chance of the count k + 1, over that of k.
    let odds = |k: f64| (a - k) * (b - k) / ((k + 1.0) * (size - a - b + k + 1.0));
    let mode = ((a + 1.0) * (b + 1.0) / (size + 2.0)).floor();
    let (mut sum, mut total) = (deviance(mode), 1.0);
    for step in [1.0, -1.0] {
        let (mut k, mut chance) = (mode, 1.0);
        loop {
            chance *= if step > 0.0 {
                odds(k)
            } else {
                1.0 / odds(k - 1.0)
            };
            k += step;
            if chance < NEGLIGIBLE || chance.is_nan() {
                break;
            }
            sum += chance * deviance(k);
            total += chance;
        }
    }
    sum / total
}
