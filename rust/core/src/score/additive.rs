//! The additive score of mixed columns: a Gaussian likelihood of blocks of features.
//!
//! With indicators as the features of a categorical column, this is the degenerate Gaussian score of
//! Andrews, Ramsey and Cooper (2019), "Learning high-dimensional directed acyclic graphs with mixed
//! data-types". An edge has a parameter for each pair of its ends' features.
//!
//! The charge for missing values is our own. A covariance estimated by EM counts as N rows, where only n hold a
//! given pair, so the noise in that edge's gain is N / n times too large. Its cost is raised to match.
//! The cost is a sum over a set's pairs, so the score stays score equivalent.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use libm::log;

use super::{Gaussian, ScoreDeltas, ScoreError, SetScore, SharedScore, without};
use crate::table::{BlockMoments, COLLINEAR, Cholesky, Moments};
use crate::{Node, Watch};

/// A coefficient uses up one row by being fitted, and about one more by being chosen from many.
const ROWS_PER_COEFFICIENT: f64 = 2.0;

/// What a Gaussian likelihood is charged, in nats.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    /// For each parameter.
    pub per_parameter: f64,
    /// For each edge.
    pub per_edge: f64,
    /// Whether a coefficient costs more as a regression uses up its rows, as in the corrected AIC of
    /// Hurvich and Tsai (1989). Without that, a table with few rows is fitted exactly.
    pub small_sample: bool,
}

impl Penalty {
    /// The cost of a regression on so many `features`, with its intercept and variance.
    pub(super) fn of_regression(self, features: usize, rows: f64) -> f64 {
        let k = features as f64;
        let inflation = match self.small_sample {
            true => rows / (rows - ROWS_PER_COEFFICIENT * k - 1.0).max(1.0),
            false => 1.0,
        };
        self.per_parameter * (2.0 + k * inflation)
    }
}

/// Returns the [`Additive`] score, or the faster [`Gaussian`] one where that is the same.
pub fn additive(moments: BlockMoments, penalty: Penalty, row_weight: f64) -> SharedScore {
    let score = Additive::new(moments, penalty, row_weight);
    if !score.inflations.is_empty() || score.blocks.iter().any(|block| block.len() != 1) {
        return Arc::new(score);
    }
    let step = |(k, pair): (usize, &[f64])| pair[1] - pair[0] - penalty.per_edge * k as f64;
    let mut steps = Vec::from_iter(score.constants.windows(2).enumerate().map(step));
    steps.extend(steps.last().copied());
    Arc::new(Gaussian::with_steps(score.moments, steps))
}

/// A penalised Gaussian likelihood, in which each variable is a block of features.
pub struct Additive {
    moments: Moments,
    blocks: Vec<Range<usize>>,
    /// The term of so many features, but for their determinant.
    constants: Vec<f64>,
    /// By pair, the noise that missing values add. Empty if there are none.
    inflations: Vec<f64>,
    penalty: Penalty,
}

impl Additive {
    /// Scores `moments` as if each observation had the weight `row_weight`.
    pub fn new(moments: BlockMoments, penalty: Penalty, row_weight: f64) -> Self {
        let size = moments.moments.sample_size;
        let rows = size * row_weight;
        let fit = -rows / 2.0 * (log(2.0 * PI / size) + 1.0);
        let mut constants = vec![0.0];
        for k in 0..moments.moments.len() {
            constants.push(constants[k] + fit - penalty.of_regression(k, size));
        }
        let (inflations, mut weighted) = (moments.inflations(), moments.moments);
        weighted.sample_size = rows;
        Self {
            moments: weighted,
            blocks: moments.blocks,
            constants,
            inflations,
            penalty,
        }
    }

    fn features(&self, set: &[Node]) -> Vec<Node> {
        let block = |&x: &Node| self.blocks[x as usize].clone();
        set.iter().flat_map(block).map(|i| i as Node).collect()
    }

    /// What the edge between `x` and `y` costs, beyond its parameters in a complete table.
    fn charge(&self, x: Node, y: Node) -> f64 {
        let (x, y) = (x as usize, y as usize);
        let parameters = (self.blocks[x].len() * self.blocks[y].len()) as f64;
        let inflation = *self
            .inflations
            .get(x * self.blocks.len() + y)
            .unwrap_or(&1.0);
        // BIC's cost grows with the logarithm of the rows, and those are the n.
        let Penalty {
            per_parameter,
            per_edge,
            ..
        } = self.penalty;
        let own = (per_parameter - log(inflation) / 2.0).max(per_parameter.min(1.0));
        inflation * per_edge + parameters * (inflation * own - per_parameter)
    }

