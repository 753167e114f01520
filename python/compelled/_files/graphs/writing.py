"""`write`: graphs in the formats that have a writer, each of which reads back the same."""

from __future__ import annotations

import os

from compelled._errors import FormatError
from compelled._files import storage
from compelled._files.graphs.formats import WRITERS, format_named
from compelled._graphs.graphs import GraphLike, as_diagram


def write(graph: GraphLike, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a graph or a class as "json", "csv", "dot", "dagitty" or "graphml".

    The format follows the file's extension unless `format` is given. A further `.gz` compresses the file,
    and "-" is standard output. If writing fails, an older file of that name is left whole.

    JSON keeps everything, and reads back as the same kind of object. The other formats hold names as
    text, and a class as its completed partially directed graph.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    chosen = format_of(path) if format is None else str(format).lower()
    if chosen not in WRITERS:
        cause = f"The name {os.fsdecode(path)!r} tells no" if format is None else f"{format!r} is not a"
        raise FormatError(f"{cause} format that can be written. Set format to one of {', '.join(WRITERS)}.")
    storage.save(WRITERS[chosen](as_diagram(graph)).encode(), path)


def format_of(path: storage.Path) -> str:
    """Return the format that a file's extension stands for."""
    suffix = storage.suffix(path)
    return format_named(suffix) or suffix
