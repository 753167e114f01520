"""`read`: find a file's format and hand it to the right reader."""

from __future__ import annotations

import os
import re

from compelled._errors import FormatError
from compelled._files import storage
from compelled._files.graphs.formats import FORMATS, Content, format_named
from compelled._files.source import Source, collector_paused
from compelled._graphs.marks import ARROW

_COMMENT = re.compile(r"\s*(?:(?://|#|%)[^\r\n]*|/\*[\s\S]*?\*/)")


def read(path: str | os.PathLike[str], *, format: str | None = None, encoding: str | None = None) -> Content:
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
    chosen = None if format is None else format_named(str(format).lower())
    if format is not None and chosen is None:
        raise FormatError(f"There is no format {format!r}. The formats are {', '.join(FORMATS)}.")
    source = Source.open(path, encoding)
    with collector_paused():
        return FORMATS[chosen or _find_format(source, format_named(storage.suffix(path)))].read(source)


def _find_format(source: Source, by_name: str | None) -> str:
    """Trust a clear opening before the extension, since `.net`, `.xml` and `.txt` mean many things."""
    if by_name == "edgelist":
        return by_name
    position = 0
    while comment := _COMMENT.match(source.text, position):
        position = comment.end()
    opening = source.text[position:].lstrip()[:4096]
    for name, format in FORMATS.items():
        if format.opening and re.match(format.opening, opening, re.IGNORECASE):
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
        return "arrows" if any(map(ARROW.search, lines)) else "csv"
    # An arrow between two names is no cell of an edge list.
    return "arrows" if ARROW.search(cells[0][0][1:-1]) else "csv"
