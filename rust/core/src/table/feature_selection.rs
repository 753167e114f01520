//! Chooses the features of each continuous column: its values or its normal scores, and nonlinear terms.
//!
//! They are chosen once for each column, and not for each family, so a score of them stays score
//! equivalent. Both choices are our own.

use std::borrow::Cow;

use libm::log;

use super::dataset::{Column, Dataset, weight};
use super::design::{Block, Design, zero_missing};
use super::features::{chance_bar, curves, mean, mid_ranks, normal_scores, standardise};
use super::products::{Pairs, dot, for_each_product};
use crate::{Result, Watch};

/// Values with heavier tails than an exponential distribution's are never used as they are: a few rows
/// would decide their correlations.
const MAX_KURTOSIS: f64 = 9.0;

/// The values and the normal scores of a column are compared on its relations with so many others.
/// Few columns have more strong relations, and only strong ones can tell the two apart.
const PARTNERS: usize = 3;

/// The curves of so many columns stay in the processor's cache while all lines pass by.
const BAND: usize = 6;

/// The rules by which features are chosen. Each can be turned off, to measure what it is worth.
#[derive(Clone, Copy, Debug)]
pub struct FeatureRules {
    /// A continuous column enters as its normal scores.
    pub normal_scores: bool,
    /// It keeps its values instead, if its strongest relations are straighter that way.
    pub straight_values: bool,
    /// If its missing values depend on other columns, it is completed while its features are chosen.
    pub selective_missing: bool,
    /// It gets the nonlinear terms that another column explains.
    pub nonlinear_terms: bool,
    /// A state counts as having at least √N of the N observations. Two such are expected to meet once.
    pub rare_states: bool,
}

