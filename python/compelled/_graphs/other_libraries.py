"""Which objects are graphs, and how those of pyAgrum, causal-learn, igraph, rustworkx and bnlearn are read.

None of these libraries is imported. An object is known by the package that its class comes from, and one
that merely looks like a graph is refused, since iterating it would give its nodes and not its edges.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

from compelled._base.names import Node
from compelled._base.node_order import in_stable_order
from compelled._base.text import arrow, listing, name
from compelled._errors import CompelledError, warn
from compelled._graphs import edge_frames, marks, pgmpy_models
from compelled._graphs.sketch import Sketch
from compelled._graphs.states import States

_GRAPH_ATTRIBUTES = ("nodes", "edges", "arcs", "vertices", "get_edges", "add_edge")
_DOCUMENT_KEYS = {"nodes", "edges", "arcs", "links", "directed", "undirected", "multigraph", "graph"}
# What names the nodes of a library that numbers them, best first.
_NAME_PROPERTIES = ("name", "__networkx_node__", "_nx_name", "label", "id")
# causal-learn's marks at one end of a pair of nodes. 4 and 5 are an edge beside a bidirected one.
_ENDPOINTS = {-1: "tail", 1: "arrow", 2: "circle", 4: "tail", 5: "arrow"}
_PYAGRUM_ENDPOINTS = ("circle", "tail", "arrow")


def read_object(graph: Any) -> Sketch | None:
    """Reads another library's graph, and refuses what is no graph. None stands for (parent, child) pairs."""
    if isinstance(graph, list | tuple | set | frozenset):
        return None
    if kinds := pgmpy_models.kinds(graph):
        return pgmpy_models.read_model(graph, kinds)
    if pgmpy_models.is_networkx(graph):
        return pgmpy_models.read_networkx(graph)
    for base in type(graph).__mro__:
        if reader := _READERS.get((base.__module__.partition(".")[0].lower(), base.__name__)):
            return reader(graph)
    if isinstance(graph, Mapping):
        return _mapping(graph)
    if edge_frames.is_frame(graph):
        return edge_frames.read_frame(graph)
    if isinstance(graph, str | bytes | os.PathLike) or hasattr(graph, "read"):
        hint = "To load a file, use compelled.read(path)."
    elif edge_frames.is_lazy(graph):
        hint = "Collect a lazy frame first, or label it where it is with compelled.frames.label_edges."
    elif hasattr(graph, "columns") or getattr(graph, "shape", ())[1:] not in ((), (2,)):
        hint = "For a matrix, use Pdag.from_matrix. For a table of edges, zip two of its columns."
    elif hasattr(graph, "consensus"):
        hint = "For one graph that sums it up, use its consensus()."
    elif hasattr(graph, "adjacency_matrix_"):
        hint = "Pass its adjacency_matrix_ to Pdag.from_matrix, with the convention of its library."
    elif type(graph).__module__.partition(".")[0] in ("graphviz", "pydot", "pygraphviz"):
        hint = "Read its DOT text with compelled.read(io.StringIO(str(graph)))."
    elif any(hasattr(graph, attribute) for attribute in _GRAPH_ATTRIBUTES):
        hint = "Its library is not known. Give its (parent, child) pairs, or save it and use compelled.read."
    elif isinstance(graph, Iterable):
        return None
    else:
        hint = "Give a pgmpy model, a networkx DiGraph or a list of (parent, child) pairs."
    raise TypeError(f"Expected a graph, not a {type(graph).__name__}. {hint}")


def _mapping(graph: Mapping[Any, Any]) -> Sketch | None:
    """Reads a mapping from each node to its children, or the result of bnlearn or of causal-learn's GES."""
    if isinstance(graph, Set):  # networkx's view of edges
        return None
    if "model" in graph and ("adjmat" in graph or pgmpy_models.kinds(graph["model"])):
        return _bnlearn(graph)
    if type(graph.get("G")).__module__.startswith("causallearn."):
        return _causal_learn(graph["G"])
    keys = list(graph)
    is_document = set(keys) <= _DOCUMENT_KEYS and not {"edges", "arcs", "links"}.isdisjoint(keys)
    if isinstance(graph.get("multigraph"), bool) and not is_document:
        raise TypeError(
            "This mapping is networkx's JSON form of a graph. Give the networkx graph itself, or use "
            "compelled.read(io.StringIO(json.dumps(mapping)))."
        )
    if is_document or (_are_columns(graph) and marks.end_columns(keys)):
        raise TypeError(
            f"This mapping has the keys {listing(keys, name)}, which do not look like nodes. "
            "Give its (parent, child) pairs, or each node's children."
        )
    keyed_by_pairs = all(isinstance(key, tuple) and len(key) == 2 for key in keys)
    holds_children = (list, Set) if keyed_by_pairs else (list, Set, tuple, Mapping)
    is_view = type(graph).__module__ == "networkx.classes.coreviews"
    if is_view or all(isinstance(children, holds_children) for children in graph.values()):
        return Sketch(keys, [(x, y) for x, children in graph.items() for y in in_stable_order(children)])
    nested = (item for value in graph.values() if isinstance(value, tuple | dict) for item in value)
    if keyed_by_pairs and any(_is_key(item, graph) for item in nested):
        warn("The keys of the mapping are read as edges. If they are nodes, give their children as lists.")
    return None


