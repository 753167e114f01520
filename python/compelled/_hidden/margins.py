"""`pag`: from a graph to what its observed nodes can show of it."""

from __future__ import annotations

from collections.abc import Iterable

from compelled import _core
from compelled._base.advice import either
from compelled._base.names import Names, Node
from compelled._base.options import collection
from compelled._base.text import arrow, listing
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, warn
from compelled._graphs.graphs import Dag, Graph, GraphLike, Pdag, from_sketch
from compelled._graphs.other_libraries import read_object
from compelled._hidden.pag import Pag

_NARROWED = (
    "A PAG shows what the independences alone can tell, but this {} is narrowed by knowledge or "
    "experiments{}. Give the graph without them, or learn from data with learn_pag, which takes knowledge."
)


def pag(graph: GraphLike, *, latents: Iterable[Node] | None = None) -> Pag:
    """Returns what data from `graph` can show of its causes, to someone who allows for hidden ones.

    The graph is taken as true. With no latent node, this tells which compelled arrows are causes even
    if a common cause might have been overlooked: those that keep their tail. For data, use `learn_pag`:
    a class from `learn` was fitted as if nothing were hidden, and gives a warning here.

    Args:
        graph: Any graph, class or `Pag`, or another library's graph with circles, as FCI returns.
        latents: The nodes that are not observed. By default, those that the graph declares.

    Returns:
        The partial ancestral graph on the other nodes.

    Raises:
        UnknownNodeError: A latent node is not in the graph.
        CompelledError: The graph is a class that knowledge or experiments have narrowed.

    Examples:
        >>> compelled.pag([("rain", "wet"), ("hose", "wet"), ("wet", "slip")]).edges
        (('rain', 'o->', 'wet'), ('hose', 'o->', 'wet'), ('wet', '-->', 'slip'))
        >>> compelled.pag([("a", "b"), ("L", "b"), ("L", "c"), ("d", "c")], latents=["L"]).edges
        (('a', 'o->', 'b'), ('b', '<->', 'c'), ('d', 'o->', 'c'))

    References:
        Richardson and Spirtes (2002) for ancestral graphs, and Zhang (2008) for the marks.
    """
    ours = _as_given(graph)
    declared = ours.latents if latents is None else collection("latents", latents)
    hidden = set(map(ours._names.id, declared))
    observed = Names(node for position, node in enumerate(ours.nodes) if position not in hidden)
    if isinstance(ours, Pag):
        if not hidden:
            return ours
        dag = _canonical_dag(ours)
        hidden.update(range(len(ours.nodes), len(dag.nodes)))
    elif isinstance(ours, Dag):
        dag = ours
    else:
        # A copy declares no latent nodes, of which `equivalence_class` would warn.
        networks = (
            ours
            if isinstance(ours, EquivalenceClass)
            else equivalence_class(Pdag(*ours._edges_by_kind(), ours.nodes))
        )
        if networks._known:
            raise CompelledError(
                _NARROWED.format("class", f", which fix {listing(networks._known, arrow, 3)}")
            )
        if networks.provenance is not None:
            warn(
                "This class was learned as if no common cause were hidden. If one is, the class may have "
                "false edges and arrows, and its PAG then claims false causes. To allow for hidden causes, "
                + either("give the table to learn_pag.", "run 'compelled learn --hidden' on the table.")
            )
        dag = networks.member()
    if not isinstance(ours, Pag) and ours._states.dynamic:
        warn(
            "A PAG shows what the independences alone can tell, so it leaves out the order of the time "
            "slices. A circle may then allow a later node to cause an earlier one."
        )
    with dag._names.errors():
        return Pag._wrap(observed, _core.hidden.Pag.of_dag(dag._core, list(hidden)))


def _as_given(graph: GraphLike) -> Graph:
    """Converts the argument as `as_diagram` does, but a graph with circles becomes a `Pag`."""
    if isinstance(graph, Graph):
        return graph
    if (sketch := read_object(graph)) is None:
        return Dag(graph)
    return Pag(sketch.marked_edges(), sketch.nodes) if sketch.circled else from_sketch(sketch)


def _canonical_dag(marks: Pag) -> Dag:
    """Returns a DAG on the positions of the nodes that has this PAG once its further nodes are hidden."""
    if not marks._valid.is_whole_class():
        raise CompelledError(_NARROWED.format("Pag", ""))
    edges = []
    for cause, (x, kind, y) in enumerate(marks._core.member(), len(marks.nodes)):
        edges += [(x, y)] if kind == "-->" else [(cause, x), (cause, y)]
    return Dag(edges, range(len(marks.nodes)))
