//! `compelled._core.score`: scores of a dataset.

use std::sync::Arc;

use compelled_core::score::{
    BDe, Conditional, Criterion, Discrete, Gaussian, Interventional, Penalty, PriorNetwork,
    SetScore, SharedScore, Tabular, additive, interaction_evidence, k2,
};
use compelled_core::table::Contingency;
use compelled_core::{Edge, Node};
use numpy::PyArrayMethods;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{raise, raise_score};
use crate::run::watched;
use crate::table::{Dataset, Floats, Moments, malformed};

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(interactions, module)?)?;
    module.add_function(wrap_pyfunction!(omitted_edges, module)?)?;
    module.add_class::<Score>()
}

#[pyfunction]
fn interactions(
    py: Python<'_>,
    data: &Dataset,
    edges: Vec<Edge>,
    row_weight: f64,
) -> PyResult<f64> {
    let table = data.contingency()?;
    compelled_core::Dag::new(table.column_count(), &edges).map_err(raise)?;
    watched(py, None, |watch| {
        interaction_evidence(&table, &edges, row_weight, watch)
    })?
    .map_err(raise)
}

#[pyfunction]
fn omitted_edges(py: Python<'_>, data: &Dataset, edges: Vec<Edge>) -> PyResult<Vec<(f64, f64)>> {
    let table = data.contingency()?;
    let dag = compelled_core::Dag::new(table.column_count(), &edges).map_err(raise)?;
    watched(py, None, |watch| table.omitted_edges(&dag, watch))?.map_err(raise)
}

enum Kind {
    Equivalent(SharedScore),
    K2(Contingency),
}

#[pyclass(frozen, module = "compelled._core.score")]
pub struct Score(Kind);

impl Score {
    fn equivalent(score: impl SetScore + Send + 'static) -> Self {
        Self(Kind::Equivalent(Arc::new(score)))
    }

    /// Fails for K2, which Python refuses first with the reason.
    pub fn set_score(&self) -> PyResult<&dyn SetScore> {
        match &self.0 {
            Kind::Equivalent(score) => Ok(score.as_ref()),
            Kind::K2(_) => Err(PyValueError::new_err("K2 is not score equivalent")),
        }
    }

    fn shared(&self) -> PyResult<SharedScore> {
        match &self.0 {
            Kind::Equivalent(score) => Ok(score.clone()),
            Kind::K2(_) => Err(malformed("part of a score")),
        }
    }

    fn node_count(&self) -> usize {
        match &self.0 {
            Kind::Equivalent(score) => score.node_count(),
            Kind::K2(table) => table.column_count(),
        }
    }
}

#[pymethods]
impl Score {
    #[staticmethod]
    #[pyo3(signature = (data, per_parameter, per_edge, row_weight = 1.0))]
    fn penalised(
        data: &Dataset,
        per_parameter: f64,
        per_edge: f64,
        row_weight: f64,
    ) -> PyResult<Self> {
        let criterion = Criterion::Penalised {
            per_parameter,
            per_edge,
        };
        Ok(Self::equivalent(
            Discrete::new(data.contingency()?, criterion).with_row_weight(row_weight),
        ))
    }

    #[staticmethod]
    #[pyo3(signature = (data, equivalent_sample_size, row_weight = 1.0))]
    fn bdeu(data: &Dataset, equivalent_sample_size: f64, row_weight: f64) -> PyResult<Self> {
        let criterion = Criterion::BDeu {
            equivalent_sample_size,
        };
        Ok(Self::equivalent(
            Discrete::new(data.contingency()?, criterion).with_row_weight(row_weight),
        ))
    }

    #[staticmethod]
    fn bde(
        py: Python<'_>,
        data: &Dataset,
        prior: Vec<(u32, Vec<Node>, Floats<'_>)>,
        equivalent_sample_size: f64,
    ) -> PyResult<Self> {
        let mut nodes = Vec::new();
        for (states, parents, probabilities) in prior {
            nodes.push(Conditional {
                states,
                parents,
                probabilities: probabilities.to_vec()?,
            });
        }
        let table = data.contingency()?;
        let score = PriorNetwork::new(nodes)
            .and_then(|prior| BDe::new(table, prior, equivalent_sample_size))
            .ok_or_else(|| malformed("prior network"))?;
        watched(py, None, |watch| score.check_rows(watch))?.map_err(raise_score)?;
        Ok(Self::equivalent(score))
    }

    #[staticmethod]
    fn k2(data: &Dataset) -> PyResult<Self> {
        Ok(Self(Kind::K2(data.contingency()?)))
    }

    #[staticmethod]
    fn gaussian(moments: &Moments, per_parameter: f64) -> Self {
        Self::equivalent(Gaussian::penalised(
            moments.0.features().clone(),
            per_parameter,
        ))
    }

    #[staticmethod]
    fn bge(moments: &Moments) -> Self {
        Self::equivalent(Gaussian::bge(moments.0.features().clone()))
    }

    #[staticmethod]
    fn additive(
        moments: &Moments,
        per_parameter: f64,
        per_edge: f64,
        small_sample: bool,
        row_weight: f64,
    ) -> Self {
        let penalty = Penalty {
            per_parameter,
            per_edge,
            small_sample,
        };
        Self(Kind::Equivalent(additive(
            moments.0.clone(),
            penalty,
            row_weight,
        )))
    }

    #[staticmethod]
    fn tabular(discrete: &Self, nodes: Vec<Node>, additive: &Self) -> PyResult<Self> {
        let fits = nodes.len() == discrete.node_count()
            && nodes.is_sorted_by(|a, b| a < b)
            && nodes.iter().all(|&x| (x as usize) < additive.node_count());
        if !fits {
            return Err(malformed("discrete part"));
        }
        Ok(Self::equivalent(Tabular::new(
            discrete.shared()?,
            nodes,
            additive.shared()?,
        )))
    }

    #[staticmethod]
    fn interventional(
        of_child: Vec<Option<PyRef<'_, Self>>>,
        experiments: Vec<Vec<Node>>,
    ) -> PyResult<Self> {
        let n = of_child.len();
        let fits = of_child
            .iter()
            .flatten()
            .all(|score| score.node_count() == n);
        if !fits || experiments.iter().flatten().any(|&x| x as usize >= n) {
            return Err(malformed("experiments"));
        }
        let shared =
            |score: &Option<PyRef<'_, Self>>| score.as_ref().map(|s| s.shared()).transpose();
        let of_child = of_child.iter().map(shared).collect::<PyResult<_>>()?;
        Ok(Self::equivalent(Interventional::new(of_child, experiments)))
    }

    fn local(&self, py: Python<'_>, child: Node, mut parents: Vec<Node>) -> PyResult<f64> {
        parents.sort_unstable();
        parents.dedup();
        let largest = parents.last().map_or(child, |&last| last.max(child));
        if largest as usize >= self.node_count() || parents.contains(&child) {
            return Err(malformed("family"));
        }
        py.detach(|| match &self.0 {
            Kind::Equivalent(score) => score.local(child, &parents).map_err(raise_score),
            Kind::K2(table) => Ok(k2(table, child, &parents)),
        })
    }
}
