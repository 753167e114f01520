"""Edge lists: a row for each edge, with or without a header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from compelled._errors import CycleError
from compelled._files.delimited import Row, unguard
from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.edge_tables import FurtherColumns, holds_properties, several_graphs
from compelled._graphs.marks import MARKS, end_columns, heading

WEIGHT = re.compile(r"|NA|nan|[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?%?")
TITLE_ROWS = 20
_NAME_THE_COLUMNS = "Start the file with a header that calls two columns 'from' and 'to'."


class _Layout(NamedTuple):
    """The rows that hold edges, and what their columns are."""

    rows: list[Row]
    tail: int
    head: int
    headings: list[str]
    #: The headings as they are written.
    header: Sequence[str] = ()


def edge_list(source: Source, rows: list[Row]) -> Drawn:
    """Return the graph of an edge list. A row with an empty second name is an isolated node."""
    layout = _with_header(source, rows) or _without_header(source, rows)
    further = _further_columns(source, layout)
    marks = further.marks()
    structure = Structure(source)
    listed = set()
    tail, head = layout.tail, layout.head
    last, width = max(tail, head), len(layout.headings)
    for index, (line, cells) in enumerate(layout.rows):
        if len(cells) <= last or not cells[tail]:
            raise source.error(f"expected two node names, found {_count(cells, tail, head)}.", line)
        if len(cells) > width and any(cells[width:]):
            raise source.error(
                f"expected {width} cells, found {len(cells)}. Put names that hold the delimiter in quotes.",
                line,
            )
        if cells[head]:
            mark = marks[index] if marks else "->"
            structure.add_edge(unguard(cells[tail]), mark, unguard(cells[head]), line)
        elif any(cells[last + 1 :]) or head > tail + 1:
            raise source.error("expected two node names, found 1.", line)
        else:
            listed.add(unguard(cells[tail]))
    if listed or marks:
        # Otherwise the edges alone give the nodes in the order of the file, and far more cheaply.
        names = (cells[column] for _, cells in layout.rows for column in (tail, head))
        structure.nodes = dict.fromkeys(map(unguard, filter(None, names)))
    further.doubt(lambda row: " -> ".join(excerpt(layout.rows[row][1][end]) for end in (tail, head)))
    try:
        return structure.typed_graph(listed)
    except CycleError:
        # R's bnlearn lists an undirected edge once in each direction.
        if marks or not any(layout.headings) or not structure.join_opposite_arrows():
            raise
    return structure.typed_graph(listed)


def _count(cells: list[str], *columns: int) -> int:
    return sum(bool(cells[column]) for column in columns if column < len(cells))


def _with_header(source: Source, rows: list[Row]) -> _Layout | None:
    found = ((index, end_columns(cells)) for index, (_, cells) in enumerate(rows[:TITLE_ROWS]))
    index, ends = next(((index, ends) for index, ends in found if ends), (0, None))
    if ends is None:
        return None
    line, header = rows[index]
    names = {header[ends[0]], header[ends[1]]}
    body = [row for row in rows[index + 1 :] if not _is_comment(row[1])]
    if any(not names.isdisjoint(cells) for _, cells in rows[:index]):
        return None  # "grandparent,parent" and then "parent,child" are both edges
    echoes = [cells for _, cells in body if not names.isdisjoint(cells)]
    if all(cells == header for cells in echoes):
        # Files that were joined repeat their header.
        body = [row for row in body if row[1] != header] if echoes else body
    elif names != {"from", "to"} and len(header) == 2:
        raise source.error(
            f"{excerpt(','.join(header))} may be a header or an edge, as other rows use these names. "
            + _NAME_THE_COLUMNS,
            line,
        )
    for above, cells in rows[:index]:
        nodes = (cell for cell in cells if cell)
        if sum(map(bool, cells)) > 1 and any(node in row for node in nodes for _, row in body):
            raise source.error(f"this row looks like an edge, but the header is on line {line}.", above)
    # R leaves the column of row names out of the header.
    shift = int(bool(body) and all(len(cells) == len(header) + 1 and cells[-1] for _, cells in body))
    if shift and not all(cells[0].isdigit() for _, cells in body):
        shift = 0
    return _Layout(
        body, ends[0] + shift, ends[1] + shift, [""] * shift + [*map(heading, header)], [""] * shift + header
    )


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#" if len(cells) == 1 else "# ")


def _without_header(source: Source, rows: list[Row]) -> _Layout:
    rows = [row for row in rows if not _is_comment(row[1])]
    if not rows:
        raise source.error("the file holds no edges.")
    line, first = rows[0]
    width = max(2, *(len(cells) for _, cells in rows[:1000]))
    if len(first) > 2 and first[1] in MARKS and not first[1].isalpha():
        return _Layout(rows, 0, 2, [""] * width)
    if len(first) > 2 and not first[0]:
        raise source.error(
            "a matrix needs the same names above its columns and beside its rows, and an edge list with "
            "row names needs the headings 'from' and 'to'.",
            line,
        )
    _refuse_other_notations(source, rows)
    for line, cells in rows:
        if len(cells) > 2 and (
            any(cells[3:]) or not (WEIGHT.fullmatch(cells[2]) or cells[2].lower() in MARKS)
        ):
            raise source.error(
                f"expected two node names and perhaps a weight, found {sum(map(bool, cells))} cells. "
                "Is this a network, in a format that is read? If it is a table of data, learn one from it "
                "first. If it is an edge list: " + _NAME_THE_COLUMNS,
                line,
            )
    _doubt_first_row(source, rows)
    return _Layout(rows, 0, 1, [""] * max(width, 3))


def _refuse_other_notations(source: Source, rows: list[Row]) -> None:
    """Refuse graphs in other notations that would split into rows of two or three cells."""
    line, first = rows[0]
    opens = sum(map(first[0].count, "([{")) > sum(map(first[0].count, ")]}"))
    if opens or all(cells[0].endswith(":") for _, cells in rows):
        raise source.error(
            f"{excerpt(first[0])} does not look like a name. Write a line such as 'x,y' for each edge.", line
        )
    thirds = [(line, cells[2]) for line, cells in rows if len(cells) > 2]
    if 0 < len(thirds) < len(rows) and all(WEIGHT.fullmatch(cells[0]) for _, cells in rows):
        raise source.error(
            f"{excerpt(thirds[0][1])} may be a weight or a second child. Write a line for each edge, "
            "and give a weight to all or to none.",
            thirds[0][0],
        )


def _doubt_first_row(source: Source, rows: list[Row]) -> None:
    """Speak up if the first row alone is joined to nothing else, as a title or a header in other words is."""
    line, first = rows[0]
    names = set(first[:2])
    if source.text.lstrip().startswith("0,1\n") and rows[1:] and all(cells != first for _, cells in rows[1:]):
        source.warn(
            f"'0' -> '1' is read as an edge, though it may be a header of pandas. {_NAME_THE_COLUMNS}", line
        )
        return
    if len(first) < 2 or len(rows) < 2 or any(not names.isdisjoint(cells[:2]) for _, cells in rows[1:]):
        return
    if {"from", "to"} & set(map(heading, names)):
        raise source.error(f"this header lacks a column. {_NAME_THE_COLUMNS}", line)
    others = [name for _, cells in rows[1:] for name in cells[:2]]
    if not first[1]:
        source.warn(
            f"{excerpt(first[0])} is read as a node, though it may be a title. {_NAME_THE_COLUMNS}", line
        )
    elif len(set(others)) < len(others):
        source.warn(
            f"{excerpt(first[0])} -> {excerpt(first[1])} is read as an edge, though it may be a header. "
            + _NAME_THE_COLUMNS,
            line,
        )


def _further_columns(source: Source, layout: _Layout) -> FurtherColumns:
    ends = layout.tail, layout.head
    columns = [
        (title, [cells[index] if index < len(cells) else "" for _, cells in layout.rows])
        for index, title in enumerate(layout.headings)
        if holds_properties(index, title, ends)
    ]
    cells = dict(columns)
    others = [title for title in layout.header if heading(title) in cells]
    if doubt := several_graphs(others, lambda title: len(set(cells[heading(title)])), len(layout.rows)):
        source.warn(doubt)
    return FurtherColumns(columns, [line for line, _ in layout.rows], source)
