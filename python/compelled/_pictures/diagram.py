"""What a picture shows, and its source in DOT.

Kinds of edge differ in dashes and arrowheads as well as in colour, so they survive printing in grey.
"""

from __future__ import annotations

import html
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import SupportsFloat

from compelled._base.text import printable

Edge = tuple[Hashable, Hashable]
# x, y, and the beliefs that x directly causes y, that x -> y is compelled, and that the two are adjacent.
BeliefRow = tuple[Hashable, Hashable, float, float, float]
# Tells whether only the prior directs an edge.
IsGuess = Callable[[Hashable, Hashable], bool]

THRESHOLD = 0.1

#: From the legend of beliefs, by which a reader of DOT knows their picture.
BELIEF_LEGEND = "belief in an edge either way"

_INK, _BLUE, _ORANGE = "#1f2937", "#1d63c4", "#c2570c"
FONT = "Helvetica"
_SOLID = "&#9472;&#9472;&#9658;"
_DASHED = "&#8211; &#8211; &#8211;"
_DASHED_ARROW = "&#8211; &#8211; &#9655;"
_LONGEST_NAME = 200

# The parts of the belief in an edge from which a direction is drawn as settled, and up to which as a toss-up.
_SETTLED, _TOSS_UP = 0.9, 0.505


@dataclass
class Diagram:
    """Nodes, edges with their Graphviz attributes, and the legend's rows of colour, sign and meaning."""

    nodes: Sequence[Hashable]
    edges: list[tuple[Hashable, Hashable, dict[str, str]]] = field(default_factory=list)
    legend: list[tuple[str, str, str]] = field(default_factory=list)
    #: The nodes that get a double frame.
    framed: Collection[Hashable] = ()
    #: Whether the layers run from left to right, and not down.
    sideways: bool = False

    def to_dot(self) -> str:
        """Return the source. Nodes go by number, so a name is only ever a label."""
        number = {node: index for index, node in enumerate(self.nodes)}
        # A background of its own keeps the picture legible on a dark page.
        graph = {"bgcolor": "white", "pad": "0.25", "ranksep": "0.45", "nodesep": "0.4", "fontname": FONT}
        if self.sideways:
            graph |= {"rankdir": "LR", "ranksep": "1.5", "nodesep": "0.12"}
        if len(self.edges) > 300:
            graph |= {"splines": "line", "nslimit": "2", "nslimit1": "2", "mclimit": "0.3"}
        node = {"shape": "box", "style": "rounded,filled", "fillcolor": "#f3f4f6", "color": "#6b7280"}
        node |= {
            "fontname": FONT,
            "fontsize": "13",
            "fontcolor": _INK,
            "height": "0.4",
            "margin": "0.16,0.05",
        }
        edge = {"color": _INK, "fontcolor": _INK, "fontname": FONT, "fontsize": "11", "penwidth": "1.5"}
        lines = [
            f"graph [{_attributes(graph)}{self._legend()}]",
            f"node [{_attributes(node)}]",
            f"edge [{_attributes(edge)}]",
            *(f'{index} [label="{_label(name)}"]' for name, index in number.items()),
            *(f"{index} [peripheries=2]" for name, index in number.items() if name in self.framed),
            *(f"{number[x]} -> {number[y]} [{_attributes(style)}]" for x, y, style in self.edges),
        ]
        return "digraph network {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"

    def _legend(self) -> str:
        rows = "".join(
            f'<tr><td align="right"><font color="{colour}">{sign or " "}</font></td>'
            f'<td align="left"><font color="{_INK}">{html.escape(meaning)}</font></td></tr>'
            for colour, sign, meaning in self.legend
        )
        table = f'<table border="0" cellspacing="0" cellpadding="3"><tr><td> </td></tr>{rows}</table>'
        return f', fontsize="11", label=<{table}>' if rows else ""


def _attributes(style: Mapping[str, str]) -> str:
    return ", ".join(f'{key}="{value}"' for key, value in style.items())


