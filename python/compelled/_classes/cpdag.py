"""From any graph to its Markov equivalence class (CPDAG), or to one of its DAGs."""

from __future__ import annotations

from collections.abc import Iterable

from compelled._base.advice import advice, either
from compelled._base.names import Edge, Node
from compelled._base.options import collection
from compelled._base.text import arrow, collider, link, listing
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CycleError, CyclicPdagError, KnowledgeError, warn
from compelled._graphs.graphs import Dag, Graph, GraphLike, Pdag, as_dag, as_graph


def equivalence_class(graph: GraphLike, *, interventions: Iterable[Iterable[Node]] = ()) -> EquivalenceClass:
    """Returns the DAGs that no data can tell from `graph`.

    For a partially directed graph this is the whole class of its extensions, with a warning if that
    frees one of its arrows. A class is returned as it is, narrowed or not.

    Args:
        interventions: For each experiment, the nodes that it set. An experiment fixes each edge
            with exactly one end among them, which must be directed in `graph`.

    Raises:
        CycleError: The arrows form a cycle.
        NoExtensionError: The undirected edges cannot be directed.
    """
    ours = as_graph(graph)
    networks = ours if isinstance(ours, EquivalenceClass) else EquivalenceClass._of(extend(ours))
    networks = networks._narrowed(_cut_edges(ours, interventions))
    if isinstance(ours, Pdag) and ours.directed:
        reversible = set(networks.reversible_edges)
        if freed := [edge for edge in ours.directed if edge in reversible]:
            warn(
                f"The class leaves {listing(freed, arrow)} reversible, though directed in the graph. "
                + either(
                    "compelled.extensions(graph) keeps every arrow.",
                    advice("To keep them, list them as required in {knowledge}."),
                )
            )
    return networks


def extend(graph: GraphLike, *, strict: bool = True) -> Dag:
    """Returns one DAG that keeps every arrow of `graph` and adds no v-structure.

    Args:
        strict: If false and there is no such DAG, return one on the same skeleton, and warn of
            each arrow that was turned and each v-structure that was added.

    Raises:
        NoExtensionError: There is no such DAG, and `strict` is true.
    """
    ours = as_graph(graph)
    if isinstance(ours, EquivalenceClass):
        return ours.member()
    if not isinstance(ours, Pdag):
        return as_dag(ours)
    names = ours._names
    try:
        with names.errors():
            core, turned, added = (ours._core.extend(), [], []) if strict else ours._core.repair()
    except CycleError as error:
        raise CyclicPdagError(str(error), error.cycle) from None
    if turned or added:
        changes = [f"turned {arrow(edge)}" for edge in names.edges(turned)]
        changes += [f"added the v-structure {collider(nodes)}" for nodes in names.triples(added)]
        warn(f"The graph has no extension, so extend {listing(changes, str, 1000)}.")
    return Dag._wrap(names, core, ours._states)


def extensions(graph: GraphLike) -> EquivalenceClass:
    """Returns all DAGs that keep every arrow of `graph` and add no v-structure.

    Raises:
        NoExtensionError: There is none.
    """
    ours = as_graph(graph)
    if isinstance(ours, EquivalenceClass):
        return ours
    return EquivalenceClass._of(extend(ours))._narrowed(ours._edges_by_kind()[0])


def _cut_edges(graph: Graph, interventions: Iterable[Iterable[Node]]) -> list[Edge]:
    """Returns the arrows of `graph` that have exactly one end in some experiment."""
    experiments: dict[Node, set[int]] = {}
    for number, nodes in enumerate(collection("interventions", interventions)):
        for node in collection("Each intervention", nodes):
            graph._names.id(node)
            experiments.setdefault(node, set()).add(number)
    if not experiments:
        return []
    directed, undirected = (
        [(x, y) for x, y in edges if experiments.get(x) != experiments.get(y)]
        for edges in graph._edges_by_kind()
    )
    if undirected:
        raise KnowledgeError(
            f"The interventions would show the direction of {listing(undirected, link)}, which the graph "
            "leaves undirected. Direct those edges as the experiments found them."
        )
    return directed
