"""What the user knows about the arrows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from itertools import chain, combinations, product
from types import EllipsisType
from typing import Any

from compelled import _core
from compelled._base.names import Edge, Names, Node, View
from compelled._base.text import arrow, counted, listing, loop, name
from compelled._errors import CycleError, KnowledgeError, UnknownNodeError
from compelled._graphs.graphs import Dag
from compelled._graphs.other_knowledge import as_arrows, as_nodes, as_tiers, read_knowledge_object
from compelled._graphs.tiers import Tiers, check_agreement

_ARGUMENTS = ("required", "forbidden", "tiers", "roots", "leaves")

# Finding the node that a misspelt name stands for is slow in a large graph.
_MOST_HINTS = 20


class Knowledge:
    """Background knowledge: arrows that must or must not be present. It is immutable.

    `EquivalenceClass.given` narrows a class by it, and `learn`, `posterior` and `bootstrap` keep to it.
    `a | b` is the knowledge that both hold. If each has tiers, both lists apply, each to its own nodes.

    Args:
        required: Arrows that must be edges: (parent, child) pairs, an array of them, a frame with the
            columns "from" and "to", a square frame or array of 0 and 1, or a directed graph.
        forbidden: Arrows that must not be edges, in the same forms. The opposite arrow stays possible.
        tiers: Collections of nodes, earliest first, or a mapping from each node to the number of its
            tier. No edge runs from a later tier to an earlier one, and a node in no tier is unconstrained.
            One tier may be `...`, which holds every node that the other tiers do not name.
        roots: Nodes that no other causes, such as age or a randomised treatment.
        leaves: Nodes that cause no other, such as a final outcome.

    Raises:
        KnowledgeError: The knowledge contradicts itself, or the two sides of `|` contradict each other.

    Examples:
        >>> networks = compelled.equivalence_class([("rain", "season"), ("rain", "wet")])
        >>> networks.given(compelled.Knowledge(roots=["season"])).compelled_edges
        (('season', 'rain'), ('rain', 'wet'))
        >>> known = compelled.Knowledge(tiers=[..., ["season"]]) | compelled.Knowledge(roots=["wet"])
        >>> sorted(networks.given(known).compelled_edges)
        [('rain', 'season'), ('wet', 'rain')]

    References:
        Meek (1995).
    """

    __module__ = "compelled"
    #: The file or option that it was read from, for messages.
    _origin: str | None = None

    def __init__(
        self,
        *,
        required: Iterable[Edge] = (),
        forbidden: Iterable[Edge] = (),
        tiers: Iterable[Iterable[Node] | EllipsisType] = (),
        roots: Iterable[Node] = (),
        leaves: Iterable[Node] = (),
    ) -> None:
        self._required = as_arrows("required", required)
        self._forbidden = as_arrows("forbidden", forbidden)
        #: One list of tiers, or several after `|`.
        self._orders = [Tiers(as_tiers(tiers))]
        self._roots = as_nodes("roots", roots)
        self._leaves = as_nodes("leaves", leaves)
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
        """The nodes of each tier, earliest first, with `...` as `(...,)`. After `|`, the first such list."""
        return self._orders[0].groups

    @property
    def roots(self) -> View[Node]:
        """The nodes that can have no parent."""
        return self._roots

    @property
    def leaves(self) -> View[Node]:
        """The nodes that can have no child."""
        return self._leaves

    def __or__(self, other: Knowledge | Any) -> Knowledge:
        try:
            theirs = as_knowledge(other)
        except TypeError:
            return NotImplemented
        state = {key: [*getattr(self, key), *getattr(theirs, key)] for key in _ARGUMENTS if key != "tiers"}
        orders = {order.key: order.groups for order in self._orders + theirs._orders if order.named}
        tiers, *further = orders.values() or [View()]
        spaces = [each._search_space for each in (self, theirs) if each._search_space is not None]
        allowed = set(spaces[-1]) if spaces else set()
        space = [edge for edge in spaces[0] if edge in allowed] if spaces else None
        return _restored(state | {"tiers": tiers, "further_tiers": further, "search_space": space})

    def __ror__(self, other: Any) -> Knowledge:
        return self.__or__(other)

    def _objections(self) -> Callable[[Node, Node], str | None]:
        """Returns a function that names the piece of knowledge which rules out x -> y, if one does."""
        forbidden, roots, leaves = set(self.forbidden), set(self.roots), set(self.leaves)
        space = None if self._search_space is None else set(self._search_space)

        def objection(x: Node, y: Node) -> str | None:
            if y in roots:
                return f"{name(y)} is a root"
            if x in leaves:
                return f"{name(x)} is a leaf"
            if any(order.is_later(x, y) for order in self._orders):
                return f"{arrow((x, y))} runs against the tiers: {name(x)} is in a later tier than {name(y)}"
            if space is not None and (x, y) not in space:
                return f"{arrow((x, y))} is outside the search space"
            return f"{arrow((x, y))} is forbidden" if (x, y) in forbidden else None

        return objection

    def _ground(self, edge: Edge) -> str | None:
        """Names the piece of knowledge that makes an edge point this way, if one does."""
        return "it is required" if edge in self.required else self._objections()(edge[1], edge[0])

    def _check(self) -> None:
        if any(node is ... for node in chain(*self.required, *self.forbidden, self.roots, self.leaves)):
            raise KnowledgeError("Only tiers can hold '...'. In arrows, roots and leaves, name each node.")
        check_agreement(self._orders)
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
        tiered = (order.named for order in self._orders)
        spoken = dict.fromkeys(chain(*tiered, *self.required, *self.forbidden, self.roots, self.leaves))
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
            f"{self._origin}: {message}" if self._origin else message, first.node, first.matches
        )

    def _bind(self, names: Names, skeleton: Callable[[], Iterable[Edge]] | None = None) -> _core.Knowledge:
        """Returns this knowledge on the ids of `names`. With a `skeleton`, it holds only for those edges."""
        self._check_names(names)
        tiers, *further = (
            [[names.id(node) for node in tier] for tier in order.among(names.nodes)] for order in self._orders
        )
        space = None if self._search_space is None else names.ids(self._search_space)
        forbidden = names.ids(self.forbidden)
        roots, leaves = set(map(names.id, self.roots)), set(map(names.id, self.leaves))
        # The core takes one list of tiers, and no roots or leaves, so the rest become forbidden arrows.
        if skeleton and (roots or leaves or further):
            objection = self._objections()
            arrows = (each for x, y in skeleton() for each in ((x, y), (y, x)))
            forbidden += names.ids(edge for edge in arrows if objection(*edge))
        else:
            forbidden += [(x, y) for y in roots for x in range(len(names)) if x != y]
            forbidden += [(x, y) for x in leaves for y in range(len(names)) if x != y]
            for earlier, later in chain.from_iterable(combinations(order, 2) for order in further):
                forbidden += product(later, earlier)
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
        state["tiers"], *state["further_tiers"] = (order.without(nodes) for order in self._orders)
        rest = _restored(state)
        rest._origin = self._origin
        return rest

    def _record(self) -> dict[str, Any]:
        """Returns the parts that are not empty, for the provenance of a result."""
        tiers, *further = (order.as_written() for order in self._orders)
        parts = {key: getattr(self, key) for key in _ARGUMENTS} | {"tiers": tiers, "further_tiers": further}
        return {key: part for key, part in parts.items() if part}

    def _key(self) -> tuple[Any, ...]:
        orders = [order.key for order in self._orders]
        space = None if self._search_space is None else frozenset(self._search_space)
        return *map(frozenset, (self.required, self.forbidden, self.roots, self.leaves, orders)), space

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Knowledge) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        edges = f"{len(self.required):,} required and {counted(len(self.forbidden), 'forbidden edge')}"
        ends = f", {counted(len(self.roots), 'root')}" * bool(self.roots)
        ends += f", {counted(len(self.leaves), 'leaf').replace('leafs', 'leaves')}" * bool(self.leaves)
        tiers = " and ".join(counted(len(order.groups), "tier") for order in self._orders)
        return f"<Knowledge: {edges}, {tiers}{ends}>"

    def __getstate__(self) -> dict[str, Any]:
        further = [order.groups for order in self._orders[1:]]
        hidden = {"search_space": self._search_space, "further_tiers": further}
        return {key: getattr(self, key) for key in _ARGUMENTS} | hidden

    def __setstate__(self, state: dict[str, Any]) -> None:
        Knowledge.__init__(self, **{key: state.get(key, ()) for key in _ARGUMENTS})
        self._search_space = None if state["search_space"] is None else View(state["search_space"])
        self._orders += [Tiers(as_tiers(tiers)) for tiers in state.get("further_tiers", ())]


def _restored(state: dict[str, Any]) -> Knowledge:
    """Returns checked knowledge from parts that the constructor does not all take."""
    knowledge = object.__new__(Knowledge)
    knowledge.__setstate__(state)
    knowledge._check()
    return knowledge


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