impl Design {
    /// Gives each continuous column the features that its relations with the others call for.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn chosen(data: &Dataset, rules: FeatureRules, watch: &Watch) -> Result<Self> {
        let (weights, mut ranks) = (data.weights(), vec![Vec::new(); data.columns().len()]);
        let mut design = Self::new(data, |x, values| {
            watch.check().ok()?;
            let exact = mid_ranks(values, weights);
            ranks[x] = exact.iter().map(|&rank| rank as f32).collect();
            if rules.normal_scores {
                return Some((normal_scores(&exact, weights)?, 0.0));
            }
            let mut line = values.to_vec();
            standardise(&mut line, weights).map(|_| (line, 0.0))
        });
        watch.check()?;
        design.ranked = Vec::from_iter(ranks.iter().map(|r| rules.normal_scores && !r.is_empty()));
        if rules.rare_states {
            design.rare = design.observed_shares().0.sqrt();
        }
        if rules.straight_values {
            design.restore_values(data, watch)?;
        }
        let filled = match rules.selective_missing {
            true => design.fill_selective(&mut ranks, watch)?,
            false => Vec::new(),
        };
        if rules.nonlinear_terms {
            design.add_curves(&ranks, watch)?;
        }
        design.reopen(filled);
        Ok(design)
    }

    /// The weight of all rows, and the share of it in which each column is observed.
    fn observed_shares(&self) -> (f64, Vec<f64>) {
        let weight = |row| weight(self.weights.as_deref(), row);
        let total: f64 = (0..self.rows).map(weight).sum();
        let lost = |rows: &Vec<u32>| rows.iter().map(|&row| weight(row as usize)).sum::<f64>();
        let shares = self.missing.iter().map(|rows| 1.0 - lost(rows) / total);
        (total, shares.collect())
    }

    fn weighted<'a>(&self, feature: &'a [f64]) -> Cow<'a, [f64]> {
        let weigh = |weights: &[f64]| feature.iter().zip(weights).map(|(v, w)| v * w).collect();
        self.weights
            .as_deref()
            .map_or(Cow::Borrowed(feature), weigh)
    }

    /// The continuous columns that are not constant, and their lines.
    fn lines(&self) -> (Vec<usize>, Vec<&[f64]>) {
        let both = |x| Some((x, self.line(x)?));
        (0..self.blocks.len()).filter_map(both).unzip()
    }

    /// Goes back from normal scores to the values of each column whose strongest relations are
    /// straighter that way. Ranks would bend an exact linear relation between columns that are not
    /// normal, and a bend is paid for with false edges.
    fn restore_values(&mut self, data: &Dataset, watch: &Watch) -> Result<()> {
        let values = Vec::from_iter(
            data.columns()
                .iter()
                .map(|c| light_tailed(c, data.weights())),
        );
        let n = self.blocks.len();
        let mut partners: Vec<Vec<(f64, usize)>> = vec![Vec::new(); n];
        let (measured, lines) = self.lines();
        let weighted = Vec::from_iter(lines.iter().map(|line| self.weighted(line)));
        for_each_product(&weighted, &lines, Pairs::Lower, watch, |i, j, product| {
            for (one, partner) in [(i, j), (j, i)] {
                let best = &mut partners[measured[one]];
                let place = best.partition_point(|&(other, _)| other >= product.abs());
                if place < PARTNERS && i != j {
                    best.insert(place, (product.abs(), measured[partner]));
                    best.truncate(PARTNERS);
                }
            }
        })?;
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
        let bar = |freedom: usize| chance_bar(freedom, total, ranks.len());
        // States that only shift a continuous column also show in its curves, though less than in its line.
        let states_explain = |x: usize, curve: &[f64]| {
            self.blocks.iter().any(|block| {
                let Block::Indicators(codes, counts, states) = block else {
                    return false;
                };
                let between = |feature: &[f64]| {
                    let sums = codes.sums(counts.len() as u32, |row| {
                        weight(weights, row) * feature[row]
                    });
                    let present = sums.iter().zip(counts).filter(|(_, n)| **n > 0.0);
                    present.map(|(sum, n)| sum * sum / n).sum::<f64>() / shares[x]
                };
                let explained = between(curve);
                explained > bar(states.len().max(1))
                    && explained > between(self.line(x).unwrap_or_default())
            })
        };

        let ((measured, lines), line_bar) = (self.lines(), bar(1));
        let mut kept = Vec::new();
        for band in measured.chunks(BAND) {
            let mut candidates = Vec::new();
            for &x in band {
                let ranks = Vec::from_iter(ranks[x].iter().copied().map(f64::from));
                let found = curves(&ranks, self.line(x).unwrap_or_default(), weights);
                candidates.extend(found.into_iter().map(|curve| (x, zero_missing(curve))));
            }
            let weighted = Vec::from_iter(candidates.iter().map(|(_, curve)| self.weighted(curve)));
            let mut explained = vec![false; candidates.len()];
            for_each_product(&weighted, &lines, Pairs::All, watch, |i, j, product| {
                let (x, y) = (candidates[i].0, measured[j]);
                explained[i] |=
                    x != y && product * product > line_bar * total * shares[x] * shares[y];
            })?;
            let judged = candidates.into_iter().zip(explained);
            let needed =
                judged.filter(|((x, curve), explained)| *explained || states_explain(*x, curve));
            kept.extend(needed.map(|(candidate, _)| candidate));
        }
        for (x, curve) in kept {
            if let Block::Numbers(features) = &mut self.blocks[x] {
                features.push(curve);
            }
        }
        Ok(())
    }
}

/// Returns a continuous column's standardised values, unless they are constant or have heavy tails.
fn light_tailed(column: &Column, weights: Option<&[f64]>) -> Option<Vec<f64>> {
    let Column::Continuous(values) = column else {
        return None;
    };
    let mut values = values.to_vec();
    standardise(&mut values, weights)?;
    let kurtosis = mean(values.len(), weights, |row| values[row].powi(4));
    (kurtosis <= MAX_KURTOSIS).then(|| zero_missing(values))
}
