//! The test of two columns given others, where any of them is continuous.
//!
//! Both columns are regressed on the given ones, and their residuals are compared by Pillai's
//! trace (1955). For Gaussian columns that is the exact test of a partial correlation. A
//! categorical column enters as indicators, and a continuous one as a line and curves.
//!
//! Real columns follow no such model, and three choices of our own keep that from passing for
//! a dependence. The first two follow the generalised covariance measure of Shah and Peters (2020).
//! - The given columns get as many curves and products as the rows afford. What is left of the
//!   bias is the product of the two regressions' errors.
//! - The statistic is shrunk where the products of residuals vary more than the model says, as
//!   they do with rare states or unequal variances.
//! - Curves of one column are tested only against the line of the other. On Gaussian data one of
//!   the two regressions is then always right.

use libm::{expm1, log1p};
use statrs::function::beta::checked_beta_reg;

use super::outcome::Outcome;
use crate::table::features::shapes;
use crate::table::{Column, Dataset, Moments, STRONG_CURVE, dot};
use crate::{Node, Result, Watch};

/// A vector that keeps less than this share of its square, once others are taken out, is rounding.
const VANISHED: f64 = 1e-9;

/// Time grows with the square of the regressors, so a test that needs more is skipped.
const MAX_REGRESSORS: usize = 400;

/// The most curves and products of the given columns, and the observations that each needs.
const MAX_EXTRAS: usize = 64;
const ROWS_PER_EXTRA: f64 = 10.0;

/// The share of a test's level that each column's curves get. Most dependences show in the line.
const CURVE_SHARE: f64 = 0.2;

type Vector = Vec<f64>;

#[derive(Default)]
pub(super) struct Features {
    /// The line and then the curves of each continuous column.
    shapes: Vec<Vec<Vector>>,
    /// Whether that line is its values, and not its normal scores.
    straight: Vec<bool>,
}

impl Features {
    pub fn new(data: &Dataset, straight: &[bool], watch: &Watch) -> Result<Self> {
        let of = |(column, &straight): (&Column, &bool)| {
            watch.check()?;
            Ok(match column {
                Column::Categorical(..) => Vec::new(),
                Column::Continuous(values) => shapes(values, straight, data.weights()),
            })
        };
        let shapes = data
            .columns()
            .iter()
            .zip(straight)
            .map(of)
            .collect::<Result<_>>()?;
        let straight = straight.to_vec();
        Ok(Self { shapes, straight })
    }

    /// The line of `x` in `rows`, or an indicator for each of its states but one.
    fn lines(&self, data: &Dataset, x: Node, rows: &[u32]) -> Vec<Vector> {
        let column = data.column(x);
        let indicator = |state: u32| -> Vector {
            let is_it = |&row: &u32| f64::from(column.value(row) == f64::from(state));
            rows.iter().map(is_it).collect()
        };
        match column.states() {
            Some(states) => (1..states).map(indicator).collect(),
            None => pick(self.shapes[x as usize].iter().take(1), rows),
        }
    }

    fn curves(&self, x: Node, rows: &[u32]) -> Vec<Vector> {
        pick(self.shapes[x as usize].iter().skip(1), rows)
    }
}

fn pick<'a>(vectors: impl Iterator<Item = &'a Vector>, rows: &[u32]) -> Vec<Vector> {
    let cells = |vector: &Vector| rows.iter().map(|&row| vector[row as usize]).collect();
    vectors.map(cells).collect()
}

