"""One graph from a table of edges in Parquet or Arrow's IPC format."""

from __future__ import annotations

import contextlib

from compelled._base.text import listing, name
from compelled._errors import FormatError, warn
from compelled._files import limits
from compelled._graph_files.structure import Drawn
from compelled._graphs.edge_frames import read_frame
from compelled._graphs.graphs import from_sketch
from compelled._graphs.marks import end_columns
from compelled._table_files.extras import require


class _File:
    """Words a place in the file, whose rows count from 0."""

    def __init__(self, name: str) -> None:
        self.name = name

    def error(self, problem: str, line: int | None = None) -> FormatError:
        return FormatError(problem if line is None else f"in row {line}, " + problem, self.name)

    def warn(self, doubt: str, line: int | None = None) -> None:
        warn((f"{self.name}: " if line is None else f"{self.name}: in row {line}, ") + doubt)


def read_binary_edges(path: str) -> Drawn:
    """Read the table as a frame of edges is read."""
    require("pyarrow", "Parquet and Arrow files")
    from compelled._edge_files.dialect import Dialect
    from compelled._edge_files.reading import EdgeTable

    origin = _File(path)
    with contextlib.ExitStack() as stack:
        edges = EdgeTable(path, Dialect(), stack)
        if end_columns(edges.schema.names) is None:
            raise origin.error(
                "no two columns have names such as 'from' and 'to'. If this is a table of data, learn a "
                f"network from it first. The columns are {listing(edges.schema.names, name)}."
            )
        try:
            return from_sketch(read_frame(edges.whole(limits.NETWORK_BYTES), origin))
        except TypeError as error:
            raise origin.error(str(error)) from None
