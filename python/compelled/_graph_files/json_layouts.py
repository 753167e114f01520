"""Other tools' layouts of a graph in JSON, rewritten as a list of nodes and a list of edges.

Sources: networkx's `adjacency_data` and `cytoscape_data`, and the "elements JSON" of Cytoscape.js.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any

from compelled._files.source import Source, excerpt
from compelled._graphs.edge_tables import FurtherColumns
from compelled._graphs.marks import MARKS, edge_mark, end_columns, heading

Record = dict[str, Any]

EDGE_KEYS = ("edges", "arcs", "links")

_SERIAL_NUMBER = re.compile(r"n?\d+")
_NAME_KEYS = ("name", "shared_name", "label")
_AS_PAIRS = 'Write a pair such as ["parent", "child"] for each edge.'


def as_node_link(source: Source, document: Record) -> Record:
    """Return the document with its edges in one list, as pairs or as records, if its layout is known."""
    keys = [key for key in EDGE_KEYS if key in document]
    if not keys and "adjacency" in document and "nodes" in document:
        return document | _adjacency(source, document["nodes"], document["adjacency"])
    if not keys and "elements" in document:
        return document | _cytoscape(source, document)
    if not keys:
        _refuse_mapping(source, document)
    if len(keys) != 1 or not isinstance(items := document[keys[0]], list) or not items:
        return document
    if len(document) == 1 and all(_is_element(item) and not end_columns(list(item)) for item in items):
        return _cytoscape(source, {"elements": items})
    if "nodes" not in document:
        _doubt_pairs(source, items)
    return document | {keys[0]: _without_triples(source, items)}


def _edge(x: Any, y: Any, properties: Record) -> Record:
    """Return the record of an edge. No property may pass for one of its ends."""
    others = {
        key: value
        for key, value in properties.items()
        if heading(key) not in ("from", "to", "source", "target")
    }
    return {"from": x, "to": y, **others}


def _records(source: Source, items: Any, place: str, *keys: str) -> list[Record]:
    if not isinstance(items, list) or not all(
        isinstance(item, dict) and item.keys() >= {*keys} for item in items
    ):
        raise source.error(f"{place} must be a list of objects with {' and '.join(map(json.dumps, keys))}.")
    return items


def _adjacency(source: Source, nodes: Any, lists: Any) -> Record:
    """Each node has a list of its children, or of its neighbours if the graph is undirected."""
    ids = [node["id"] for node in _records(source, nodes, '"nodes"', "id")]
    if not isinstance(lists, list) or len(lists) != len(ids):
        raise source.error('"adjacency" must hold a list for each of the "nodes".')
    edges = [
        _edge(x, record["id"], {key: value for key, value in record.items() if key != "id"})
        for x, records in zip(ids, lists, strict=True)
        for record in _records(source, records, 'each entry of "adjacency"', "id")
    ]
    return {"edges": edges}


def _is_element(item: Any) -> bool:
    return isinstance(item, dict) and isinstance(item.get("data"), dict)


def _elements(source: Source, elements: Any) -> tuple[list[Record], list[Record]]:
    """Return the data of Cytoscape's nodes and edges, which stand in two lists or in one."""

    def data(items: Any) -> list[Record]:
        if not isinstance(items, list) or not all(map(_is_element, items)):
            raise source.error('"elements" must hold "nodes" and "edges", each an object with "data".')
        return [item["data"] for item in items]

    if isinstance(elements, dict) and elements.keys() <= {"nodes", "edges"}:
        nodes, edges = data(elements.get("nodes", [])), data(elements.get("edges", []))
    else:
        nodes, edges = [], []
        for record, item in zip(data(elements), elements, strict=True):
            group = item.get("group") or ("edges" if "source" in record or "target" in record else "nodes")
            (edges if group == "edges" else nodes).append(record)
    return (
        _records(source, nodes, "the data of the nodes", "id"),
        _records(source, edges, "the data of the edges", "source", "target"),
    )


def _cytoscape(source: Source, document: Record) -> Record:
    nodes, edges = _elements(source, document["elements"])
    if "multigraph" in document and all("value" in node for node in nodes):
        # networkx turns each id into text, but its edges name the nodes themselves.
        nodes = [node | {"id": node["value"]} for node in nodes]
    else:
        nodes, edges = _named(source, nodes, edges)
    if "directed" not in document and not all(edge_mark(edge, "") for edge in edges):
        source.warn(
            "Cytoscape's JSON does not say whether edges are directed, so each is read as an arrow from its "
            'source to its target. "directed": true or false beside "elements" settles it.'
        )
    return {"nodes": nodes, "edges": [_edge(edge["source"], edge["target"], edge) for edge in edges]}


