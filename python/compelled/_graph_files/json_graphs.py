"""Our own JSON, which keeps the kind of graph, the types of its nodes and their state counts."""

from __future__ import annotations

import json
import math
import numbers
import re
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, cast

from compelled._base.matching import first_slip
from compelled._base.names import Edge
from compelled._base.provenance import restored, stored
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, FormatError
from compelled._files.source import Source, excerpt
from compelled._graph_files.json_layouts import EDGE_KEYS, as_node_link
from compelled._graph_files.spelling import spell
from compelled._graph_files.structure import Drawn, checked
from compelled._graphs.graphs import Dag, Graph, Pdag
from compelled._graphs.knowledge import Knowledge
from compelled._graphs.marks import (
    FORWARD,
    edge_mark,
    end_columns,
    says_latent,
    stated_mark,
)
from compelled._graphs.sketch import Sketch
from compelled._graphs.states import States
from compelled._hidden.pag import Pag

OPENING = r'\{\s*["}]|\[\s*[\[\]{]|\[\s*\(\s*[\'"\d]'

VERSION = 1

_OF_EDGES = re.compile("directed|confound|edges|arcs|links", re.IGNORECASE)
_ENDS = ("source", "target", "from", "to")


def parse(source: Source) -> Any:
    """Return the value in a JSON file."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value:
                raise source.error(f"the key {excerpt(key)} appears twice in one object.")
        return found

    try:
        return json.loads(source.text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg.lower()}.", error.lineno) from None
    except RecursionError:
        raise source.too_deep() from None
    except FormatError:
        raise
    except ValueError:
        raise source.error("a number is too long.") from None


def dump(document: Mapping[str, Any]) -> str:
    """Return JSON text with a line for each key, and for each record in a list of them."""
    spell = partial(json.dumps, ensure_ascii=False, allow_nan=False)

    def entry(key: str, value: Any, indent: str) -> str:
        start, inner = f"{indent}{spell(key)}: ", indent + "  "
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return start + f"[\n{inner}" + f",\n{inner}".join(map(spell, value)) + f"\n{indent}]"
        if key == "provenance":
            parts = (entry(name, part, inner) for name, part in value.items())
            return start + "{\n" + ",\n".join(parts) + f"\n{indent}}}"
        return start + spell(value)

    text = ",\n".join(entry(key, value, "  ") for key, value in document.items())
    # A lone surrogate has no UTF-8 form, but its escape is valid JSON.
    return "{\n" + text.encode(errors="backslashreplace").decode() + "\n}\n"


def json_node(node: Hashable) -> Hashable:
    """Return a node as JSON can hold it: strings, numbers and tuples as they are, the rest as text."""
    if node is None or isinstance(node, bool | str):
        return node
    if isinstance(node, numbers.Integral):
        return int(node)
    if isinstance(node, float) and math.isfinite(node):
        return float(node)
    if type(node).__name__ == "DynamicNode":  # pgmpy's, which equals this tuple
        node = cast(Any, node).to_tuple()
    return tuple(map(json_node, node)) if isinstance(node, tuple) else str(node)


def to_document(graph: Graph, names: Mapping[Hashable, Hashable]) -> dict[str, Any]:
    """Return the JSON form of a graph whose nodes are to be written as `names`."""
    lists: dict[str, Iterable[Edge]]
    if isinstance(graph, Pag):
        marked = [[names[x], mark, names[y]] for x, mark, y in graph.edges]
        return {"format": VERSION, "kind": "pag", "nodes": list(names.values()), "edges": marked}
    if isinstance(graph, Pdag):
        kind = "pdag"
        lists = {"directed": graph.directed, "undirected": graph.undirected}
    elif isinstance(graph, Dag):
        kind = "dag"
        lists = {"edges": graph.edges}
    else:
        assert isinstance(graph, EquivalenceClass)
        kind = "class"
        lists = {"compelled": graph.compelled_edges, "reversible": graph.reversible_edges}
        if graph._known:
            lists["required"] = graph._known
    document = {"format": VERSION, "kind": kind, "nodes": list(names.values())}
    document |= {key: [[names[x], names[y]] for x, y in edges] for key, edges in lists.items()}
    if counts := graph._states.cardinalities:
        document["cardinalities"] = [counts.get(node) for node in names]
    if graph._states.gaussian:
        document["gaussian"] = True
    if graph.latents:
        document["latents"] = [names[node] for node in graph.latents]
    if roles := graph._states.roles:
        document["roles"] = {str(role): [names[node] for node in nodes] for role, nodes in roles.items()}
    if graph._states.dynamic:
        document["dynamic"] = True
    return document


def read_json(source: Source, other_kinds: Mapping[str, Callable[[Fields], Any]]) -> Any:
    """Read our JSON, that of networkx or Cytoscape, an object with "nodes" and "arcs", or a list of edges.

    `other_kinds` holds the readers for the kinds of our JSON that have files of their own.
    """
    document = parse(source)
    if isinstance(document, list):
        document = {"edges": document}
    if not isinstance(document, dict):
        raise source.error("expected a JSON object that describes a graph.")
    fields = Fields(source, document)
    if "kind" not in document and "format" not in document:
        return _foreign(Fields(source, as_node_link(source, document)))
    version = document.get("format")
    if type(version) is int and version > VERSION:
        raise source.error(f"this is format {version}, which needs a later release of compelled.")
    if version != VERSION:
        raise source.error(f'"format" must be the number {VERSION}.')
    result = _of_its_kind(fields, other_kinds)
    try:
        return result._made_by(restored(document))
    except ValueError as error:
        raise source.error(f'"provenance" has no valid "{error}". Mend that, or remove it all.') from None


def _of_its_kind(fields: Fields, other_kinds: Mapping[str, Callable[[Fields], Any]]) -> Any:
    source, nodes = fields.source, fields.nodes("nodes")
    kind = fields.document.get("kind")
    if kind == "pdag":
        _refuse_other_edges(fields, "directed", "undirected")
        pdag = Pdag(fields.edges("directed", nodes), fields.edges("undirected", nodes), nodes)
        pdag._states = _states(fields, nodes)
        return pdag
    if kind == "dag":
        _refuse_other_edges(fields, "edges")
        return _dag(fields, fields.edges("edges", nodes), nodes)
    if kind == "pag":
        return _pag(fields, nodes)
    if kind == "class":
        return _class(fields, nodes)
    if isinstance(kind, str) and kind in other_kinds:
        return other_kinds[kind](fields)
    kinds = ", ".join(f'"{kind}"' for kind in other_kinds)
    raise source.error(f'"kind" is {excerpt(str(kind))}, not {kinds}, "dag", "pdag", "pag" or "class".')


class Fields:
    """The checked contents of a JSON object."""

    def __init__(self, source: Source, document: dict[str, Any]) -> None:
        self.source = source
        self.document = document

    def items(self, key: str) -> list[Any]:
        """Return the list that must be under a key."""
        value = self.document.get(key)
        if not isinstance(value, list):
            raise self.source.error(f'expected a list under "{key}".')
        return value

    def node(self, value: Any, depth: int = 0) -> Hashable:
        """Return a node. A list stands for a tuple."""
        if isinstance(value, list):
            self.source.check_nesting(depth)
            return tuple(self.node(part, depth + 1) for part in value)
        if isinstance(value, dict) or (isinstance(value, float) and not math.isfinite(value)):
            raise self.source.error("a node must be a string, a finite number or a list of them.")
        node: Hashable = value
        return node

    def nodes(self, key: str, known: Container[Hashable] | None = None) -> list[Hashable]:
        """Return a list of different nodes, which are among `known` if that is given."""
        nodes = [self.node(value) for value in self.items(key)]
        if len(set(nodes)) < len(nodes):
            raise self.source.error(f'"{key}" lists a node twice.')
        for node in nodes:
            self.check_known(key, node, known)
        return nodes

    def edges(self, key: str, nodes: Iterable[Hashable] | None = None) -> list[Edge]:
        """Return a list of pairs, which are among `nodes` if those are given."""
        known = None if nodes is None else set(nodes)
        edges = []
        for number, pair in enumerate(self.items(key), 1):
            if not isinstance(pair, list) or len(pair) != 2:
                raise self.source.error(f'entry {number} of "{key}" is not a pair of nodes.')
            edge = self.node(pair[0]), self.node(pair[1])
            for node in edge:
                self.check_known(key, node, known)
            edges.append(edge)
        return edges

    def check_known(self, key: str, node: Hashable, known: Container[Hashable] | None) -> None:
        """Refuse a node that the file's list of nodes lacks."""
        if known is not None and node not in known:
            raise self.source.error(f'"{key}" mentions {excerpt(str(node))}, which is not in "nodes".')


