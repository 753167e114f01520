//! The BDe score, whose prior counts come from a Bayesian network (Theorem 8).

use std::sync::Mutex;

use libm::log;
use rustc_hash::FxHashMap;

use super::dirichlet::PriorCount;
use super::{PriorNetwork, ScoreError, SetScore, without};
use crate::table::Contingency;
use crate::{Node, Watch};

/// The cache of terms is emptied at this size, about 100 MB.
const MAX_REMEMBERED_TERMS: usize = 1 << 20;

/// The marginal likelihood under Dirichlet priors that all come from one joint distribution.
pub struct BDe {
    table: Contingency,
    prior: PriorNetwork,
    equivalent_sample_size: f64,
    /// Inference is slow enough to be worth never repeating.
    terms: Mutex<FxHashMap<Vec<Node>, f64>>,
}

impl BDe {
    /// The columns of `table` are the first nodes of `prior`, whose other nodes are
    /// summed out. Returns `None` if their numbers of states differ.
    pub fn new(
        table: Contingency,
        prior: PriorNetwork,
        equivalent_sample_size: f64,
    ) -> Option<Self> {
        let states = prior.states().take(table.column_count());
        let agree = states.eq(table.states.iter().copied());
        agree.then(|| Self {
            table,
            prior,
            equivalent_sample_size,
            terms: Mutex::default(),
        })
    }

    /// Fails if the prior network calls a row impossible, naming columns none of
    /// which can be spared. Where whole rows are past the limit on inference, the
    /// error is left to the first family that shows it.
    pub fn check_rows(&self, watch: &Watch) -> Result<(), ScoreError> {
        let all: Vec<Node> = (0..self.node_count() as Node).collect();
        let (mut set, row) = match self.infer(&all, watch) {
            Err(ScoreError::Impossible { set, row }) => (set, row),
            Ok(_) | Err(ScoreError::InferenceTooLarge(_)) => return Ok(()),
            Err(other) => return Err(other),
        };
        for &x in &all {
            watch.check()?;
            let fewer = without(&set, x);
            if let Ok(mut query) = self.prior.query(&fewer)
                && !query.ln_probability(&self.states(&fewer, row)).is_finite()
            {
                set = fewer;
            }
        }
        Err(ScoreError::Impossible { set, row })
    }

    fn states(&self, set: &[Node], row: usize) -> Vec<u32> {
        let state = |&x: &Node| self.table.columns[x as usize].get(row);
        set.iter().map(state).collect()
    }

    /// Computes a term. An empty cell adds nothing, so its probability is not needed.
    fn infer(&self, set: &[Node], watch: &Watch) -> Result<f64, ScoreError> {
        let mut query = self.prior.query(set)?;
        let (rows, counts) = self.table.distinct(set);
        let mut term = 0.0;
        for (row, count) in rows.into_iter().zip(counts) {
            watch.check()?;
            let ln_p = query.ln_probability(&self.states(set, row));
            if !ln_p.is_finite() {
                let set = set.to_vec();
                return Err(ScoreError::Impossible { set, row });
            }
            term += PriorCount::from_ln(log(self.equivalent_sample_size) + ln_p).ln_rising(count);
        }
        Ok(term)
    }
}

impl SetScore for BDe {
    fn node_count(&self) -> usize {
        self.table.column_count()
    }

    fn term(&self, set: &[Node]) -> Result<f64, ScoreError> {
        let terms = || self.terms.lock().unwrap_or_else(|e| e.into_inner());
        if let Some(&term) = terms().get(set) {
            return Ok(term);
        }
        let term = self.infer(set, &Watch::default())?;
        let mut terms = terms();
        if terms.len() == MAX_REMEMBERED_TERMS {
            terms.clear();
        }
        terms.insert(set.to_vec(), term);
        Ok(term)
    }
}
