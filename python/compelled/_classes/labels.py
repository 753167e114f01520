"""Which edges of a DAG are compelled, and which are reversible."""

from __future__ import annotations

from typing import Literal

from compelled._base.names import Edge
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._graphs.graphs import GraphLike, as_dag


def order_edges(dag: GraphLike) -> list[Edge]:
    """Lists the edges by child, ascending in a topological order, then by parent, descending.

    This is the order in which the paper labels them. Takes O(V + E) time.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.

    Returns:
        Each (parent, child) pair once.

    Raises:
        CycleError: The edges form a cycle.

    Examples:
        >>> compelled.order_edges([("season", "wet"), ("rain", "wet"), ("season", "rain")])
        [('season', 'rain'), ('rain', 'wet'), ('season', 'wet')]

    References:
        Chickering (1995), Algorithm Order-Edges.
    """
    ours = as_dag(dag)
    return ours._core.order_edges(ours._names.nodes)


def label_edges(dag: GraphLike) -> dict[Edge, Literal["compelled", "reversible"]]:
    """Tells which edges point the same way in every Markov equivalent DAG.

    Such an edge is compelled, and is an arrow of the CPDAG. Any other is reversible: no amount of
    observation supports its direction. Takes O(V + E) time.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.

    Returns:
        A dict from each edge, in the order given, to "compelled" or "reversible".

    Raises:
        CycleError: The edges form a cycle.

    Examples:
        >>> compelled.label_edges([("clouds", "rain"), ("rain", "wet"), ("hose", "wet")])
        {('clouds', 'rain'): 'reversible', ('rain', 'wet'): 'compelled', ('hose', 'wet'): 'compelled'}

    References:
        Chickering (1995), Algorithm Find-Compelled and Theorem 10.
    """
    ours = as_dag(dag)
    if ours._states.dynamic:
        free = set(EquivalenceClass._of(ours).reversible_edges)
        return {edge: "reversible" if edge in free else "compelled" for edge in ours.edges}
    return ours._core.label_edges(ours._names.nodes)
