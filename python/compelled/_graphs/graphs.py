"""`Dag` and `Pdag`, and the one way in for other libraries' graphs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from compelled import _core
from compelled._base.failures import Translation
from compelled._base.names import Edge, Names, Node, View
from compelled._base.node_order import in_stable_order, sort_key
from compelled._base.options import collection
from compelled._base.provenance import Learned
from compelled._base.text import counted, link, listing, name
from compelled._errors import CompelledError, warn
from compelled._graphs import pgmpy_models
from compelled._graphs.other_libraries import read_object
from compelled._graphs.sketch import Sketch
from compelled._graphs.states import NO_STATES, States

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np
    from numpy.typing import NDArray

#: One of our graphs, (parent, child) pairs, or a graph that `other_libraries` reads.
GraphLike = Any


class Graph(Learned):
    """What `Dag`, `Pdag` and `EquivalenceClass` share: immutable nodes, and edges of two kinds."""

    _names: Names
    _states: States = NO_STATES

    @property
    def nodes(self) -> View[Node]:
        """All nodes, in the order in which they were given."""
        return self._names.view

    @property
    def latents(self) -> View[Node]:
        """The nodes that are declared unobserved. They take no part in `==`, hashes or fingerprints."""
        return self._states.latents

    def to_matrix(self, *, convention: str = "row-to-column") -> NDArray[np.int8]:
        """Returns the adjacency matrix in the order of `nodes`. `Pdag.from_matrix` lists the conventions.

        Examples:
            >>> compelled.equivalence_class([("rain", "wet")]).to_matrix().tolist()
            [[0, 1], [1, 0]]
        """
        from compelled._graphs.matrices import write_matrix

        directed, undirected = map(self._names.ids, self._edges_by_kind())
        return write_matrix(len(self._names), directed, undirected, convention)

    def to_networkx(self) -> nx.DiGraph[Node]:
        """Returns a networkx `DiGraph`, which our functions read as the same graph.

        An undirected edge becomes two opposite arcs with the attribute `directed=False`. A latent node
        has `observed="no"`, as in DoWhy.

        Examples:
            >>> list(compelled.Pdag(undirected=[("rain", "wet")]).to_networkx().edges(data="directed"))
            [('rain', 'wet', False), ('wet', 'rain', False)]
        """
        import networkx as nx

        graph: nx.DiGraph[Node] = self._built(nx.DiGraph)
        return graph

    def _built(self, model_class: Any) -> Any:
        return pgmpy_models.build_model(model_class, self.nodes, *self._edges_by_kind(), self._states)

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

    Every function takes other libraries' graphs as they are. Build a `Dag` to add isolated nodes, state
    counts or latent nodes, or to convert a large graph only once.

    Args:
        edges: (parent, child) pairs, a frame with the columns "from" and "to", a mapping from each node to
            a list of its children, or a directed graph of pgmpy, networkx, pyAgrum, causal-learn, igraph,
            rustworkx or bnlearn. A bidirected edge x <-> y becomes a latent parent named "x<->y".
        nodes: Nodes to list first, which may have no edge.
        cardinalities: The number of states of each node, for `parameter_count`.
        latents: Nodes that are never observed, beside any that `edges` declares. `pag` leaves them
            out, and a function that treats them as observed warns.

    Raises:
        CycleError: The edges form a cycle.
        UnknownNodeError: `cardinalities` or `latents` names no node.
        CompelledError: The graph has an undirected edge.
        TypeError: `edges` is no graph, or one whose library is not known.

    Examples:
        >>> dag = compelled.Dag([("genes", "smoking"), ("genes", "cancer")], ["age"], latents=["genes"])
        >>> dag.nodes, dag.latents
        (('age', 'genes', 'smoking', 'cancer'), ('genes',))
        >>> dag.parents("cancer")
        ('genes',)
    """

    __module__ = "compelled"
    _core: _core.Dag

    def __init__(
        self,
        edges: GraphLike = (),
        nodes: Iterable[Node] = (),
        cardinalities: Mapping[Node, int] | None = None,
        latents: Iterable[Node] = (),
    ) -> None:
        states = NO_STATES
        if (graph := _converted(edges, hidden_causes=True)) is not None:
            dag = graph._as_dag()
            edges, nodes, states = dag.edges, [*_ordered_nodes(nodes), *dag.nodes], dag._states
        self._names, (numbered,) = _number(nodes, edges)
        with self._names.errors():
            self._core = _core.Dag(len(self._names), numbered)
        self._states = states.updated(cardinalities, self._names)
        if declared := list(in_stable_order(collection("latents", latents))):
            ids = sorted(set(map(self._names.id, [*states.latents, *declared])))
            self._states = self._states.with_latents(self._names.nodes[x] for x in ids)

    @staticmethod
    def _wrap(names: Names, core: Any, states: States = NO_STATES) -> Dag:
        dag = object.__new__(Dag)
        vars(dag).update(_names=names, _core=core, _states=states)
        return dag

    def _with_states(self, states: States) -> Dag:
        return Dag._wrap(self._names, self._core, states)

    @cached_property
    def edges(self) -> View[Edge]:
        """The (parent, child) pairs, in the order in which they were given."""
        return View(self._core.edges(self._names.nodes))

    @property
    def cardinalities(self) -> Mapping[Node, int]:
        """The number of states of each node for which it is known."""
        return self._states.cardinalities

    def parents(self, node: Node) -> tuple[Node, ...]:
        """Returns the nodes that have an arrow into `node`."""
        return tuple(self._names.nodes[x] for x in self._core.parents(self._names.id(node)))

    def to_pgmpy(self, model_class: type | None = None) -> Any:
        """Returns a pgmpy `DAG`, or a model of the given class without CPDs. Latents and roles are kept.

        Examples:
            >>> compelled.Dag([("genes", "cancer")], latents=["genes"]).to_pgmpy().latents
            {'genes'}
        """
        from pgmpy.base import DAG

        return self._built(DAG if model_class is None else model_class)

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

    This is what PC and GES return. `equivalence_class` gives the class that it stands for, `extensions`
    the DAGs that keep each of its arrows, and `extend` one of those.

    Args:
        directed: (parent, child) pairs.
        undirected: Pairs of nodes, in either order.
        nodes: Nodes to list first, which may have no edge.

    Raises:
        CycleError: There is a self-loop, or a pair of opposite arrows.
        CompelledError: An edge is given both as directed and as undirected.

    Examples:
        >>> pdag = compelled.Pdag([("rain", "wet")], [("wet", "slip")])
        >>> compelled.extend(pdag).edges
        (('rain', 'wet'), ('wet', 'slip'))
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
        """The arrows, as (parent, child) pairs."""
        return View(self._core.directed(self._names.nodes))

    @cached_property
    def undirected(self) -> View[Edge]:
        """The undirected edges, each once."""
        return View(self._core.undirected(self._names.nodes))

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        nodes: Iterable[Node] | None = None,
        *,
        convention: str = "row-to-column",
        min_weight: float = 0.0,
    ) -> Pdag:
        """Reads an adjacency matrix, or a matrix of weights.

        Args:
            matrix: An array, a data frame, or a scipy sparse matrix, which is never made dense.
            nodes: The names of the rows. By default a data frame's labels, or else 0, 1, 2, ...
            convention: How i -> j is written. "row-to-column" sets [i, j], as networkx and NOTEARS do.
                "pcalg" and "lingam" set [j, i]. In these three an undirected edge sets both.
                "causal-learn" has -1 at [i, j] and 1 at [j, i], and -1 at both for an undirected edge.
            min_weight: Entries that are smaller than this in absolute value are no edges.

        Raises:
            CompelledError: The matrix is not square, has a missing entry, or holds the edge marks of
                another convention.

        Examples:
            >>> weights = [[0, 1.2], [2e-6, 0]]
            >>> compelled.Pdag.from_matrix(weights, ["rain", "wet"], min_weight=0.3).directed
            (('rain', 'wet'),)
        """
        from compelled._graphs.matrices import read_matrix

        sketch = read_matrix(matrix, nodes, convention, min_weight)
        return cls(sketch.directed, sketch.undirected, sketch.nodes)

    def to_pgmpy(self) -> Any:
        """Returns a pgmpy `PDAG`."""
        from pgmpy.base import PDAG

        return self._built(PDAG)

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
    """Converts the graph argument of a function that treats every node as observed."""
    ours = _converted(graph, hidden_causes=False)
    if ours is None:
        return Dag(graph)
    if latents := ours._states.latents:
        warn(
            f"The model declares {listing(latents, name)} latent. Latent nodes are treated as "
            "observed, so data without them may fix fewer arrows than are labelled compelled."
        )
    return ours