fn product(a: &Vector, b: &Vector) -> Vector {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The number of `lines` that the columns have together.
fn width(data: &Dataset, set: &[Node]) -> usize {
    let of = |&x: &Node| data.column(x).states().map_or(1, |r| r.max(1) - 1) as usize;
    set.iter().map(of).sum()
}

/// What the given columns leave of a column: orthonormal vectors, of which the first span its lines.
#[derive(Default)]
struct Residuals {
    vectors: Vec<Vector>,
    lines: usize,
    is_straight: bool,
}

/// The regression of `y` on the given columns. Every vector is scaled by the roots of the weights.
pub(super) struct Regression {
    rows: Vec<u32>,
    roots: Vector,
    observations: f64,
    /// The number of regressors without curves and products, and with the lines of `y`.
    parameters: usize,
    basis: Vec<Vector>,
    y: Residuals,
}

impl Regression {
    /// The `rows` must have a value for `y` and for each given node.
    pub fn new(
        data: &Dataset,
        features: &Features,
        rows: Vec<u32>,
        y: Node,
        given: &[Node],
        watch: &Watch,
    ) -> Result<Self> {
        let weights = rows.iter().map(|&row| data.weight(row));
        let mut this = Self {
            roots: weights.clone().map(f64::sqrt).collect(),
            observations: weights.sum(),
            parameters: 1 + width(data, given) + width(data, &[y]),
            rows,
            basis: Vec::new(),
            y: Residuals::default(),
        };
        if this.parameters <= MAX_REGRESSORS {
            let mut basis = Vec::new();
            this.extend(&mut basis, this.regressors(data, features, given), watch)?;
            this.basis = basis;
            this.y = this.residuals(data, features, y, watch)?;
        }
        Ok(this)
    }

    /// A constant and the lines; then curves, products of lines, and finer curves, where each kind fits.
    fn regressors(&self, data: &Dataset, features: &Features, given: &[Node]) -> Vec<Vector> {
        let lines = given.iter().map(|&z| features.lines(data, z, &self.rows));
        let lines: Vec<_> = lines.collect();
        let curves = given.iter().map(|&z| features.curves(z, &self.rows));
        let curves: Vec<_> = curves.collect();
        let mut room = MAX_EXTRAS.min((self.observations / ROWS_PER_EXTRA) as usize);
        let mut affords = |count: usize| room.checked_sub(count).map(|left| room = left).is_some();

        let mut regressors = vec![vec![1.0; self.rows.len()]];
        regressors.extend(lines.concat());
        if affords(curves.iter().map(Vec::len).sum()) {
            regressors.extend(curves.concat());
        }
        let pairs = || (0..given.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        if affords(pairs().map(|(i, j)| lines[i].len() * lines[j].len()).sum()) {
            for (i, j) in pairs() {
                for a in &lines[i] {
                    regressors.extend(lines[j].iter().map(|b| product(a, b)));
                }
            }
        }
        if affords(curves.iter().map(Vec::len).sum()) {
            for curves in &curves {
                regressors.extend(curves.iter().map(|curve| product(&curves[0], curve)));
            }
        }
        regressors
    }

    /// Adds to `found` what is new in each vector, beyond the basis and `found` (Gram and Schmidt).
    fn extend(&self, found: &mut Vec<Vector>, vectors: Vec<Vector>, watch: &Watch) -> Result<()> {
        for vector in vectors {
            watch.check()?;
            let mut vector = product(&vector, &self.roots);
            let before = dot(&vector, &vector);
            for unit in self.basis.iter().chain(found.iter()) {
                let slope = dot(&vector, unit);
                let pairs = vector.iter_mut().zip(unit);
                pairs.for_each(|(v, u)| *v -= slope * u);
            }
            let left = dot(&vector, &vector);
            if left > VANISHED * before {
                let scale = 1.0 / left.sqrt();
                vector.iter_mut().for_each(|v| *v *= scale);
                found.push(vector);
            }
        }
        Ok(())
    }

    fn residuals(
        &self,
        data: &Dataset,
        features: &Features,
        x: Node,
        watch: &Watch,
    ) -> Result<Residuals> {
        let mut vectors = Vec::new();
        self.extend(&mut vectors, features.lines(data, x, &self.rows), watch)?;
        let lines = vectors.len();
        self.extend(&mut vectors, features.curves(x, &self.rows), watch)?;
        let is_straight = features.straight[x as usize];
        Ok(Residuals {
            vectors,
            lines,
            is_straight,
        })
    }

    /// Tests `y` against `x`, which must have a value in each row.
    pub fn test(
        &self,
        data: &Dataset,
        features: &Features,
        x: Node,
        watch: &Watch,
    ) -> Result<Outcome> {
        if self.parameters + width(data, &[x]) > MAX_REGRESSORS {
            return Ok(Outcome::SKIPPED);
        }
        let (x, y) = (self.residuals(data, features, x, watch)?, &self.y);
        let (x_lines, y_lines) = (&x.vectors[..x.lines], &y.vectors[..y.lines]);
        let mut tests = Vec::new();
        for (curved, lines) in [(&x, y_lines), (y, x_lines)] {
            if curved.vectors.len() > curved.lines {
                let (p_value, information) = self.compare(&curved.vectors, lines);
                let counts = !curved.is_straight || -expm1(-2.0 * information) > STRONG_CURVE;
                tests.push((
                    if counts {
                        (p_value, information)
                    } else {
                        (1.0, 0.0)
                    },
                    CURVE_SHARE,
                ));
            }
        }
        let rest = 1.0 - CURVE_SHARE * tests.len() as f64;
        tests.push((self.compare(x_lines, y_lines), rest));
        let p_values = tests.iter().map(|((p_value, _), share)| p_value / share);
        let parameters = (self.parameters + x.lines).max(x.lines * y.lines);
        Ok(Outcome {
            p_value: p_values.fold(1.0, f64::min),
            information: tests.iter().map(|((_, i), _)| *i).fold(0.0, f64::max),
            observations: self.observations,
            parameters: parameters as f64,
        })
    }

    /// Returns the p-value and the information of two sets of orthonormal residuals.
    fn compare(&self, a: &[Vector], b: &[Vector]) -> (f64, f64) {
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
        let trace: f64 = pairs.map(|(a, b)| dot(a, b).powi(2)).sum();
        let squares = |vectors: &[Vector]| {
            let mut sums = vec![0.0; self.rows.len()];
            for vector in vectors {
                let terms = sums.iter_mut().zip(vector).zip(&self.roots);
                terms.for_each(|((sum, v), root)| *sum += v * v / root);
            }
            sums
        };
        // The mean variance of the products of residuals, which the model takes to be 1.
        let variance = self.observations * dot(&squares(a), &squares(b)) - trace;
        let inflation = (variance / (a.len() * b.len()) as f64).max(1.0);
        let freedom = self.observations - self.basis.len() as f64;
        pillai(trace, a.len(), b.len(), freedom, inflation)
    }
}

/// Returns the p-value and the information for a sum of squared canonical correlations between
/// `p` and `q` vectors, in a space of `freedom` dimensions. Its F ratio is divided by `inflation`.
fn pillai(trace: f64, p: usize, q: usize, freedom: f64, inflation: f64) -> (f64, f64) {
    let (fewer, more) = (p.min(q) as f64, p.max(q) as f64);
    if fewer == 0.0 || freedom <= more {
        return (1.0, 0.0);
    }
    let share = (trace / fewer).min(1.0 - f64::EPSILON);
    let left = 1.0 / (1.0 + share / (1.0 - share) / inflation);
    let p_value = checked_beta_reg(fewer * (freedom - more) / 2.0, fewer * more / 2.0, left);
    let information = fewer / 2.0 * (log1p(-more / freedom) - log1p(-share));
    (p_value.unwrap_or(1.0), information)
}

/// Tests `x` against `y` where only the `moments` of the rows are known.
pub(super) fn partial_correlation(moments: &Moments, x: Node, y: Node, given: &[Node]) -> Outcome {
    let (set, rows) = ([&[x, y], given].concat(), moments.sample_size);
    let row = |&a: &Node| -> Vector {
        let row = moments.row(a);
        set.iter().map(|&b| row[b as usize]).collect()
    };
    let mut left: Vec<Vector> = set.iter().map(row).collect();
    let mut freedom = rows - 1.0;
    for z in (2..set.len()).rev() {
        let (earlier, pivot) = left.split_at_mut(z);
        let pivot = &pivot[0];
        if pivot[z] > VANISHED {
            freedom -= 1.0;
            for row in earlier {
                let slope = row[z] / pivot[z];
                row.iter_mut().zip(pivot).for_each(|(v, p)| *v -= slope * p);
            }
        }
    }
    let varies = usize::from(left[0][0].min(left[1][1]) > VANISHED);
    let square = left[0][1].powi(2) / (left[0][0] * left[1][1]);
    let (p_value, information) = pillai(square, varies, 1, freedom, 1.0);
    Outcome {
        p_value,
        information,
        observations: rows,
        parameters: (set.len() + 1) as f64,
    }
}
