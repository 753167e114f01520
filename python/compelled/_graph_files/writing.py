"""`write`: graphs in the formats that have a writer, each of which reads back the same."""

from __future__ import annotations

import io
import os
from typing import IO, Any

from compelled._errors import FormatError
from compelled._files import storage
from compelled._graph_files.formats import WRITERS, format_named
from compelled._graph_files.json_beliefs import write_beliefs
from compelled._graph_files.pags import PAG_WRITERS
from compelled._graphs.graphs import GraphLike, as_diagram
from compelled._hidden.pag import Pag
from compelled._posterior.beliefs import Beliefs


def write(
    graph: GraphLike | Beliefs, path: str | os.PathLike[str] | IO[Any], *, format: str | None = None
) -> None:
    """Writes a graph or a class to a file that other tools read.

    JSON keeps everything, and reads back as the same kind of object. The other formats hold names as
    text, and a class as its completed partially directed graph. If writing fails, an older file of that
    name is left whole.

    Args:
        graph: One of our graphs or classes, another library's graph, or (parent, child) pairs. Or `Beliefs`,
            as JSON.
        path: A file, or an open one. A further `.gz`, `.bz2` or `.xz` compresses it, and "-" is
            standard output.
        format: "json", "csv", "dot", "dagitty" or "graphml". By default it follows the extension.
            A `Pag` has "tetrad" in place of "graphml".

    Raises:
        FormatError: The format is not known, or cannot hold one of the names.

    Examples:
        >>> compelled.write(compelled.equivalence_class([("rain", "wet")]), "-", format="csv")
        from,to,label
        rain,wet,reversible
    """
    if not (isinstance(path, str | os.PathLike) or hasattr(path, "write")):
        raise TypeError(f"path must be the name of a file or an open file, not {type(path).__name__}.")
    name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else str(getattr(path, "name", ""))
    chosen = format_of(name) if format is None else str(format).lower()
    writers: dict[str, Any] = PAG_WRITERS if isinstance(graph, Pag) else WRITERS
    if chosen not in writers:
        cause = f"The name {name!r} tells no" if format is None else f"{format!r} is not a"
        raise FormatError(f"{cause} format that can be written. Set format to one of {', '.join(writers)}.")
    if isinstance(graph, Beliefs) and chosen != "json":
        raise FormatError(
            f"Beliefs can be written as JSON, not as {chosen}. For one graph, write their consensus(). "
            "For a table, use to_frame()."
        )
    text = write_beliefs(graph) if isinstance(graph, Beliefs) else writers[chosen](as_diagram(graph))
    if isinstance(path, str | os.PathLike):
        storage.save(text.encode(), path)
    else:
        is_binary = isinstance(path, io.RawIOBase | io.BufferedIOBase) or "b" in str(
            getattr(path, "mode", "")
        )
        path.write(text.encode() if is_binary else text)


def format_of(path: storage.Path) -> str:
    """Return the format that a file's extension stands for."""
    suffix = storage.suffix(path)
    return format_named(suffix) or suffix
