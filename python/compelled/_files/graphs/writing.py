"""`write`: graphs as JSON, CSV, DOT, dagitty or GraphML, each of which reads back the same."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any, NamedTuple, TypeVar

from compelled._base.matching import look_alikes
from compelled._base.names import Node
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import FormatError
from compelled._files import delimited, storage
from compelled._files.graphs import json_graphs
from compelled._graphs.graphs import Dag, Graph, GraphLike, as_graph

Spelling = TypeVar("Spelling", bound=Hashable)

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write(graph: GraphLike, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a graph or a class as "json", "csv", "dot", "dagitty" or "graphml".

    The format follows the file's extension unless `format` is given. A further `.gz` compresses the file,
    and "-" is standard output. If writing fails, an older file of that name is left whole.

    JSON keeps everything, and reads back as the same kind of object. The other formats hold names as
    text, and a class as its completed partially directed graph.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    chosen = format_of(path) if format is None else str(format).lower()
    if chosen not in WRITERS:
        cause = f"The name {os.fsdecode(path)!r} tells no" if format is None else f"{format!r} is not a"
        raise FormatError(f"{cause} format that can be written. Set format to one of {', '.join(WRITERS)}.")
    storage.save(WRITERS[chosen](as_graph(graph)).encode(), path)


def format_of(path: storage.Path) -> str:
    """Return the format that a file's extension stands for."""
    suffix = storage.suffix(path)
    return "dot" if suffix == "gv" else suffix


def _spell(nodes: Iterable[Hashable], spelling: Callable[[Hashable], Spelling]) -> dict[Hashable, Spelling]:
    owners: dict[Spelling, Hashable] = {}
    for node in nodes:
        name = spelling(node)
        if name in owners:
            raise FormatError(
                f"The nodes {owners[name]!r} and {node!r} would both be written as {name!r}. Rename one; "
                "JSON does keep numbers apart from strings."
            )
        owners[name] = node
    return {node: name for name, node in owners.items()}


class _Text(NamedTuple):
    """A graph with its nodes spelled out."""

    nodes: list[str]
    directed: list[tuple[str, str]]
    undirected: list[tuple[str, str]]


def text_names(
    graph: Graph, escape: Callable[[str], str], illegal: re.Pattern[str] = _NOT_TEXT
) -> dict[Node, str]:
    """Return each node as escaped text, unless two would be alike or one holds an illegal character."""
    names = _spell(graph.nodes, str)
    for node, name in names.items():
        if found := illegal.search(name):
            raise FormatError(f"This format cannot hold the {found[0]!r} in the node {node!r}. Use JSON.")
        names[node] = escape(name)
    return names


def _as_text(graph: Graph, escape: Callable[[str], str], illegal: re.Pattern[str] = _NOT_TEXT) -> _Text:
    names = text_names(graph, escape, illegal)
    directed, undirected = ([(names[x], names[y]) for x, y in edges] for edges in graph._edges_by_kind())
    return _Text(list(names.values()), directed, undirected)


def labelled_edges(graph: Graph) -> list[tuple[Node, Node, str]]:
    """Return each edge with its label, or else with whether it is directed."""
    directed, undirected = graph._edges_by_kind()
    if isinstance(graph, EquivalenceClass):
        free = set(undirected)
        return [(*edge, "reversible" if edge in free else "compelled") for edge in graph.member().edges]
    return [(*edge, "directed") for edge in directed] + [(*edge, "undirected") for edge in undirected]


def json_document(graph: Graph) -> dict[str, Any]:
    """Return what `write` puts in a JSON file."""
    return json_graphs.to_document(graph, _spell(graph.nodes, json_graphs.json_node))


def _json(graph: Graph) -> str:
    return json_graphs.dump(json_document(graph))


def edge_table(header: list[str], nodes: Collection[str], rows: list[list[str]]) -> str:
    """Return CSV for rows that start with two guarded names, and a row for each node that is in none."""
    # Unless they are listed too, an edge from "from" would pass for a header, and a look-alike for a slip.
    alike = look_alikes(map(delimited.unguard, nodes))
    doubtful = {"from", *(delimited.guard(name) for pair in alike for name in pair)}
    joined = {name for row in rows for name in row[:2]} - doubtful
    alone = [[node] + [""] * (len(header) - 1) for node in nodes if node not in joined]
    return delimited.join([header, *rows, *alone])


def _csv(graph: Graph) -> str:
    names = text_names(graph, delimited.guard)
    if isinstance(graph, Dag):
        return edge_table(["from", "to"], names.values(), [[names[x], names[y]] for x, y in graph.edges])
    rows = [[names[x], names[y], label] for x, y, label in labelled_edges(graph)]
    return edge_table(["from", "to", "label"], names.values(), rows)


def _quote(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _dot(graph: Graph) -> str:
    text = _as_text(graph, _quote)
    # Graphviz would show a name such as "&lt;" as the character that it stands for.
    lines = [f"{node} [label={node.replace('&', '&amp;')}]" if "&" in node else node for node in text.nodes]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -> {y} [dir=none, style=dashed]" for x, y in text.undirected]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _dagitty(graph: Graph) -> str:
    text = _as_text(graph, lambda name: name if re.fullmatch(r"[A-Za-z0-9_.]+", name) else _quote(name))
    lines = ["pdag {" if text.undirected else "dag {", *text.nodes]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -- {y}" for x, y in text.undirected]
    return "\n".join([*lines, "}\n"])


def _xml_attribute(name: str) -> str:
    # A parser turns bare tabs and line ends in an attribute into spaces.
    return '"' + re.sub(r"[\t\n\r]", lambda space: f"&#{ord(space[0])};", html.escape(name)) + '"'


def _graphml(graph: Graph) -> str:
    text = _as_text(graph, _xml_attribute, _NOT_XML)
    default = "undirected" if text.undirected and not text.directed else "directed"
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            f'  <graph edgedefault="{default}">',
            *(f"    <node id={node}/>" for node in text.nodes),
            *(f"    <edge source={x} target={y}/>" for x, y in text.directed),
            *(f'    <edge source={x} target={y} directed="false"/>' for x, y in text.undirected),
            "  </graph>",
            "</graphml>\n",
        ]
    )


WRITERS: dict[str, Callable[[Graph], str]] = {
    "json": _json,
    "csv": _csv,
    "dot": _dot,
    "dagitty": _dagitty,
    "graphml": _graphml,
}
