"""A pandas, polars or Arrow frame with a row for each edge, which is read as the same CSV file would be."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from numbers import Real
from operator import itemgetter
from typing import Any

from compelled._base.matching import first_slip
from compelled._base.text import arrow, name
from compelled._errors import CompelledError, warn
from compelled._graphs.edge_tables import (
    BELIEF_HEADING,
    BOTH_WAYS,
    FurtherColumns,
    Origin,
    holds_properties,
    several_graphs,
    split_opposed,
)
from compelled._graphs.marks import end_columns, heading
from compelled._graphs.sketch import Sketch


class _Frame:
    """Words a place in a frame, whose rows count from 0."""

    def error(self, problem: str, line: int | None = None) -> CompelledError:
        return CompelledError(self._place(line) + problem)

    def warn(self, doubt: str, line: int | None = None) -> None:
        warn(self._place(line) + doubt)

    def _place(self, row: int | None) -> str:
        return "The frame of edges: " if row is None else f"The frame of edges, row {row}: "


def is_frame(value: Any) -> bool:
    """Tells whether this is a DuckDB relation, or a pandas, polars or Arrow table that holds its cells."""
    return not is_lazy(value) and (
        _is_relation(value) or (hasattr(value, "columns") and hasattr(value, "shape"))
    )


def is_lazy(value: Any) -> bool:
    """Tells whether this is a frame of Dask or Spark, or a lazy one of polars."""
    return any(hasattr(type(value), method) for method in ("map_partitions", "mapInArrow", "sink_parquet"))


def _is_relation(value: Any) -> bool:
    return type(value).__name__ == "DuckDBPyRelation"


def headings_of(frame: Any) -> list[Any]:
    """Returns the names of a frame's columns."""
    return list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)


def cells_of(frame: Any, key: Any) -> list[Any]:
    """Returns a column as Python's own values."""
    column = frame[key]
    return list(column.to_pylist() if hasattr(type(column), "to_pylist") else column.to_list())


def is_gap(cell: Any) -> bool:
    """Tells whether a cell is any library's missing value."""
    return (
        cell is None
        or type(cell).__name__ in ("NAType", "NaTType")
        or (isinstance(cell, Real) and cell != cell)
    )


def read_frame(frame: Any, origin: Origin | None = None) -> Sketch:
    """Reads the edges in columns such as "from" and "to". A row without a head is an isolated node."""
    origin, headings = origin or _Frame(), headings_of(frame)
    ends, titles = _end_columns(frame, headings), list(map(heading, headings))
    cells_under = _columns_of(frame)
    tails, heads = (_nodes(cells_under(headings[end])) for end in ends)
    columns = [
        (title, ["" if is_gap(cell) else str(cell).strip() for cell in cells_under(headings[index])])
        for index, title in enumerate(titles)
        if holds_properties(index, title, ends)
    ]
    others = [key for index, key in enumerate(headings) if index not in ends]
    if doubt := several_graphs(others, lambda key: len(set(map(str, cells_under(key)))), len(tails)):
        origin.warn(doubt)
    further = FurtherColumns(columns, range(len(tails)), origin)
    marks = further.marks()
    edges = list(zip(tails, heads, strict=True))
    sketch = Sketch(list(dict.fromkeys(node for edge in edges for node in edge if node is not None)))
    later = [cells for title, cells in columns if title not in titles[: min(ends)]]
    for row, (x, y) in enumerate(edges):
        if x is None or (y is None and any(cells[row] for cells in later)):
            raise origin.error("the edge lacks a node. Name it, or drop the row.", row)
        if y is not None:
            sketch.add_edge(x, marks[row] if marks else "->", y)
    further.doubt(lambda row: arrow(edges[row]))
    if slip := first_slip(sketch.nodes, {x for x, y in edges if y is None}):
        origin.warn(f"{name(slip[0])} and {name(slip[1])} are read as two nodes.")
    if not marks:
        sketch.directed, sketch.undirected = split_opposed(sketch.directed)
        for x, y in sketch.undirected[:1]:
            origin.warn(f"{name(x)} and {name(y)} {BOTH_WAYS}")
    return sketch


def _columns_of(frame: Any) -> Callable[[Any], list[Any]]:
    """Returns what gives the cells under a heading. A query runs once, since its order may vary."""
    if not _is_relation(frame):
        return partial(cells_of, frame)
    rows = frame.fetchall()
    return lambda key: list(map(itemgetter(frame.columns.index(key)), rows))


def _end_columns(frame: Any, headings: list[Any]) -> tuple[int, int]:
    ends = end_columns(headings)
    labels: Any = None if _is_relation(frame) else getattr(frame, "index", None)
    if ends is None or (
        hasattr(labels, "isin") and len(labels) == len(headings) and labels.isin(headings).all()
    ):
        raise TypeError(
            f"Expected a graph, not a {type(frame).__name__}. For a matrix, use Pdag.from_matrix. "
            "For a table of data, learn a graph from it first. "
            "For a table of edges, call two of its columns 'from' and 'to'."
        )
    if len(set(headings)) < len(headings):
        raise CompelledError("Two columns of the frame of edges have the same name. Rename one.")
    if BELIEF_HEADING in map(heading, headings):
        raise TypeError("Expected a graph, not a frame of beliefs. For one graph, use their consensus().")
    return ends


def _nodes(cells: Sequence[Any]) -> list[Any]:
    """Returns the nodes in a column, and None for each blank."""
    for cell in cells:
        if not isinstance(cell, Hashable):
            raise TypeError(f"A node must be hashable, which {cell!r:.80} is not.")
    nodes = [None if is_gap(cell) or (isinstance(cell, str) and not cell) else cell for cell in cells]
    # pandas turns whole numbers into floats to make room for a gap.
    if None in nodes and all(node is None or (type(node) is float and node.is_integer()) for node in nodes):
        return [None if node is None else int(node) for node in nodes]
    return nodes
