"""Reading and building pgmpy's and networkx's graphs, as plain nodes and edges.

An object can only be one of theirs if they are imported already, so reading imports neither.
pgmpy has two families of graphs. The older are directed graphs of networkx, in which an undirected
edge is a pair of opposite arcs. The newer derive from `_CoreGraph`, and mark both ends of each edge.
"""

from __future__ import annotations

import copy
import sys
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import methodcaller
from typing import Any

from compelled._base.names import Edge, Node
from compelled._base.node_order import sort_key
from compelled._errors import CompelledError
from compelled._graphs import marks
from compelled._graphs.sketch import Sketch
from compelled._graphs.states import NO_STATES, States

_CORE_MARKS = {"<>": "<->", "o>": "o->", "<o": "<-o", "oo": "o-o", "o-": "o--", "-o": "--o"}


def kinds(value: object) -> set[str]:
    """The names of the pgmpy classes that `value` is an instance of."""
    return _kinds_of(type(value))


def _kinds_of(model_class: type) -> set[str]:
    return {base.__name__ for base in model_class.__mro__ if base.__module__.startswith("pgmpy.")}


def is_networkx(value: object) -> bool:
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def read_model(model: Any, kinds: set[str]) -> Sketch:
    """Reads one of pgmpy's graphs or models, given its `kinds`."""
    if kinds & {"AncestralBase", "MAG", "PAG"}:
        raise CompelledError(
            f"The arrows of a {type(model).__name__} need not be direct causes. Hidden common causes are "
            "read from a DAG that has each as a latent node."
        )
    if "SEMGraph" in kinds:
        arrows, correlated = list(model.graph.edges), list(model.err_graph.edges)
        return Sketch(list(model.graph), arrows, [], correlated, _states(model, kinds))
    if "_CoreGraph" in kinds:
        sketch = Sketch(list(model), states=_states(model, kinds), partial="PDAG" in kinds)
        for x, y, *_, mark in model.get_edges(data=True):
            sketch.add_edge(x, _CORE_MARKS.get(mark, mark), y)
        return sketch
    _check_directed(model)
    if "PDAG" in kinds:
        return Sketch(*_split_arcs(model), states=_states(model, kinds), partial=True)
    if "ADMG" in kinds:
        sketch = Sketch(list(model), states=_states(model, kinds))
        for x, y, mark in model.edges(data="type", default="directed"):
            sketch.add_edge(x, mark, y)
        return sketch
    return Sketch(adjacency=model.adjacency(), states=_states(model, kinds))


def read_networkx(graph: Any) -> Sketch:
    """Reads a directed graph, with the attributes that mark a node latent or an edge undirected."""
    _check_directed(graph)
    states = NO_STATES
    if any(graph._node.values()):
        states = States(
            latents=[node for node, data in graph._node.items() if data and marks.says_latent(data)]
        )
    rows = map(methodcaller("values"), graph._adj.values())
    attributes = (
        (data for *_, data in graph.edges(data=True)) if graph.is_multigraph() else chain.from_iterable(rows)
    )
    if marks.EDGE_PROPERTIES.isdisjoint(map(marks.heading, set().union(*filter(None, attributes)))):
        return Sketch(adjacency=graph.adjacency(), states=states)
    sketch = Sketch(list(graph), states=states)
    for x, y, data in graph.edges(data=True):
        # A DAG that carries the result of `label_edges` is still that DAG.
        notes = [key for key, value in data.items() if isinstance(value, str) and value == "reversible"]
        lone = notes and not graph.has_edge(y, x)
        sketch.add_described_edge(
            x, y, {key: data[key] for key in data if key not in notes} if lone else data
        )
    return sketch


def _check_directed(graph: Any) -> None:
    if not is_networkx(graph) or not graph.is_directed():
        hint = " For undirected edges, build a Pdag." if is_networkx(graph) else ""
        if hasattr(graph, "causal_graph_"):
            hint = " Pass its causal_graph_."
        raise TypeError(f"Expected a directed graph, not a {type(graph).__name__}.{hint}")