def _is_key(item: Any, graph: Mapping[Any, Any]) -> bool:
    return isinstance(item, tuple) and all(isinstance(part, str | int) for part in item) and item in graph


def _are_columns(graph: Mapping[Any, Any]) -> bool:
    """Whether the values are equally long lists that mention no key, as the columns of a table are."""
    columns = list(graph.values())
    if not all(isinstance(column, list | tuple) and len(column) == len(columns[0]) for column in columns):
        return False
    return not any(isinstance(cell, str) and cell in graph for column in columns for cell in column)


def _bnlearn(result: Mapping[Any, Any]) -> Sketch | None:
    model, matrix = result["model"], result.get("adjmat")
    if matrix is None:
        return read_object(model)
    rows, columns = matrix.to_numpy(float).nonzero()
    arcs = list(zip(matrix.index[rows], matrix.columns[columns], strict=True))
    if not pgmpy_models.kinds(model):  # LiNGAM's model knows no names.
        return Sketch(list(matrix.columns), arcs)
    kept = set(arcs)
    if pruned := [edge for edge in model.edges() if edge not in kept]:
        warn(
            f"The 'model' is read, though its 'adjmat' lacks {listing(pruned, arrow)}, as after pruning. "
            "For the pruned graph, pass its 'model_edges'."
        )
    return read_object(model)


def _sparse(matrix: Any) -> Sketch:
    from compelled._graphs.matrices import read_matrix

    return read_matrix(matrix, None, "row-to-column")


def _pyagrum_network(network: Any) -> Sketch:
    variables = {number: network.variable(number) for number in sorted(network.nodes())}
    names = {number: variable.name() for number, variable in variables.items()}
    counts = {variable.name(): variable.domainSize() for variable in variables.values()}
    arcs = [(names[x], names[y]) for x, y in sorted(network.arcs())]
    return Sketch(names.values(), arcs, states=States(counts))


def _pyagrum_names(graph: Any) -> dict[int, Node]:
    numbers = sorted(graph.nodes())
    # Plain graphs may have names for all their nodes, or for none.
    named = hasattr(graph, "nameFromId") and all(map(getattr(graph, "hasName", lambda _: True), numbers))
    return {number: graph.nameFromId(number) if named else number for number in numbers}


def _pyagrum_pag(graph: Any) -> Sketch:
    names = _pyagrum_names(graph)
    sketch = Sketch(names.values())
    for x, y in sorted(graph.edges()):
        ends = _PYAGRUM_ENDPOINTS[graph.markAt(y, x)], _PYAGRUM_ENDPOINTS[graph.markAt(x, y)]
        sketch.add_edge(names[x], marks.mark_of_ends(*ends), names[y])
    return sketch


def _pyagrum_graph(graph: Any) -> Sketch:
    names = _pyagrum_names(graph)
    mixed = hasattr(graph, "edges")
    arcs, lines = (
        [(names[x], names[y]) for x, y in sorted(edges)]
        for edges in (graph.arcs(), graph.edges() if mixed else ())
    )
    return Sketch(names.values(), arcs, lines, partial=mixed)


def _pyagrum_causal_model(model: Any) -> Sketch:
    names = {model.idFromName(node): node for node in model.names()}
    arcs = [(names[x], names[y]) for x in sorted(names) for y in sorted(model.children(x))]
    latents = [names[number] for number in sorted(model.latentVariablesIds())]
    return Sketch([names[number] for number in sorted(names)], arcs, states=States(latents=latents))