def _pag(fields: Fields, nodes: list[Hashable]) -> Drawn:
    _refuse_other_edges(fields, "edges")
    triples = fields.items("edges")
    for number, edge in enumerate(triples, 1):
        if not isinstance(edge, list) or len(edge) != 3 or not isinstance(edge[1], str):
            raise fields.source.error(f'entry {number} of "edges" is not like ["x", "o->", "y"].')
    pairs = Fields(fields.source, {"edges": [edge[::2] for edge in triples]}).edges("edges", nodes)
    marked = [(x, edge[1], y) for (x, y), edge in zip(pairs, triples, strict=True)]
    return checked(fields.source, Sketch(nodes, circled=marked, ancestral=True))


def _dag(fields: Fields, edges: list[Edge], nodes: list[Hashable]) -> Dag:
    return Dag(edges, nodes)._with_states(_states(fields, nodes))


def _states(fields: Fields, nodes: list[Hashable]) -> States:
    document, known = fields.document, set(nodes)
    counts, gaussian = _cardinalities(fields, nodes), document.get("gaussian") is True
    if not isinstance(roles := document.get("roles", {}), dict):
        raise fields.source.error('"roles" must map each role to a list of nodes.')
    latents = fields.nodes("latents", known) if "latents" in document else ()
    roles = {role: Fields(fields.source, roles).nodes(role, known) for role in roles}
    dynamic = document.get("dynamic") is True
    if dynamic and not all(isinstance(node, tuple) and list(map(type, node[1:])) == [int] for node in nodes):
        raise fields.source.error('each node of a "dynamic" network must be a variable and its time slice.')
    return States(
        None if gaussian else counts, gaussian=gaussian, latents=latents, roles=roles, dynamic=dynamic
    )


