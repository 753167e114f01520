//! How far a table departs from the form of a network's model, in tests that the search never saw.
//!
//! Each test gives a likelihood-ratio statistic and its degrees of freedom. Where the model is right,
//! their ratio is 1 whatever the number of rows. Where it is only roughly right, the ratio grows with
//! the rows. It is the overdispersion of quasi-likelihood (Wedderburn 1974); the tests are our choice.

use libm::log;

use super::dataset::{Column, Dataset, weight};
use super::design::Design;
use super::{BlockMoments, Cholesky, Contingency, MomentsError};
use crate::{Dag, Node, Result, Watch};

/// A chi-squared statistic and its degrees of freedom.
pub type Test = (f64, f64);

/// Products are formed among so many parents at most, since their number grows as the square.
const MAX_FACTORS: usize = 6;

/// A test with fewer observations than this for each regressor is left out: it is not chi-squared.
const ROWS_PER_REGRESSOR: f64 = 5.0;

/// A product that keeps less than this share of its variance, given the other regressors, is not new.
const NEW: f64 = 1e-4;

impl Design {
    /// Tests for each continuous column the products of its parents, which an additive model leaves out.
    /// It uses the rows in which the family is complete.
    pub fn omitted_products(&self, dag: &Dag, watch: &Watch) -> Result<Vec<Test>, MomentsError> {
        let mut tests = Vec::new();
        for (child, parents) in dag.nodes().map(|y| (y as usize, dag.parents(y))) {
            if let Some(line) = self.line(child).filter(|_| parents.len() > 1) {
                tests.extend(self.test_products(child, line.to_vec(), parents, watch)?);
            }
        }
        Ok(tests)
    }

    fn test_products(
        &self,
        child: usize,
        line: Vec<f64>,
        parents: &[Node],
        watch: &Watch,
    ) -> Result<Option<Test>, MomentsError> {
        let mut used = vec![true; self.rows];
        for x in parents.iter().map(|&x| x as usize).chain([child]) {
            self.missing[x]
                .iter()
                .for_each(|&row| used[row as usize] = false);
        }
        let (mut regressors, mut factors) = (Vec::new(), Vec::new());
        for block in parents.iter().map(|&x| &self.blocks[x as usize]) {
            factors.extend(block.main_feature().map(|index| regressors.len() + index));
            for index in 0..block.len() {
                let mut feature = vec![0.0; self.rows];
                block.fill(index, 0, &mut feature);
                regressors.push(feature);
            }
        }
        let additive = regressors.len();
        factors.truncate(MAX_FACTORS);
        for (i, &a) in factors.iter().enumerate() {
            for &b in &factors[..i] {
                let pairs = regressors[a].iter().zip(&regressors[b]);
                regressors.push(pairs.map(|(a, b)| a * b).collect());
            }
        }
        let rows = (0..self.rows).filter(|&row| used[row]);
        let size: f64 = rows.map(|row| weight(self.weights.as_deref(), row)).sum();
        if size < ROWS_PER_REGRESSOR * regressors.len() as f64 || size == 0.0 {
            return Ok(None);
        }

        let columns = [line].into_iter().chain(regressors);
        let columns = columns.map(|values| Column::Continuous(values.into()));
        let Some(family) = Dataset::new(columns.collect(), self.weights.clone()) else {
            return Ok(None);
        };
        let found = Design::as_given(&family).moments(Some(&used), watch)?;
        let features = |columns: &[std::ops::Range<usize>]| {
            Vec::from_iter(columns.iter().cloned().flatten().map(|i| i as Node))
        };
        if found.blocks[0].is_empty() {
            return Ok(None);
        }
        let (parents, products) = found.blocks[1..].split_at(additive);
        let mut factor = Cholesky::of(&found.moments, &features(parents))?;
        let (before, mut freedom) = (factor.ln_residual(0)?, 0.0);
        for product in features(products) {
            if factor.ln_residual(product)? > log(NEW) + found.moments.ln_scatter[product as usize]
            {
                factor.push(product)?;
                freedom += 1.0;
            }
        }
        let statistic = (size - additive as f64 - freedom) * (before - factor.ln_residual(0)?);
        Ok((freedom > 0.0).then_some((statistic, freedom)))
    }
}

