"""Lay out a diagram with Graphviz, which the extra `draw` brings."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Hashable
from typing import Any

from compelled._base.advice import advice
from compelled._base.text import listing, name
from compelled._errors import LimitError, warn
from compelled._pictures.diagram import FONT, Diagram

FORMATS = ("svg", "png", "pdf")

# Graphviz cannot be interrupted, so it is given only what it lays out in seconds.
MOST_EFFORT = 10_000

# Graphviz keeps its state in global variables.
_LOCK = threading.Lock()


def effort(diagram: Diagram) -> int:
    """Estimate the work of a layout: a point for each node and each layer an edge crosses, more for hubs."""
    children: dict[Hashable, list[Hashable]] = {node: [] for node in diagram.nodes}
    waiting = dict.fromkeys(diagram.nodes, 0)
    for x, y, _ in diagram.edges:
        children[x].append(y)
        waiting[y] += 1
    layer: dict[Hashable, int] = dict.fromkeys(diagram.nodes, 0)
    placed = set()
    # Undirected and uncertain edges can form cycles, so when no node is ready the next one is taken anyway.
    for start in sorted(diagram.nodes, key=waiting.__getitem__):
        ready = [start]
        while ready:
            node = ready.pop()
            if node not in placed:
                placed.add(node)
                for child in children[node]:
                    waiting[child] -= 1
                    if child not in placed:
                        layer[child] = max(layer[child], layer[node] + 1)
                        ready += [child] * (waiting[child] == 0)
    spans = sum(abs(layer[y] - layer[x]) for x, y, _ in diagram.edges)
    degrees = Counter(node for x, y, _ in diagram.edges for node in (x, y))
    hubs = sum(degree**2 for degree in degrees.values()) // 1000
    # Labels stand in layers of their own.
    return len(layer) + hubs + spans * (2 if any("label" in style for _, _, style in diagram.edges) else 1)


def render(diagram: Diagram, format: str) -> bytes:
    """Return the picture in one of `FORMATS`."""
    try:
        import pygraphviz
    except ImportError:
        raise ImportError("Drawing needs the extra compelled[draw]: pip install 'pygraphviz>=2'") from None
    if effort(diagram) > MOST_EFFORT:
        raise LimitError(
            f"A graph of {len(diagram.nodes):,} nodes and {len(diagram.edges):,} edges in this shape is too "
            "large to draw. "
            + advice("Draw a part of it with {around}, or write it as DOT or GraphML for another tool.")
        )
    with _LOCK:
        if format != "svg" and (lacking := _without_font(pygraphviz, diagram)):
            warn(
                f"No font on this machine has the letters of {listing(lacking, name, 3)}, so the picture "
                "shows boxes. Install one, such as Noto, or draw an SVG, which uses the viewer's fonts."
            )
        graph = pygraphviz.AGraph(string=diagram.to_dot())
        if format == "png":
            # Twice the screen's resolution, within a size in inches that keeps the bitmap in memory.
            graph.graph_attr.update(dpi="144", size="50,50")
        # Given a layout program, `draw` would print its own warning about large graphs.
        graph.layout(prog="dot")
        return bytes(graph.draw(format=format))


def _without_font(pygraphviz: Any, diagram: Diagram) -> list[Hashable]:
    """Return the nodes that hold a letter which would be drawn as a box, as an unassigned code point is."""
    letters = {
        letter for node in diagram.nodes for letter in str(node) if letter.isalpha() and not letter.isascii()
    }
    if not letters:
        return []
    # A box shows the code point's digits, so it has one size for four digits and another for five.
    probes = ["M", "\u0378", "\U00050000", *letters]
    graph = pygraphviz.AGraph()
    graph.node_attr.update(shape="plain", fontname=FONT, fontsize="100")
    for number, letter in enumerate(probes):
        graph.add_node(number, label=letter)
    graph.layout(prog="dot")
    sizes = [(node.attr["width"], node.attr["height"]) for node in map(graph.get_node, range(len(probes)))]
    boxes = set(sizes[1:3]) - {sizes[0]}
    lacking = {letter for letter, size in zip(probes, sizes, strict=True) if size in boxes}
    return [node for node in diagram.nodes if not lacking.isdisjoint(str(node))]
