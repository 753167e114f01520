//! `compelled._core.causal`: adjustment sets and experiments.

use compelled_core::causal::{self, Adjustments, Estimation};
use compelled_core::{Edge, Node};
use pyo3::prelude::*;

use crate::class::Class;
use crate::convert::to_int;
use crate::posterior::{Packed, unpack};
use crate::run::run;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(adjustment_set, module)?)?;
    module.add_function(wrap_pyfunction!(adjustments, module)?)?;
    module.add_function(wrap_pyfunction!(mean_bits, module)?)?;
    module.add_function(wrap_pyfunction!(outcomes, module)?)?;
    module.add_function(wrap_pyfunction!(plan, module)?)?;
    module.add_function(wrap_pyfunction!(verifying_set, module)?)
}

/// The size to give [`run`] for work that can be long on a small graph.
const UNBOUNDED: usize = usize::MAX;

#[derive(FromPyObject)]
enum Networks<'py> {
    Class(PyRef<'py, Class>),
    Beliefs(Vec<Packed>),
}

fn marked(node_count: usize, nodes: &[Node]) -> Vec<bool> {
    let mut marks = vec![false; node_count];
    nodes.iter().for_each(|&node| marks[node as usize] = true);
    marks
}

#[pyfunction]
fn adjustment_set(
    py: Python,
    networks: &Class,
    pair: Edge,
    hidden: Vec<Node>,
) -> PyResult<Option<Vec<Node>>> {
    // Two linear passes, which are over sooner than a thread starts.
    let hidden = marked(networks.0.member().node_count(), &hidden);
    run(py, 0, |watch| {
        networks.0.adjustment_set(pair.0, pair.1, &hidden, watch)
    })
}

/// The optimal and the minimal set unless there is no effect, the hidden nodes that stand in the
/// way, the parents of x in one member, and the share.
type PlainAdjustment = (Option<(Vec<Node>, Vec<Node>)>, Vec<Node>, Vec<Node>, f64);

/// Returns each way to find the effect, and the weight of the classes that identify it.
#[pyfunction]
fn adjustments(
    py: Python,
    node_count: usize,
    networks: Networks,
    pair: Edge,
    hidden: Vec<Node>,
) -> PyResult<(Vec<PlainAdjustment>, f64)> {
    let mut all = Adjustments::new(pair.0, pair.1, marked(node_count, &hidden));
    match networks {
        Networks::Class(class) => {
            let class = &class.0;
            run(py, UNBOUNDED, |watch| all.add(class, 1.0, watch))?;
        }
        Networks::Beliefs(classes) => run(py, UNBOUNDED, |watch| {
            classes.iter().try_for_each(|packed| {
                watch.check()?;
                let (class, probability) = unpack(node_count, packed, watch)?;
                all.add(&class, probability, watch)
            })
        })?,
    }
    let plain = all.found.into_iter().map(|found| {
        let (sets, needed) = match found.estimation {
            Estimation::NoEffect => (None, Vec::new()),
            Estimation::Adjust { optimal, minimal } => (Some((optimal, minimal)), Vec::new()),
            Estimation::Confounded(needed) => (None, needed),
        };
        (sets, needed, found.parents, found.share)
    });
    Ok((plain.collect(), all.identified))
}

#[pyfunction]
fn mean_bits(py: Python, node_count: usize, classes: Vec<Packed>) -> PyResult<Vec<f64>> {
    run(py, UNBOUNDED, |watch| {
        let classes = classes.iter().map(|class| unpack(node_count, class, watch));
        causal::mean_bits(node_count, classes, watch)
    })
}

/// Bits, the expected share of members left, the most members left, and the fewest edges directed.
type PlainOutcomes<'py> = (f64, f64, Bound<'py, PyAny>, usize);

#[pyfunction]
fn outcomes<'py>(py: Python<'py>, networks: &Class) -> PyResult<Vec<PlainOutcomes<'py>>> {
    let all = run(py, UNBOUNDED, |watch| networks.0.outcomes(watch))?;
    all.into_iter()
        .map(|node| {
            let worst = to_int(py, &node.worst_members)?;
            Ok((node.bits, node.expected_share, worst, node.fewest_directed))
        })
        .collect()
}

/// Returns the experiments, and whether no plan is shorter.
#[pyfunction]
fn plan(py: Python, networks: &Class, together: bool) -> PyResult<(Vec<Vec<Node>>, bool)> {
    let plan = run(py, UNBOUNDED, |watch| match together {
        true => networks.0.plan_together(watch),
        false => networks.0.plan_singly(watch),
    })?;
    Ok((plan.experiments, plan.is_shortest))
}

#[pyfunction]
fn verifying_set(py: Python, networks: &Class) -> Vec<Node> {
    py.detach(|| networks.0.verifying_set())
}
