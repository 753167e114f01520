"""GraphML, as networkx, igraph, yEd and others write it."""

from __future__ import annotations

import html
import re

from compelled._files.graphs.spelling import as_text
from compelled._files.graphs.structure import Structure
from compelled._files.graphs.xml_tree import Element, attribute, only
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Graph, Pdag

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_graphml(source: Source, root: Element) -> Dag | Pdag:
    """Read the graph under the root element."""
    structure = Structure(source)
    graph = only(source, root, "graph")
    for element in graph.descendants():
        if element.tag in ("graph", "hyperedge"):
            raise source.error("nested graphs and hyperedges are not read.", element.line)
    keys = {key.attributes.get("id"): key.attributes.get("attr.name", "").lower() for key in root.all("key")}
    labels = {}
    for node in graph.all("node"):
        name = attribute(source, node, "id")
        if name in structure.nodes:
            raise source.error(f"the node {excerpt(name)} is declared twice.", node.line)
        structure.add_node(name)
        data = {keys.get(item.attributes.get("key")): item.text for item in node.all("data")}
        drawn = (part.text for part in node.descendants() if part.tag == "nodelabel")
        labels[name] = data.get("name") or data.get("label") or next(drawn, "")
    default = graph.attributes.get("edgedefault", "directed")
    marks = {"true": "->", "1": "->", "directed": "->", "false": "--", "0": "--", "undirected": "--"}
    for edge in graph.all("edge"):
        x, y = attribute(source, edge, "source"), attribute(source, edge, "target")
        structure.check_declared((x, y), edge.line)
        directed = edge.attributes.get("directed", default).strip().lower()
        if directed not in marks:
            raise source.error(f"{excerpt(directed)} does not say whether the edge is directed.", edge.line)
        structure.add_edge(x, marks[directed], y)
    structure.name_by_labels(labels)
    return structure.graph()


def _xml_attribute(name: str) -> str:
    # A parser turns bare tabs and line ends in an attribute into spaces.
    return '"' + re.sub(r"[\t\n\r]", lambda space: f"&#{ord(space[0])};", html.escape(name)) + '"'


def write_graphml(graph: Graph) -> str:
    """Return a graph as GraphML."""
    text = as_text(graph, _xml_attribute, _NOT_XML)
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