def _causal_learn(graph: Any) -> Sketch:
    nodes = [node.get_name() for node in graph.nodes]
    latents = [node.get_name() for node in graph.nodes if node.get_node_type().name == "LATENT"]
    sketch = Sketch(_distinct(nodes), states=States(latents=latents))
    for i, j in zip(*(graph.graph | graph.graph.T).nonzero(), strict=True):
        ends = graph.graph[i, j], graph.graph[j, i]
        if i > j:
            continue
        if not _ENDPOINTS.keys() >= set(ends):
            raise CompelledError(
                f"The marks {ends[0]} and {ends[1]} of {arrow((nodes[i], nodes[j]))} are no edge."
            )
        sketch.add_edge(nodes[i], marks.mark_of_ends(*(_ENDPOINTS[end] for end in ends)), nodes[j])
        if max(ends) > 2:
            sketch.add_edge(nodes[i], "<->", nodes[j])
    return sketch


def _igraph(graph: Any) -> Sketch:
    if not graph.is_directed():
        return _undirected(graph)
    described = [vertex.attributes() for vertex in graph.vs]
    nodes = _names_from(described) or list(range(len(described)))
    sketch = Sketch(nodes, states=_latents(nodes, described))
    columns = {
        key: graph.es[key] for key in graph.es.attributes() if marks.heading(key) in marks.EDGE_PROPERTIES
    }
    for index, (x, y) in enumerate(graph.get_edgelist()):
        sketch.add_described_edge(nodes[x], nodes[y], {key: column[index] for key, column in columns.items()})
    return sketch


def _rustworkx(graph: Any) -> Sketch:
    numbers, payloads = list(graph.node_indices()), graph.nodes()
    described = [payload if isinstance(payload, Mapping) else {} for payload in payloads]
    unnamed = any(payload is None or not isinstance(payload, Hashable) for payload in payloads)
    nodes = (_names_from(described) or numbers) if unnamed else _distinct(payloads)
    names = dict(zip(numbers, nodes, strict=True))
    sketch = Sketch(nodes, states=_latents(nodes, described))
    for x, y, payload in graph.weighted_edge_list():
        properties = {"type": payload} if isinstance(payload, str) else payload
        sketch.add_described_edge(names[x], names[y], properties if isinstance(properties, Mapping) else {})
    return sketch


def _names_from(described: Sequence[Mapping[str, Any]]) -> list[Node] | None:
    for key in _NAME_PROPERTIES:
        names = [properties.get(key) for properties in described]
        if key == "name" and any(names) and None in names:
            raise CompelledError(f"Node {names.index(None)} has no name, though others do. Name each.")
        if None not in names and "" not in names and (key == "name" or len(set(names)) == len(names)):
            return _distinct(names)
    return None


def _latents(nodes: Sequence[Node], described: Sequence[Mapping[str, Any]]) -> States:
    return States(
        latents=[node for node, data in zip(nodes, described, strict=True) if marks.says_latent(data)]
    )


def _distinct(nodes: list[Node]) -> list[Node]:
    seen = set()
    for node in nodes:
        if node in seen:
            raise CompelledError(f"Two nodes of the graph are called {name(node)}. Give each its own name.")
        seen.add(node)
    return nodes


def _undirected(graph: Any) -> Sketch:
    raise TypeError(
        f"Expected a directed graph, not an undirected {type(graph).__name__}. "
        "For undirected edges, build a Pdag."
    )


def _no_network(graph: Any) -> Sketch:
    raise TypeError(f"Expected a Bayesian network or its graph, not a {type(graph).__name__}.")


_READERS: dict[tuple[str, str], Callable[[Any], Sketch]] = {
    ("pyagrum", "IBayesNet"): _pyagrum_network,
    ("pyagrum", "CausalModel"): _pyagrum_causal_model,
    ("pyagrum", "DiGraph"): _pyagrum_graph,
    ("pyagrum", "MixedGraph"): _pyagrum_graph,
    ("pyagrum", "EssentialGraph"): _pyagrum_graph,
    ("pyagrum", "MarkovBlanket"): lambda blanket: _pyagrum_graph(blanket.dag()),
    ("pyagrum", "UndiGraph"): _undirected,
    ("pyagrum", "IMarkovRandomField"): _undirected,
    ("pyagrum", "InfluenceDiagram"): _no_network,
    ("pyagrum", "PAG"): _pyagrum_pag,
    ("causallearn", "GeneralGraph"): _causal_learn,
    ("causallearn", "CausalGraph"): lambda result: _causal_learn(result.G),
    ("igraph", "Graph"): _igraph,
    ("rustworkx", "PyDiGraph"): _rustworkx,
    ("rustworkx", "PyGraph"): _undirected,
    ("scipy", "_spbase"): _sparse,
    ("scipy", "spmatrix"): _sparse,
}
