"""Counts that are the same for every member of a class (Chickering's Theorems 3 and 9)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from compelled._base.names import Node
from compelled._base.text import listing, name
from compelled._classes.cpdag import extend
from compelled._errors import DataError
from compelled._graphs.graphs import GraphLike, as_dag


def parameter_count(graph: GraphLike, cardinalities: Mapping[Node, int] | None = None) -> int:
    """Returns the number of free parameters, which is the same for every member of a class.

    Args:
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        cardinalities: Numbers of states, which add to or replace those that `graph` carries.

    Returns:
        The exact sum of `local_parameter_counts`.

    Raises:
        DataError: A node's number of states is not known.

    Examples:
        >>> compelled.parameter_count([("season", "rain")], {"season": 4, "rain": 2})
        7

    References:
        Chickering (1995), Theorem 3.
    """
    return sum(local_parameter_counts(extend(graph), cardinalities).values())


def local_parameter_counts(
    dag: GraphLike, cardinalities: Mapping[Node, int] | None = None
) -> dict[Node, int]:
    """Returns each node's number of free parameters.

    A discrete node has its states less one for each configuration of its parents. A linear
    Gaussian node has a coefficient for each parent, an intercept and a variance.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.
        cardinalities: Numbers of states, which add to or replace those that `dag` carries.

    Returns:
        A dict from each node to its exact count. Equivalent DAGs share only the sum.

    Raises:
        DataError: A node's number of states is not known.

    Examples:
        >>> compelled.local_parameter_counts([("season", "rain")], {"season": 4, "rain": 2})
        {'season': 3, 'rain': 4}

    References:
        Chickering (1995), Theorem 3.
    """
    ours = as_dag(dag)
    states = ours._states.updated(cardinalities, ours._names)
    if states.gaussian:
        counts = [parents + 2 for parents in ours._core.in_degrees()]
    elif missing := [node for node in ours.nodes if node not in states.cardinalities]:
        raise DataError(
            f"The number of states is not known for {listing(missing, name)}. "
            "Pass cardinalities={node: number of states}, or a model with CPDs."
        )
    else:
        counts = ours._core.parameter_counts([states.cardinalities[node] for node in ours.nodes])
    return dict(zip(ours.nodes, counts, strict=True))


def parent_counts(graph: GraphLike) -> dict[int, int]:
    """Counts the nodes by their number of parents, which gives the same for every member of a class.

    Args:
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.

    Returns:
        A dict from each k that occurs, ascending, to the number of nodes with k parents.

    Raises:
        CycleError: The arrows form a cycle.
        NoExtensionError: The undirected edges cannot be directed.

    Examples:
        >>> compelled.parent_counts([("rain", "wet"), ("hose", "wet"), ("wet", "slip")])
        {0: 2, 1: 1, 2: 1}

    References:
        Chickering (1995), Theorem 9.
    """
    return dict(sorted(Counter(extend(graph)._core.in_degrees()).items()))