impl BlockMoments {
    /// Returns for each node a test of the earlier ones that are not its parents, given those that are.
    pub fn omitted_edges(&self, dag: &Dag, watch: &Watch) -> Result<Vec<Test>, MomentsError> {
        let features = |&x: &Node| self.blocks[x as usize].clone().map(|i| i as Node);
        let ln_det_given = |factor: &Cholesky, x: Node| {
            let mut factor = factor.clone();
            features(&x).map(|i| factor.push(i)).sum::<Result<f64, _>>()
        };
        let mut tests = vec![(0.0, 0.0); dag.node_count()];
        for (place, &child) in dag.order().iter().enumerate() {
            let parents = dag.parents(child);
            let known = Vec::from_iter(parents.iter().flat_map(features));
            let given = Cholesky::of(&self.moments, &known)?;
            let mut family = given.clone();
            features(&child).try_for_each(|i| family.push(i).map(drop))?;
            let mut total = (0.0, 0.0);
            for &x in dag.order()[..place].iter().filter(|x| !parents.contains(x)) {
                watch.check()?;
                let both = self
                    .pair_sizes
                    .get(x as usize * self.blocks.len() + child as usize);
                let (own, other) = (features(&child).len(), features(&x).len());
                let rows =
                    both.unwrap_or(&self.moments.sample_size) - (known.len() + own + other) as f64;
                if rows > ROWS_PER_REGRESSOR * (own * other) as f64 {
                    total.0 += rows * (ln_det_given(&given, x)? - ln_det_given(&family, x)?);
                    total.1 += (own * other) as f64;
                }
            }
            tests[child as usize] = total;
        }
        Ok(tests)
    }
}

impl Contingency {
    /// As [`BlockMoments::omitted_edges`], by G² with the states that each stratum holds.
    pub fn omitted_edges(&self, dag: &Dag, watch: &Watch) -> Result<Vec<Test>> {
        let order = dag.order();
        let mut tests = vec![(0.0, 0.0); dag.node_count()];
        for (place, &child) in order.iter().enumerate() {
            let (parents, r) = (dag.parents(child), self.states[child as usize] as usize);
            let mut total = (0.0, 0.0);
            for &x in order[..place].iter().filter(|x| !parents.contains(x)) {
                watch.check()?;
                let set = [parents, &[x, child][..]].concat();
                if self.is_small(self.joint_states(&set)) {
                    for stratum in self
                        .counts(&set)
                        .chunks(self.states[x as usize] as usize * r)
                    {
                        let (statistic, freedom) = g_squared(stratum, r);
                        total = (total.0 + statistic, total.1 + freedom);
                    }
                }
            }
            tests[child as usize] = total;
        }
        Ok(tests)
    }
}

/// Tests the independence of the rows and the `columns` of a table of counts.
pub(super) fn g_squared(counts: &[f64], columns: usize) -> Test {
    let across = Vec::from_iter(counts.chunks(columns).map(|row| row.iter().sum::<f64>()));
    let down =
        Vec::from_iter((0..columns).map(|j| counts[j..].iter().step_by(columns).sum::<f64>()));
    let n_ln_n = |counts: &[f64]| {
        counts
            .iter()
            .filter(|&&n| n > 0.0)
            .map(|n| n * log(*n))
            .sum::<f64>()
    };
    let free = |margin: &[f64]| {
        margin
            .iter()
            .filter(|&&n| n > 0.0)
            .count()
            .saturating_sub(1) as f64
    };
    let gain = n_ln_n(counts) - n_ln_n(&across) - n_ln_n(&down) + n_ln_n(&[across.iter().sum()]);
    (2.0 * gain, free(&across) * free(&down))
}
