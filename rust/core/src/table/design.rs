//! The design matrix: a block of features for each column, on which a linear model can work.
//!
//! A discrete column has an indicator for each state but the most common. A measurement has its line,
//! and perhaps some [curves](super::features::curves). A constant column has nothing.
//!
//! [`Design::flexible`] chooses the features once for each column, and not for each family, so a score
//! of them stays score equivalent. The two choices, between values and normal scores and of the
//! curves, are our own.

use libm::log;

use super::features::{curves, mean, mid_ranks, normal_scores, standardise};
use super::mixed::{Column, MISSING, sums_by_state, weight};
use super::moments::dot;
use crate::{Result, Watch};

/// Values with heavier tails than an exponential distribution's are never used as they are: a few rows
/// would decide their correlations.
const MAX_KURTOSIS: f64 = 9.0;

/// The values and the normal scores of a column are compared on its relations with so many others.
/// Few columns have more strong relations, and only strong ones can tell the two apart.
const PARTNERS: usize = 3;

/// About n² pairs of a curve and a column are tried, and chance takes the best of their chi-squared
/// statistics to 2 ln n², which is so many times ln n.
const CHANCE_FACTOR: f64 = 4.0;

/// The curves of so many columns stay in the processor's cache while all lines pass by.
const BAND: usize = 4;

/// One column's features.
pub(super) enum Block {
    /// A code for each row, and the states that have an indicator.
    Indicators(Vec<u32>, Vec<u32>),
    /// Standardised features, which are 0 where the cell is missing.
    Numbers(Vec<Vec<f64>>),
}

/// The features of a table.
pub struct Design {
    pub(super) blocks: Vec<Block>,
    /// For each column that has gaps, the rows in which they are.
    pub(super) gaps: Vec<Vec<u32>>,
    /// For each column, the log variance that standardising took from its features.
    pub(super) ln_variances: Vec<f64>,
    pub(super) weights: Option<Vec<f64>>,
    pub(super) rows: usize,
    /// The columns whose line is their normal scores.
    pub ranked: Vec<bool>,
}

impl Block {
    pub fn len(&self) -> usize {
        match self {
            Self::Indicators(_, states) => states.len(),
            Self::Numbers(features) => features.len(),
        }
    }

    /// The index of the line, or of the most common indicator.
    pub fn main_feature(&self) -> Option<usize> {
        match self {
            Self::Indicators(_, states) => states.len().checked_sub(1),
            Self::Numbers(features) => features.first().map(|_| 0),
        }
    }

    /// Writes feature `index` of the rows from `first` on. It is 0 where the cell is missing.
    pub fn fill(&self, index: usize, first: usize, out: &mut [f64]) {
        match self {
            Self::Indicators(codes, states) => {
                let cells = out.iter_mut().zip(&codes[first..]);
                cells.for_each(|(v, &code)| *v = f64::from(u8::from(code == states[index])));
            }
            Self::Numbers(features) => out.copy_from_slice(&features[index][first..][..out.len()]),
        }
    }
}

impl Design {
    /// Takes measurements as they are. The columns must be [valid](Column::is_valid).
    pub fn as_given(columns: Vec<Column>, weights: Option<Vec<f64>>) -> Self {
        let mut design = Self::empty(&columns, weights);
        for column in columns {
            match column {
                Column::States(codes, states) => design.push_states(codes, states),
                Column::Values(mut values) => {
                    let ln_variance = standardise(&mut values, design.weights.as_deref());
                    design.push_line(ln_variance.map(|_| values), ln_variance.unwrap_or(0.0));
                }
            }
        }
        design
    }

    /// Gives each measurement the line and the curves that its relations with other columns call for.
    pub fn flexible(
        columns: Vec<Column>,
        weights: Option<Vec<f64>>,
        watch: &Watch,
    ) -> Result<Self> {
        let mut design = Self::empty(&columns, weights.clone());
        let weights = weights.as_deref();
        let (mut all_ranks, mut all_values) = (Vec::new(), Vec::new());
        for column in columns {
            watch.check()?;
            let (ranks, values) = match column {
                Column::States(codes, states) => {
                    design.push_states(codes, states);
                    (Vec::new(), None)
                }
                Column::Values(values) => {
                    let ranks = mid_ranks(&values, weights);
                    design.push_line(normal_scores(&ranks, weights), 0.0);
                    let narrow = ranks.into_iter().map(|rank| rank as f32).collect();
                    (narrow, light_tailed(values, weights))
                }
            };
            design.ranked.push(!ranks.is_empty());
            all_ranks.push(ranks);
            all_values.push(values);
        }
        design.restore_values(all_values, watch)?;
        design.add_curves(&all_ranks, watch)?;
        Ok(design)
    }

