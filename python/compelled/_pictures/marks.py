"""The picture of a partial ancestral graph, with a tail, an arrowhead or a circle at each end."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence

from compelled._pictures.diagram import _BLUE, _INK, _ORANGE, Diagram, Edge

MarkedEdge = tuple[Hashable, str, Hashable]

_OPEN = {"dir": "both", "arrowtail": "odot", "style": "dashed", "color": _BLUE}
_STYLES = {
    "visible": {"penwidth": "2.8"},
    "-->": {"penwidth": "1.2"},
    "o->": _OPEN,
    "o-o": _OPEN | {"arrowhead": "odot"},
    # Neither end is a cause of the other, so neither need stand above.
    "<->": {"dir": "both", "color": _ORANGE, "constraint": "false"},
}
_LEGEND = {
    "visible": (_INK, "<b>thick</b>", "a cause, and no hidden common cause"),
    "-->": (_INK, "&#9472;&#9472;&#9658;", "a cause"),
    "o->": (_BLUE, "o &#8211; &#9658;", "a cause, or a hidden common cause, or both"),
    "o-o": (_BLUE, "o &#8211; o", "a cause either way, or a hidden common cause"),
    "<->": (_ORANGE, "&#9668;&#9472;&#9658;", "a hidden common cause, and neither causes the other"),
}


def pag_diagram(nodes: Sequence[Hashable], edges: Iterable[MarkedEdge], visible: Collection[Edge]) -> Diagram:
    """Return the picture of a PAG. The legend has the kinds of edge that occur."""
    diagram = Diagram(nodes)
    shown = set()
    for x, kind, y in edges:
        look = "visible" if (x, y) in visible else kind
        diagram.edges.append((x, y, dict(_STYLES[look])))
        shown.add(look)
    diagram.legend = [row for look, row in _LEGEND.items() if look in shown]
    return diagram