def _states(model: Any, kinds: set[str]) -> States:
    # From pgmpy 1.1, roles are attributes of the nodes. Mostly there are none to scan.
    described = hasattr(model, "get_role_dict") and any(getattr(model, "_node", {}).values())
    roles = model.get_role_dict() if described else {}
    latents = {*roles.pop("latents", ()), *vars(model).get("latents", ())}
    if "SEMGraph" in kinds:
        latents.update(model.latents)
    nodes = model.graph if "SEMGraph" in kinds else model
    return States(
        cpds=tuple(getattr(model, "cpds", ())),
        gaussian="LinearGaussianBayesianNetwork" in kinds,
        latents=[node for node in nodes if node in latents] if latents else (),
        roles={role: roles[role] for role in sorted(roles)},
        dynamic="DynamicBayesianNetwork" in kinds,
    )


def _split_arcs(pdag: Any) -> tuple[list[Node], list[Edge], list[Edge]]:
    """Returns the sorted nodes, arrows and undirected edges of a `PDAG` of the older family.

    Its own `directed_edges` and `undirected_edges` go stale after `add_edge`, so are not used.
    """
    nodes = sorted(pdag, key=sort_key)
    position = {node: index for index, node in enumerate(nodes)}
    directed, undirected = [], []
    for x in nodes:
        for y in sorted(pdag.successors(x), key=position.__getitem__):
            if x == y or not pdag.has_edge(y, x):
                directed.append((x, y))
            elif position[x] < position[y]:
                undirected.append((x, y))
    return nodes, directed, undirected


def build_model(
    model_class: Any,
    nodes: Iterable[Node],
    directed: Sequence[Edge],
    undirected: Sequence[Edge],
    states: States,
) -> Any:
    """Returns a `model_class` with these edges, and with the latent nodes and roles of `states`."""
    import networkx as nx

    kinds = _kinds_of(model_class) if isinstance(model_class, type) else None
    if kinds is None or not ("_CoreGraph" in kinds or issubclass(model_class, nx.DiGraph)):
        raise TypeError(f"model_class must be a class of directed pgmpy model, not {model_class!r}.")
    model = model_class()
    if "_CoreGraph" in kinds:
        model.add_nodes_from((node, {}) for node in nodes)
        model.add_edges_from([(x, y, "->") for x, y in directed] + [(x, y, "--") for x, y in undirected])
    else:
        # pgmpy's own methods check each edge in linear time, and its constructors lose the order.
        nx.DiGraph.add_nodes_from(model, ((node, {}) for node in nodes))
        add = nx.MultiDiGraph.add_edge if model.is_multigraph() else nx.DiGraph.add_edge
        arrow, line = {"type": "directed"} if "ADMG" in kinds else {}, {} if kinds else {"directed": False}
        for x, y in directed:
            add(model, x, y, **arrow)
        for x, y in undirected:
            add(model, x, y, **line)
            add(model, y, x, **line)
        if "PDAG" in kinds:
            model.directed_edges, model.undirected_edges = set(directed), set(undirected)
    if not kinds:
        nx.set_node_attributes(model, dict.fromkeys(states.latents, "no"), "observed")
    elif hasattr(model, "with_role"):
        for role, members in {**states.roles, "latents": states.latents}.items():
            model.with_role(role, list(members), inplace=True)
    else:
        model.latents = set(states.latents)
    return model


def editable_copy(model: Any) -> Any:
    """Returns a deep copy of a model, also of a view such as `subgraph` gives."""
    import networkx as nx

    if not nx.is_frozen(model):
        return copy.deepcopy(model)  # pgmpy's own copy() drops roles and the attributes of nodes.
    result = type(model)()
    nx.DiGraph.add_nodes_from(result, copy.deepcopy(list(model.nodes(data=True))))
    nx.DiGraph.add_edges_from(result, copy.deepcopy(list(model.edges(data=True))))
    for attribute in vars(model).keys() & {"graph", "cpds", "latents"}:
        setattr(result, attribute, copy.deepcopy(getattr(model, attribute)))
    return result
