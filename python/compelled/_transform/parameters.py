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
    """Returns the exact number of free parameters. See `local_parameter_counts`."""
    return sum(local_parameter_counts(extend(graph), cardinalities).values())


def local_parameter_counts(
    dag: GraphLike, cardinalities: Mapping[Node, int] | None = None
) -> dict[Node, int]:
    """Returns each node's number of free parameters.

    A discrete node has its states less one for each configuration of its parents. A linear
    Gaussian node has a coefficient for each parent, an intercept and a variance.

    Args:
        cardinalities: Numbers of states, which add to or replace those that `dag` carries.

    Raises:
        DataError: A node's number of states is not known.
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
    """Returns, for each k that occurs, the number of nodes with k parents."""
    return dict(sorted(Counter(extend(graph)._core.in_degrees()).items()))
