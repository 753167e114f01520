"""What the user knows about the arrows."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any

from compelled import _core
from compelled._base.names import Edge, Names, Node, View
from compelled._base.node_order import in_stable_order
from compelled._base.options import collection
from compelled._base.text import arrow, counted, listing, loop, name
from compelled._errors import CycleError, KnowledgeError, UnknownNodeError
from compelled._graphs import pgmpy_models
from compelled._graphs.graphs import Dag

# Finding the node that a misspelt name stands for is slow in a large graph.
_MOST_HINTS = 20


class Knowledge:
    """Arrows that must or must not be present. It is immutable.

    Args:
        required: (parent, child) pairs that must be edges.
        forbidden: Pairs that must not be edges. The opposite arrow stays possible.
        tiers: Collections of nodes, earliest first. No edge runs from a later tier to an earlier
            one, and a node in no tier is unconstrained.

    Raises:
        KnowledgeError: The knowledge contradicts itself.
    """

    __module__ = "compelled"
    #: The file that it was read from, for messages.
    _file: str | None = None

    def __init__(
        self,
        *,
        required: Iterable[Edge] = (),
        forbidden: Iterable[Edge] = (),
        tiers: Iterable[Iterable[Node]] = (),
    ) -> None:
        if isinstance(tiers, set | frozenset):
            raise TypeError("tiers must be in order, earliest first, and a set has no order.")
        self._required = _pairs("required", required)
        self._forbidden = _pairs("forbidden", forbidden)
        self._tiers = View(
            tuple(dict.fromkeys(in_stable_order(collection("Each tier", tier))))
            for tier in collection("tiers", tiers)
        )
        self._tier: dict[Node, int] = {}
        for number, nodes in enumerate(self._tiers):
            for node in nodes:
                if self._tier.setdefault(node, number) != number:
                    raise KnowledgeError(f"{name(node)} is in two tiers. Keep it in one.")
        # pgmpy's knowledge can also list the only arrows that are allowed.
        self._search_space: View[Edge] | None = None
        self._check()

    @property
    def required(self) -> View[Edge]:
        return self._required

    @property
    def forbidden(self) -> View[Edge]:
        return self._forbidden

    @property
    def tiers(self) -> View[tuple[Node, ...]]:
        return self._tiers

    def _against_tiers(self, x: Node, y: Node) -> bool:
        return x in self._tier and y in self._tier and self._tier[x] > self._tier[y]

    def _check(self) -> None:
        forbidden = set(self.forbidden)
        for x, y in self.required:
            if (x, y) in forbidden:
                raise KnowledgeError(f"{arrow((x, y))} is both required and forbidden.")
            if self._against_tiers(x, y):
                raise KnowledgeError(
                    f"{arrow((x, y))} is required, but {name(x)} is in a later tier than {name(y)}."
                )
        try:
            Dag(self.required)
        except CycleError as error:
            raise KnowledgeError(f"The required edges form the cycle {loop(error.cycle)}.") from None

    def _check_adjacencies(self, edges: Iterable[Edge]) -> None:
        """Refuses an edge that may point neither way."""
        forbidden, space = set(self.forbidden), set(self._search_space or ())

        def objection(x: Node, y: Node) -> str | None:
            if (x, y) in forbidden:
                return f"{arrow((x, y))} is forbidden"
            if self._against_tiers(x, y):
                return f"{arrow((x, y))} runs against the tiers"
            return f"{arrow((x, y))} is outside the search space" if space and (x, y) not in space else None

        for x, y in edges:
            if (along := objection(x, y)) and (against := objection(y, x)):
                raise KnowledgeError(
                    f"Every member joins {name(x)} and {name(y)}, but {along} and {against}."
                ) from None

    def _check_names(self, names: Names) -> None:
        """Refuses knowledge that speaks of other nodes, and lists them all."""
        spoken = dict.fromkeys(chain(*self.tiers, *self.required, *self.forbidden))
        absent = [node for node in spoken if node not in names.index]
        if not absent:
            return
        errors = {node: names._unknown(node) for node in absent[:_MOST_HINTS]}
        first = errors[absent[0]]

        def with_hint(node: Node) -> str:
            matches = errors[node].matches if node in errors else []
            return name(node) + (f" (perhaps {name(matches[0])})" if matches else "")

        message = str(first)
        if len(absent) > 1:
            message = f"There are no nodes {listing(absent, with_hint, 100)}. "
            message += f"The nodes are {listing(names.nodes, name, 20)}."
        raise UnknownNodeError(
            f"{self._file}: {message}" if self._file else message, first.node, first.matches
        )

    def _bind(self, names: Names) -> _core.Knowledge:
        """Returns this knowledge on the ids of `names`."""
        self._check_names(names)
        tiers = [[names.id(node) for node in tier] for tier in self.tiers]
        space = None if self._search_space is None else names.ids(self._search_space)
        return _core.Knowledge(len(names), names.ids(self.required), names.ids(self.forbidden), tiers, space)

    def _without(self, nodes: Collection[Node]) -> Knowledge:
        """Returns what is known of all other nodes."""
        if not nodes:
            return self
        state = self.__getstate__()
        for key in ("required", "forbidden", "search_space"):
            state[key] = state[key] and [(x, y) for x, y in state[key] if x not in nodes and y not in nodes]
        state["tiers"] = [[node for node in tier if node not in nodes] for tier in self.tiers]
        rest = object.__new__(Knowledge)
        rest.__setstate__(state)
        return rest

    def _key(self) -> tuple[Any, ...]:
        return frozenset(self.required), frozenset(self.forbidden), tuple(map(frozenset, self.tiers))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Knowledge) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        edges = f"{len(self.required):,} required and {counted(len(self.forbidden), 'forbidden edge')}"
        return f"<Knowledge: {edges}, {counted(len(self.tiers), 'tier')}>"

    def __getstate__(self) -> dict[str, Any]:
        given = {"required": self.required, "forbidden": self.forbidden, "tiers": self.tiers}
        return {**given, "search_space": self._search_space}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Knowledge.__init__(
            self, required=state["required"], forbidden=state["forbidden"], tiers=state["tiers"]
        )
        self._search_space = None if state["search_space"] is None else View(state["search_space"])


def as_knowledge(knowledge: Any) -> Knowledge:
    """Converts a knowledge argument: ours, pgmpy's `ExpertKnowledge`, or `None` for no knowledge."""
    if knowledge is None:
        return Knowledge()
    if isinstance(knowledge, Knowledge):
        return knowledge
    if "ExpertKnowledge" not in pgmpy_models.kinds(knowledge):
        raise TypeError(f"Expected a Knowledge or pgmpy's ExpertKnowledge, not a {type(knowledge).__name__}.")
    tiers = knowledge.temporal_order or ()
    ours = Knowledge(required=knowledge.required_edges, forbidden=knowledge.forbidden_edges, tiers=tiers)
    if space := getattr(knowledge, "search_space", None):
        ours._search_space = _pairs("search_space", space)
        allowed = set(ours._search_space)
        for edge in ours.required:
            if edge not in allowed:
                raise KnowledgeError(f"{arrow(edge)} is required, but is outside the search space.")
    return ours


def _pairs(argument: str, edges: Iterable[Edge]) -> View[Edge]:
    pairs: dict[Edge, None] = {}
    for edge in in_stable_order(collection(argument, edges)):
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise TypeError(f"{argument} must hold (parent, child) pairs, not {edge!r:.80}.")
        pairs[edge[0], edge[1]] = None
    return View(pairs)
