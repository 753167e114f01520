"""`Dag` and `Pdag`, and the one way in for other libraries' graphs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from compelled import _core
from compelled._base.failures import Translation
from compelled._base.names import Edge, Names, Node, View
from compelled._base.node_order import in_stable_order, sort_key
from compelled._base.options import collection
from compelled._base.text import counted, link, listing
from compelled._errors import CompelledError
from compelled._graphs import pgmpy_models
from compelled._graphs.states import NO_STATES, States

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np
    from numpy.typing import NDArray

#: A pgmpy model or `PDAG`, a networkx `DiGraph`, (parent, child) pairs, or one of our graphs.
GraphLike = Any


class Graph:
    """What `Dag`, `Pdag` and `EquivalenceClass` share: immutable nodes, and edges of two kinds."""

    _names: Names
    _states: States = NO_STATES

    @property
    def nodes(self) -> View[Node]:
        return self._names.view

    def _edges_by_kind(self) -> tuple[View[Edge], View[Edge]]:
        """The directed edges and the undirected ones."""
        raise NotImplementedError

    def _as_dag(self) -> Dag:
        directed, undirected = self._edges_by_kind()
        if undirected:
            raise CompelledError(
                f"A DAG is needed here, but this graph leaves {listing(undirected, link, 3)} undirected. "
                "compelled.extend(graph) chooses one."
            )
        return Dag(directed, self.nodes)._with_states(self._states)

    def __setattr__(self, attribute: str, value: object) -> None:
        if not attribute.startswith("_"):
            self.__delattr__(attribute)
        super().__setattr__(attribute, value)

    def __delattr__(self, attribute: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} objects cannot be changed. Build a new one.")

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return self._picture(labelled=False)

    def _picture(self, labelled: bool) -> dict[str, str]:
        from compelled._pictures.notebook import graph_bundle

        return graph_bundle(self.nodes, *self._edges_by_kind(), labelled=labelled, summary=repr(self))


class Dag(Graph):
    """An immutable directed acyclic graph. Two are equal when their sets of nodes and edges are.

    Args:
        edges: (parent, child) pairs, or any graph without undirected edges.
        nodes: Nodes to list first, which may have no edge.
        cardinalities: The number of states of each node, for `parameter_count`.

    Raises:
        CycleError: The edges form a cycle.
    """

    __module__ = "compelled"
    _core: _core.Dag

    def __init__(
        self,
        edges: GraphLike = (),
        nodes: Iterable[Node] = (),
        cardinalities: Mapping[Node, int] | None = None,
    ) -> None:
        states = NO_STATES
        if not _is_pairs(edges):
            dag = as_dag(edges)
            edges, nodes, states = dag.edges, [*_ordered_nodes(nodes), *dag.nodes], dag._states
        self._names, (numbered,) = _number(nodes, edges)
        with self._names.errors():
            self._core = _core.Dag(len(self._names), numbered)
        self._states = states.updated(cardinalities, self._names)

    @staticmethod
    def _wrap(names: Names, core: Any, states: States = NO_STATES) -> Dag:
        dag = object.__new__(Dag)
        vars(dag).update(_names=names, _core=core, _states=states)
        return dag

    def _with_states(self, states: States) -> Dag:
        return Dag._wrap(self._names, self._core, states)

    @cached_property
    def edges(self) -> View[Edge]:
        return View(self._core.edges(self._names.nodes))

    @property
    def cardinalities(self) -> Mapping[Node, int]:
        """The number of states of each node for which it is known."""
        return self._states.cardinalities

    def parents(self, node: Node) -> tuple[Node, ...]:
        return tuple(self._names.nodes[x] for x in self._core.parents(self._names.id(node)))

    def to_pgmpy(self, model_class: type | None = None) -> Any:
        """Returns a pgmpy `DAG`, or a model of the given class without CPDs."""
        from pgmpy.base import DAG

        return pgmpy_models.build_model(DAG if model_class is None else model_class, self.nodes, self.edges)

    def to_networkx(self) -> nx.DiGraph[Node]:
        import networkx as nx

        graph: nx.DiGraph[Node] = pgmpy_models.build_model(nx.DiGraph, self.nodes, self.edges)
        return graph

    def _edges_by_kind(self) -> tuple[View[Edge], View[Edge]]:
        return self.edges, View()

    def _as_dag(self) -> Dag:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Dag):
            return NotImplemented
        return self._names.same_nodes(other._names) and set(self.edges) == set(other.edges)

    @cached_property
    def _hash(self) -> int:
        return hash((frozenset(self.nodes), frozenset(self.edges)))

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"<Dag: {counted(len(self._names), 'node')}, {counted(self._core.edge_count(), 'edge')}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"nodes": list(self.nodes), "edges": list(self.edges), **self._states.stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Dag.__init__(self, state["edges"], state["nodes"])
        self._states = States.restored(state)


class Pdag(Graph):
    """An immutable graph with directed and undirected edges. It need not have an extension.

    Raises:
        CycleError: There is a self-loop, or a pair of opposite arrows.
    """

    __module__ = "compelled"
    _core: _core.Pdag

    def __init__(
        self, directed: Iterable[Edge] = (), undirected: Iterable[Edge] = (), nodes: Iterable[Node] = ()
    ) -> None:
        if not (_is_pairs(directed) and _is_pairs(undirected)):
            raise TypeError("A Pdag is built from pairs of nodes. Other graphs can be used as they are.")
        self._names, numbered = _number(nodes, directed, undirected)
        with self._names.errors():
            self._core = _core.Pdag(len(self._names), *numbered)

    @cached_property
    def directed(self) -> View[Edge]:
        return View(self._core.directed(self._names.nodes))

    @cached_property
    def undirected(self) -> View[Edge]:
        return View(self._core.undirected(self._names.nodes))

    @classmethod
    def from_matrix(
        cls, matrix: Any, nodes: Iterable[Node] | None = None, *, convention: str = "row-to-column"
    ) -> Pdag:
        """Reads an adjacency matrix. The nodes are a data frame's labels, or else 0, 1, 2, ...

        Args:
            convention: How i -> j is written. "row-to-column" sets [i, j], and "pcalg" sets [j, i];
                an undirected edge sets both. "causal-learn" has -1 at [i, j] and 1 at [j, i],
                and -1 at both for an undirected edge.
        """
        from compelled._graphs.matrices import read_matrix

        nodes, directed, undirected = read_matrix(matrix, nodes, convention)
        names = Names(nodes)
        return cls(names.edges(directed), names.edges(undirected), nodes)

    def to_matrix(self, *, convention: str = "row-to-column") -> NDArray[np.int8]:
        """Returns the adjacency matrix in the order of `nodes`. See `from_matrix` for the conventions."""
        from compelled._graphs.matrices import write_matrix

        ids = self._names.ids
        return write_matrix(len(self._names), ids(self.directed), ids(self.undirected), convention)

    def to_pgmpy(self) -> Any:
        """Returns a pgmpy `PDAG`."""
        return pgmpy_models.build_pdag(self.nodes, self.directed, self.undirected)

    def _edges_by_kind(self) -> tuple[View[Edge], View[Edge]]:
        return self.directed, self.undirected

    def _key(self) -> tuple[frozenset[Any], ...]:
        return frozenset(self.nodes), frozenset(self.directed), frozenset(map(frozenset, self.undirected))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Pdag) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        edges = f"{len(self.directed):,} directed and {counted(len(self.undirected), 'undirected edge')}"
        return f"<Pdag: {counted(len(self._names), 'node')}, {edges}>"

    def __getstate__(self) -> dict[str, Any]:
        edges = {"directed": list(self.directed), "undirected": list(self.undirected)}
        return {"nodes": list(self.nodes), **edges, **self._states.stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Pdag.__init__(self, state["directed"], state["undirected"], state["nodes"])
        self._states = States.restored(state)


def as_graph(graph: GraphLike) -> Graph:
    """Converts any graph argument. Ours are returned as they are."""
    if isinstance(graph, Graph):
        return graph
    if _is_pairs(graph):
        return Dag(graph)
    kinds = pgmpy_models.kinds(graph)
    digraph = pgmpy_models.directed_graph(graph, kinds)
    if kinds:
        pgmpy_models.warn_of_latents(graph)
    if "PDAG" in kinds:
        nodes, directed, undirected = pgmpy_models.split_arcs(graph)
        return Pdag(directed, undirected, nodes)

    with Translation():
        numbered, edges = _core.number_adjacency(digraph.adjacency())
    names = Names(numbered)
    states = States(cpds=tuple(getattr(graph, "cpds", ())), gaussian="LinearGaussianBayesianNetwork" in kinds)
    with names.errors():
        return Dag._wrap(names, _core.Dag(len(names), edges), states)


def as_dag(graph: GraphLike) -> Dag:
    """Converts a graph argument that must have no undirected edge."""
    return as_graph(graph)._as_dag()


def _is_pairs(graph: object) -> bool:
    """Tells pairs from graph objects, and refuses what is neither."""
    if isinstance(graph, Graph) or pgmpy_models.is_networkx(graph) or pgmpy_models.kinds(graph):
        return False
    if isinstance(graph, str | bytes | os.PathLike):
        hint = "To load a file, use compelled.read(path)."
    elif hasattr(graph, "columns") or getattr(graph, "shape", ())[1:] not in ((), (2,)):
        hint = "For a matrix, use Pdag.from_matrix. For a table of edges, zip two of its columns."
    elif isinstance(graph, Iterable):
        return True
    else:
        hint = "Give a pgmpy model, a networkx DiGraph or a list of (parent, child) pairs."
    raise TypeError(f"Expected a graph, not a {type(graph).__name__}. {hint}")


def _ordered_nodes(nodes: Iterable[Node]) -> Iterable[Node]:
    return in_stable_order(collection("nodes", nodes))


def _number(nodes: Iterable[Node], *lists: Any) -> tuple[Names, list[_core.Edges]]:
    """Gives ids to `nodes` and then to the ends of the edges in each of `lists`."""
    first = list(_ordered_nodes(nodes))
    pairs = [edges.tolist() if hasattr(edges, "tolist") else in_stable_order(edges) for edges in lists]
    with Translation():
        if any(isinstance(edges, set | frozenset) for edges in lists):
            pairs = [list(edges) for edges in pairs]
            first += sorted(_core.number_pairs((), pairs)[0], key=sort_key)
        numbered, edges = _core.number_pairs(first, pairs)
    return Names(numbered), edges
