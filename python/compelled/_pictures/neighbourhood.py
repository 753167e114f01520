"""The part of a picture that is near some nodes."""

from __future__ import annotations

from collections.abc import Collection, Hashable

from compelled._pictures.diagram import _INK, Diagram


def neighbourhood(diagram: Diagram, centres: Collection[Hashable]) -> Diagram:
    """Return `centres`, their neighbours and the edges among these, each drawn as in the whole picture."""
    kept = set(centres)
    kept.update(end for x, y, _ in diagram.edges if x in centres or y in centres for end in (x, y))
    meaning = f"chosen, and shown with its neighbours: {len(kept):,} of {len(diagram.nodes):,} nodes"
    return Diagram(
        [node for node in diagram.nodes if node in kept],
        [(x, y, style) for x, y, style in diagram.edges if x in kept and y in kept],
        [*diagram.legend, (_INK, "double frame", meaning)],
        framed=centres,
    )