def _named(source: Source, nodes: list[Record], edges: list[Record]) -> tuple[list[Record], list[Record]]:
    """Leave out the boxes round groups, and use names in place of ids that are mere numbers."""
    if len(by_id := {str(node["id"]): node for node in nodes}) < len(nodes):
        raise source.error('two nodes have the same "id".')
    # In a table of the desktop program, whose rows have a SUID, "parent" is a column like any other.
    groups = {str(node["parent"]) for node in nodes if node.get("parent") is not None and "SUID" not in node}
    by_id = {key: node for key, node in by_id.items() if key not in groups}
    names = _names(source, by_id)

    def end(value: Any) -> str:
        if (key := str(value)) in groups:
            raise source.error(f"an edge ends at the group {excerpt(key)}. Draw one for each of its nodes.")
        if names and key not in names:
            raise source.error(f'an edge ends at {excerpt(key)}, which is the "id" of no node.')
        return names.get(key, key)

    return (
        [node | {"id": names[key]} for key, node in by_id.items()],
        [edge | {"source": end(edge["source"]), "target": end(edge["target"])} for edge in edges],
    )


def _names(source: Source, nodes: dict[str, Record]) -> dict[str, str]:
    if all(map(_SERIAL_NUMBER.fullmatch, nodes)):
        for key in _NAME_KEYS:
            names = {
                number: text
                for number, node in nodes.items()
                if isinstance(text := node.get(key), str) and text
            }
            if len(set(names.values())) == len(nodes):
                return names
        if any(key in node for node in nodes.values() for key in _NAME_KEYS):
            source.warn("the nodes keep their ids, since not each has a name of its own.")
    return {key: key for key in nodes}


def _refuse_mapping(source: Source, document: Record) -> None:
    if all(isinstance(value, list | dict) for value in document.values()) and any(
        str(item) in document for value in document.values() for item in value
    ):
        raise source.error(
            "this looks like an adjacency list, which does not say whether each node is followed by its "
            f"children or its parents. {_AS_PAIRS} For children, compelled.Dag(json.load(file)) reads it too."
        )


def _doubt_pairs(source: Source, items: list[Any]) -> None:
    """Speak up if pairs may be a header, or nodes with the lists of their children."""
    if not all(isinstance(item, list) and len(item) == 2 for item in items):
        return
    if items[0] in (["from", "to"], ["source", "target"]):
        doubt = "is read as an edge, though it may be a header"
    elif all(isinstance(y, list) and not isinstance(x, list) for x, y in items):
        doubt = "is read as one edge to a tuple, though it may be a node with its children"
    else:
        return
    source.warn(f'{excerpt(json.dumps(items[0]))} {doubt}. {_AS_PAIRS} A list of "nodes" settles it.')


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _is_mark(value: Any) -> bool:
    return isinstance(value, str) and value.lower() in MARKS


def _without_triples(source: Source, items: list[Any]) -> list[Any]:
    """Return records in place of triples, which hold two nodes and a weight, a mark or properties."""
    rows = [item for item in items if isinstance(item, list)]
    if all(len(row) == 2 for row in rows):
        return items
    if all(_is_number(cell) for row in rows for cell in row):
        _doubt_numbers(source, rows)
    weighed = [row for row in rows if len(row) == 3 and _is_number(row[2]) and not _is_mark(row[1])]
    weights = FurtherColumns([("weight", [str(row[2]) for row in weighed])], [None] * len(weighed), source)
    edges = [
        _triple(source, number, item) if isinstance(item, list) and len(item) != 2 else item
        for number, item in enumerate(items, 1)
    ]
    weights.doubt(lambda row: " -> ".join(excerpt(str(end)) for end in weighed[row][:2]))
    return edges


def _triple(source: Source, number: int, item: list[Any]) -> Record:
    match item:
        case [x, mark, y] if _is_mark(mark) and not mark.isalpha():
            return _edge(x, y, {"mark": mark})
        case [x, y, mark] if _is_mark(mark):
            return _edge(x, y, {"mark": mark})
        case [x, y, dict(properties)]:
            return _edge(x, y, properties)
        case [x, y, weight] if weight is None or _is_number(weight):
            return _edge(x, y, {})
    raise source.error(
        f"entry {number}, {excerpt(json.dumps(item))}, is not a pair of nodes with perhaps a weight. "
        + _AS_PAIRS
    )


def _doubt_numbers(source: Source, rows: Sequence[list[Any]]) -> None:
    """Rows of nothing but numbers may also be a matrix, or nodes with their children."""
    if all(len(row) == len(rows) for row in rows):
        raise source.error(
            "these rows may be a matrix or edges with weights. For a matrix, use Pdag.from_matrix or a CSV "
            'file. For edges, write each like {"from": 0, "to": 1}.'
        )
    if any(len(row) != 3 for row in rows):
        raise source.error(f"these rows may be edges with weights, or an adjacency list. {_AS_PAIRS}")
    if len({row[0] for row in rows}) == len(rows) and all(
        len(set(row)) == 3 and all(type(cell) is int and cell >= 0 for cell in row) for row in rows
    ):
        source.warn(f"the third number of each entry is read as a weight, not as a second child. {_AS_PAIRS}")
