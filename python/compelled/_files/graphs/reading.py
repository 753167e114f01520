"""`read`: find a file's format and hand it to the right reader."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from functools import partial

from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import FormatError
from compelled._files import delimited, storage
from compelled._files.graphs import bif, dot, edge_lists, json_graphs, markup, matrices, notations
from compelled._files.source import Source, collector_paused
from compelled._graphs.graphs import Dag, Pdag


def _rows(source: Source) -> list[delimited.Row]:
    # networkx ends each line of an edge list with a dictionary of attributes.
    if re.match(r"\S+ \S+ \{(?:'.*)?\}[ \t]*(?:\n|\Z)", source.text):
        source = Source(source.name, "\n".join(line.partition(" {")[0] for line in source.text.split("\n")))
    delimiter, rows = delimited.split(source)
    return [row for row in rows if delimiter != " " or not row[1][0].startswith("#")]


def _read_edges(source: Source) -> Dag | Pdag:
    return edge_lists.edge_list(source, _rows(source))


def _read_matrix(convention: str, source: Source) -> Dag | Pdag:
    square = matrices.find_square(_rows(source), certain=True)
    if square is None:
        raise source.error(
            "expected a square matrix, with the same names above its columns and beside its rows."
        )
    return matrices.matrix_graph(source, square, convention)


def _read_delimited(source: Source) -> Dag | Pdag:
    rows = _rows(source)
    square = matrices.find_square(rows, certain=False)
    if square and (len(square.names) > 3 or not edge_lists.names_the_ends(square.names) or not rows[0][1][0]):
        return matrices.matrix_graph(source, square, "row-to-column")
    return edge_lists.edge_list(source, rows)


READERS: dict[str, Callable[[Source], Dag | Pdag | EquivalenceClass]] = {
    "bif": bif.read_bif,
    "dsc": bif.read_bif,
    "net": bif.read_net,
    "xmlbif": markup.read_xml,
    "xdsl": markup.read_xml,
    "graphml": markup.read_xml,
    "dot": dot.read_dot,
    "dagitty": dot.read_dot,
    "tetrad": notations.read_tetrad,
    "modelstring": notations.read_model_string,
    "arrows": notations.read_arrows,
    "json": json_graphs.read_json,
    "csv": _read_delimited,
    "tsv": _read_delimited,
    "edgelist": _read_edges,
    "matrix": partial(_read_matrix, "row-to-column"),
    "pcalg": partial(_read_matrix, "pcalg"),
    "causal-learn": partial(_read_matrix, "causal-learn"),
}
_OTHER_NAMES = {"gv": "dot", "xml": "xmlbif", "bifxml": "xmlbif", "hugin": "net", "edges": "edgelist"}

# How each format starts, after any comments.
_COMMENT = re.compile(r"\s*(?:(?://|#|%)[^\r\n]*|/\*[\s\S]*?\*/)")
_OPENINGS = {
    "xmlbif": r"<(?:\?xml|!--|!doctype|(?:\w+:)?(?:bif|network|smile|graphml)[\s>])",
    "dot": r'(?:strict\s+)?(?:digraph|graph|dag|pdag|mag|pag)\b\s*(?:"[^"]*"\s*|[\w.]+\s*)?(?:\{|/[/*])',
    "tetrad": r"graph nodes:",
    "dsc": r"belief\s+network\b",
    "net": r"(?:net\s*|class\s+\w+\s*|(?:discrete\s+|continuous\s+)?node\s+\w+\s*)(?:\{|%)",
    "bif": r'(?:network|variable)\b[^\n,;{]*\n?\s*\{|network\s+"',
    "json": r'\{\s*["}]|\[\s*[\[\]{]|\[\s*\(\s*[\'"\d]',
    "modelstring": r'(?:\[1\] +)?"?\[[^\[\]]+\]\s*(?:\[|"?\s*\Z)',
}


def read(
    path: str | os.PathLike[str], *, format: str | None = None, encoding: str | None = None
) -> Dag | Pdag | EquivalenceClass:
    """Read the structure of a network, with its state counts where the file has them.

    The file may be compressed, and "-" is standard input. Its format is found from its content and name
    unless `format` is one of "bif", "dsc", "net", "xmlbif", "xdsl", "graphml", "dot", "dagitty", "tetrad",
    "modelstring", "arrows", "json", "csv", "tsv", "edgelist", "matrix", "pcalg" or "causal-learn".
    `encoding` is needed only for text that is not Unicode or Windows-1252.

    Returns a `Dag`, or a `Pdag` if some edge is undirected. Our JSON gives the kind that was written.
    Raises `FormatError`, with the file and the line, if the file is broken or ambiguous.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    chosen = None if format is None else _known(str(format).lower())
    if format is not None and chosen is None:
        raise FormatError(f"There is no format {format!r}. The formats are {', '.join(READERS)}.")
    source = Source.open(path, encoding)
    with collector_paused():
        return READERS[chosen or _find_format(source, _known(storage.suffix(path)))](source)


def _known(name: str) -> str | None:
    return name if name in READERS else _OTHER_NAMES.get(name)


def _find_format(source: Source, by_name: str | None) -> str:
    """Trust a clear opening before the extension, since `.net`, `.xml` and `.txt` mean many things."""
    if by_name == "edgelist":
        return by_name
    position = 0
    while comment := _COMMENT.match(source.text, position):
        position = comment.end()
    opening = source.text[position:].lstrip()[:4096]
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            # These three share their keywords, and differ in how they write comments and states.
            return by_name if by_name in ("bif", "dsc") and name == "net" else name
    if by_name not in (None, "csv", "tsv"):
        return by_name or "csv"
    lines = opening.split("\n", 20)[:20]
    if lines[0].startswith("from,to"):
        return "csv"
    if any(re.match(r"\[[^\[\]]+\]\[", line) for line in lines):
        return "modelstring"  # and not cells with bars between them, whatever stands above it
    cells = [re.split(r"[,;\t|](?=\s*\S)", line) for line in lines]
    if all(len(row) == 1 for row in cells):
        return "arrows" if any(map(notations.ARROW.search, lines)) else "csv"
    # An arrow between two names is no cell of an edge list.
    return "arrows" if notations.ARROW.search(cells[0][0][1:-1]) else "csv"
