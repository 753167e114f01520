"""Adjacency matrices with the nodes' names above the columns, and usually beside the rows."""

from __future__ import annotations

import math
from typing import NamedTuple

from compelled._base.advice import advice
from compelled._base.matching import Matcher
from compelled._files.delimited import Row, unguard
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Pdag
from compelled._graphs.marks import HIDDEN_CAUSES

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}
_TITLE_ROWS = 20


class Square(NamedTuple):
    """Names, and a row of cells for each in the same order."""

    names: list[str]
    rows: list[Row]


def find_square(rows: list[Row], *, certain: bool) -> Square | None:
    """Return the matrix in these rows. Unless `certain`, it must be unlike any edge list."""
    for index, (_, header) in enumerate(rows[:_TITLE_ROWS]):
        size = len(rows) - index - 1
        if size and size <= len(header):
            square = _square(header, rows[index + 1 :])
            if square and (certain or not header[0] or _unlike_edges(square, header)):
                return square
        if sum(map(bool, header)) > 1 and not header[0].startswith("#"):
            break
    return None


def _square(header: list[str], body: list[Row]) -> Square | None:
    size = len(body)
    matcher = Matcher(cells[0] for _, cells in body)
    by_label = {cells[0]: (line, cells[1:]) for line, cells in body}
    # The header has a corner cell, except in files from R.
    for start in (1, 0):
        names = [str(matcher.find(name)) for name in header[start : start + size]]
        if len(by_label) == size and set(names) == by_label.keys() and not any(header[start + size :]):
            return Square(names, [by_label[name] for name in names])
    if (
        all(header)
        and len(set(header)) == len(header) == size
        and all(len(cells) == size for _, cells in body)
    ):
        return Square(header, body)
    return None


def _unlike_edges(square: Square, header: list[str]) -> bool:
    if any(_number(cell) is None for _, cells in square.rows for cell in cells):
        return False
    if len(square.names) > 3:
        return True
    diagonal = (cells[index : index + 1] for index, (_, cells) in enumerate(square.rows))
    return len(header) > 1 and all(cell and _number(cell[0]) == 0 for cell in diagonal)


def _number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return _WORDS.get(cell.lower())
    return value if math.isfinite(value) else None


def matrix_graph(source: Source, square: Square, convention: str) -> Dag | Pdag:
    """Return the graph of a matrix, under one of the conventions of `Pdag.from_matrix`."""
    size = len(square.names)
    matrix = []
    for line, cells in square.rows:
        if len(cells) < size or any(cells[size:]):
            raise source.error(f"expected {size} entries, found {len(cells)}.", line)
        matrix.append([_entry(source, cell, convention, line) for cell in cells[:size]])
    if convention == "row-to-column":
        _refuse_edge_marks(source, matrix)
        matrix = [[float(entry != 0) for entry in row] for row in matrix]
    graph = Pdag.from_matrix(matrix, [unguard(name) for name in square.names], convention=convention)
    return graph if graph.undirected else Dag(graph.directed, graph.nodes)


def _entry(source: Source, cell: str, convention: str, line: int) -> float:
    value = _number(cell)
    if value is None:
        raise source.error(f"expected a number in the matrix, found {excerpt(cell)}.", line)
    if value == -1 and convention == "pcalg":
        raise source.error("-1 is an entry of the format 'causal-learn', not of 'pcalg'.", line)
    return value


def _refuse_edge_marks(source: Source, matrix: list[list[float]]) -> None:
    """Refuse matrices whose entries code the ends of edges, since as weights they mean another graph."""
    pairs = {(row[j], matrix[j][i]) for i, row in enumerate(matrix) for j in range(len(row)) if row[j]}
    entries = {entry for entry, _ in pairs}
    if -1 in entries and entries <= {-1, 1, 2}:
        raise source.error(
            "the matrix holds -1, as those of causal-learn do. If it is one, say "
            + advice("{format}; otherwise write each edge as 1.", format="causal-learn")
        )
    if entries - {1} and entries <= {1, 2, 3} and all(opposite for _, opposite in pairs):
        raise source.error(f"the entries 1, 2 and 3 are the edge marks of a PAG. {HIDDEN_CAUSES}")
