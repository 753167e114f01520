//! `compelled._core.failures`: a class for each kind of failure, with its evidence in attributes.
//!
//! Python words them, since it has the names. `_core/failures.pyi` says what each one holds.

use compelled_core::score::ScoreError;
use compelled_core::{Error, Limit};
use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;

use crate::convert;

pyo3::create_exception!(compelled._core.failures, Failure, PyException);

macro_rules! classes {
    ($($class:ident,)*) => {
        $(pyo3::create_exception!(compelled._core.failures, $class, Failure);)*

        pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
            module.add("Failure", module.py().get_type::<Failure>())?;
            $(module.add(stringify!($class), module.py().get_type::<$class>())?;)*
            Ok(())
        }
    };
}

classes! {
    // Graphs and classes
    BadId,
    Contradiction,
    Cycle,
    CycleInStack,
    MixedEdge,
    NanNode,
    NoEdge,
    NoExtension,
    NotANode,
    NotAPair,
    NotCovered,
    NotEquivalent,
    UnknownNode,
    // Frames
    NoSource,
    UnfitColumn,
    // Limits
    AncestralGraphTooLarge,
    CountingTooHard,
    CountsTooLarge,
    GraphTooLarge,
    TooManyAdjustments,
    TooManyOutcomes,
    TooManyParentSets,
    TooManyRows,
    TooManyVStructures,
    // Scores
    Collinear,
    Constant,
    Impossible,
    InferenceTooLarge,
    TooManyStates,
    // Search and posterior
    RequiredButForbidden,
    TooManyCandidates,
    TooManyParts,
    TooManyRequired,
    TooManyToSample,
    TooManyToSum,
}

/// `failure!(NotCovered, edge, parent)` is that exception, with each variable as an attribute.
macro_rules! failure {
    ($class:ident) => {
        $crate::errors::$class::new_err(())
    };
    ($class:ident $(, $evidence:ident)+) => {
        pyo3::Python::attach(|py| {
            let failure = $crate::errors::$class::new_err(());
            $(failure.value(py).setattr(stringify!($evidence), $evidence)?;)+
            Ok(failure)
        })
        .unwrap_or_else(|error: pyo3::PyErr| error)
    };
}
pub(crate) use failure;

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Cycle(cycle) => failure!(Cycle, cycle),
        Error::CycleInStack { graph, cycle } => failure!(CycleInStack, graph, cycle),
        Error::UnknownNode(node) => failure!(UnknownNode, node),
        Error::NoEdge(edge) => failure!(NoEdge, edge),
        Error::MixedEdge(edge) => failure!(MixedEdge, edge),
        Error::NotCovered { edge, parent } => failure!(NotCovered, edge, parent),
        Error::NotEquivalent => failure!(NotEquivalent),
        Error::NoExtension(nodes) => failure!(NoExtension, nodes),
        Error::Contradiction { arrow, steps } => {
            let steps = convert::steps(steps);
            failure!(Contradiction, arrow, steps)
        }
        Error::Limit(Limit::GraphSize) => failure!(GraphTooLarge),
        Error::Limit(Limit::Rows) => failure!(TooManyRows),
        Error::Limit(Limit::CountingSteps) => failure!(CountingTooHard),
        Error::Limit(Limit::CountingMemory) => failure!(CountsTooLarge),
        Error::Limit(Limit::ParentSets) => failure!(TooManyParentSets),
        Error::Limit(Limit::Outcomes) => failure!(TooManyOutcomes),
        Error::Limit(Limit::Adjustments) => failure!(TooManyAdjustments),
        Error::Limit(Limit::VStructures) => failure!(TooManyVStructures),
        Error::Limit(Limit::AncestralGraph) => failure!(AncestralGraphTooLarge),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

/// Turns a score's error into the `Failure` that Python words.
pub fn raise_score(error: impl Into<ScoreError>) -> PyErr {
    match error.into() {
        ScoreError::Collinear(nodes) => failure!(Collinear, nodes),
        ScoreError::Constant(node) => failure!(Constant, node),
        ScoreError::Impossible { set: nodes, row } => failure!(Impossible, nodes, row),
        ScoreError::TooManyStates(nodes) => failure!(TooManyStates, nodes),
        ScoreError::InferenceTooLarge(nodes) => failure!(InferenceTooLarge, nodes),
        ScoreError::Core(error) => raise(error),
    }
}
