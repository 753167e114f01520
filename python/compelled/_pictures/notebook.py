"""What Jupyter shows for a graph, a class or beliefs: a picture, or a summary that says why there is none."""

from __future__ import annotations

import html
from collections.abc import Collection, Hashable, Iterable, Sequence

from compelled._pictures.diagram import BeliefRow, Diagram, Edge, IsGuess, belief_diagram, graph_diagram
from compelled._pictures.marks import MarkedEdge, pag_diagram
from compelled._pictures.render import effort, render

# Showing a value must be quick, and larger pictures are illegible in a cell anyway.
MOST_NODES = 150
MOST_EFFORT = 1_500

_TOO_LARGE = "Too large to show here. compelled.draw(..., 'picture.svg') draws larger graphs to a file."


def graph_bundle(
    nodes: Sequence[Hashable],
    directed: Collection[Edge],
    undirected: Collection[Edge],
    *,
    labelled: bool,
    summary: str,
) -> dict[str, str]:
    """Return the MIME bundle of a graph. `labelled` says that its edges are compelled and reversible ones."""
    if len(nodes) > MOST_NODES:
        return _without_picture(summary, _TOO_LARGE)
    return _bundle(graph_diagram(nodes, directed, undirected, labelled=labelled), summary)


def pag_bundle(
    nodes: Sequence[Hashable], edges: Iterable[MarkedEdge], visible: Collection[Edge], *, summary: str
) -> dict[str, str]:
    """Return the MIME bundle of a partial ancestral graph."""
    if len(nodes) > MOST_NODES:
        return _without_picture(summary, _TOO_LARGE)
    return _bundle(pag_diagram(nodes, edges, visible), summary)


def belief_bundle(
    nodes: Sequence[Hashable], rows: Iterable[BeliefRow], is_guess: IsGuess, *, summary: str
) -> dict[str, str]:
    """Return the MIME bundle of beliefs, given a row for each ordered pair that may be adjacent."""
    if len(nodes) > MOST_NODES:
        return _without_picture(summary, _TOO_LARGE)
    return _bundle(belief_diagram(nodes, rows, is_guess), summary)


def _bundle(diagram: Diagram, summary: str) -> dict[str, str]:
    if effort(diagram) > MOST_EFFORT:
        return _without_picture(summary, _TOO_LARGE)
    try:
        return {"text/plain": summary, "image/svg+xml": render(diagram, "svg").decode()}
    except ImportError as error:
        return _without_picture(summary, str(error))


def _without_picture(summary: str, reason: str) -> dict[str, str]:
    page = f"<pre>{html.escape(summary)}</pre><p><small>{html.escape(reason)}</small></p>"
    return {"text/plain": summary, "text/html": page}