def as_dag(graph: GraphLike) -> Dag:
    """As `as_graph`, for an argument that must have no undirected edge."""
    return as_graph(graph)._as_dag()


def as_diagram(graph: GraphLike) -> Graph:
    """Converts the graph argument of a function that takes `latents` into account, and so does not warn."""
    return _converted(graph, hidden_causes=True) or Dag(graph)


def from_sketch(sketch: Sketch) -> Dag | Pdag:
    """Checks a sketch and returns its graph, with a latent parent for each bidirected edge."""
    if sketch.adjacency is not None:
        with Translation():
            numbered, edges = _core.number_adjacency(sketch.adjacency)
        names = Names(numbered)
        with names.errors():
            return Dag._wrap(names, _core.Dag(len(names), edges), sketch.states)
    for x, mark, y in sketch.circled[:1]:
        raise CompelledError(
            f"The edge {name(x)} {mark} {name(y)} has a circle. Hidden common causes leave this graph "
            "without a DAG: compelled.pag(graph) reads it as a PAG."
        )
    sketch.replace_bidirected()
    partial = sketch.partial or sketch.undirected
    graph = (
        Pdag(sketch.directed, sketch.undirected, sketch.nodes)
        if partial
        else Dag(sketch.directed, sketch.nodes)
    )
    graph._states = sketch.states
    return graph


def _converted(graph: GraphLike, *, hidden_causes: bool) -> Graph | None:
    """Returns one of our graphs as it is, another library's converted, and None for pairs."""
    if isinstance(graph, Graph):
        return graph
    if (sketch := read_object(graph)) is None:
        return None
    if sketch.bidirected and not (hidden_causes or sketch.undirected):
        raise CompelledError(
            f"The edge {link(sketch.bidirected[0])} is bidirected. Hidden common causes must be nodes here: "
            "compelled.Dag(graph) gives each such edge a latent parent."
        )
    return from_sketch(sketch)


def _is_pairs(edges: Any) -> bool:
    return not isinstance(edges, Graph) and (
        (type(edges) is dict and not edges) or read_object(edges) is None
    )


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
