"""What the user knows about the arrows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from itertools import chain
from typing import Any

from compelled import _core
from compelled._base.names import Edge, Names, Node, View
from compelled._base.text import arrow, counted, listing, loop, name
from compelled._errors import CycleError, KnowledgeError, UnknownNodeError
from compelled._graphs.graphs import Dag
from compelled._graphs.other_knowledge import as_arrows, as_nodes, as_tiers, read_knowledge_object

_ARGUMENTS = ("required", "forbidden", "tiers", "roots", "leaves")

# Finding the node that a misspelt name stands for is slow in a large graph.
_MOST_HINTS = 20


class Knowledge:
    """Background knowledge: arrows that must or must not be present. It is immutable.

    `EquivalenceClass.given` narrows a class by it, and `learn`, `posterior` and `bootstrap` keep to it.

    Args:
        required: Arrows that must be edges: (parent, child) pairs, an array of them, a frame with the
            columns "from" and "to", a square frame or array of 0 and 1, or a directed graph.
        forbidden: Arrows that must not be edges, in the same forms. The opposite arrow stays possible.
        tiers: Collections of nodes, earliest first, or a mapping from each node to the number of its
            tier. No edge runs from a later tier to an earlier one, and a node in no tier is unconstrained.
        roots: Nodes that no other causes, such as age or a randomised treatment.
        leaves: Nodes that cause no other, such as a final outcome.

    Raises:
        KnowledgeError: The knowledge contradicts itself.

    Examples:
        >>> networks = compelled.equivalence_class([("rain", "season"), ("rain", "wet")])
        >>> networks.given(compelled.Knowledge(roots=["season"])).compelled_edges
        (('season', 'rain'), ('rain', 'wet'))

    References:
        Meek (1995).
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
        roots: Iterable[Node] = (),
        leaves: Iterable[Node] = (),
    ) -> None:
        self._required = as_arrows("required", required)
        self._forbidden = as_arrows("forbidden", forbidden)
        self._tiers = as_tiers(tiers)
        self._roots = as_nodes("roots", roots)
        self._leaves = as_nodes("leaves", leaves)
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
        """The arrows that must be present."""
        return self._required

    @property
    def forbidden(self) -> View[Edge]:
        """The arrows that were listed as forbidden, without those that tiers, roots and leaves rule out."""
        return self._forbidden

    @property
    def tiers(self) -> View[tuple[Node, ...]]:
        """The nodes of each tier, earliest first."""
        return self._tiers

    @property
    def roots(self) -> View[Node]:
        """The nodes that can have no parent."""
        return self._roots

    @property
    def leaves(self) -> View[Node]:
        """The nodes that can have no child."""
        return self._leaves

    def _objections(self) -> Callable[[Node, Node], str | None]:
        """Returns a function that names the piece of knowledge which rules out x -> y, if one does."""
        forbidden, roots, leaves, tier = set(self.forbidden), set(self.roots), set(self.leaves), self._tier
        space = None if self._search_space is None else set(self._search_space)

        def objection(x: Node, y: Node) -> str | None:
            if y in roots:
                return f"{name(y)} is a root"
            if x in leaves:
                return f"{name(x)} is a leaf"
            if x in tier and y in tier and tier[x] > tier[y]:
                return f"{arrow((x, y))} runs against the tiers: {name(x)} is in a later tier than {name(y)}"
            if space is not None and (x, y) not in space:
                return f"{arrow((x, y))} is outside the search space"
            return f"{arrow((x, y))} is forbidden" if (x, y) in forbidden else None

        return objection

    def _ground(self, edge: Edge) -> str | None:
        """Names the piece of knowledge that makes an edge point this way, if one does."""
        return "it is required" if edge in self.required else self._objections()(edge[1], edge[0])

    def _check(self) -> None:
        forbidden, objection = set(self.forbidden), self._objections()
        for edge in self.required:
            if edge in forbidden:
                raise KnowledgeError(f"{arrow(edge)} is both required and forbidden.")
            if against := objection(*edge):
                raise KnowledgeError(
                    f"{arrow(edge)} is required, but {against.removeprefix(arrow(edge) + ' ')}."
                )
        try:
            Dag(self.required)
        except CycleError as error:
            raise KnowledgeError(f"The required edges form the cycle {loop(error.cycle)}.") from None

    def _check_adjacencies(self, edges: Iterable[Edge]) -> None:
        """Refuses an edge that may point neither way."""
        objection = self._objections()
        for x, y in edges:
            if (along := objection(x, y)) and (against := objection(y, x)):
                raise KnowledgeError(
                    f"Every member joins {name(x)} and {name(y)}, but {along} and {against}."
                ) from None

    def _check_names(self, names: Names) -> None:
        """Refuses knowledge that speaks of other nodes, and lists them all."""
        spoken = dict.fromkeys(chain(*self.tiers, *self.required, *self.forbidden, self.roots, self.leaves))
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

    def _bind(self, names: Names, skeleton: Callable[[], Iterable[Edge]] | None = None) -> _core.Knowledge:
        """Returns this knowledge on the ids of `names`. With a `skeleton`, it holds only for those edges."""
        self._check_names(names)
        tiers = [[names.id(node) for node in tier] for tier in self.tiers]
        space = None if self._search_space is None else names.ids(self._search_space)
        forbidden = names.ids(self.forbidden)
        roots, leaves = set(map(names.id, self.roots)), set(map(names.id, self.leaves))
        if skeleton and (roots or leaves):
            arrows = (each for x, y in names.ids(skeleton()) for each in ((x, y), (y, x)))
            forbidden += [(x, y) for x, y in arrows if y in roots or x in leaves]
        else:
            forbidden += [(x, y) for y in roots for x in range(len(names)) if x != y]
            forbidden += [(x, y) for x in leaves for y in range(len(names)) if x != y]
        return _core.Knowledge(len(names), names.ids(self.required), forbidden, tiers, space)

    def _without(self, nodes: Collection[Node]) -> Knowledge:
        """Returns what is known of all other nodes."""
        if not nodes:
            return self
        state = self.__getstate__()
        for key in ("required", "forbidden", "search_space"):
            state[key] = state[key] and [(x, y) for x, y in state[key] if x not in nodes and y not in nodes]
        for key in ("roots", "leaves"):
            state[key] = [node for node in state[key] if node not in nodes]
        state["tiers"] = [[node for node in tier if node not in nodes] for tier in self.tiers]
        rest = object.__new__(Knowledge)
        rest.__setstate__(state)
        rest._file = self._file
        return rest

    def _key(self) -> tuple[Any, ...]:
        groups = (
            self.required,
            self.forbidden,
            self.roots,
            self.leaves,
            self._search_space or (),
            *self.tiers,
        )
        return tuple(map(frozenset, groups))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Knowledge) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        edges = f"{len(self.required):,} required and {counted(len(self.forbidden), 'forbidden edge')}"
        ends = f", {counted(len(self.roots), 'root')}" * bool(self.roots)
        ends += f", {counted(len(self.leaves), 'leaf').replace('leafs', 'leaves')}" * bool(self.leaves)
        return f"<Knowledge: {edges}, {counted(len(self.tiers), 'tier')}{ends}>"

    def __getstate__(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _ARGUMENTS} | {"search_space": self._search_space}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Knowledge.__init__(self, **{key: state.get(key, ()) for key in _ARGUMENTS})
        self._search_space = None if state["search_space"] is None else View(state["search_space"])


def as_knowledge(knowledge: Any) -> Knowledge:
    """Converts a knowledge argument: ours, pgmpy's or causal-learn's, or `None` for no knowledge."""
    if knowledge is None:
        return Knowledge()
    if isinstance(knowledge, Knowledge):
        return knowledge
    arguments, space = read_knowledge_object(knowledge)
    ours = Knowledge(**arguments)
    if space:
        ours._search_space = as_arrows("search_space", space)
        ours._check()
    return ours
