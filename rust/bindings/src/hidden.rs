//! `compelled._core.hidden`: partial ancestral graphs.

use compelled_core::hidden::{self, EdgeKind, FlawKind, Mark, MarkRule, Members, PagEdge};
use compelled_core::{Edge, Node};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::class::code;
use crate::errors::raise_score;
use crate::graph::Dag;
use crate::knowledge::Knowledge;
use crate::learn::Settings;
use crate::run::{run, watched};
use crate::score::Score;

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Pag>()?;
    module.add_function(wrap_pyfunction!(learn_pag, module)?)
}

#[pyfunction]
fn learn_pag(
    py: Python,
    score: &Score,
    knowledge: &Knowledge,
    settings: Settings,
    jobs: usize,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Pag> {
    let score = score.set_score()?;
    let (constraints, search) = settings.bind(score.node_count(), knowledge, jobs)?;
    let work = |watch: &_| hidden::learn_pag(score, &constraints, search, watch);
    watched(py, progress, work)?.map(Pag).map_err(raise_score)
}

const KINDS: [(EdgeKind, &str); 4] = [
    (EdgeKind::Directed, "-->"),
    (EdgeKind::PartlyDirected, "o->"),
    (EdgeKind::Nondirected, "o-o"),
    (EdgeKind::Bidirected, "<->"),
];

type PlainEdge = (Node, &'static str, Node);

/// An end, its mark, the name of its rule, the other nodes of that rule, and its premises.
type PlainStep = (Edge, &'static str, &'static str, Vec<Node>, Vec<Edge>);

fn plain((x, kind, y): PagEdge) -> PlainEdge {
    (x, KINDS[kind as usize].1, y)
}

fn mark_name(mark: Mark) -> &'static str {
    match mark {
        Mark::Tail => "tail",
        Mark::Arrow => "arrow",
        Mark::Circle => "circle",
    }
}

fn rule_name(rule: MarkRule) -> &'static str {
    match rule {
        MarkRule::Collider => "v-structure",
        MarkRule::AvoidsCollider => "avoids-v-structure",
        MarkRule::OppositeTail => "opposite-tail",
        MarkRule::AvoidsCycle => "avoids-cycle",
        MarkRule::AvoidsBoth => "avoids-both",
        MarkRule::Discriminated => "discriminating-path",
        MarkRule::Ancestor => "ancestor",
        MarkRule::Knowledge => "knowledge",
    }
}

#[pyclass(frozen, module = "compelled._core.hidden")]
pub struct Pag(hidden::Pag);

impl Pag {
    fn members(&self) -> PyResult<&Members> {
        let members = self.0.members();
        members.map_err(|_| PyValueError::new_err("the marks fit no ancestral graph"))
    }
}

#[pymethods]
impl Pag {
    #[new]
    fn new(py: Python, node_count: usize, edges: Vec<(Node, String, Node)>) -> PyResult<Self> {
        let parse = |(x, text, y): &(Node, String, Node)| {
            let kind = KINDS.iter().find(|kind| kind.1 == text);
            let kind = kind.ok_or_else(|| PyValueError::new_err("unknown kind of edge"))?;
            Ok((*x, kind.0, *y))
        };
        let edges = edges.iter().map(parse).collect::<PyResult<Vec<_>>>()?;
        run(py, edges.len(), |watch| {
            hidden::Pag::new(node_count, &edges, watch).map(Self)
        })
    }

    #[staticmethod]
    fn of_dag(py: Python, dag: &Dag, latents: Vec<Node>) -> PyResult<Self> {
        run(py, dag.0.edges().len(), |watch| {
            hidden::Pag::of_dag(&dag.0, &latents, watch).map(Self)
        })
    }

    fn edges(&self) -> Vec<PlainEdge> {
        self.0.edges().map(plain).collect()
    }

    fn mark(&self, x: Node, y: Node) -> Option<&'static str> {
        self.0.mark(x, y).map(mark_name)
    }

    fn visible_parents(&self, y: Node) -> Vec<(Node, Node)> {
        self.0.visible_parents(y)
    }

    fn flaw(&self) -> Option<(&'static str, Edge)> {
        let flaw = self.0.members().err()?;
        let name = match flaw.kind {
            FlawKind::Cycle => "cycle",
            FlawKind::AlmostCycle => "almost-cycle",
            FlawKind::Circles => "circles",
            FlawKind::NotMaximal => "not-maximal",
        };
        Some((name, flaw.pair))
    }

    fn member(&self) -> PyResult<Vec<PlainEdge>> {
        Ok(self.members()?.one().map(plain).collect())
    }

    fn is_whole_class(&self, py: Python) -> PyResult<bool> {
        let members = self.members()?;
        run(py, self.0.node_count(), |watch| {
            members.is_whole_class(watch)
        })
    }

    fn causes(&self, py: Python, y: Node) -> PyResult<Vec<u8>> {
        let members = self.members()?;
        let verdicts = run(py, self.0.node_count(), |watch| members.causes(y, watch))?;
        Ok(verdicts.into_iter().map(code).collect())
    }

    fn effects(&self, py: Python, x: Node) -> PyResult<Vec<u8>> {
        let members = self.members()?;
        let verdicts = run(py, self.0.node_count(), |watch| members.effects(x, watch))?;
        Ok(verdicts.into_iter().map(code).collect())
    }

    fn adjustment_set(&self, py: Python, x: Node, y: Node) -> PyResult<Option<Vec<Node>>> {
        let members = self.members()?;
        run(py, self.0.node_count(), |watch| {
            members.adjustment_set(x, y, watch)
        })
    }

    fn reasons(&self, py: Python, x: Node, y: Node) -> PyResult<Vec<PlainStep>> {
        let members = self.members()?;
        let steps = run(py, self.0.node_count(), |watch| {
            members.reasons(x, y, watch)
        })?;
        let plain = |step: hidden::MarkStep| {
            let (mark, rule) = (mark_name(step.mark), rule_name(step.rule));
            (step.end, mark, rule, step.via, step.because)
        };
        Ok(steps.into_iter().map(plain).collect())
    }
}
