"""The set of networks that fit any data equally well, and the questions it answers."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import repeat, starmap, takewhile
from typing import TYPE_CHECKING, Any, NoReturn

from compelled import _core
from compelled._base.names import Edge, Names, Node, View
from compelled._base.node_order import encode_nodes
from compelled._base.options import collection, seed_value, whole_number
from compelled._base.provenance import restored, stored
from compelled._base.reasons import Step
from compelled._base.text import arrow, counted, name
from compelled._classes import experiments
from compelled._classes.explanation import Explanation, explain_compelled, explain_reversible
from compelled._errors import CompelledError, KnowledgeError
from compelled._graphs.graphs import Dag, Graph, GraphLike, Pdag, as_dag
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._graphs.states import NO_STATES, States

if TYPE_CHECKING:
    import pandas as pd

    from compelled._core import Tally


class Verdict(enum.Enum):
    """Whether something holds in all members (`DEFINITE`), some (`POSSIBLE`) or none (`IMPOSSIBLE`).

    `bool()` of it raises `TypeError`, so that "possible" cannot pass for "yes".

    Examples:
        >>> verdict = compelled.equivalence_class([("rain", "wet")]).cause("rain", "wet")
        >>> verdict, verdict is compelled.Verdict.DEFINITE
        (Verdict.POSSIBLE, False)
    """

    __module__ = "compelled"

    DEFINITE = "definite"
    POSSIBLE = "possible"
    IMPOSSIBLE = "impossible"

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "A Verdict is neither true nor false. Write `verdict is Verdict.DEFINITE`, for example."
        )

    def __repr__(self) -> str:
        return f"Verdict.{self.name}"


_VERDICTS = tuple(Verdict)


class EquivalenceClass(Graph):
    """An immutable set of Markov equivalent DAGs, made by `equivalence_class`, `extensions` or `learn`.

    Its compelled edges as arrows and the others as lines are the CPDAG, or essential graph. Once
    knowledge has narrowed it, they are an MPDAG. Equality, hash, `dag in networks` and `fingerprint`
    depend on the set of members alone. A method that takes a node raises `UnknownNodeError` for a
    name that is none.

    The causal questions read arrows as causes. That assumes that no two nodes have a hidden common
    cause, and that the data has no independences but those of the graph (faithfulness).

    Examples:
        >>> networks = compelled.equivalence_class([("clouds", "rain"), ("rain", "wet"), ("hose", "wet")])
        >>> networks.compelled_edges, networks.reversible_edges
        ((('rain', 'wet'), ('hose', 'wet')), (('clouds', 'rain'),))
        >>> [("rain", "clouds"), ("rain", "wet"), ("hose", "wet")] in networks
        True

    References:
        Chickering (1995). Counts and samples build on Wienöbst, Bannach and Liśkiewicz (2021).
    """

    __module__ = "compelled"
    _core: _core.Class
    #: The arrows that an experiment revealed to `learn`.
    _revealed: frozenset[Edge] = frozenset()
    # What `given` has narrowed this class by, so that `explain` can name it.
    _knowledge: tuple[Knowledge, ...] = ()

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("Use compelled.equivalence_class(graph) to build a class.")

    @staticmethod
    def _wrap(names: Names, core: Any, states: States = NO_STATES) -> EquivalenceClass:
        networks = object.__new__(EquivalenceClass)
        vars(networks).update(_names=names, _core=core, _states=states)
        return networks

    @staticmethod
    def _of(dag: Dag) -> EquivalenceClass:
        networks = EquivalenceClass._wrap(dag._names, _core.Class(dag._core), dag._states)
        if not dag._states.dynamic:
            return networks
        return networks._narrowed((x, y) for x, y in dag.edges if x[1] < y[1])

    @cached_property
    def compelled_edges(self) -> View[Edge]:
        """The edges that point the same way in every member."""
        return View(self._core.edges(True, self._names.nodes))

    @cached_property
    def reversible_edges(self) -> View[Edge]:
        """The other edges, as they point in `member()`."""
        return View(self._core.edges(False, self._names.nodes))

    @cached_property
    def v_structures(self) -> View[tuple[Node, Node, Node]]:
        """(x, y, z) for each x -> y <- z in which x and z are not adjacent, once."""
        with self._names.errors():
            return View(self._names.triples(self._core.v_structures()))

    @property
    def learned_by(self) -> str | None:
        """For a result of `learn`, the score and the search that it used, in words."""
        made = self.provenance
        if made is None or made.function != "learn":
            return None
        limit, restarts = made.options.get("max_parents", 0), made.options.get("restarts", 0)
        search = f"over orders, with {counted(restarts, 'restart')} and seed {made.seed}"
        search = "exact" if len(self._names) <= _core.learn.MAX_EXACT_NODES else search
        binds = 0 < limit < len(self._names) - 1 and max(self._core.member().in_degrees()) >= limit
        bound = (
            f" Some node has all the {counted(limit, 'parent')} allowed, and that can turn arrows." * binds
        )
        return f"Score: {', '.join(filter(None, [made.score, made.settings]))}. Search: {search}.{bound}"

    def member(self) -> Dag:
        """Returns one member: the DAG that was given, if that is one."""
        return self._dag(self._core.member())

    def explain(self, x: Node, y: Node) -> Explanation:
        """Says why the edge between x and y, whichever way it points, is compelled, or how it can be turned.

        Raises:
            CompelledError: No edge joins the two.
        """
        found = self._core.edge(self._names.id(x), self._names.id(y))
        if found is None:
            raise CompelledError(f"No edge joins {name(x)} and {name(y)}, so there is no label to explain.")
        edge, compelled = found
        if compelled:
            return explain_compelled(self._reasons(edge), self._ground, self._revealed)
        return explain_reversible(self._names.edges(self._core.reversals(edge)))

    def _reasons(self, ids: tuple[int, int]) -> list[Step]:
        """The reason for a compelled edge, and then those for its premises."""
        return self._names.errors().steps(self._core.reasons(ids))

    def _ground(self, edge: Edge) -> str | None:
        """Names the piece of knowledge that fixed an arrow, if any is on record."""
        x, y = edge
        if self._states.dynamic and x[1] < y[1]:
            return f"{name(x)} is in an earlier time slice than {name(y)}"
        return next(filter(None, (knowledge._ground(edge) for knowledge in self._knowledge)), None)

    def fingerprint(self) -> str:
        """Returns 64 hexadecimal digits that identify the class in every process and release.

        Raises:
            TypeError: A node is not a string, a number or a tuple of them.
        """
        return self._core.fingerprint(*encode_nodes(self._names.nodes))

    def completed_pdag(self) -> Pdag:
        """Returns the CPDAG, or MPDAG: the graph in which exactly the compelled edges are directed."""
        return self._pdag(self.compelled_edges, self.reversible_edges)

    def minimal_pdag(self) -> Pdag:
        """Returns the graph in which only v-structures, and arrows given as knowledge, are directed."""
        return self._pdag(*self._core.minimal_pdag(self._names.nodes))

    def to_pgmpy(self) -> Any:
        """Returns the completed graph as a pgmpy `PDAG`."""
        from pgmpy.base import PDAG

        return self._built(PDAG)

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each edge, with the columns from, to and label."""
        import pandas as pd

        edges = self.member().edges
        columns = {"from": [x for x, _ in edges], "to": [y for _, y in edges]}
        # pandas would turn the 1 among [1, 2.5] into 1.0.
        mixed = len(set(map(type, self.nodes))) > 1
        frame = pd.DataFrame(columns, dtype=object if mixed or not edges else None)
        frame["label"] = ["compelled" if label else "reversible" for label in self._core.compelled()]
        return frame

    def given(self, knowledge: Knowledge | Any) -> EquivalenceClass:
        """Returns the members that agree with a `Knowledge` or with pgmpy's `ExpertKnowledge`.

        Raises:
            KnowledgeError: No member does. The message gives the argument.

        Examples:
            >>> networks = compelled.equivalence_class([("clouds", "rain"), ("rain", "wet")])
            >>> networks.given(compelled.Knowledge(required=[("wet", "rain")])).compelled_edges
            (('rain', 'clouds'), ('wet', 'rain'))

        References:
            Meek (1995).
        """
        knowledge = as_knowledge(knowledge)
        bound = knowledge._bind(self._names, lambda: self.member().edges)
        for edge, ids in zip(knowledge.required, self._names.ids(knowledge.required), strict=True):
            if self._core.edge(*ids) is None:
                raise KnowledgeError(f"{arrow(edge)} is required, but no member has an edge between the two.")
        try:
            with self._names.errors():
                return self._part(self._core.given(bound), knowledge)
        except KnowledgeError:
            knowledge._check_adjacencies(self.member().edges)
            raise

    def size(self) -> int:
        """Returns the exact number of members, without listing them.

        Python refuses to print an `int` of over 4,300 digits, and a size can be one. Use `math.log10`,
        or raise that limit with `sys.set_int_max_str_digits`.

        Raises:
            LimitError: Knowledge makes counting too hard. The same holds for the other counts.
        """
        return self._size

    def members(self) -> Iterator[Dag]:
        """Yields each member once, lazily. Each takes time linear in the size of the graph.

        References:
            Wienöbst, Luttermann, Bannach and Liśkiewicz (2023).
        """
        # `iter(next, None)` would drop a member that one thread holds while another meets the end.
        cores = starmap(self._core.members().next, repeat(()))
        return map(self._dag, takewhile(lambda core: core is not None, cores))

    def sample(self, n: int, *, seed: int | None = None) -> list[Dag]:
        """Draws `n` members independently, each with exactly the same probability.

        The same `seed` gives the same draws, and None gives fresh ones.
        """
        count = min(whole_number("n", n), 2**32 - 1)
        with self._names.errors():
            return [self._dag(core) for core in self._core.sample(count, seed_value(seed))]

    def edge_counts(self) -> dict[Edge, int]:
        """Returns the number of members that contain each arrow, for the arrows that any does.

        Each count is as long as `size()`. For a large graph `edge_share` takes far less memory.
        """
        with self._names.errors():
            return self._tally.counts(self._names.nodes)

    def edge_share(self, x: Node, y: Node) -> Fraction:
        """Returns the exact fraction of members that contain x -> y.

        Examples:
            >>> compelled.equivalence_class([("clouds", "rain"), ("rain", "wet")]).edge_share("rain", "wet")
            Fraction(2, 3)
        """
        verdict = self.direct_cause(x, y)
        if verdict is not Verdict.POSSIBLE:
            return Fraction(int(verdict is Verdict.DEFINITE))
        return Fraction(*self._tally.share((self._names.id(x), self._names.id(y))))

    def parent_sets(self, x: Node) -> dict[frozenset[Node], int]:
        """Returns each set of parents that x can have, with the number of members in which it does.

        In those members, adjusting for that set gives the effect of x on any node outside it.
        """
        with self._names.errors():
            sets = self._core.parent_sets(self._names.id(x))
        return {frozenset(self._names.nodes[parent] for parent in ids): count for ids, count in sets}

    def separated(self, x: Node, y: Node, given: Iterable[Node] = ()) -> bool:
        """Tells whether `given` d-separates x from y, so that every member implies their independence.

        Takes O(V + E) time.

        Args:
            x: A node, or a list or set of nodes.
            y: Likewise.
            given: The nodes whose values are known.

        Raises:
            CompelledError: A node is in two of the three arguments.

        Examples:
            >>> networks = compelled.equivalence_class([("rain", "wet"), ("hose", "wet")])
            >>> networks.separated("rain", "hose"), networks.separated("rain", "hose", ["wet"])
            (True, False)

        References:
            Shachter (1998), "Bayes-Ball: The Rational Pastime".
        """
        xs, ys, zs = self._ids_of(x), self._ids_of(y), set(map(self._names.id, collection("given", given)))
        if shared := xs & ys | (xs | ys) & zs:
            raise CompelledError(
                f"{name(self.nodes[min(shared)])} is in more than one of x, y and given. Keep it in one."
            )
        return self._core.separated(list(xs), list(ys), list(zs))

    def markov_blanket(self, x: Node) -> frozenset[Node]:
        """Returns the parents of x, its children and their other parents, which all members share.

        Once these are known, no other node tells anything more about x.

        Examples:
            >>> networks = compelled.equivalence_class([("rain", "wet"), ("hose", "wet"), ("wet", "slip")])
            >>> sorted(networks.markov_blanket("rain"))
            ['hose', 'wet']
        """
        return frozenset(self.nodes[node] for node in self._core.markov_blanket(self._names.id(x)))

    def direct_cause(self, x: Node, y: Node) -> Verdict:
        """Tells whether x -> y is in all, some or no members. See the class for the assumptions."""
        return _VERDICTS[self._core.direct_cause(self._names.id(x), self._names.id(y))]

    def cause(self, x: Node, y: Node) -> Verdict:
        """Tells whether all, some or no members have a directed path from x to y.

        This is about causes only if there is no hidden common cause and the data is faithful.

        Examples:
            A cause can be definite with no compelled path:

            >>> networks = compelled.equivalence_class([("x", "a"), ("x", "b"), ("a", "y"), ("b", "y")])
            >>> networks.cause("x", "a"), networks.cause("x", "y")
            (Verdict.POSSIBLE, Verdict.DEFINITE)
        """
        return _VERDICTS[self._core.causes(self._names.id(y))[self._names.id(x)]]

    def causes(self, y: Node) -> dict[Node, Verdict]:
        """Returns `cause(x, y)` for every other node x."""
        return self._verdicts(self._core.causes(self._names.id(y)), y)

    def effects(self, x: Node) -> dict[Node, Verdict]:
        """Returns `cause(x, y)` for every other node y."""
        return self._verdicts(self._core.effects(self._names.id(x)), x)

    def adjustment_set(self, x: Node, y: Node) -> frozenset[Node] | None:
        """Returns the nodes to adjust for, to estimate the effect of x on y in whichever member is true.

        Of all such sets it gives the least variance. It never holds a latent node. Takes O(V + E) time
        on a sparse graph.

        Returns:
            The set, which may be empty. None if x cannot cause y, or if no set is valid in every
            member; `effect_size` then gives the range of effects.

        Raises:
            CompelledError: x and y are the same node.

        Examples:
            >>> edges = [("age", "dose"), ("clinic", "dose"), ("dose", "cure"), ("age", "cure")]
            >>> compelled.equivalence_class(edges).adjustment_set("dose", "cure")
            frozenset({'age'})

        References:
            Henckel, Perković and Maathuis (2022), "Graphical Criteria for Efficient Total Effect
            Estimation via Adjustment in Causal Linear Models".
        """
        hidden = list(map(self._names.id, self.latents))
        found = _core.causal.adjustment_set(self._core, self._names.cause_and_effect(x, y), hidden)
        return None if found is None else frozenset(self.nodes[node] for node in found)

    def rank_experiments(self) -> pd.DataFrame:
        """Tells how much an experiment that sets one node would settle, for each node, the best first.

        Setting a node shows which way each of its edges points. All members count as equally likely.

        Returns:
            A frame indexed by node. `bits` is the information gained, and `expected_members` the mean
            number of members left. `worst_members` and `worst_open_edges` are the most members, and the
            most reversible edges, that any outcome leaves.

        Raises:
            LimitError: The nodes have too many possible parent sets, or knowledge makes counting too hard.

        Examples:
            >>> networks = compelled.equivalence_class([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> networks.rank_experiments().round(3).loc["c"].to_dict()
            {'bits': 1.522, 'expected_members': 1.8, 'worst_members': 2.0, 'worst_open_edges': 1.0}

        References:
            He and Geng (2008), "Active Learning of Causal Networks with Intervention Experiments and
            Optimal Designs".
        """
        return experiments.ranking(self._names, self._core, self.size())

    def plan_experiments(self, *, together: bool = False) -> list[frozenset[Node]]:
        """Returns the fewest experiments that settle every arrow, whichever member is true.

        The plan is fixed in advance. Choosing each experiment after the last, with `rank_experiments`,
        often takes fewer. Where knowledge makes it too hard to prove a plan the shortest, this warns.

        Args:
            together: Whether one experiment may set several nodes, each independently of the others.

        Returns:
            For each experiment, the nodes to set.

        Examples:
            >>> networks = compelled.equivalence_class([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> networks.plan_experiments()
            [frozenset({'b'}), frozenset({'d'})]
            >>> [sorted(nodes) for nodes in networks.plan_experiments(together=True)]
            [['b', 'd']]

        References:
            Hauser and Bühlmann (2014), "Two Optimal Strategies for Active Learning of Causal Models from
            Interventional Data".
        """
        return experiments.plan(self._names, self._core, together)

    @cached_property
    def _size(self) -> int:
        with self._names.errors():
            return self._core.size()

    @cached_property
    def _tally(self) -> Tally:
        with self._names.errors():
            return self._core.tally()

    def _shares(self) -> Iterator[list[int]]:
        """For each edge of `member()`: the orientations of its own component that have it, and all."""
        return map(self._tally.share, self._names.ids(self.member().edges))

    @property
    def _known(self) -> list[Edge]:
        """The arrows that were given as knowledge and that the structure leaves open."""
        return self._core.known(self._names.nodes)

    def _narrowed(self, arrows: Iterable[Edge]) -> EquivalenceClass:
        """Returns the members that have these arrows, each of which is along an edge."""
        ids = self._names.ids(arrows)
        with self._names.errors():
            return self._part(self._core.narrowed(ids)) if ids else self

    def _part(self, core: Any, *knowledge: Knowledge) -> EquivalenceClass:
        part = self._wrap(self._names, core, self._states)
        part._knowledge, part._revealed = self._knowledge + knowledge, self._revealed
        return part._made_by(self.provenance)

    def _ids_of(self, nodes: Any) -> set[int]:
        """Returns the ids of a list or set of nodes, or of one node, which may be a frozen set."""
        several = isinstance(nodes, list | set) or (
            isinstance(nodes, frozenset) and nodes not in self._names.index
        )
        return set(map(self._names.id, nodes if several else [nodes]))

    def _verdicts(self, codes: bytes, subject: Node) -> dict[Node, Verdict]:
        verdicts = {node: _VERDICTS[code] for node, code in zip(self._names.nodes, codes, strict=True)}
        del verdicts[subject]
        return verdicts

    def _dag(self, core: Any) -> Dag:
        return Dag._wrap(self._names, core, self._states)

    def _pdag(self, directed: Iterable[Edge], undirected: Iterable[Edge]) -> Pdag:
        pdag = Pdag(directed, undirected, self.nodes)
        pdag._states = self._states
        return pdag

    def _edges_by_kind(self) -> tuple[View[Edge], View[Edge]]:
        return self.compelled_edges, self.reversible_edges

    def __contains__(self, dag: GraphLike) -> bool:
        member = as_dag(dag)
        if not self._names.same_nodes(member._names):
            return False
        return self._core.contains(member._core, self._names.ids_in(member._names))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EquivalenceClass):
            return NotImplemented
        if not self._names.same_nodes(other._names):
            return False
        return self._core.equals(other._core, self._names.ids_in(other._names))

    @cached_property
    def _hash(self) -> int:
        reversible = frozenset(map(frozenset, self.reversible_edges))
        return hash((frozenset(self.nodes), frozenset(self.compelled_edges), reversible))

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        reversible = self._core.reversible_count()
        compelled = self._core.member().edge_count() - reversible
        edges = f"{compelled:,} compelled and {counted(reversible, 'reversible edge')}"
        return f"<EquivalenceClass: {counted(len(self._names), 'node')}, {edges}>"

    def __str__(self) -> str:
        return "\n".join(filter(None, [repr(self), self.learned_by]))

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return self._picture(labelled=True)

    def __getstate__(self) -> dict[str, Any]:
        known = self._known
        state = {"member": self.member(), "known": known, "knowledge": self._knowledge if known else ()}
        return state | stored(self.provenance)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(self._of(state["member"])._narrowed(state["known"])))
        self._knowledge = state.get("knowledge", ())
        self._provenance = restored(state)
