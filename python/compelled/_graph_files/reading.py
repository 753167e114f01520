"""`read`: find a file's format and hand it to the right reader."""

from __future__ import annotations

import errno
import os
import re
from typing import IO, Any

from compelled._edge_files.signatures import binary_kind
from compelled._errors import FormatError
from compelled._files import storage
from compelled._files.source import Source, collector_paused
from compelled._graph_files import unread
from compelled._graph_files.binary_edge_lists import read_binary_edges
from compelled._graph_files.formats import FORMATS, Content, format_named
from compelled._graphs.marks import ARROW

_COMMENT = re.compile(r"\s*(?:(?://|#|%)[^\r\n]*|/\*[\s\S]*?\*/)")


def read(
    path: str | os.PathLike[str] | IO[Any], *, format: str | None = None, encoding: str | None = None
) -> Content:
    """Reads the structure of a network from another tool's file, with its state counts and latent nodes.

    Whatever could bear on the structure is read, refused or warned of. Probabilities are not read.

    Args:
        path: A file, which may be compressed, or an open one such as a `StringIO`. "-" is standard input.
            An edge list may also be the path of a Parquet or Arrow file.
        format: One of "bif", "dsc", "net", "netica", "xmlbif", "xdsl", "graphml", "gml", "dot", "dagitty",
            "mermaid", "tetrad", "modelstring", "arrows", "json", "csv", "tsv", "edgelist" and "matrix", or
            "pcalg", "causal-learn" or "lingam" for a matrix in that convention. By default it is found
            from the content, and then from the extension.
        encoding: Needed only for text that is not Unicode or Windows-1252.

    Returns:
        A `Dag`, or a `Pdag` if some edge is undirected. A bidirected edge x <-> y becomes a latent parent
        named "x<->y". A file with circles gives a `Pag`. Our own JSON gives the kind that was written.

    Raises:
        FormatError: The file is broken or ambiguous. The message names its line.
        CycleError: The arrows form a cycle.
        LimitError: The file is too large, or nests too deeply.

    Examples:
        >>> compelled.read("examples/lawn.bif")
        <Dag: 7 nodes, 7 edges>
        >>> import io
        >>> compelled.read(io.StringIO("dag { smoking -> cancer  cancer <-> smoking }")).latents
        ('cancer<->smoking',)
    """
    chosen = None if format is None else format_named(str(format).lower())
    if format is not None and chosen is None:
        raise FormatError(f"There is no format {format!r}. The formats are {', '.join(FORMATS)}.")
    if chosen is None and isinstance(path, str | os.PathLike) and binary_kind(path):
        return read_binary_edges(os.fsdecode(path))
    source = _open(path, encoding)
    with collector_paused():
        return _read_as_found(source) if chosen is None else FORMATS[chosen].read(source)


def _read_as_found(source: Source) -> Content:
    position = 0
    while comment := _COMMENT.match(source.text, position):
        position = comment.end()
    opening = source.text[position:].lstrip()[:4096]
    unread.refuse_pajek(source, opening)
    found = _find_format(source, opening, format_named(storage.suffix(source.name)))
    # These two take whatever text no other format claims.
    if found not in ("csv", "arrows"):
        return FORMATS[found].read(source)
    unread.refuse_look_alikes(source, opening)
    try:
        content = FORMATS[found].read(source)
    except FormatError as error:
        raise unread.explained(error, opening) from None
    if found == "csv":
        unread.doubt_keyed(source, opening)
    return content


def _open(path: Any, encoding: str | None) -> Source:
    if isinstance(path, str) and re.search(r"[{\n]|->", path) and not os.path.exists(path):
        hint = "No such file. To read a graph from text, pass io.StringIO(text)"
        raise FileNotFoundError(errno.ENOENT, hint, path[:200])
    return Source.given(path, encoding)


def _find_format(source: Source, opening: str, by_name: str | None) -> str:
    """Trust a clear opening before the extension, since `.net`, `.xml` and `.txt` mean many things."""
    if by_name == "edgelist":
        return by_name
    for name, format in FORMATS.items():
        if format.opening and re.match(format.opening, opening, re.IGNORECASE):
            # These three share their keywords, and differ in how they write comments and states.
            return by_name if by_name in ("bif", "dsc") and name == "net" else name
    if by_name not in (None, "csv", "tsv"):
        return by_name or "csv"
    if signed := [name for name, format in FORMATS.items() if format.sign and format.sign(source)]:
        return signed[0]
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
