"""From any graph to its Markov equivalence class (CPDAG), or to one of its DAGs."""

from __future__ import annotations

from collections.abc import Iterable

from compelled._base.advice import advice, either
from compelled._base.names import Edge, Node
from compelled._base.options import collection
from compelled._base.text import arrow, collider, link, listing
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CycleError, CyclicPdagError, KnowledgeError, warn
from compelled._graphs.graphs import Dag, Graph, GraphLike, Pdag, as_graph


def equivalence_class(graph: GraphLike, *, interventions: Iterable[Iterable[Node]] = ()) -> EquivalenceClass:
    """Returns the Markov equivalence class of `graph`: the DAGs that no data can tell from it.

    Its picture is the CPDAG, also called the essential graph. For a partially directed graph this is
    the whole class of its extensions, with a warning if that frees one of its arrows; `extensions` keeps
    them all. A class is returned as it is, narrowed or not. A DAG takes O(V + E) time.

    Args:
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        interventions: For each experiment, the nodes that it set. An experiment fixes each edge
            with exactly one end among them, which must be directed in `graph`.

    Returns:
        The class, which can count, list and explain its members.

    Raises:
        CycleError: The arrows form a cycle.
        NoExtensionError: The undirected edges cannot be directed.
        KnowledgeError: An experiment would fix an edge that `graph` leaves undirected.
        UnknownNodeError: An experiment sets a node that is not in the graph.

    Examples:
        >>> chain = [("clouds", "rain"), ("rain", "wet")]
        >>> compelled.equivalence_class(chain)
        <EquivalenceClass: 3 nodes, 0 compelled and 2 reversible edges>
        >>> compelled.equivalence_class(chain, interventions=[["wet"]]).compelled_edges
        (('rain', 'wet'),)

    References:
        Chickering (1995), Theorems 1 and 10. For experiments, Hauser and Bühlmann (2012).
    """
    ours = as_graph(graph)
    networks = ours if isinstance(ours, EquivalenceClass) else EquivalenceClass._of(_extension(ours))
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
    """Returns one DAG that keeps every arrow of `graph` and adds no v-structure: a consistent extension.

    Args:
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        strict: If false and there is no such DAG, return one on the same skeleton, and warn of each
            arrow that was turned and each v-structure that was added. Arrows are turned only to
            break cycles, and the changes may not be the fewest.

    Returns:
        The DAG. For a class it is `member()`.

    Raises:
        NoExtensionError: There is no such DAG, and `strict` is true.

    Examples:
        >>> pdag = compelled.Pdag(directed=[("rain", "wet")], undirected=[("slip", "wet")])
        >>> compelled.extend(pdag).edges
        (('rain', 'wet'), ('wet', 'slip'))

    References:
        Dor and Tarsi (1992).
    """
    return _extension(as_graph(graph), strict=strict)


def _extension(ours: Graph, *, strict: bool = True) -> Dag:
    if isinstance(ours, EquivalenceClass):
        return ours.member()
    if not isinstance(ours, Pdag):
        return ours._as_dag()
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

    Use it in place of `equivalence_class` when you trust each arrow that is drawn. The result's
    completed graph is the maximally oriented PDAG (MPDAG). A DAG is its own only extension.

    Args:
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.

    Returns:
        The class, narrowed to those DAGs.

    Raises:
        NoExtensionError: There is none.

    Examples:
        >>> pdag = compelled.Pdag([("rain", "wet")], [("wet", "slip"), ("clouds", "rain")])
        >>> networks = compelled.extensions(pdag)
        >>> networks.compelled_edges, networks.size()
        ((('rain', 'wet'), ('wet', 'slip')), 2)

    References:
        Dor and Tarsi (1992) for one extension, and Meek (1995) for the arrows that all share.
    """
    ours = as_graph(graph)
    if isinstance(ours, EquivalenceClass):
        return ours
    return EquivalenceClass._of(_extension(ours))._narrowed(ours._edges_by_kind()[0])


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