def _cardinalities(fields: Fields, nodes: list[Hashable]) -> dict[Hashable, int] | None:
    if fields.document.get("cardinalities") is None:
        return None
    counts = fields.items("cardinalities")
    if len(counts) != len(nodes) or not all(n is None or (type(n) is int and n > 0) for n in counts):
        raise fields.source.error('"cardinalities" must hold a positive whole number or null for each node.')
    return {node: count for node, count in zip(nodes, counts, strict=True) if count}


def _class(fields: Fields, nodes: list[Hashable]) -> EquivalenceClass:
    compelled, reversible = fields.edges("compelled", nodes), fields.edges("reversible", nodes)
    networks = EquivalenceClass._of(_dag(fields, compelled + reversible, nodes))
    if "required" in fields.document:
        networks = networks.given(Knowledge(required=fields.edges("required", nodes)))
        networks._knowledge = ()  # The file does not say what fixed these arrows.
    if wrong := set(networks.compelled_edges).symmetric_difference(compelled):
        x, y = min(wrong, key=repr)
        raise fields.source.error(
            f"the edge {x!r} -> {y!r} has the wrong label for the network that the edges make. "
            'For a graph written by hand, use the kind "pdag".'
        )
    return networks


def _foreign(fields: Fields) -> Drawn:
    source, document = fields.source, fields.document
    keys = [key for key in EDGE_KEYS if key in document]
    if len(keys) != 1:
        raise source.error('expected a graph: an object with a "kind", or with one list of "edges".')
    key, is_directed = keys[0], document.get("directed", True)
    if "undirected" in document or not isinstance(is_directed, bool):
        raise source.error('a graph with undirected edges needs "format": 1 and "kind": "pdag".')
    _refuse_other_edges(fields, key)
    items = fields.items("nodes") if "nodes" in document else []
    plain = {
        "nodes": [
            item.get("id", item.get("name", item)) if isinstance(item, dict) else item for item in items
        ],
        key: [_ends(item) if isinstance(item, dict) else item for item in fields.items(key)],
    }
    nodes = Fields(source, plain).nodes("nodes")
    edges = Fields(source, plain).edges(key, nodes or None)
    known = dict.fromkeys([*nodes, *(node for edge in edges for node in edge)])
    if not nodes and (slip := first_slip(known)):
        source.warn(
            f'{excerpt(slip[0])} and {excerpt(slip[1])} are read as two nodes. A list of "nodes" confirms it.'
        )
    latents = [
        node for node, item in zip(nodes, items, strict=True) if isinstance(item, dict) and says_latent(item)
    ]
    latents += fields.nodes("latents", known) if "latents" in document else ()
    sketch = Sketch(nodes, states=States(latents=dict.fromkeys(latents)), partial=not is_directed)
    for number, ((x, y), item) in enumerate(zip(edges, fields.items(key), strict=True), 1):
        default = "->" if is_directed else "--"
        try:
            sketch.add_edge(x, _mark(item, default) if isinstance(item, dict) else default, y)
        except CompelledError as error:
            raise source.error(f'entry {number} of "{key}": {error}') from None
    return checked(source, sketch)


def _ends(edge: dict[str, Any]) -> list[Any]:
    if len(ends := [edge[end] for end in _ENDS if end in edge]) == 2:
        return ends if edge.keys() >= {"source", "target"} or edge.keys() >= {"from", "to"} else []
    values, columns = list(edge.values()), end_columns(list(edge))
    return ends or [values[column] for column in columns or ()]


def _mark(edge: dict[str, Any], default: str) -> str:
    """Return the kind of an edge, which may stand under any key, as in a table of edges."""
    columns = end_columns(list(edge)) or ()
    said = {key: value for index, (key, value) in enumerate(edge.items()) if index not in columns}
    stated = filter(None, (stated_mark("", str(value)) for value in said.values()))
    mark = edge_mark(said, next(stated, default))
    return next((other for other in (mark, *stated) if other not in FORWARD), mark)


def _refuse_other_edges(fields: Fields, *read: str) -> None:
    """Refuse a list that seems to hold edges, but is none of those that are `read`."""
    for key, value in fields.document.items():
        if key not in read and value and isinstance(value, list) and _OF_EDGES.search(key):
            raise fields.source.error(
                f'{excerpt(key)} would be passed over. Put every edge under "{read[0]}", or for undirected '
                'edges use "format": 1 and "kind": "pdag".'
            )


def json_document(graph: Graph) -> dict[str, Any]:
    """Return what `write` puts in a JSON file."""
    return to_document(graph, spell(graph.nodes, json_node)) | stored(graph.provenance)


def write_json(graph: Graph) -> str:
    """Return a graph as our JSON."""
    return dump(json_document(graph))
