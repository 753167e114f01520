"""The user's nodes and the ids that the core knows them by."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from compelled._base.failures import Translation
from compelled._base.text import listing, name
from compelled._errors import CompelledError, UnknownNodeError

T = TypeVar("T")

#: Any hashable value. Results hold the objects that were given, so their type is left open.
Node = Any
Edge = tuple[Any, Any]


class View(tuple[T, ...]):
    """A tuple that may also be called, so that `dag.edges` and `dag.edges()` both work."""

    __slots__ = ()

    def __call__(self) -> View[T]:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


class Names:
    """Distinct nodes, each with its position as its id."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.nodes: tuple[Node, ...] = tuple(nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def view(self) -> View[Node]:
        return View(self.nodes)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    def id(self, node: Hashable) -> int:
        try:
            return self.index[node]
        except KeyError:
            raise self._unknown(node) from None

    def cause_and_effect(self, x: Hashable, y: Hashable) -> tuple[int, int]:
        """Returns the ids of the two nodes that an effect is asked of."""
        if self.id(x) == self.id(y):
            raise CompelledError(f"The cause and the effect are both {name(x)}. Name two different nodes.")
        return self.id(x), self.id(y)

    def ids(self, edges: Iterable[Edge]) -> list[tuple[int, int]]:
        return [(self.id(x), self.id(y)) for x, y in edges]

    def edges(self, ids: Iterable[tuple[int, int]]) -> list[Edge]:
        return [(self.nodes[x], self.nodes[y]) for x, y in ids]

    def triples(self, ids: Iterable[tuple[int, int, int]]) -> list[tuple[Node, Node, Node]]:
        return [(self.nodes[x], self.nodes[y], self.nodes[z]) for x, y, z in ids]

    def ids_in(self, other: Names) -> Sequence[int | None]:
        """Returns the id that each of these nodes has in `other`, if any."""
        return list(map(other.index.get, self.nodes))

    def same_nodes(self, other: Names) -> bool:
        return self is other or self.index.keys() == other.index.keys()

    def errors(self) -> Translation:
        """Returns a context in which the core's failures become errors that name these nodes."""
        return Translation(self.nodes.__getitem__)

    def _unknown(self, node: Hashable) -> UnknownNodeError:
        import difflib
        import heapq

        def spelling(node: Hashable) -> str:
            return str(node).casefold()[:100]

        # A close comparison is slow, so in a large graph only the likeliest nodes get one.
        wanted = spelling(node)
        likely = heapq.nlargest(
            5000, self.nodes, key=lambda other: sum(map(str.__eq__, wanted, spelling(other)))
        )
        close = difflib.get_close_matches(wanted, set(map(spelling, likely)))
        matches = [other for text in close for other in likely if spelling(other) == text][:3]
        if matches:
            hint = f" Did you mean {' or '.join(map(name, matches))}?"
        else:
            hint = f" The nodes are {listing(self.nodes, name)}." if self.nodes else ""
        return UnknownNodeError(f"There is no node {name(node)}.{hint}", node, matches)
