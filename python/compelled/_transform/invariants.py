"""Testing whether something is the same across a class.

It is, exactly when no covered reversal changes it (Chickering's Theorem 2).
"""

from __future__ import annotations

import cmath
import functools
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from compelled._base.names import Edge, Node
from compelled._base.options import seed_value, whole_number
from compelled._base.text import arrow, counted, listing
from compelled._classes.cpdag import equivalence_class
from compelled._errors import CompelledError
from compelled._graphs.graphs import Dag, GraphLike


@dataclass(frozen=True)
class Witness:
    """The proof that a value differs across a class, as a failed `Check` holds it.

    Attributes:
        dag: A member of the class.
        edge: A covered edge of `dag`.
        before: The value for `dag`.
        after: The value once `edge` is reversed.

    Examples:
        >>> witness = compelled.check_invariant(lambda dag: dag.parents("wet"), [("rain", "wet")]).witness
        >>> witness.edge, witness.before, witness.after
        (('rain', 'wet'), ('rain',), ())
    """

    __module__ = "compelled"

    dag: Dag
    edge: Edge
    before: Any
    after: Any


@dataclass(frozen=True)
class Check:
    """The outcome of a test across a class. Its truth value is `holds`.

    Attributes:
        holds: No reversal that was tried changed the value.
        exhaustive: The reversals tried cover the whole class, so a pass is a proof.
        witness: The `Witness` of the reversal that changed the value, or None.
        reversals: The number of reversals tried.

    Examples:
        >>> check = compelled.check_invariant(lambda dag: len(dag.edges), [("rain", "wet"), ("wet", "slip")])
        >>> check.holds, check.exhaustive, check.reversals
        (True, True, 2)
    """

    __module__ = "compelled"

    holds: bool
    exhaustive: bool
    witness: Witness | None
    reversals: int

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        tried = counted(self.reversals, "covered reversal")
        if self.witness is not None:
            return (
                f"It fails: reversing the covered edge {arrow(self.witness.edge)} changes the value from "
                f"{self.witness.before} to {self.witness.after}, in the DAG with "
                f"{listing(self.witness.dag.edges, arrow, 20)}."
            )
        if self.exhaustive:
            return f"It holds across the whole class ({tried} tried)."
        return f"It holds for the {tried} tried, which do not cover the whole class. Raise limit to try more."


def check_invariant(
    function: Callable[[Dag], Any],
    graph: GraphLike,
    *,
    limit: int = 1000,
    rtol: float = 1e-9,
    atol: float = 1e-9,
    seed: int = 0,
) -> Check:
    """Tests whether `function` gives the same value for every member of the class of `graph`.

    Each reversal leads to a new member, so a class of up to `limit` + 1 members is covered whole.

    Args:
        function: Takes a `Dag`, and returns any value that can be compared.
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        limit: The most reversals to try.
        rtol: The relative tolerance for floats, also inside lists, tuples, dicts and arrays.
        atol: The absolute tolerance for the same.
        seed: Chooses the order in which members are visited.

    Returns:
        The outcome, with a reversal that changes the value if one was found.

    Raises:
        CycleError: The arrows form a cycle.
        NoExtensionError: The undirected edges cannot be directed.

    Examples:
        >>> print(compelled.check_invariant(lambda dag: len(dag.parents("p")), [("p", "q")]))
        It fails: reversing the covered edge 'p' -> 'q' changes the value from 0 to 1,
        in the DAG with 'p' -> 'q'.

    References:
        Chickering (1995), Theorem 2.
    """
    if not callable(function):
        raise TypeError(f"function must be callable, not a {type(function).__name__}.")
    limit, same = whole_number("limit", limit), _comparer(rtol, atol)
    networks = equivalence_class(graph)
    path = [(networks.member(), function(networks.member()))]
    tried = 0
    for depth, edge, core in iter(networks._core.walk(seed_value(seed)).next, None):
        if tried == limit:
            return Check(True, False, None, tried)
        tried += 1
        (dag, before), turned = path[depth], networks._dag(core)
        after = function(turned)
        if not same(before, after):
            return Check(False, False, Witness(dag, networks._names.edges([edge])[0], before, after), tried)
        path[depth + 1 :] = [(turned, after)]
    return Check(True, True, None, tried)