    /// The number of features of each column.
    pub fn widths(&self) -> Vec<usize> {
        self.blocks.iter().map(Block::len).collect()
    }

    /// The number of rows, whatever their weights.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    fn empty(columns: &[Column], weights: Option<Vec<f64>>) -> Self {
        Self {
            blocks: Vec::new(),
            gaps: Vec::new(),
            ln_variances: Vec::new(),
            weights,
            rows: columns.first().map_or(0, Column::row_count),
            ranked: Vec::new(),
        }
    }

    fn push_states(&mut self, codes: Vec<u32>, states: u32) {
        let counts = sums_by_state(&codes, states, self.weights.as_deref(), |_| 1.0);
        let mut present = Vec::from_iter((0..states).filter(|&s| counts[s as usize] > 0.0));
        present.sort_by(|&a, &b| counts[a as usize].total_cmp(&counts[b as usize]));
        present.pop();
        self.push_gaps(|row| codes[row] == MISSING);
        self.blocks.push(Block::Indicators(codes, present));
        self.ln_variances.push(0.0);
    }

    fn push_line(&mut self, line: Option<Vec<f64>>, ln_variance: f64) {
        self.push_gaps(|row| line.as_ref().is_some_and(|line| line[row].is_nan()));
        let features = line.into_iter().map(zero_gaps).collect();
        self.blocks.push(Block::Numbers(features));
        self.ln_variances.push(ln_variance);
    }

    fn push_gaps(&mut self, is_missing: impl Fn(usize) -> bool) {
        let rows = (0..self.rows).filter(|&row| is_missing(row));
        self.gaps.push(rows.map(|row| row as u32).collect());
    }

    pub(super) fn line(&self, x: usize) -> Option<&[f64]> {
        match &self.blocks[x] {
            Block::Numbers(features) => features.first().map(Vec::as_slice),
            Block::Indicators(..) => None,
        }
    }

    /// The weight of all rows, and the share of it in which each column is observed.
    fn observed_shares(&self) -> (f64, Vec<f64>) {
        let weight = |row| weight(self.weights.as_deref(), row);
        let total: f64 = (0..self.rows).map(weight).sum();
        let lost = |rows: &Vec<u32>| rows.iter().map(|&row| weight(row as usize)).sum::<f64>();
        let shares = self.gaps.iter().map(|rows| 1.0 - lost(rows) / total);
        (total, shares.collect())
    }

    fn weighted(&self, feature: &[f64]) -> Vec<f64> {
        let weigh = |(row, v)| v * weight(self.weights.as_deref(), row);
        feature.iter().enumerate().map(weigh).collect()
    }

    /// Goes back from normal scores to the `values` of each column whose strongest relations are
    /// straighter that way. Ranks would bend an exact linear relation between columns that are not
    /// normal, and a bend is paid for with false edges.
    fn restore_values(&mut self, values: Vec<Option<Vec<f64>>>, watch: &Watch) -> Result<()> {
        let n = self.blocks.len();
        let mut partners: Vec<Vec<(f64, usize)>> = vec![Vec::new(); n];
        for x in 0..n {
            watch.check()?;
            let Some(line) = self.line(x).map(|line| self.weighted(line)) else {
                continue;
            };
            for (y, other) in (0..x).filter_map(|y| Some((y, self.line(y)?))) {
                let strength = dot(&line, other).abs();
                for (one, partner) in [(x, y), (y, x)] {
                    let best = &mut partners[one];
                    let place = best.partition_point(|&(other, _)| other >= strength);
                    if place < PARTNERS {
                        best.insert(place, (strength, partner));
                        best.truncate(PARTNERS);
                    }
                }
            }
        }
        let total = self.observed_shares().0;
        let straightness = |feature: &[f64], x: usize| -> f64 {
            let feature = self.weighted(feature);
            let information = |&(_, y): &(f64, usize)| {
                let versions = self.line(y).into_iter().chain(values[y].as_deref());
                let r = versions.fold(0.0, |r, other| dot(&feature, other).abs().max(r)) / total;
                -log((1.0 - r * r).max(f64::EPSILON))
            };
            partners[x].iter().map(information).sum()
        };
        let straighter = |x: usize| {
            let versions = values[x].as_deref().zip(self.line(x));
            versions.is_some_and(|(own, ranked)| straightness(own, x) > straightness(ranked, x))
        };
        let restored: Vec<bool> = (0..n).map(straighter).collect();
        for (x, values) in values.into_iter().enumerate() {
            if restored[x] {
                self.blocks[x] = Block::Numbers(Vec::from_iter(values));
                self.ranked[x] = false;
            }
        }
        Ok(())
    }

    /// Keeps each curve that some other column's line, or its states, explain by more than chance.
    fn add_curves(&mut self, ranks: &[Vec<f32>], watch: &Watch) -> Result<()> {
        let (total, shares) = self.observed_shares();
        let weights = self.weights.as_deref();
        let counts = |block: &Block| match block {
            Block::Indicators(codes, states) => {
                let above = states.iter().chain(codes).filter(|&&code| code != MISSING);
                let states = above.max().map_or(0, |last| last + 1);
                sums_by_state(codes, states, weights, |_| 1.0)
            }
            Block::Numbers(_) => Vec::new(),
        };
        let counts: Vec<Vec<f64>> = self.blocks.iter().map(counts).collect();
        // The statistic is chi-squared. This is BIC's bar, raised for the pairs that are tried.
        let bar =
            |freedom: usize| freedom as f64 * log(total) + CHANCE_FACTOR * log(ranks.len() as f64);
        let explains = |y: usize, x: usize, curve: &[f64], weighted: &[f64]| match &self.blocks[y] {
            Block::Numbers(features) => features.first().is_some_and(|line| {
                dot(weighted, line).powi(2) / (total * shares[x] * shares[y]) > bar(1)
            }),
            // States that only shift a measurement also show in its curves, though less than in its line.
            Block::Indicators(codes, states) => {
                let between = |feature: &[f64]| {
                    let sums =
                        sums_by_state(codes, counts[y].len() as u32, weights, |row| feature[row]);
                    let present = sums.iter().zip(&counts[y]).filter(|(_, n)| **n > 0.0);
                    present.map(|(sum, n)| sum * sum / n).sum::<f64>() / shares[x]
                };
                let explained = between(curve);
                explained > bar(states.len().max(1))
                    && explained > between(self.line(x).unwrap_or_default())
            }
        };

        let measured = Vec::from_iter((0..ranks.len()).filter(|&x| self.line(x).is_some()));
        let mut kept = Vec::new();
        for band in measured.chunks(BAND) {
            watch.check()?;
            let mut candidates = Vec::new();
            for &x in band {
                let ranks = Vec::from_iter(ranks[x].iter().copied().map(f64::from));
                let found = curves(&ranks, self.line(x).unwrap_or_default(), weights);
                for curve in found.into_iter().map(zero_gaps) {
                    candidates.push((x, self.weighted(&curve), curve, false));
                }
            }
            for y in 0..ranks.len() {
                for (x, weighted, curve, needed) in &mut candidates {
                    *needed = *needed || *x != y && explains(y, *x, curve, weighted);
                }
            }
            let needed = candidates.into_iter().filter(|candidate| candidate.3);
            kept.extend(needed.map(|(x, _, curve, _)| (x, curve)));
        }
        for (x, curve) in kept {
            if let Block::Numbers(features) = &mut self.blocks[x] {
                features.push(curve);
            }
        }
        Ok(())
    }
}

/// Returns the standardised `values`, unless they are constant or have heavy tails.
fn light_tailed(mut values: Vec<f64>, weights: Option<&[f64]>) -> Option<Vec<f64>> {
    standardise(&mut values, weights)?;
    let kurtosis = mean(values.len(), weights, |row| values[row].powi(4));
    (kurtosis <= MAX_KURTOSIS).then(|| zero_gaps(values))
}

fn zero_gaps(mut values: Vec<f64>) -> Vec<f64> {
    let gaps = values.iter_mut().filter(|v| v.is_nan());
    gaps.for_each(|v| *v = 0.0);
    values
}