    fn charges(&self, x: Node, others: &[Node]) -> f64 {
        others.iter().map(|&y| self.charge(x, y)).sum()
    }

    /// Appends the features of `x` to `factor`, which holds those of `set`. Returns the term's gain.
    fn extend(&self, factor: &mut Cholesky, set: &[Node], x: Node) -> Result<f64, ScoreError> {
        let block = self.blocks[x as usize].clone();
        let before = set
            .iter()
            .map(|&y| self.blocks[y as usize].len())
            .sum::<usize>();
        let mut gain = self.constants[before + block.len()] - self.constants[before];
        for feature in block {
            gain -= self.moments.sample_size / 2.0 * factor.push(feature as Node)?;
        }
        Ok(gain - self.charges(x, set))
    }

    /// The log determinant of a block's correlations, less what the `projections` explain.
    fn ln_det_left(&self, block: Range<usize>, projections: &[f64], factor: &mut Vec<f64>) -> f64 {
        let (first, width) = (block.start, block.len());
        factor.clear();
        factor.resize(width * width, 0.0);
        let mut det = 1.0;
        let mut ln_det = 0.0;
        for i in 0..width {
            for j in 0..=i {
                let rows = projections.chunks(self.moments.len());
                let explained: f64 = rows.map(|row| row[first + i] * row[first + j]).sum();
                let earlier: f64 = (0..j)
                    .map(|k| factor[i * width + k] * factor[j * width + k])
                    .sum();
                let left = self.moments.row((first + i) as Node)[first + j] - explained - earlier;
                if j < i {
                    factor[i * width + j] = left / factor[j * width + j];
                } else {
                    factor[i * width + i] = left.max(COLLINEAR).sqrt();
                    det *= left.max(COLLINEAR);
                }
            }
            // One logarithm serves a whole block, unless the product would underflow.
            if det < f64::MIN_POSITIVE / COLLINEAR || i + 1 == width {
                ln_det += log(std::mem::replace(&mut det, 1.0));
            }
        }
        ln_det
    }
}

impl SetScore for Additive {
    fn node_count(&self) -> usize {
        self.blocks.len()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let mut factor = Cholesky::new(&self.moments);
        let gain = |i: usize| self.extend(&mut factor, &set[..i], set[i]);
        (0..set.len()).map(gain).sum()
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let mut factor = Cholesky::new(&self.moments);
        let gain = |i: usize| self.extend(&mut factor, &set[..i], set[i]);
        let base = (0..set.len()).map(gain).sum::<Result<f64, _>>()?;
        let term = |&x: &Node| Ok(base + self.extend(&mut factor.clone(), set, x)?);
        additions.iter().map(term).collect()
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        let mut factor = Cholesky::of(&self.moments, &self.features(parents))?;
        self.extend(&mut factor, parents, child)
    }

    /// An addition gains the information that it shares with the child, given the parents.
    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        let features = self.features(parents);
        let mut factor = Cholesky::of(&self.moments, &features)?;
        let mut deltas = ScoreDeltas::new(self.extend(&mut factor, parents, child)?);
        for &x in parents {
            watch.check()?;
            deltas.offer(x, self.local(child, &without(parents, x))?);
        }
        let (k, own) = (features.len(), self.blocks[child as usize].len());
        if !may_grow || own == 0 {
            return Ok(deltas);
        }
        let on_family = factor.project_all();
        let on_parents = &on_family[..k * self.moments.len()];
        let step = |from: usize| self.constants[from + own] - self.constants[from];
        let scratch = &mut Vec::new();
        // Most single features fall short of their cost by a bound that needs no logarithm.
        let mut left = vec![1.0; self.moments.len()];
        let mut shared = vec![0.0; left.len()];
        for (i, row) in on_family.chunks(left.len()).enumerate() {
            left.iter_mut()
                .zip(row)
                .for_each(|(left, v)| *left -= v * v);
            if i >= k {
                shared
                    .iter_mut()
                    .zip(row)
                    .for_each(|(shared, v)| *shared += v * v);
            }
        }
        let half = self.moments.sample_size / 2.0;
        for (x, block) in (0..).zip(&self.blocks) {
            if x == child || parents.contains(&x) || block.is_empty() {
                continue;
            }
            let cost = step(k) - step(k + block.len()) + self.charge(x, child);
            if block.len() == 1 && half * shared[block.start] < cost * left[block.start] {
                continue;
            }
            let information = self.ln_det_left(block.clone(), on_parents, scratch)
                - self.ln_det_left(block.clone(), &on_family, scratch);
            deltas.offer(x, deltas.score + half * information - cost);
        }
        Ok(deltas)
    }
}
