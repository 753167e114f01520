"""`Pag`: the equivalence class when variables may be missing, and the questions it answers."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from compelled._base.names import Names, Node, View
from compelled._base.node_order import encode_nodes, in_stable_order
from compelled._base.options import collection
from compelled._base.provenance import restored, stored
from compelled._base.text import counted, name
from compelled._classes.equivalence_class import Verdict
from compelled._classes.explanation import Explanation
from compelled._core import hidden
from compelled._errors import CompelledError, warn
from compelled._graphs.graphs import Graph, Pdag
from compelled._hidden.edges import KINDS, PagEdge, checked, kind_of, read_marks, spelled, write_marks
from compelled._hidden.reasons import MarkStep, explanation, flaw_text

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

_VERDICTS = tuple(Verdict)
_SYMMETRIC = ("o-o", "<->")


class Pag(Graph):
    """A partial ancestral graph (PAG): what holds of the causes if common causes may be hidden.

    `pag` gives that of a graph, and `learn_pag` that of a table. It is immutable, and two are equal
    when their nodes and marks are. Each end of an edge has a mark. A tail says that the node is a cause
    of the other end, an arrowhead that it is not, and a circle that either may hold. The answers assume
    that the data is faithful, and that rows were not chosen by an effect of the variables.

    Args:
        edges: (x, kind, y), where the kind is "-->", "o->", "o-o" or "<->". Marks that fit no
            ancestral graph are kept with a warning, and the questions about causes then raise.
        nodes: Nodes to list first, which may have no edge.

    Raises:
        CompelledError: An edge implies selection bias, or a pair has two different edges.

    Examples:
        >>> marks = compelled.Pag([("rain", "o->", "wet"), ("hose", "o->", "wet"), ("wet", "-->", "slip")])
        >>> marks.cause("rain", "slip"), marks.cause("wet", "slip")
        (Verdict.POSSIBLE, Verdict.DEFINITE)

    References:
        Zhang (2008), "Causal reasoning with ancestral graphs".
    """

    __module__ = "compelled"
    _core: hidden.Pag

    def __init__(self, edges: Iterable[PagEdge] = (), nodes: Iterable[Node] = ()) -> None:
        self._build(edges, nodes)
        if self._flaw:
            warn(f"{self._flaw} They are kept, but cause() and adjustment_set() cannot answer.")

    def _build(self, edges: Iterable[PagEdge], nodes: Iterable[Node]) -> None:
        given = [checked(edge) for edge in in_stable_order(collection("edges", edges))]
        by_pair: dict[frozenset[Node], PagEdge] = {}
        self._names = Pdag((), [(x, y) for x, _, y in given], nodes)._names
        for edge in given:
            first = by_pair.setdefault(frozenset(edge[::2]), edge)
            if _unordered(first) != _unordered(edge):
                raise CompelledError(f"{spelled(first)} is also given as {spelled(edge)}. Keep one.")
        ids = self._names.id
        self._core = hidden.Pag(len(self._names), [(ids(x), kind, ids(y)) for x, kind, y in given])

    @staticmethod
    def _wrap(names: Names, core: hidden.Pag) -> Pag:
        marks = object.__new__(Pag)
        vars(marks).update(_names=names, _core=core)
        return marks

    @cached_property
    def edges(self) -> View[PagEdge]:
        """(x, kind, y) for each edge, where the kind is "-->", "o->", "o-o" or "<->"."""
        nodes = self._names.nodes
        return View((nodes[x], kind, nodes[y]) for x, kind, y in self._core.edges())

    def mark(self, x: Node, y: Node) -> Literal["tail", "arrow", "circle"] | None:
        """Returns the mark at y's end of its edge with x, or None if there is no such edge."""
        return self._core.mark(self._names.id(x), self._names.id(y))

    def visible(self, x: Node, y: Node) -> bool:
        """Tells whether the edge is x --> y, and no hidden common cause of the two fits the data."""
        return bool(self._witness(x, y))

    def cause(self, x: Node, y: Node) -> Verdict:
        """Tells whether x causes y, directly or not, in all, some or none of the graphs that fit.

        Raises:
            CompelledError: The marks fit no ancestral graph. The same holds for `causes`, `effects`,
                `explain` and `adjustment_set`.
        """
        return _VERDICTS[self._valid.causes(self._names.id(y))[self._names.id(x)]]

    def causes(self, y: Node) -> dict[Node, Verdict]:
        """Returns `cause(x, y)` for every other node x."""
        return self._verdicts(self._valid.causes(self._names.id(y)), y)

    def effects(self, x: Node) -> dict[Node, Verdict]:
        """Returns `cause(x, y)` for every other node y."""
        return self._verdicts(self._valid.effects(self._names.id(x)), x)

    def explain(self, x: Node, y: Node) -> Explanation:
        """Says what the edge between x and y lets one claim, and why it has its marks."""
        if self.mark(x, y) is None:
            raise CompelledError(f"No edge joins {name(x)} and {name(y)}, so there is no mark to explain.")
        names = self._names
        edge = checked(self._edge(x, y))
        steps = [
            MarkStep(names.edges([end])[0], mark, rule, [names.nodes[v] for v in via], names.edges(because))
            for end, mark, rule, via, because in self._valid.reasons(names.id(edge[2]), names.id(edge[0]))
        ]
        return explanation(edge, steps, self._witness(edge[0], edge[2]), self._spell)

    def adjustment_set(self, x: Node, y: Node) -> frozenset[Node] | None:
        """Returns nodes to adjust for that give the effect of x on y, whatever is hidden.

        This is the canonical set of Perković, Textor, Kalisch and Maathuis (2018), which is valid if any
        is, but need not be small or efficient. The result is None if none is valid, or x cannot cause y.
        """
        if self._names.id(x) == self._names.id(y):
            raise CompelledError(f"An effect needs two nodes, but both are {name(x)}.")
        ids = self._valid.adjustment_set(self._names.id(x), self._names.id(y))
        return None if ids is None else frozenset(self._names.nodes[v] for v in ids)

    def fingerprint(self) -> str:
        """Returns 64 hexadecimal digits that identify these nodes and marks in every process and release.

        Raises:
            TypeError: A node is not a string, a number or a tuple of them.
        """
        nodes, place = encode_nodes(self._names.nodes)
        edges = sorted(
            (*(sorted if kind in _SYMMETRIC else list)([place[x], place[y]]), KINDS.index(kind))
            for x, kind, y in self._core.edges()
        )
        packed = b"".join(struct.pack("<3I", *edge) for edge in edges)
        return hashlib.sha256(b"compelled pag 1\n" + nodes + packed).hexdigest()

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each edge, with the columns from, edge, to and visible."""
        import pandas as pd

        # pandas would turn the 1 among [1, 2.5] into 1.0.
        mixed = len(set(map(type, self.nodes))) > 1
        columns = {key: [edge[i] for edge in self.edges] for i, key in enumerate(("from", "edge", "to"))}
        frame = pd.DataFrame(columns, dtype=object if mixed or not self.edges else None)
        frame["visible"] = pd.Series([(x, y) in self._visible for x, _, y in self.edges], dtype=bool)
        return frame

    def to_matrix(self, *, convention: str = "pcalg") -> NDArray[np.int8]:
        """Returns the matrix of marks in the order of `nodes`. See `from_matrix` for the conventions."""
        return write_marks(len(self._names), self._core.edges(), convention)

    @classmethod
    def from_matrix(
        cls, matrix: Any, nodes: Iterable[Node] | None = None, *, convention: str = "pcalg"
    ) -> Pag:
        """Reads a matrix of marks. The nodes are a data frame's labels, or else 0, 1, 2, ...

        Args:
            convention: In "pcalg", [i, j] is the mark at j: 1 a circle, 2 an arrowhead and 3 a tail.
                In "causal-learn" it is the mark at i: 2 a circle, 1 an arrowhead and -1 a tail.
        """
        return cls(*read_marks(matrix, nodes, convention))

    @cached_property
    def _visible(self) -> frozenset[tuple[Node, Node]]:
        """The visible edges."""
        pairs = ((x, y) for y in range(len(self._names)) for x, _ in self._core.visible_parents(y))
        return frozenset(self._names.edges(pairs))

    def _witness(self, x: Node, y: Node) -> list[Node]:
        """The node that shows x --> y to be visible, if there is one."""
        parent, parents = self._names.id(x), self._core.visible_parents(self._names.id(y))
        return [self._names.nodes[start] for other, start in parents if other == parent]

    def _edge(self, x: Node, y: Node) -> PagEdge:
        return x, kind_of(str(self.mark(y, x)), str(self.mark(x, y))), y

    def _spell(self, x: Node, y: Node) -> str:
        return spelled(self._edge(x, y))

    @cached_property
    def _flaw(self) -> str | None:
        """Why the marks fit no ancestral graph, if they do not."""
        found = self._core.flaw()
        return None if found is None else flaw_text(found[0], *self._names.edges([found[1]])[0], self._spell)

    @property
    def _valid(self) -> hidden.Pag:
        if self._flaw:
            raise CompelledError(
                f"{self._flaw} So they say nothing about causes. learn_pag gives marks that fit."
            )
        return self._core

    def _verdicts(self, codes: bytes, subject: Node) -> dict[Node, Verdict]:
        verdicts = {node: _VERDICTS[code] for node, code in zip(self._names.nodes, codes, strict=True)}
        del verdicts[subject]
        return verdicts

    def _edges_by_kind(self) -> NoReturn:
        raise CompelledError(
            "A DAG or a class of DAGs is needed here, but this is a partial ancestral graph (Pag). It allows "
            "for hidden common causes, so no DAG on its nodes need fit it, and its edges need not be direct "
            "causes. A Pag has its own cause(), explain() and adjustment_set()."
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from compelled._pictures.notebook import pag_bundle

        return pag_bundle(self.nodes, self.edges, self._visible, summary=repr(self))

    @cached_property
    def _key(self) -> tuple[frozenset[Any], ...]:
        return frozenset(self.nodes), frozenset(map(_unordered, self.edges))

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Pag) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        kinds = [kind for _, kind, _ in self.edges]
        counts = ", ".join(f"{kinds.count(kind):,} {kind}" for kind in KINDS if kind in kinds)
        edges = counted(len(kinds), "edge") + (f" ({counts})" if kinds else "")
        return f"<Pag: {counted(len(self._names), 'node')}, {edges}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"nodes": list(self.nodes), "edges": list(self.edges), **stored(self.provenance)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._build(state["edges"], state["nodes"])
        self._provenance = restored(state)


def _unordered(edge: PagEdge) -> tuple[Any, ...]:
    """Returns a key that is the same for x o-o y and y o-o x."""
    return (edge[1], frozenset(edge[::2])) if edge[1] in _SYMMETRIC else edge