def check_score_equivalence(
    score: Any, graph: GraphLike, *, limit: int = 1000, rtol: float = 1e-9, atol: float = 1e-9, seed: int = 0
) -> Check:
    """Tests whether a score is the same for every member of the class of `graph`.

    One that is not prefers some directions for reasons that are not in the data. A reversal changes
    just two local scores, so each edge is tried once with each set of parents that its ends can
    share. That often covers a class with far more members than `limit`.

    Args:
        score: Anything with `local_score(variable, parents)`: one of ours, pgmpy's, or your own.
        graph: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        limit: The most reversals to try.
        rtol: The relative tolerance.
        atol: The absolute tolerance.
        seed: Chooses the reversals, where there are more than `limit`.

    Returns:
        The outcome, with a reversal that changes the score if one was found.

    Raises:
        CycleError: The arrows form a cycle.
        NoExtensionError: The undirected edges cannot be directed.

    Examples:
        >>> import pandas as pd
        >>> data, model = pd.read_csv("examples/lawn.csv"), compelled.read("examples/lawn.bif")
        >>> compelled.check_score_equivalence(compelled.scores.BDeu(data), model).holds
        True
        >>> compelled.check_score_equivalence(compelled.scores.K2(data), model).holds
        False

    References:
        Chickering (1995), Theorem 2, and Theorems 4 to 8 for the scores that pass.
    """
    if isinstance(score, type) or not hasattr(score, "local_score"):
        raise TypeError(
            f"score must be an object with a local_score method, such as BIC(data), not {score!r}."
        )
    limit, same = whole_number("limit", limit), _comparer(rtol, atol)
    networks = equivalence_class(graph)
    nodes = networks.nodes

    @functools.cache
    def local(node: Node, *parents: Node) -> float:
        return float(score.local_score(node, _Parents(parents)))

    contexts, exhaustive = networks._core.contexts(min(limit, 2**31), seed_value(seed))
    for tried, (edge, shared) in enumerate(contexts, 1):
        x, y, *parents = (nodes[node] for node in (*edge, *shared))
        forward, backward = (
            local(x, *parents) + local(y, *parents, x),
            local(y, *parents) + local(x, *parents, y),
        )
        if not same(forward, backward):
            dag = networks._dag(networks._core.member_with(edge, shared))
            rest = math.fsum(local(node, *dag.parents(node)) for node in nodes if node not in (x, y))
            return Check(False, False, Witness(dag, (x, y), rest + forward, rest + backward), tried)
    return Check(True, exhaustive, None, len(contexts))


class _Parents(list[Node]):
    """A hashable list: pgmpy 1.1 caches by the parents, and scores in its older style expect a list."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def _comparer(rtol: float, atol: float) -> Callable[[Any, Any], bool]:
    if not (rtol >= 0 and atol >= 0):
        raise CompelledError(f"rtol and atol cannot be negative, but are {rtol} and {atol}.")

    def same(a: Any, b: Any) -> bool:
        a, b = _plain(a), _plain(b)
        if isinstance(a, numbers.Complex) and isinstance(b, numbers.Complex):
            exact = isinstance(a, numbers.Rational) and isinstance(b, numbers.Rational)
            return a == b if exact else cmath.isclose(a, b, rel_tol=rtol, abs_tol=atol)
        if isinstance(a, Mapping) and isinstance(b, Mapping):
            return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
        if isinstance(a, list | tuple) and isinstance(b, list | tuple):
            return len(a) == len(b) and all(map(same, a, b))
        return bool(a == b)

    return same


def _plain(value: Any) -> Any:
    """Turns pandas and NumPy values, whose `==` gives no single answer, into dicts and lists."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value.tolist() if hasattr(value, "tolist") else value
