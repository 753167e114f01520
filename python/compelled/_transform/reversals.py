"""Moving between equivalent networks by covered reversals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from compelled import _core
from compelled._base.names import Edge, Node
from compelled._base.text import arrow, name
from compelled._classes.comparison import compare
from compelled._errors import NotCoveredError, NotEquivalentError
from compelled._graphs import pgmpy_models
from compelled._graphs.graphs import Dag, GraphLike, as_dag


def covered_edges(dag: GraphLike) -> list[Edge]:
    """Lists the edges whose reversal gives an equivalent DAG.

    x -> y is covered when the parents of y are x and the parents of x (Chickering's Lemma 1).
    """
    ours = as_dag(dag)
    return ours._core.covered_edges(ours._names.nodes)


def reversal_sequence(a: GraphLike, b: GraphLike) -> list[Edge]:
    """Lists covered reversals that turn `a` into `b`, one for each edge that differs (Find-Edge).

    Each edge is given as it points before its reversal.

    Raises:
        NotEquivalentError: No such sequence exists.
    """
    start, target = as_dag(a), as_dag(b)
    names = start._names
    if names.same_nodes(target._names):
        renamed = target._core.renamed([names.id(node) for node in target.nodes])
        try:
            return start._core.reversal_sequence(renamed, names.nodes)
        except _core.Failure:
            pass
    comparison = compare(start, target)
    raise NotEquivalentError(f"No covered reversals lead from one to the other. {comparison}", comparison)


def reverse(dag: GraphLike, x: Node, y: Node) -> Any:
    """Reverses the covered edge x -> y.

    A pgmpy model gives a new model of its class with the same joint distribution.
    Any other graph gives a `Dag`.

    Raises:
        NotCoveredError: Reversing this edge alone would change the class.
    """
    ours = as_dag(dag)
    names = ours._names
    with names.errors():
        try:
            core = ours._core.reverse((names.id(x), names.id(y)))
        except _core.Failure as failure:
            if failure.args[0] != "not-covered":
                raise
            raise _not_covered(ours, x, y, names.nodes[failure.args[1][1]]) from None
    return _like(dag, Dag._wrap(names, core, ours._states), [(x, y)])


def transform(dag: GraphLike, target: GraphLike) -> Any:
    """Turns `dag` into the equivalent `target`.

    A pgmpy model gives a new model of its class with the same joint distribution.
    Any other graph gives a `Dag`.

    Raises:
        NotEquivalentError: The two are not equivalent.
    """
    ours = as_dag(dag)
    reversals = reversal_sequence(ours, target)
    turned = set(reversals)
    edges = [(y, x) if (x, y) in turned else (x, y) for x, y in ours.edges]
    return _like(dag, Dag(edges, ours.nodes)._with_states(ours._states), reversals)


def _like(original: GraphLike, result: Dag, reversals: Sequence[Edge]) -> Any:
    if "DAG" not in pgmpy_models.kinds(original):
        return result
    from compelled._transform.reversed_model import reversed_model

    return reversed_model(original, result.edges, reversals)


def _not_covered(dag: Dag, x: Node, y: Node, parent: Node) -> NotCoveredError:
    has, lacks = (y, x) if parent in dag.parents(y) else (x, y)
    return NotCoveredError(
        f"{arrow((x, y))} cannot be reversed on its own: "
        f"{name(parent)} is a parent of {name(has)} but not of {name(lacks)}.",
        (x, y),
        parent,
    )
