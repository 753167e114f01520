"""A `Pag` as text. The readers of each format find its marks, and `structure.py` collects them."""

from __future__ import annotations

import re
from collections.abc import Callable

from compelled._base.text import name
from compelled._errors import FormatError, warn
from compelled._files import delimited
from compelled._graph_files import csv_graphs, dagitty, dot, json_graphs, tetrad
from compelled._graph_files.spelling import text_names
from compelled._graphs.marks import ARROW
from compelled._hidden.edges import marks_of
from compelled._hidden.pag import Pag

_DAGITTY = {"-->": "->", "o->": "@->", "o-o": "@-@", "<->": "<->"}
_SHAPES = {"tail": "none", "arrow": "normal", "circle": "odot"}

# Tetrad's text has no quoting. These end a name, or mark a node as latent or selected.
_NOT_IN_TETRAD = re.compile(r"[;\0-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]|\A[\s(\[]|[\s:]\Z")


def write_dagitty(marks: Pag) -> str:
    """Return a PAG in dagitty's language."""
    names = text_names(marks, dagitty.spelled, dagitty.ILLEGAL)
    edges = [f"{names[x]} {_DAGITTY[kind]} {names[y]}" for x, kind, y in marks.edges]
    return "\n".join(["pag {", *names.values(), *edges, "}\n"])


def write_tetrad(marks: Pag) -> str:
    """Return a PAG as the text of Tetrad and causal-learn."""
    names = text_names(marks, str, _NOT_IN_TETRAD)
    for node, text in names.items():
        if not text or ARROW.search(f" {text} "):
            raise FormatError(f"Tetrad's text cannot hold the node {name(node)}. Use JSON.")
    nodes = ";".join(names.values()) + (";" if len(names) == 1 else "")
    lines = ["Graph Nodes:", nodes, "", "Graph Edges:"]
    lines += [f"{number}. {names[x]} {kind} {names[y]}" for number, (x, kind, y) in enumerate(marks.edges, 1)]
    if not _has_circle(marks):
        lines += ["", "Graph Attributes:", tetrad.PAG_ATTRIBUTE]
    return "\n".join(lines) + "\n"


def write_csv(marks: Pag) -> str:
    """Return a PAG as an edge list with a header."""
    names = text_names(marks, delimited.guard)
    _warn_if_unmarked(marks, "CSV")
    rows = [[names[x], names[y], kind] for x, kind, y in marks.edges]
    return csv_graphs.edge_table(["from", "to", "edge"], names.values(), rows)


def write_dot(marks: Pag) -> str:
    """Return a PAG as DOT."""
    names = text_names(marks, dot.quote)
    _warn_if_unmarked(marks, "DOT")
    lines = dot.declarations(list(names.values()))
    for x, kind, y in marks.edges:
        tail, head = (_SHAPES[mark] for mark in marks_of(kind))
        lines.append(f"{names[x]} -> {names[y]} [dir=both, arrowtail={tail}, arrowhead={head}]")
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _has_circle(marks: Pag) -> bool:
    return any("o" in kind for _, kind, _ in marks.edges)


def _warn_if_unmarked(marks: Pag, format: str) -> None:
    if marks.edges and not _has_circle(marks):
        warn(
            f"This Pag has no circle, so its {format} will read back as a DAG, whose arrows claim more. "
            "JSON, dagitty and Tetrad's text say that it is a PAG."
        )


PAG_WRITERS: dict[str, Callable[[Pag], str]] = {
    "json": json_graphs.write_json,
    "csv": write_csv,
    "dot": write_dot,
    "dagitty": write_dagitty,
    "tetrad": write_tetrad,
}