def _label(node: Hashable) -> str:
    name = str(node)
    name = name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "..."
    return printable(name).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def percent(share: SupportsFloat) -> str:
    """Return a whole percentage, which is 0% or 100% only if it is so to within rounding error."""
    value = float(share)
    if 1e-9 < value < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= value < 1 - 1e-9 else f"{value:.0%}"


def graph_diagram(
    nodes: Sequence[Hashable],
    directed: Iterable[Edge],
    undirected: Iterable[Edge],
    *,
    labelled: bool,
    as_given: bool = False,
    shares: Mapping[Edge, SupportsFloat] | None = None,
    stressed: Collection[Edge] = (),
) -> Diagram:
    """Return the picture of a graph.

    `labelled` says that the edges are compelled and reversible ones, and `as_given` that the reversible
    ones keep a hollow arrowhead. With `shares`, they must all point as they do in one DAG.
    """
    diagram = Diagram(nodes)
    free = {"style": "dashed", "color": _BLUE, "fontcolor": _BLUE}
    free |= {"arrowhead": "empty"} if as_given else {"dir": "none"}
    stress = {"color": _ORANGE, "penwidth": "3"}
    for x, y in directed:
        diagram.edges.append((x, y, stress if (x, y) in stressed else {}))
    for x, y in undirected:
        style = free | stress if (x, y) in stressed or (y, x) in stressed else free
        if shares is not None:
            # Layers run down the page, and every edge of a DAG runs down with them.
            share = float(shares[x, y])
            style = style | {"label": f"  ↓ {percent(share)}\\l  ↑ {percent(1 - share)}\\l"}
        diagram.edges.append((x, y, style))
    if labelled:
        diagram.legend.append((_INK, _SOLID, "compelled: the same in every equivalent network"))
        diagram.legend.append(
            (_BLUE, _DASHED_ARROW if as_given else _DASHED, "reversible: can point either way")
        )
    elif any("dir" in style for _, _, style in diagram.edges):
        diagram.legend += [(_INK, _SOLID, "directed"), (_BLUE, _DASHED, "undirected")]
    if shares is not None:
        diagram.legend.append((_BLUE, "↓ ↑", "share of the networks with each direction"))
    if stressed:
        diagram.legend.append((_ORANGE, "<b>thick</b>", "the edge in question, and those that explain it"))
    return diagram


def belief_diagram(
    nodes: Sequence[Hashable], rows: Iterable[BeliefRow], is_guess: IsGuess, threshold: float = THRESHOLD
) -> Diagram:
    """Return the picture of the pairs that are adjacent with a belief of at least `threshold`."""
    beliefs = {(x, y): (cause, adjacent) for x, y, cause, _, adjacent in rows}
    diagram = Diagram(nodes)
    drawn = set()
    for (x, y), (along, adjacent) in beliefs.items():
        against = beliefs.get((y, x), (0.0, 0.0))[0]
        if adjacent < threshold or along < against or (y, x) in drawn:
            continue
        drawn.add((x, y))
        style = {"penwidth": f"{0.5 + 3 * adjacent:.2f}", "arrowsize": "0.9", "label": f"  {percent(along)}"}
        if along < _SETTLED * adjacent or is_guess(x, y):
            # A thick line would fill a small hollow arrowhead.
            style |= {"style": "dashed", "color": _BLUE, "fontcolor": _BLUE, "arrowsize": "1.6"}
            style["arrowhead"] = "empty" if along > _TOSS_UP * (along + against) else "none"
            style["label"] += f" ({percent(against)})"
        diagram.edges.append((x, y, style))
    diagram.legend = [
        (_INK, _SOLID, "direction settled, with the belief in this direct cause"),
        (_BLUE, _DASHED_ARROW, "direction uncertain, with the opposite belief in brackets"),
        (_INK, "width", f"{BELIEF_LEGEND}; those below {percent(threshold)} are left out"),
    ]
    return diagram
