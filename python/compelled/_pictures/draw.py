"""`draw`: a graph, a class or beliefs as a picture."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

from compelled._base.names import Names, Node
from compelled._classes.cpdag import equivalence_class
from compelled._errors import CompelledError
from compelled._files import storage
from compelled._graphs.graphs import Dag, Pdag, as_graph
from compelled._hidden.pag import Pag
from compelled._pictures.diagram import THRESHOLD, Diagram, Edge, belief_diagram, graph_diagram
from compelled._pictures.marks import pag_diagram
from compelled._pictures.neighbourhood import neighbourhood
from compelled._pictures.render import FORMATS, render
from compelled._posterior.beliefs import Beliefs


class _Svg(str):
    """SVG text that a notebook shows as a picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"<SVG picture, {len(self):,} characters>"

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def draw(
    graph_or_beliefs: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    shares: bool = False,
    threshold: float = THRESHOLD,
    around: Node | Iterable[Node] | None = None,
) -> str | None:
    """Draws a graph, a class or `Beliefs` in layers, with a legend. Needs the extra compelled[draw].

    Compelled edges are solid arrows and reversible ones are dashed.

    Args:
        graph_or_beliefs: Any graph, a `Pag`, or `Beliefs`.
        path: A file whose name ends in .svg, .png or .pdf.
        shares: Write on each reversible edge how the members divide between its directions.
        threshold: Of beliefs, draw the pairs that are adjacent with at least this probability.
        around: A node, or several. Draw only these and their neighbours, with the labels of the whole graph.

    Returns:
        Without a path, SVG text, which a notebook shows as a picture. Otherwise None.

    Raises:
        UnknownNodeError: `around` names no node.
        LimitError: The graph is too large to lay out.
        ImportError: The extra is not installed.

    Examples:
        >>> "<svg" in compelled.draw([("rain", "wet"), ("hose", "wet")])
        True
        >>> compelled.draw(compelled.read("examples/lawn.bif"), "lawn.svg", shares=True)

    References:
        The layout is that of Graphviz's `dot`.
    """
    if path is not None:
        picture_format(path)
    diagram = diagram_of(graph_or_beliefs, shares=shares, threshold=threshold)
    if around is not None:
        diagram = neighbourhood(diagram, nodes_named(around, diagram.nodes))
    if path is None:
        return _Svg(render(diagram, "svg").decode())
    save_picture(diagram, path)
    return None


def nodes_named(around: Any, nodes: Sequence[Node]) -> set[Node]:
    """Return the one or several of `nodes` that `around` names. A tuple may be either."""
    names = Names(nodes)
    several = isinstance(around, Iterable) and not isinstance(around, str | bytes)
    if (
        several
        and isinstance(around, tuple | frozenset)
        and all(isinstance(part, Hashable) for part in around)
    ):
        several = around not in names.index
    if not (chosen := {nodes[names.id(node)] for node in (around if several else [around])}):
        raise CompelledError("around names no node. Name one or more, or leave it out to draw them all.")
    return chosen


def picture_format(path: storage.Path) -> str:
    """Return the format that a file's name asks for."""
    if (suffix := storage.suffix(path)) not in FORMATS:
        raise CompelledError(
            f"The name of a picture must end in .svg, .png or .pdf, unlike {os.fsdecode(path)!r}."
        )
    return suffix


def save_picture(diagram: Diagram, path: storage.Path) -> None:
    """Lay out a diagram and write it."""
    storage.save(render(diagram, picture_format(path)), path)


def diagram_of(
    value: Any, *, shares: bool = False, threshold: float = THRESHOLD, stressed: Collection[Edge] = ()
) -> Diagram:
    """Return what the picture of a graph or of beliefs shows."""
    if not 0 <= threshold <= 1:
        raise CompelledError(f"threshold is a probability, from 0 to 1, and cannot be {threshold!r}.")
    if isinstance(value, Beliefs):
        return belief_diagram(value.nodes, value._rows(), value._is_guess, threshold)
    if isinstance(value, Pag) and not shares:
        return pag_diagram(value.nodes, value.edges, value._visible)
    graph = as_graph(value)
    if isinstance(graph, Pdag) and not shares:
        return graph_diagram(graph.nodes, graph.directed, graph.undirected, labelled=False)
    networks = equivalence_class(graph)
    return graph_diagram(
        networks.nodes,
        networks.compelled_edges,
        networks.reversible_edges,
        labelled=True,
        as_given=isinstance(graph, Dag),
        shares={edge: networks.edge_share(*edge) for edge in networks.reversible_edges} if shares else None,
        stressed=stressed,
    )
