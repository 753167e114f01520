//! BIC, AIC, MDL and BDeu: the scores of categorical data that depend on its counts alone.
//!
//! The formulas are in [`bic`] and [`bdeu`]. This file chooses how to count. One family is counted
//! directly. A search merges equal rows, or counts a family against all other columns in one
//! pass, whichever is cheaper. These choices are our own, and change a score only by rounding.

use std::sync::OnceLock;

use libm::log;

use super::set_score::deltas_by_terms;
use super::{ScoreDeltas, ScoreError, SetScore, bdeu, bic, with};
use crate::graph::bit_sets::members;
use crate::table::{Contingency, ContingencyCache};
use crate::{Node, Watch};

/// The most counts held at once while a family is crossed with all other columns: 64 MB.
const MAX_CROSSED_COUNTS: f64 = (1 << 24) as f64;

/// A pass over the one-hot rows costs about as much as so many passes over a column.
const ONE_HOT_COST: usize = 4;

/// Which score of categorical data to compute.
#[derive(Clone, Copy, Debug)]
pub enum Criterion {
    /// The maximised log-likelihood less a cost for each parameter and each edge:
    /// AIC, BIC, MDL1 and MDL2 (Theorems 4 to 7).
    Penalised {
        /// The cost of a free parameter, in nats.
        per_parameter: f64,
        /// The cost of an edge, in nats.
        per_edge: f64,
    },
    /// BDe (Theorem 8) with a uniform joint distribution as the prior.
    BDeu {
        /// The number of imaginary rows that the prior is worth.
        equivalent_sample_size: f64,
    },
}

/// A score-equivalent score of a [`Contingency`].
///
/// ```
/// # use compelled_core::score::{Criterion, Discrete, SetScore};
/// # use compelled_core::table::{Codes, Column, Contingency, Dataset};
/// let column = |codes: [u32; 4]| Column::Categorical(Codes::new(codes.into_iter(), 2), 2);
/// let data = Dataset::new(vec![column([0, 0, 1, 1]), column([0, 1, 1, 1])], None).unwrap();
/// let table = Contingency::new(&data).unwrap();
/// let aic = Discrete::new(table, Criterion::Penalised { per_parameter: 1.0, per_edge: 0.0 });
/// assert!((aic.local(0, &[])? + aic.local(1, &[0])? + 7.158883).abs() < 1e-6);
/// # Ok::<(), compelled_core::score::ScoreError>(())
/// ```
pub struct Discrete {
    table: Contingency,
    criterion: Criterion,
    row_weight: f64,
    // These two repay their cost only in a search, so they are built on demand.
    merged: OnceLock<Option<Contingency>>,
    cache: OnceLock<Option<ContingencyCache>>,
}

/// The size of a set of variables.
#[derive(Clone, Copy)]
struct Shape {
    variables: f64,
    joint_states: f64,
}

impl Shape {
    fn with(self, states: u32) -> Self {
        Self {
            variables: self.variables + 1.0,
            joint_states: self.joint_states * f64::from(states),
        }
    }

    fn without(self, states: u32) -> Self {
        Self {
            variables: self.variables - 1.0,
            joint_states: self.joint_states / f64::from(states),
        }
    }
}

impl Criterion {
    /// What a set's term loses by the set's size.
    fn cost(self, shape: Shape) -> f64 {
        match self {
            Self::Penalised {
                per_parameter,
                per_edge,
            } => bic::penalty(shape.variables, shape.joint_states, per_parameter, per_edge),
            Self::BDeu { .. } => 0.0,
        }
    }
}

impl Discrete {
    /// Scores `table` by `criterion`. Nothing is counted yet.
    pub fn new(table: Contingency, criterion: Criterion) -> Self {
        Self {
            table,
            criterion,
            row_weight: 1.0,
            merged: OnceLock::new(),
            cache: OnceLock::new(),
        }
    }

    /// Counts each observation as `row_weight`. That is faster than giving the table weights.
    pub fn with_row_weight(self, row_weight: f64) -> Self {
        Self { row_weight, ..self }
    }

    /// The table with the fewest rows that gives the same counts.
    fn compact(&self) -> &Contingency {
        let merged = self.merged.get_or_init(|| self.table.merged());
        merged.as_ref().unwrap_or(&self.table)
    }

    fn cache(&self) -> Option<&ContingencyCache> {
        let by_columns = self.compact().row_count() * self.node_count();
        let pays = by_columns > ONE_HOT_COST * self.table.row_count();
        let build = || pays.then(|| ContingencyCache::new(&self.table)).flatten();
        self.cache.get_or_init(build).as_ref()
    }

    fn shape(&self, set: &[Node]) -> Shape {
        Shape {
            variables: set.len() as f64,
            joint_states: self.table.joint_states(set),
        }
    }

    /// What the counts of `set` add to its term.
    fn fit(&self, set: &[Node], counts: &[f64]) -> f64 {
        match self.criterion {
            Criterion::Penalised { .. } => self.row_weight * bic::log_likelihood(counts),
            Criterion::BDeu {
                equivalent_sample_size,
            } => {
                let ln_states = |&x: &Node| log(self.table.states[x as usize].into());
                let ln_cells: f64 = set.iter().map(ln_states).sum();
                let prior = bdeu::prior_count(equivalent_sample_size, ln_cells);
                counts
                    .iter()
                    .map(|n| prior.ln_rising(self.row_weight * n))
                    .sum()
            }
        }
    }

