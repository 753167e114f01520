"""Tiers: groups of nodes from earlier to later, one of which may be `...`, for all other nodes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, pairwise
from typing import cast

from compelled._base.names import Node, View
from compelled._base.text import name
from compelled._errors import CycleError, KnowledgeError
from compelled._graphs.graphs import Dag


class Tiers:
    """One order in time. `...` is held like a node, and stands for each node that is not named."""

    def __init__(self, groups: View[tuple[Node, ...]]) -> None:
        self.groups = groups
        self.key = tuple(map(frozenset, groups))
        self._number: dict[Node, int] = {}
        for number, nodes in enumerate(groups):
            for node in nodes:
                if self._number.setdefault(node, number) != number:
                    raise KnowledgeError(f"{_spoken(node)} is in two tiers. Keep it in one.")
        self.named = [node for node in self._number if node is not ...]

    def is_later(self, x: Node, y: Node) -> bool:
        rest = self._number.get(...)
        first, second = self._number.get(x, rest), self._number.get(y, rest)
        return first is not None and second is not None and first > second

    def among(self, nodes: Iterable[Node]) -> list[list[Node]]:
        """Returns the groups, with those of `nodes` that `...` stands for in its place."""
        groups = [[node for node in group if node is not ...] for group in self.groups]
        if ... in self._number:
            groups[self._number[...]] += [node for node in nodes if node is ... or node not in self._number]
        return groups

    def without(self, nodes: Collection[Node]) -> list[list[Node]]:
        return [[node for node in group if node not in nodes] for group in self.groups]

    def as_written(self) -> list[tuple[Node, ...] | str]:
        """Returns the groups as a JSON file of knowledge has them."""
        return ["..." if ... in group else group for group in self.groups]


def check_agreement(orders: Sequence[Tiers]) -> None:
    """Refuses orders that cannot all hold in time, since they put a node before itself."""
    if len(orders) < 2:
        return
    nodes = [*dict.fromkeys(chain.from_iterable(order.named for order in orders)), ...]
    ids = {node: number for number, node in enumerate(nodes)}
    steps = (step for order in orders for step in pairwise(filter(None, order.among(nodes))))
    # One extra node between two tiers saves joining each pair of their nodes.
    edges: list[tuple[int, int]] = []
    for between, (earlier, later) in enumerate(steps, len(nodes)):
        edges += [(ids[node], between) for node in earlier] + [(between, ids[node]) for node in later]
    try:
        Dag(edges)
    except CycleError as error:
        circle = [nodes[number] for number in cast(list[int], error.cycle) if number < len(nodes)]
        has_rest = any(... in group for order in orders for group in order.groups)
        raise KnowledgeError(
            "The tiers contradict each other: they put "
            + " before ".join(map(_spoken, [*circle, circle[0]]))
            + "."
            + " In each list of tiers, '...' holds all the nodes that this list does not name." * has_rest
        ) from None


def _spoken(node: Node) -> str:
    return name("..." if node is ... else node)
