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
    """Lists the edges that can be reversed on their own without leaving the Markov equivalence class.

    x -> y is covered when the parents of y are x and the parents of x. Takes O(V + E) time.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.

    Returns:
        The covered (parent, child) pairs.

    Raises:
        CycleError: The edges form a cycle.

    Examples:
        >>> compelled.covered_edges([("clouds", "rain"), ("rain", "wet")])
        [('clouds', 'rain')]

    References:
        Chickering (1995), Lemma 1.
    """
    ours = as_dag(dag)
    return ours._core.covered_edges(ours._names.nodes)


def reversal_sequence(a: GraphLike, b: GraphLike) -> list[Edge]:
    """Lists covered reversals that turn `a` into `b`, one for each edge that differs.

    Args:
        a: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.
        b: An equivalent DAG.

    Returns:
        The edges in the order of their reversal, each as it points before.

    Raises:
        NotEquivalentError: No such sequence exists. The error's `comparison` says why.

    Examples:
        >>> compelled.reversal_sequence([("p", "q"), ("q", "r")], [("r", "q"), ("q", "p")])
        [('p', 'q'), ('q', 'r')]

    References:
        Chickering (1995), Algorithm Find-Edge and Theorem 2.
    """
    start, target = as_dag(a), as_dag(b)
    names = start._names
    if names.same_nodes(target._names):
        renamed = target._core.renamed([names.id(node) for node in target.nodes])
        try:
            return start._core.reversal_sequence(renamed, names.nodes)
        except _core.failures.NotEquivalent:
            pass
    comparison = compare(start, target)
    raise NotEquivalentError(f"No covered reversals lead from one to the other. {comparison}", comparison)


def reverse(dag: GraphLike, x: Node, y: Node) -> Any:
    """Reverses the covered edge x -> y, and keeps a fitted model's joint distribution.

    Tables and linear Gaussian CPDs are refactored, and a column that has no probability becomes
    uniform. State names, latents and roles are kept.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.
        x: The parent.
        y: The child.

    Returns:
        For a pgmpy model, a new model of its class. For any other graph, a `Dag`.

    Raises:
        NotCoveredError: Reversing this edge alone would change the class.
        CompelledError: There is no edge x -> y.
        DataError: The CPDs of x and y are missing, or do not fit the graph or each other.
        TypeError: The model has functional CPDs, or is a `NaiveBayes` or `DynamicBayesianNetwork`.
            Pass `Dag(model)` to turn its structure alone.

    Examples:
        >>> compelled.reverse([("clouds", "rain"), ("rain", "wet")], "clouds", "rain").edges
        (('rain', 'clouds'), ('rain', 'wet'))

    References:
        Chickering (1995), Lemma 1.
    """
    ours = as_dag(dag)
    names = ours._names
    with names.errors():
        try:
            core = ours._core.reverse((names.id(x), names.id(y)))
        except _core.failures.NotCovered as failure:
            raise _not_covered(ours, x, y, names.nodes[failure.parent]) from None
    return _like(dag, Dag._wrap(names, core, ours._states), [(x, y)])


def transform(dag: GraphLike, target: GraphLike) -> Any:
    """Turns `dag` into the equivalent `target`, and keeps a fitted model's joint distribution.

    It applies `reverse` along `reversal_sequence(dag, target)`, and takes the same models.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.
        target: The structure to reach. Its parameters are not used.

    Returns:
        For a pgmpy model, a new model of its class. For any other graph, a `Dag`.

    Raises:
        NotEquivalentError: The two are not equivalent.
        DataError: The CPDs to be turned are missing, or do not fit the graph or each other.

    Examples:
        >>> from pgmpy.readwrite import BIFReader
        >>> model = BIFReader("examples/lawn.bif").get_model()
        >>> networks = compelled.equivalence_class(model)
        >>> target = networks.given(compelled.Knowledge(required=[("rain", "clouds")])).member()
        >>> compelled.transform(model, target).get_cpds("season").variables
        ['season', 'clouds']

    References:
        Chickering (1995), Theorem 2.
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