    fn cost(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let cost = self.criterion.cost(self.shape(set));
        match cost.is_finite() {
            true => Ok(cost),
            false => Err(ScoreError::TooManyStates(set.to_vec())),
        }
    }

    /// Returns the term of a small set from its whole-number counts.
    fn whole_term(&self, shape: Shape, counts: impl Iterator<Item = u32>) -> f64 {
        let fit: f64 = match self.criterion {
            Criterion::Penalised { .. } => self.row_weight * bic::whole_log_likelihood(counts),
            Criterion::BDeu {
                equivalent_sample_size,
            } => {
                let prior = bdeu::prior_count(equivalent_sample_size, log(shape.joint_states));
                counts
                    .map(|n| prior.ln_rising(self.row_weight * f64::from(n)))
                    .sum()
            }
        };
        fit - self.criterion.cost(shape)
    }

    /// Finds the score deltas from one pass over the rows. The family must be small.
    fn deltas_by_bits(
        &self,
        cache: &ContingencyCache,
        child: Node,
        parents: &[Node],
        grow: bool,
    ) -> ScoreDeltas {
        let states = |x: Node| self.table.states[x as usize];
        let r = states(child);
        let local = |parents: Shape, counts: &[u32]| {
            let margin = counts.chunks(r as usize).map(|row| row.iter().sum());
            self.whole_term(parents.with(r), counts.iter().copied())
                - self.whole_term(parents, margin)
        };
        let (bits, family) = (&cache.bits, [parents, &[child]].concat());
        let crossed = grow.then(|| cache.counts(&self.table, &family));
        let size = |list: &[u32]| list[bits.positions(child as usize)].iter().sum();
        let sizes = match &crossed {
            Some(counts) => counts.chunks(bits.width()).map(size).collect(),
            None => self.table.cells(&family).sizes(),
        };
        let shape = self.shape(parents);
        let mut deltas = ScoreDeltas::new(local(shape, &sizes));

        let mut stride = r as usize;
        for &x in parents.iter().rev() {
            let fewer = sum_out(&sizes, states(x) as usize, stride);
            deltas.offer(x, local(shape.without(states(x)), &fewer));
            stride *= states(x) as usize;
        }
        if let Some(counts) = crossed {
            let margin = sum_out(&counts, r as usize, bits.width());
            let others = 0..self.node_count() as Node;
            for x in others.filter(|x| *x != child && !parents.contains(x)) {
                let term = |shape: Shape, counts: &[u32]| {
                    let lists = counts.chunks(bits.width());
                    let own = lists.flat_map(|list| &list[bits.positions(x as usize)]);
                    self.whole_term(shape.with(states(x)), own.copied())
                };
                deltas.offer(x, term(shape.with(r), &counts) - term(shape, &margin));
            }
        }
        deltas
    }
}

/// Sums a table over the axis that has this `length` and `stride`.
fn sum_out(counts: &[u32], length: usize, stride: usize) -> Vec<u32> {
    let mut sums = vec![0; counts.len() / length];
    for (sums, slab) in sums.chunks_mut(stride).zip(counts.chunks(length * stride)) {
        for slice in slab.chunks(stride) {
            sums.iter_mut().zip(slice).for_each(|(sum, n)| *sum += n);
        }
    }
    sums
}

impl SetScore for Discrete {
    fn node_count(&self) -> usize {
        self.table.column_count()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        Ok(self.fit(set, &self.compact().counts(set)) - self.cost(set)?)
    }

    fn terms_with(&self, set: &[Node], additions: &[Node]) -> Result<Vec<f64>, ScoreError> {
        let table = self.compact();
        let base = table.cells(set);
        let mut cells = base.clone();
        let term = |&x: &Node| {
            let larger = with(set, x);
            if !table.is_small(base.count as f64 * table.joint_states(&[x])) {
                return self.term(&larger);
            }
            cells.of_row.copy_from_slice(&base.of_row);
            cells.count = base.count;
            table.split(&mut cells, x);
            Ok(self.fit(&larger, &table.cell_counts(&cells)) - self.cost(&larger)?)
        };
        additions.iter().map(term).collect()
    }

    fn all_terms(&self, jobs: usize, watch: &Watch) -> Result<Option<Vec<f64>>, ScoreError> {
        let fit = |set: &[Node], counts: &[f64]| self.fit(set, counts);
        let mut terms = self.compact().map_marginals(&fit, jobs, watch)?;
        let mut nodes = Vec::new();
        for (set, term) in (0..).zip(terms.iter_mut().flatten()) {
            nodes.splice(.., members(set));
            *term -= self.cost(&nodes)?;
        }
        Ok(terms)
    }

    fn local(&self, child: Node, parents: &[Node]) -> Result<f64, ScoreError> {
        let family = with(parents, child);
        let cost = self.cost(&family)? - self.cost(parents)?;
        let (counts, margin) = self.table.family_counts(child, parents);
        Ok(self.fit(&family, &counts) - self.fit(parents, &margin) - cost)
    }

    fn deltas(
        &self,
        child: Node,
        parents: &[Node],
        may_grow: bool,
        watch: &Watch,
    ) -> Result<ScoreDeltas, ScoreError> {
        let cells = self.table.joint_states(&with(parents, child));
        let fits = |cache: &&ContingencyCache| {
            self.table.is_small(cells) && cells * cache.bits.width() as f64 <= MAX_CROSSED_COUNTS
        };
        match self.cache().filter(fits) {
            Some(cache) => Ok(self.deltas_by_bits(cache, child, parents, may_grow)),
            None => deltas_by_terms(self, child, parents, may_grow, watch),
        }
    }
}
