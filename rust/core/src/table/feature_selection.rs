//! Chooses the features of each continuous column: its values or its normal scores, and nonlinear terms.
//!
//! They are chosen once for each column, and not for each family, so a score of them stays score
//! equivalent. Both choices are our own.

use super::dataset::{Dataset, pair_sizes, weight};
use super::design::{Block, Design, zero_missing};
use super::features::{chance_bar, curves, mid_ranks, normal_scores, shapes, standardise};
use super::products::{Pairs, for_each_product};
use super::straight::straight_values;
use crate::{Result, Watch};

/// Columns that are not Gaussian seem a little curved even in straight relations. So one that keeps its
/// values gets a curve only if that explains this share of another column's variance.
pub(crate) const STRONG_CURVE: f64 = 0.15;

/// If more than this share of such columns get one, the relations are not straight after all.
const MOST_CURVED: f64 = 0.25;

/// The curves of so many columns stay in the processor's cache while all lines pass by.
const BAND: usize = 6;

/// The rules by which features are chosen. Each can be turned off, to measure what it is worth.
#[derive(Clone, Copy, Debug)]
pub struct FeatureRules {
    /// A continuous column enters as its normal scores.
    pub normal_scores: bool,
    /// It keeps its values instead, if its strongest relations are clearly straighter that way.
    pub straight_values: bool,
    /// It does so too where they are not clearly less straight.
    pub presume_straight: bool,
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
            design.rare = data.size().sqrt();
        }
        if rules.straight_values {
            let scores = Vec::from_iter(data.nodes().map(|x| design.line(x as usize)));
            let row_weights = Vec::from_iter(data.rows().map(|row| data.weight(row)));
            let biased = design.selective(&row_weights, watch)?;
            for (x, values) in
                straight_values(data, &scores, &biased, rules.presume_straight, watch)?
                    .into_iter()
                    .enumerate()
            {
                if let Some(values) = values {
                    (design.blocks[x], design.ranked[x]) =
                        (Block::Numbers(vec![zero_missing(values)]), false);
                }
            }
        }
        let filled = match rules.selective_missing {
            true => design.fill_selective(&mut ranks, watch)?,
            false => Vec::new(),
        };
        if rules.nonlinear_terms {
            design.add_curves(data, &ranks, watch)?;
        }
        design.reopen(filled);
        let straight = (0..ranks.len()).filter(|&x| design.line(x).is_some() && !design.ranked[x]);
        let curved = straight
            .clone()
            .filter(|&x| design.blocks[x].len() > 1)
            .count();
        if rules.straight_values && curved as f64 > MOST_CURVED * straight.count() as f64 {
            return Self::chosen(
                data,
                FeatureRules {
                    straight_values: false,
                    ..rules
                },
                watch,
            );
        }
        Ok(design)
    }

    /// Gives each column of `data` the kinds of features that it has here.
    pub fn applied_to(&self, data: &Dataset) -> Self {
        let (weights, mut found) = (data.weights(), Vec::new());
        let mut design = Self::new(data, |x, values| {
            let mut shapes = shapes(values, !self.ranked[x], weights).into_iter();
            let line = shapes.next()?;
            found.extend(
                shapes
                    .filter(|_| self.blocks[x].len() > 1)
                    .map(|curve| (x, curve)),
            );
            Some((line, 0.0))
        });
        found
            .into_iter()
            .for_each(|(x, curve)| design.push_curve(x, zero_missing(curve)));
        design.rare = if self.rare > 0.0 {
            data.size().sqrt()
        } else {
            0.0
        };
        Self {
            ranked: self.ranked.clone(),
            ..design
        }
    }

    fn push_curve(&mut self, x: usize, curve: Vec<f64>) {
        if let Block::Numbers(features) = &mut self.blocks[x] {
            features.push(curve);
        }
    }

    /// The continuous columns that are not constant, and their lines.
    fn lines(&self) -> (Vec<usize>, Vec<&[f64]>) {
        let both = |x| Some((x, self.line(x)?));
        (0..self.blocks.len()).filter_map(both).unzip()
    }

    /// Keeps each curve that some other column's line, or its states, explain by more than chance.
    fn add_curves(&mut self, data: &Dataset, ranks: &[Vec<f32>], watch: &Watch) -> Result<()> {
        let row_weights = Vec::from_iter(data.rows().map(|row| data.weight(row)));
        let (n, total) = (self.blocks.len(), row_weights.iter().sum::<f64>());
        let sizes = self
            .has_missing()
            .then(|| pair_sizes(&self.missing, &row_weights));
        let size = |x: usize, y: usize| sizes.as_ref().map_or(total, |sizes| sizes[x * n + y]);
        let weights = self.weights.as_deref();
        let bar = |freedom: usize| chance_bar(freedom, total, ranks.len());
        // States that only shift a continuous column also show in its curves, though less than in its line.
        let states_explain = |x: usize, curve: &[f64]| {
            self.blocks.iter().enumerate().any(|(y, block)| {
                let Block::Indicators(codes, counts, states) = block else {
                    return false;
                };
                let between = |feature: &[f64]| {
                    let sums = codes.sums(counts.len() as u32, |row| {
                        weight(weights, row) * feature[row]
                    });
                    let present = sums.iter().zip(counts).filter(|(_, n)| **n > 0.0);
                    present.map(|(sum, n)| sum * sum / n).sum::<f64>() * size(y, y)
                        / size(x, y).max(1.0)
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
            let weighted = Vec::from_iter(candidates.iter().map(|(_, curve)| data.weighted(curve)));
            let mut explained = vec![false; candidates.len()];
            for_each_product(&weighted, &lines, Pairs::All, watch, |i, j, product| {
                let (x, y) = (candidates[i].0, measured[j]);
                let least = if self.ranked[x] {
                    0.0
                } else {
                    STRONG_CURVE * size(x, y)
                };
                explained[i] |=
                    x != y && product * product > line_bar.max(least) * size(x, y).max(1.0);
            })?;
            let judged = candidates.into_iter().zip(explained);
            let needed =
                judged.filter(|((x, curve), explained)| *explained || states_explain(*x, curve));
            kept.extend(needed.map(|(candidate, _)| candidate));
        }
        kept.into_iter()
            .for_each(|(x, curve)| self.push_curve(x, curve));
        Ok(())
    }
}
