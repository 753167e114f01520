"""Whether two graphs are equivalent, and if not, why."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from compelled._base.names import Edge, Node, View
from compelled._base.text import arrow, collider, link, listing, name
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import LimitError
from compelled._graphs.graphs import GraphLike


class Difference:
    """What one graph has and the other lacks. A `Comparison` holds one for each side.

    Attributes:
        nodes: Its nodes that the other lacks.
        adjacencies: Its edges whose ends are not adjacent in the other.
        arrows: Its compelled edges that the other leaves reversible or has turned round.

    Examples:
        >>> collider, chain = [("rain", "wet"), ("hose", "wet")], [("rain", "wet"), ("wet", "hose")]
        >>> difference = compelled.compare(collider, chain).only_in_a
        >>> difference.adjacencies, difference.v_structures
        ((), (('rain', 'wet', 'hose'),))
    """

    __module__ = "compelled"
    nodes: View[Node]
    adjacencies: View[Edge]
    arrows: View[Edge]

    def __init__(self, ours: EquivalenceClass, theirs: EquivalenceClass) -> None:
        self._classes = ours, theirs
        self._rename = ours._names.ids_in(theirs._names)
        adjacencies, arrows, self._freed = ours._core.difference(theirs._core, self._rename)
        self.nodes = View(node for node in ours.nodes if node not in theirs._names.index)
        self.adjacencies = View(ours._names.edges(adjacencies))
        self.arrows = View(ours._names.edges(arrows))

    @cached_property
    def v_structures(self) -> View[tuple[Node, Node, Node]]:
        """Its v-structures that the other lacks. They can be many, so are listed on demand."""
        ours, theirs = self._classes
        with ours._names.errors():
            return View(ours._names.triples(ours._core.v_structures_missing_from(theirs._core, self._rename)))

    def _lines(self, graph: str) -> list[str]:
        try:
            v_structures = self.v_structures
        except LimitError:  # The compelled arrows show the same difference.
            v_structures = View()
        kinds: list[tuple[str, View[Any], Any]] = [
            ("Nodes", self.nodes, name),
            ("Adjacencies", self.adjacencies, link),
            ("V-structures", v_structures, collider),
            ("Compelled arrows", self.arrows, arrow),
        ]
        return [
            f"  {kind} only in the {graph}: {listing(items, spell)}" for kind, items, spell in kinds if items
        ]

    def __eq__(self, other: object) -> bool:
        return self._classes == other._classes if isinstance(other, Difference) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._classes)

    def __repr__(self) -> str:
        return (
            f"<Difference: nodes {len(self.nodes):,}, adjacencies {len(self.adjacencies):,}, "
            f"arrows {len(self.arrows):,}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Difference, self._classes


@dataclass(frozen=True)
class Comparison:
    """How two graphs differ, as `compare` finds. Its truth value is `equivalent`; `str()` lists the rest.

    Attributes:
        equivalent: Whether the two have the same class.
        distance: The structural Hamming distance (SHD) of the CPDAGs: the number of pairs of nodes
            that they join differently.
        only_in_a: The `Difference` that holds what the first has and the second lacks.
        only_in_b: The same for the second.

    Examples:
        >>> comparison = compelled.compare([("rain", "wet")], [("wet", "rain"), ("wet", "slip")])
        >>> bool(comparison), comparison.distance, comparison.only_in_b.nodes
        (False, 1, ('slip',))
    """

    __module__ = "compelled"

    equivalent: bool
    distance: int
    only_in_a: Difference
    only_in_b: Difference

    @property
    def metrics(self) -> dict[str, float]:
        """How well the second graph recovers the first, which is taken as the truth.

        `adjacency_precision` is the share of its edges that the truth has, in any direction, and
        `adjacency_recall` the share of the true edges that it has. `arrow_precision` and `arrow_recall`
        are the same for compelled arrows, which must point the same way in both. A share of none is NaN.
        """
        truth, found = self.only_in_a._classes
        edges = [networks._core.member().edge_count() for networks in (truth, found)]
        true_edges = edges[0] - len(self.only_in_a.adjacencies)
        true_arrows = len(set(truth.compelled_edges).intersection(found.compelled_edges))
        return {
            "adjacency_precision": _share(true_edges, edges[1]),
            "adjacency_recall": _share(true_edges, edges[0]),
            "arrow_precision": _share(true_arrows, len(found.compelled_edges)),
            "arrow_recall": _share(true_arrows, len(truth.compelled_edges)),
        }

    def __bool__(self) -> bool:
        return self.equivalent

    def __repr__(self) -> str:
        return f"<Comparison: {'equivalent' if self else 'not equivalent'}, distance {self.distance:,}>"

    def __str__(self) -> str:
        if self.equivalent:
            return "The graphs are equivalent."
        lines = self.only_in_a._lines("first") + self.only_in_b._lines("second")
        return "\n".join([f"The graphs are not equivalent (distance {self.distance:,}).", *lines])


def _share(part: int, whole: int) -> float:
    return part / whole if whole else math.nan


def equivalent(a: GraphLike, b: GraphLike) -> bool:
    """Tells whether two graphs are Markov equivalent: have the same nodes, skeleton and v-structures.

    Args:
        a: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        b: Another. A class that was narrowed is equivalent only to one with the same members.

    Returns:
        Whether their classes are equal. `compare` says why not.

    Raises:
        CycleError: The arrows of one form a cycle.
        NoExtensionError: The undirected edges of one cannot be directed.

    Examples:
        >>> compelled.equivalent([("rain", "wet")], [("wet", "rain")])
        True

    References:
        Chickering (1995), Theorem 1, which is due to Verma and Pearl (1990).
    """
    return equivalence_class(a) == equivalence_class(b)


def compare(a: GraphLike, b: GraphLike) -> Comparison:
    """Says how the classes of two graphs differ, and gives their structural Hamming distance (SHD).

    The CPDAGs are compared, so an arrow that no data could direct never counts as a mistake.

    Args:
        a: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
        b: Another, whose nodes may differ.

    Returns:
        The verdict, the distance, and what each has that the other lacks.

    Raises:
        CycleError: The arrows of one form a cycle.
        NoExtensionError: The undirected edges of one cannot be directed.

    Examples:
        >>> print(compelled.compare([("rain", "wet"), ("hose", "wet")], [("rain", "wet"), ("wet", "hose")]))
        The graphs are not equivalent (distance 2).
          V-structures only in the first: 'rain' -> 'wet' <- 'hose'
          Compelled arrows only in the first: 'rain' -> 'wet' and 'hose' -> 'wet'

    References:
        Chickering (1995), Theorem 1. The distance is that of Tsamardinos, Brown and Aliferis (2006).
    """
    first, second = equivalence_class(a), equivalence_class(b)
    only_a, only_b = Difference(first, second), Difference(second, first)
    distance = len(only_a.adjacencies) + len(only_b.adjacencies) + len(only_a.arrows) + only_a._freed
    return Comparison(not (distance or only_a.nodes or only_b.nodes), distance, only_a, only_b)
