//! Fills the missing values of categorical columns by drawing from a network: the E-step of structural EM.
//!
//! Friedman (1997), "Learning belief networks in the presence of missing values and hidden variables",
//! alternates between expected counts and a search. Here the counts come from several completed copies
//! of each row, redrawn by Gibbs sampling, so the search counts them as it would any table.

use std::sync::Arc;

use rand::RngExt;

use super::dataset::{Column, Dataset, weight};
use crate::run::Random;
use crate::{Edge, Result, Watch};

/// Each family's distribution gets so many imaginary rows, so that no draw is impossible and a chain
/// can leave a state that its neighbours nearly determine.
const PRIOR_ROWS: f64 = 1.0;

/// Passes over a row's missing values in each round. A round starts from the last one's draws, so few are enough.
const SWEEPS: usize = 3;

/// The code of a value that has not been drawn yet.
const MISSING: u32 = u32::MAX;

/// Categorical rows whose missing values hold draws.
pub struct Completion {
    /// The codes, row after row.
    cells: Vec<u32>,
    is_missing: Vec<bool>,
    states: Vec<u32>,
    weights: Option<Arc<[f64]>>,
}

/// A node's distribution given its parents. The node's own state is the last digit of a position.
struct Conditional {
    /// Each member of the family, with what one step in its state adds to the position.
    strides: Vec<(usize, usize)>,
    probabilities: Vec<f64>,
}

impl Conditional {
    fn position(&self, row: &[u32]) -> Option<usize> {
        let step =
            |&(x, stride): &(usize, usize)| (row[x] != MISSING).then(|| row[x] as usize * stride);
        self.strides.iter().map(step).sum()
    }
}

impl Completion {
    /// Returns `None` unless all columns are categorical, with some state.
    /// The first [`redraw`](Self::redraw) must be from a network with no edges.
    pub fn new(data: &Dataset) -> Option<Self> {
        let states = |column: &Column| column.states().filter(|&states| states > 0);
        let code = |value: f64| {
            if value.is_nan() {
                MISSING
            } else {
                value as u32
            }
        };
        let cells_of = |row| {
            data.columns()
                .iter()
                .map(move |column| code(column.value(row)))
        };
        let cells: Vec<u32> = data.rows().flat_map(cells_of).collect();
        Some(Self {
            is_missing: cells.iter().map(|&code| code == MISSING).collect(),
            cells,
            states: data.columns().iter().map(states).collect::<Option<_>>()?,
            weights: data.weights.clone(),
        })
    }

    /// Fits the network of `edges` to the rows as they are, and draws every missing value again from it.
    /// In that fit, a row in which some of a family was drawn counts as `trust` of one that holds it all.
    pub fn redraw(
        &mut self,
        edges: &[Edge],
        trust: f64,
        random: &mut Random,
        watch: &Watch,
    ) -> Result<()> {
        let n = self.states.len();
        let network = self.fit(edges, trust, watch)?;
        // The families that each node is in, with its stride there.
        let mut blankets = vec![Vec::new(); n];
        for (y, family) in network.iter().enumerate() {
            let members = family.strides.iter();
            members.for_each(|&(x, stride)| blankets[x].push((y, stride)));
        }
        let (mut positions, mut chances, mut missing) = (vec![0; n], Vec::new(), Vec::new());
        for (row, is_missing) in self.cells.chunks_mut(n).zip(self.is_missing.chunks(n)) {
            watch.check()?;
            missing.clear();
            missing.extend((0..n).filter(|&x| is_missing[x]));
            missing
                .iter()
                .for_each(|&x| row[x] = row[x].min(self.states[x] - 1));
            for (position, family) in positions.iter_mut().zip(&network) {
                *position = family.position(row).unwrap_or_default();
            }
            for &x in missing.iter().cycle().take(SWEEPS * missing.len()) {
                chances.clear();
                chances.resize(self.states[x] as usize, 1.0);
                for &(y, stride) in &blankets[x] {
                    positions[y] -= row[x] as usize * stride;
                    for (state, chance) in chances.iter_mut().enumerate() {
                        *chance *= network[y].probabilities[positions[y] + state * stride];
                    }
                }
                let mut left = random.random::<f64>() * chances.iter().sum::<f64>();
                let reached = |chance: &f64| {
                    left -= chance;
                    left < 0.0
                };
                let state = chances.iter().position(reached).unwrap_or(row[x] as usize);
                row[x] = state as u32;
                let families = blankets[x].iter();
                families.for_each(|&(y, stride)| positions[y] += state * stride);
            }
        }
        Ok(())
    }

    fn fit(&self, edges: &[Edge], trust: f64, watch: &Watch) -> Result<Vec<Conditional>> {
        let n = self.states.len();
        let empty = |y: usize| {
            let parents = edges.iter().filter(|edge| edge.1 as usize == y);
            let (mut strides, mut size) = (Vec::new(), 1);
            for x in [y].into_iter().chain(parents.map(|edge| edge.0 as usize)) {
                strides.push((x, size));
                size *= self.states[x] as usize;
            }
            let probabilities = vec![PRIOR_ROWS / size as f64; size];
            Conditional {
                strides,
                probabilities,
            }
        };
        let mut network: Vec<Conditional> = (0..n).map(empty).collect();
        for (index, (row, is_missing)) in self
            .cells
            .chunks(n)
            .zip(self.is_missing.chunks(n))
            .enumerate()
        {
            watch.check()?;
            for family in &mut network {
                if let Some(position) = family.position(row) {
                    let is_drawn = family
                        .strides
                        .iter()
                        .fold(false, |any, &(x, _)| any | is_missing[x]);
                    family.probabilities[position] +=
                        weight(self.weights.as_deref(), index) * if is_drawn { trust } else { 1.0 };
                }
            }
        }
        for (family, &states) in network.iter_mut().zip(&self.states) {
            for counts in family.probabilities.chunks_mut(states as usize) {
                let total: f64 = counts.iter().sum();
                counts.iter_mut().for_each(|count| *count /= total);
            }
        }
        Ok(network)
    }

    /// Returns the codes of column `x` as they now are.
    pub fn codes(&self, x: usize) -> impl Iterator<Item = u32> {
        self.cells[x..].iter().step_by(self.states.len()).copied()
    }
}
