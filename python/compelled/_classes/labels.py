"""Which edges of a DAG are compelled, and which are reversible."""

from __future__ import annotations

from typing import Literal

from compelled._base.names import Edge
from compelled._graphs.graphs import GraphLike, as_dag


def order_edges(dag: GraphLike) -> list[Edge]:
    """Lists the edges by child, ascending in a topological order, then by parent, descending.

    This is Chickering's Order-Edges. It takes O(V + E) time.
    """
    ours = as_dag(dag)
    return ours._core.order_edges(ours._names.nodes)


def label_edges(dag: GraphLike) -> dict[Edge, Literal["compelled", "reversible"]]:
    """Labels each edge "compelled" if it points the same way in every equivalent DAG, else "reversible".

    This is Chickering's Find-Compelled. It takes O(V + E) time.

    Raises:
        CycleError: The graph has a cycle.
    """
    ours = as_dag(dag)
    return ours._core.label_edges(ours._names.nodes)
