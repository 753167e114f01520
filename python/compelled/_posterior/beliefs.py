"""Weighted equivalence classes, and what they say about each direct cause."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from compelled import _core
from compelled._base.names import Edge, Names, Node, View
from compelled._base.options import collection, job_count, probability, real_number, whole_number
from compelled._base.provenance import Learned, restored, stored
from compelled._base.text import counted, name
from compelled._classes import experiments
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError
from compelled._graphs.graphs import Dag, Graph, GraphLike, Pdag, as_graph
from compelled._posterior.basis import Basis, EdgeBelief, Given, Shares
from compelled._posterior.consensus import consensus_graph

if TYPE_CHECKING:
    import pandas as pd

FIGURES = ("direct_cause", "compelled", "adjacent")
METHODS = ("exact", "mcmc", "hypotheses", "bootstrap")

#: The edges of a class's member and the arrows known of it, as pairs of little-endian 32-bit ids, then its
#: probability. There can be many classes, and most are never looked at.
Packed = tuple[bytes, bytes, float]


class Beliefs(Learned):
    """How probable each arrow is: Markov equivalence classes, each with a probability.

    `posterior` and `bootstrap` return beliefs, and this constructor makes them from the structures that
    any other tool has sampled. `write` and `read` store them as JSON, and `draw` shows them.

    Reading the arrows as causes assumes that no two variables have a hidden common cause, and that the
    data has no independences but those of the graph (faithfulness).

    Args:
        graphs: Structures, each of which stands for its class. A node that some lack is isolated there.
        weights: How much each counts, in any unit, but not as logarithms. By default all count alike.

    Raises:
        CompelledError: There is no graph, or the weights are negative, not finite or all 0.
        CycleError: A graph has a cycle.

    Examples:
        >>> collider = [("rain", "wet"), ("hose", "wet")]
        >>> chain = [("rain", "wet"), ("wet", "hose")]
        >>> beliefs = compelled.Beliefs([collider, chain], weights=[1, 3])
        >>> beliefs.adjacent("rain", "wet"), beliefs.direct_cause("rain", "wet")
        (1.0, 0.5)
        >>> round(beliefs.cause("rain", "hose"), 2)
        0.25

    References:
        Chickering (1995), Equation 7.
    """

    __module__ = "compelled"
    _paths: _core.posterior.Paths | None
    _grounds: dict[tuple[int, int], tuple[float, float, float]] | None

    def __init__(self, graphs: Iterable[GraphLike], weights: Iterable[float] | None = None) -> None:
        self._weigh(as_classes("graphs", graphs), weights)

    @classmethod
    def _from_classes(
        cls,
        classes: Iterable[EquivalenceClass],
        weights: Iterable[float] | None,
        *,
        method: str,
        **origin: Any,
    ) -> Beliefs:
        """For the method "bootstrap", `weights` are numbers of resamples, and `None` is one each."""
        beliefs = object.__new__(cls)
        counts = beliefs._weigh(list(classes), weights, method=method, **origin)
        if method == "bootstrap":
            columns = [[figures[i] for figures in beliefs._pairs.values()] for i in range(len(FIGURES))]
            variances = [max((p * (1 - p) for p in column), default=0.0) for column in columns]
            beliefs._errors = [math.sqrt(variance / sum(counts)) for variance in variances]
        return beliefs

    @classmethod
    def _from_core(cls, names: Names, found: _core.posterior.Beliefs, **origin: Any) -> Beliefs:
        beliefs = object.__new__(cls)
        beliefs._take(names, found, **origin)
        return beliefs

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Beliefs:
        beliefs = object.__new__(cls)
        beliefs.__setstate__(state)
        return beliefs

    def _weigh(
        self, classes: Sequence[EquivalenceClass], weights: Iterable[float] | None, **origin: Any
    ) -> list[float]:
        """Becomes the summary of `classes`, and returns their checked weights."""
        checked = _checked_weights(weights, len(classes))
        names = Names(dict.fromkeys(node for networks in classes for node in networks.nodes))
        largest = max(checked)
        totals: dict[EquivalenceClass, float] = {}
        for networks, weight in zip(classes, checked, strict=True):
            networks = on_nodes(networks, names)
            totals[networks] = totals.get(networks, 0.0) + weight / largest
        weighted = [(networks._core, weight) for networks, weight in totals.items()]
        with names.errors():
            self._take(names, _core.posterior.summarise(weighted, job_count(None)), **origin)
        revealed = {(names.id(x), names.id(y)) for networks in classes for x, y in networks._revealed}
        self._given = Given(frozenset(), frozenset(revealed))
        return checked

    def _take(self, names: Names, found: _core.posterior.Beliefs, **origin: Any) -> None:
        figures = {"pairs": found.pairs(), "classes": found.classes(), "errors": found.standard_errors()}
        self.__setstate__({"nodes": names.nodes, "parts": found.parts(), **figures, **origin})

    @property
    def nodes(self) -> View[Node]:
        """The variables."""
        return self._names.view

    @property
    def method(self) -> str:
        """How the classes were weighed: "exact", "mcmc", "hypotheses" or "bootstrap"."""
        return self._method

    @property
    def score(self) -> str | None:
        """The name of the score, if there was one."""
        return self._score

    @property
    def max_parents(self) -> int | None:
        """The limit on the parents of a node, if one was applied."""
        return self._max_parents

    @property
    def candidates(self) -> int | None:
        """The most nodes among which each chose its parents, if Markov chains did not take all."""
        return self._candidates

    @property
    def standard_errors(self) -> dict[str, float]:
        """The largest Monte Carlo error of "direct_cause", "compelled" and "adjacent"; 0 where exact."""
        return dict(zip(FIGURES, self._errors, strict=True))

    def direct_cause(self, x: Node, y: Node) -> float:
        """Returns the probability that x directly causes y (Chickering's Equation 7)."""
        return self._figures(x, y)[0]

    def compelled(self, x: Node, y: Node) -> float:
        """Returns the probability of the classes in which every member has x -> y."""
        return self._figures(x, y)[1]

    def adjacent(self, x: Node, y: Node) -> float:
        """Returns the probability that an edge joins x and y, in either direction."""
        return self._figures(x, y)[2]

    def cause(self, x: Node, y: Node) -> float:
        """Returns the probability that x causes y at all: that a directed path leads from x to y.

        The members of each class are counted exactly. Where structures were drawn, the figure is about as
        precise as `compelled`.

        Examples:
            >>> beliefs = compelled.Beliefs([[("rain", "wet"), ("hose", "wet"), ("wet", "slip")]])
            >>> beliefs.cause("rain", "slip"), beliefs.direct_cause("rain", "slip")
            (1.0, 0.0)
        """
        source, target = self._names.id(x), self._names.id(y)
        if source not in self._descendants:
            self._paths = self._paths or self._paths_of(self._parts)
            with self._names.errors():
                self._descendants[source] = self._paths.descendants(source)
        # The direct cause may be exact where the paths come from draws.
        return max(self._descendants[source][target], self.direct_cause(x, y))

    def explain(self, x: Node, y: Node) -> EdgeBelief:
        """Returns how sure the edge between x and y is, how sure its direction, and what each rests on.

        Print the result to read it. It has the likelier `arrow`, the belief that the two are `adjacent`,
        the share of that belief which has this `direction`, and the `basis` that `to_frame` describes.

        Raises:
            CompelledError: x and y are the same node.

        Examples:
            >>> beliefs = compelled.Beliefs([[("rain", "wet"), ("hose", "wet")]])
            >>> beliefs.explain("wet", "rain")
            <EdgeBelief: 'rain' -> 'wet', edge 100%, direction 100%, independences>
        """
        ids = self._names.id(x), self._names.id(y)
        if ids[0] == ids[1]:
            raise CompelledError(f"An edge joins two different nodes, but both are {name(x)}.")
        if round(self.direct_cause(y, x) - self.direct_cause(x, y), 9) > 0:
            x, y, ids = y, x, (ids[1], ids[0])
        shares, options = self._shares(ids), self.provenance.options if self.provenance else {}
        required = [list(map(str, edge)) for edge in options.get("knowledge", {}).get("required", ())]
        if ids in self._given.stated and [str(x), str(y)] in required:
            link = "Your knowledge requires it."
        elif self.method in ("exact", "mcmc"):
            link = "That rests on how far the other variables fail to explain their dependence."
        else:
            link = f"That is its weight among the {'resamples' if self.method == 'bootstrap' else 'graphs'}."
        guess = "from the prior, under which most of the networks that fit have it this way"
        if "order_prior" in options:
            is_fitted = options["order_prior"] is True
            guess = "from how such columns usually behave" if is_fitted else "from the prior on the order"
        figures = self.adjacent(x, y), shares.direction, shares.by_independences
        return EdgeBelief((x, y), *figures, self._basis(ids), link, guess)

    def consensus(self, threshold: float = 0.5) -> Pdag:
        """Returns one graph of the edges that have a probability of at least `threshold`.

        An edge is directed if that direction too reaches the threshold, is at least twice as probable as
        the other, and is compelled in most of the belief that has the edge. Any other is undirected, as are
        a guess of the order prior and the weakest arrow of what would be a cycle. The beliefs of one class
        give its CPDAG, but in general the graph is a summary, which need not have an extension.

        Raises:
            CompelledError: The threshold is not from 0 to 1.

        Examples:
            >>> collider = [("rain", "wet"), ("hose", "wet")]
            >>> beliefs = compelled.Beliefs([collider, [("rain", "wet")]], weights=[3, 1])
            >>> beliefs.consensus().directed
            (('rain', 'wet'), ('hose', 'wet'))
            >>> beliefs.consensus(0.9).undirected
            (('rain', 'wet'),)
        """
        guessed = {(self._names.nodes[x], self._names.nodes[y]) for x, y in self._given.guessed}
        rows = ((x, y, p, 0.0 if (x, y) in guessed else c, a) for x, y, p, c, a in self._rows())
        return consensus_graph(self.nodes, rows, probability("threshold", threshold))

    def classes(self, k: int | None = 10) -> list[tuple[EquivalenceClass, float]]:
        """Returns the `k` most probable classes, or all for `None`, each with its probability.

        Where structures were drawn, that is the share of the draws, and a class that none fell in is absent.
        """
        chosen = self._stored_classes()[: None if k is None else whole_number("k", k)]
        return [(self._unpack(edges, known), weight) for edges, known, weight in chosen]

    def rank_experiments(self) -> pd.DataFrame:
        """Returns a frame of the `bits` that setting each node would give, the best node first.

        That is the mean of `EquivalenceClass.rank_experiments` over the classes, so it counts what only
        an experiment can tell, and leaves out what more observed rows would tell too.
        """
        return experiments.mean_ranking(self._names, self._stored_classes())

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each ordered pair that can be adjacent, the likeliest direct causes first.

        The columns are from, to, direct_cause, compelled, adjacent and basis. The last says what the likelier
        direction of the pair rests on. It is "open" while neither has 0.8 of the belief in the edge. It is
        "independences" if these alone compel the arrow in classes that hold 0.8 of that belief, and else
        "knowledge" or "experiment" if they do with that help. An arrow that knowledge itself states is
        "knowledge". Any other is "prior": a guess, which the data does not establish.
        """
        import pandas as pd

        rows = [(*row, self._basis((self._names.id(row[0]), self._names.id(row[1])))) for row in self._rows()]
        # pandas would turn the 1 among [1, 2.5] into 1.0.
        mixed = len(set(map(type, self.nodes))) > 1 or not rows
        types = [object if mixed else None] * 2 + [float] * len(FIGURES) + [None if rows else object]
        columns = enumerate(zip(["from", "to", *FIGURES, "basis"], types, strict=True))
        return pd.DataFrame(
            {title: pd.Series([row[i] for row in rows], dtype=kind) for i, (title, kind) in columns}
        )

    @property
    def _parts(self) -> list[Packed]:
        """Classes whose members are equally likely. Odds for single arrows, or a prior on the order,
        split `classes` into these.
        """
        return self._subclasses or self._stored_classes()

    def _basis(self, pair: tuple[int, int]) -> Basis:
        arrow = max(pair, pair[::-1], key=lambda ids: self._pairs.get(ids, (0.0,))[0])
        return self._shares(arrow).basis(arrow in self._given.stated, arrow in self._given.guessed)

    def _is_guess(self, x: Node, y: Node) -> bool:
        return self._basis((self._names.id(x), self._names.id(y))) == "prior"

    def _shares(self, arrow: tuple[int, int]) -> Shares:
        along, compelled, adjacent = self._pairs.get(arrow, (0.0, 0.0, 0.0))
        if not compelled:
            return Shares(along / adjacent if adjacent else 0.0, 0.0, 0.0, 0.0)
        if self._grounds is None:
            stated, revealed = sorted(self._given.stated), sorted(self._given.revealed)
            with self._names.errors():
                self._grounds = _core.posterior.grounds(len(self._names), self._classes, stated, revealed)
        # The classes may be draws where `compelled` is more exact, so they only divide it. A file without
        # classes leaves it whole.
        *parts, whole = self._grounds.get(arrow, (1.0, 1.0, 1.0))
        independences, knowledge = (compelled * part / (whole or 1.0) for part in parts)
        return Shares(*(belief / adjacent for belief in (along, independences, knowledge, compelled)))

    def _stored_classes(self) -> list[Packed]:
        if not self._classes:
            raise CompelledError(
                "These beliefs come from a file that holds only the figures of each pair, and no classes. "
                "Compute them again, and write them anew."
            )
        return self._classes

    def _paths_of(self, classes: Sequence[Packed]) -> _core.posterior.Paths:
        with self._names.errors():
            return _core.posterior.Paths(len(self._names), classes, self._assessments, job_count(None))

    def _rows(self) -> list[tuple[Node, Node, float, float, float]]:
        nodes = self._names.nodes
        rows = [(nodes[x], nodes[y], *figures) for (x, y), figures in self._pairs.items()]
        return sorted(rows, key=lambda row: -row[2])

    def _figures(self, x: Node, y: Node) -> tuple[float, float, float]:
        return self._pairs.get((self._names.id(x), self._names.id(y)), (0.0, 0.0, 0.0))

    def _unpack(self, edges: bytes, known: bytes) -> EquivalenceClass:
        member, arrows = (self._names.edges(struct.iter_unpack("<II", ids)) for ids in (edges, known))
        return EquivalenceClass._of(Dag(member, self.nodes))._narrowed(arrows)._made_by(self.provenance)

    def __repr__(self) -> str:
        facts = [counted(len(self._names), "node"), self.method, self.score]
        if self.max_parents is not None:
            facts.append(f"at most {counted(self.max_parents, 'parent')}")
        if self.candidates is not None:
            facts.append(f"at most {counted(self.candidates, 'candidate parent')}")
        if any(self._errors):
            facts.append(f"standard errors up to {max(self._errors):.2g}")
        return f"<Beliefs: {', '.join(filter(None, facts))}>"

    def __str__(self) -> str:
        return repr(self) + (f"\nChosen for the table: {self._chosen}." if self._chosen else "")

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from compelled._pictures.notebook import belief_bundle

        return belief_bundle(self.nodes, self._rows(), self._is_guess, summary=str(self))

    def __getstate__(self) -> dict[str, Any]:
        figures = {"pairs": self._pairs, "classes": self._classes, "errors": self._errors}
        limits = {"max_parents": self.max_parents, "candidates": self.candidates}
        origin = {
            "method": self.method,
            "score": self.score,
            "chosen": self._chosen,
            **stored(self.provenance),
        }
        prior = {"parts": self._subclasses, "assessments": self._assessments}
        given = {key: sorted(arrows) for key, arrows in self._given._asdict().items()}
        return {"nodes": self._names.nodes, **origin, **figures, **limits, **prior, **given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._names = Names(state["nodes"])
        self._pairs: dict[tuple[int, int], tuple[float, float, float]] = state["pairs"]
        self._classes: list[Packed] = state["classes"]
        self._subclasses: list[Packed] = state.get("parts", [])
        self._assessments: dict[tuple[int, int], float] = state.get("assessments", {})
        self._given = Given(*(frozenset(state.get(key, ())) for key in Given._fields))
        self._grounds = None
        self._paths = None
        self._descendants: dict[int, list[float]] = {}
        self._chosen: str = state.get("chosen", "")
        self._errors: Sequence[float] = state["errors"]
        self._provenance = restored(state)
        self._method: str = state.get("method", "hypotheses")
        self._score: str | None = state.get("score")
        self._max_parents: int | None = state.get("max_parents")
        self._candidates: int | None = state.get("candidates")


def as_classes(
    argument: str, graphs: Iterable[GraphLike], kept_arrows: Callable[[Dag], list[Edge]] = lambda _: []
) -> list[EquivalenceClass]:
    """Converts the collection of graphs that was given as `argument`. A DAG's class has its `kept_arrows`."""

    def as_class(graph: Graph) -> EquivalenceClass:
        return equivalence_class(graph)._narrowed(kept_arrows(graph) if isinstance(graph, Dag) else [])

    if isinstance(graphs, Graph) or hasattr(graphs, "edges"):
        raise TypeError(f"{argument} must be a collection of graphs, not one graph. Put it in a list.")
    if isinstance(graphs, Mapping):
        raise TypeError(f"{argument} must be a list of graphs, not a mapping.")
    if getattr(graphs, "ndim", 0) == 3:
        raise TypeError(f"{argument} must be a list of graphs. Pdag.from_matrix makes one from each matrix.")
    classes = [as_class(as_graph(graph)) for graph in collection(argument, graphs)]
    if not classes:
        raise CompelledError(f"{argument} is empty. Give at least one graph.")
    if isinstance(graphs, set | frozenset):
        # The order of a set changes from one process to the next.
        classes.sort(key=lambda networks: repr((networks.nodes, networks.member().edges)))
    return classes


def on_nodes(networks: EquivalenceClass, names: Names) -> EquivalenceClass:
    """Returns the same class on the ids of `names`, which hold all its nodes and perhaps more."""
    if networks._names.nodes == names.nodes:
        return networks
    return EquivalenceClass._of(Dag(networks.member().edges, names.nodes))._narrowed(networks._known)


def _checked_weights(weights: Iterable[float] | None, count: int) -> list[float]:
    if weights is None:
        return [1.0] * count
    if isinstance(weights, Mapping | set | frozenset):
        raise TypeError(f"weights must be in the order of the graphs, not a {type(weights).__name__}.")
    checked = [real_number("Each weight", weight) for weight in collection("weights", weights)]
    if len(checked) != count:
        raise CompelledError(f"Found {counted(len(checked), 'weight')} for {counted(count, 'graph')}.")
    for position, weight in enumerate(checked):
        if not 0 <= weight < math.inf:
            hint = " For scores, which are logarithms, give exp(score - max(scores))." if weight < 0 else ""
            raise CompelledError(f"Weight {position} is {weight}, but must be finite and not negative.{hint}")
    if not any(checked):
        raise CompelledError("Every weight is 0. For scores, give exp(score - max(scores)).")
    return checked
