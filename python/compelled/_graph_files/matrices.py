"""Adjacency matrices in text, mostly with the nodes' names above the columns and beside the rows."""

from __future__ import annotations

import math
from typing import NamedTuple

from compelled._base.advice import advice
from compelled._base.matching import Matcher
from compelled._errors import CompelledError
from compelled._files.delimited import Row, unguard
from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, checked
from compelled._hidden.pag import Pag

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


def nameless_square(rows: list[Row]) -> Square | None:
    """Return a square of numbers with a zero diagonal, as `numpy.savetxt` writes one, on 0, 1, 2, ..."""
    size = len(rows)
    if size < 2 or any(len(cells) != size for _, cells in rows):
        return None
    numbers = [[_number(cell) if cell else None for cell in cells] for _, cells in rows]
    if any(None in row or row[index] != 0 for index, row in enumerate(numbers)):
        return None
    if (
        size == 2
        and all(cell.isdigit() for _, cells in rows for cell in cells)
        and {*numbers[0], *numbers[1]} - {0, 1}
    ):
        return None  # two edges between numbered nodes
    return Square([str(index) for index in range(size)], rows)


def refuse_other_labels(source: Source, rows: list[Row]) -> None:
    """Refuse a square of numbers in which a row has a name that no column has."""
    names = rows[0][1][-(len(rows) - 1) :] if rows[1:] else []
    if len(names) < 2 or len(names) != len(rows) - 1 or any(len(cells) != len(rows) for _, cells in rows[1:]):
        return
    matcher = Matcher(names)
    strangers = [(line, cells[0]) for line, cells in rows[1:] if matcher.find(cells[0]) not in matcher.nodes]
    is_numeric = all(_number(cell) is not None for _, cells in rows[1:] for cell in cells[1:])
    has_zero_diagonal = all(_number(cells[index]) == 0 for index, (_, cells) in enumerate(rows[1:], 1))
    if is_numeric and strangers and (not rows[0][1][0] or has_zero_diagonal):
        line, stranger = strangers[0]
        raise source.error(
            f"the row {excerpt(stranger)} has no column of that name. A matrix needs the same names above "
            "its columns and beside its rows.",
            line,
        )


def _square(header: list[str], body: list[Row]) -> Square | None:
    size = len(body)
    matcher = Matcher(cells[0] for _, cells in body)
    by_label = {cells[0]: (line, cells[1:]) for line, cells in body}
    # The header has a corner cell, except in files from R.
    for start in (1, 0):
        names = [str(matcher.find(name)) for name in header[start : start + size]]
        if len(by_label) == size and set(names) == by_label.keys() and not any(header[start + size :]):
            return Square(names, [by_label[name] for name in names])
    if header[size:] == [""] and all(cells[size:] == [""] for _, cells in body):  # a delimiter ends each line
        header, body = header[:size], [(line, cells[:size]) for line, cells in body]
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


def matrix_graph(source: Source, square: Square, convention: str) -> Drawn:
    """Return the graph of a matrix, under one of the conventions of `Pdag.from_matrix`."""
    from compelled._graphs.matrices import read_matrix  # and with it NumPy, which no other format needs

    size = len(square.names)
    matrix = []
    for line, cells in square.rows:
        if len(cells) < size or any(cells[size:]):
            raise source.error(f"expected {size} entries, found {len(cells)}.", line)
        matrix.append([_entry(source, cell, convention, line) for cell in cells[:size]])
    if convention == "row-to-column":
        convention = _convention_of(source, matrix)
    names = [unguard(name) for name in square.names]
    try:
        if _holds_pag(matrix, convention):
            return Pag.from_matrix(matrix, names, convention=convention)
        sketch = read_matrix(matrix, names, convention)
    except CompelledError as error:
        raise source.error(str(error)) from None
    return checked(source, sketch)


def _pairs(matrix: list[list[float]]) -> set[tuple[float, float]]:
    """Return each entry that is not 0, with the one across the diagonal."""
    return {(row[j], matrix[j][i]) for i, row in enumerate(matrix) for j in range(len(row)) if row[j]}


def _holds_pag(matrix: list[list[float]], convention: str) -> bool:
    """Tell whether the marks include a circle, or in pcalg's convention an edge with two arrowheads."""
    pairs = _pairs(matrix)
    if convention == "causal-learn":
        return any(entry == 2 for entry, _ in pairs)
    # In pcalg's other matrices, 1 and 1 is an undirected edge.
    coded = all(entry in (1, 2, 3) and opposite for entry, opposite in pairs) and pairs != {(1, 1)}
    return convention == "pcalg" and coded and any(pair[0] == 1 or pair == (2, 2) for pair in pairs)


def _entry(source: Source, cell: str, convention: str, line: int) -> float:
    value = _number(cell)
    if value is None:
        raise source.error(f"expected a number in the matrix, found {excerpt(cell)}.", line)
    if value == -1 and convention == "pcalg":
        raise source.error("-1 is an entry of the format 'causal-learn', not of 'pcalg'.", line)
    return value


def _convention_of(source: Source, matrix: list[list[float]]) -> str:
    """Tell weights from codes for the ends of edges, which as weights would mean another graph."""
    pairs = _pairs(matrix)
    entries = {entry for entry, _ in pairs}
    if -1 in entries and entries <= {-1, 1, 2, 4, 5}:
        raise source.error(
            "the matrix holds -1, as those of causal-learn do. If it is one, say "
            + advice("{format}; otherwise write each edge as 1.", format="causal-learn")
        )
    if entries not in (set(), {1}, {3}) and entries <= {1, 2, 3} and all(opposite for _, opposite in pairs):
        return "pcalg"  # Tetrad writes a circle as 1, a head as 2 and a tail as 3.
    return "row-to-column"
