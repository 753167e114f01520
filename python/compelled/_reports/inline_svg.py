"""A diagram as SVG inside a page, in which the script can find each node and edge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree

from markupsafe import Markup

from compelled._base.names import Node
from compelled._base.text import printable
from compelled._errors import LimitError
from compelled._pictures.diagram import Diagram
from compelled._pictures.render import render
from compelled._reports.answer import EdgeRow

_NAMESPACE = "{http://www.w3.org/2000/svg}"

# With more nodes, a layer of names side by side is many screens wide, so they are stacked instead.
_CROWDED = 100


class Picture(NamedTuple):
    """The SVG and its legend, or else why there is none."""

    svg: Markup | None
    legend: Sequence[tuple[str, Markup, str]] = ()
    excuse: str = ""
    crowded: bool = False


def picture(diagram: Diagram, nodes: Sequence[Node], rows: Sequence[EdgeRow], threshold: float) -> Picture:
    """Lays out a diagram of some of `nodes` and `rows`. Their positions give the ids n0, ... and e0, ..."""
    crowded = len(diagram.nodes) > _CROWDED
    try:
        # The legend stands outside, so that it stays in view when the picture is enlarged.
        root = ElementTree.fromstring(render(replace(diagram, legend=[], sideways=crowded), "svg"))
    except LimitError as error:
        return Picture(None, excuse=str(error))
    for element in root.iter():
        element.tag = element.tag.removeprefix(_NAMESPACE)
        element.tail = None
        element.attrib.pop("font-family", None)
    (graph,) = root
    # The first child is a title, which would be a tooltip everywhere. Nodes go last, to lie over edges.
    graph[:] = sorted(graph[1:], key=lambda child: child.get("class") == "node")

    node_ids = {node: number for number, node in enumerate(nodes)}
    edge_ids = {frozenset((row.x, row.y)): number for number, row in enumerate(rows)}
    for group in graph.findall("g"):
        # Graphviz has titled each group "3" or "3->5", by positions in the diagram.
        title = group[0]
        ends = [diagram.nodes[int(end)] for end in str(title.text).split("->")]
        if len(ends) == 1:
            group.set("id", f"n{node_ids[ends[0]]}")
            title.text = printable(ends[0])
        else:
            number = edge_ids[frozenset(ends)]
            row = rows[number]
            group.set("id", f"e{number}")
            title.text = printable(f"{row.x} {row.sign} {row.y}: {row.verdict}")
            if row.weight < threshold:
                group.set("hidden", "")
    # ElementTree escapes the names, and the legend's signs are our own markup.
    legend = [(colour, Markup(sign), meaning) for colour, sign, meaning in diagram.legend]
    return Picture(Markup(ElementTree.tostring(root, encoding="unicode")), legend, crowded=crowded)
