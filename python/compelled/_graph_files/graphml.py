"""GraphML, as networkx, igraph, Gephi and yEd write it.

An edge points as its own data says, and only then as the graph's default does. yEd keeps `source` and
`target` as the line was first drawn, so there the arrowheads decide.

Source: Brandes et al. (2002), "GraphML progress report", and the yFiles extension of the format.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from compelled._files.source import Source, excerpt
from compelled._graph_files.spelling import as_text
from compelled._graph_files.structure import Drawn, Structure
from compelled._graph_files.xml_tree import Element, attribute, only
from compelled._graphs.graphs import Graph
from compelled._graphs.marks import edge_mark, says_latent, yfiles_mark

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DIRECTED = {"true": "->", "1": "->", "directed": "->", "false": "--", "0": "--", "undirected": "--"}


class _Keys:
    """The names and the defaults of the properties that a file declares."""

    def __init__(self, root: Element) -> None:
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in root.all("key"):
            number = key.attributes.get("id", "")
            name = self.names[number] = key.attributes.get("attr.name", number).lower()
            for tag, defaults in self.defaults.items():
                if key.attributes.get("for", "all") in (tag, "all"):
                    defaults.update((name, default.text) for default in key.all("default"))

    def data(self, element: Element) -> dict[str, str]:
        """Return the properties of a node or an edge."""
        given = ((item.attributes.get("key", ""), item.text) for item in element.all("data"))
        return self.defaults[element.tag] | {self.names.get(key, key): text for key, text in given}


def read_graphml(source: Source, root: Element) -> Drawn:
    """Read the graph under the root element. A node that holds a graph is only a group of its nodes."""
    structure, keys = Structure(source), _Keys(root)
    graphs = list(_nested(source, only(source, root, "graph")))
    groups, labels, is_drawing = set(), {}, False
    for node in (node for graph in graphs for node in graph.all("node")):
        name = attribute(source, node, "id")
        if node.all("graph"):
            groups.add(name)
            continue
        if name in structure.nodes:
            raise source.error(f"the node {excerpt(name)} is declared twice.", node.line)
        structure.add_node(name)
        data = keys.data(node)
        if data and says_latent(data):
            structure.latents[name] = None
        texts = (part.text for part in node.descendants() if part.tag in ("nodelabel", "label.text"))
        drawn = " ".join(next(filter(None, texts), "").split())
        labels[name], is_drawing = data.get("name") or data.get("label") or drawn, is_drawing or bool(drawn)
    for graph in graphs:
        for edge in graph.all("edge"):
            x, y = attribute(source, edge, "source"), attribute(source, edge, "target")
            if x in groups or y in groups:
                raise source.error("this edge ends at a group. Draw one for each of its nodes.", edge.line)
            structure.check_declared((x, y), edge.line)
            structure.add_edge(x, _mark(source, graph, edge, keys), y, edge.line)
    if any(_has_styled_tail(element) for element in root.descendants()):
        source.warn(
            "an edge is drawn with an arrowhead at its source, but each is read from source to target."
        )
    if not structure.name_by_labels(labels) and is_drawing and structure.is_numbered():
        source.warn("the nodes keep their ids as names, since some have no label or share one.")
    return structure.graph()


def _nested(source: Source, graph: Element) -> Iterator[Element]:
    for element in graph.children:
        if element.tag in ("hyperedge", "locator") or (element.tag == "edge" and element.all("graph")):
            raise source.error(
                "hyperedges, and graphs in edges or in other files, are not read.", element.line
            )
    yield graph
    for node in graph.all("node"):
        for inner in node.all("graph"):
            yield from _nested(source, inner)


def _mark(source: Source, graph: Element, edge: Element, keys: _Keys) -> str:
    directed = (
        edge.attributes.get("directed", graph.attributes.get("edgedefault", "directed")).strip().lower()
    )
    if directed not in _DIRECTED:
        raise source.error(f"{excerpt(directed)} does not say whether the edge is directed.", edge.line)
    for part in edge.descendants():
        if part.tag == "arrows":
            return yfiles_mark(part.attributes.get("source", "none"), part.attributes.get("target", "none"))
    data = keys.data(edge)
    return edge_mark(data, _DIRECTED[directed]) if data else _DIRECTED[directed]


def _has_styled_tail(element: Element) -> bool:
    """Whether a style of yEd Live, which edges share by reference, has an arrowhead at the source."""
    return (
        element.tag.endswith(".sourcearrow")
        or element.attributes.get("sourcearrow", "none").lower() != "none"
    )


def _xml_attribute(name: str) -> str:
    # A parser turns bare tabs and line ends in an attribute into spaces.
    return '"' + re.sub(r"[\t\n\r]", lambda space: f"&#{ord(space[0])};", html.escape(name)) + '"'


def write_graphml(graph: Graph) -> str:
    """Return a graph as GraphML. Few readers take mixed graphs, so an undirected edge is two marked arcs."""
    text = as_text(graph, _xml_attribute, _NOT_XML)
    latents = set(text.latents)
    keys = ['<key id="observed" for="node" attr.name="observed" attr.type="string"/>'] * bool(latents)
    keys += ['<key id="directed" for="edge" attr.name="directed" attr.type="boolean"/>'] * bool(
        text.undirected
    )
    hidden = '><data key="observed">no</data></node>'
    arrow = '><data key="directed">true</data></edge>' if text.undirected else "/>"
    line = '><data key="directed">false</data></edge>'
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(f"  {key}" for key in keys),
            '  <graph edgedefault="directed">',
            *(f"    <node id={node}{hidden if node in latents else '/>'}" for node in text.nodes),
            *(f"    <edge source={x} target={y}{arrow}" for x, y in text.directed),
            *(
                f"    <edge source={x} target={y}{line}"
                for edge in text.undirected
                for x, y in (edge, edge[::-1])
            ),
            "  </graph>",
            "</graphml>\n",
        ]
    )
