"""A covariance matrix as Tetrad writes it: the number of rows, the names, and the lower triangle."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from compelled._base.advice import either
from compelled._files import delimited
from compelled._files.delimited import Row
from compelled._files.source import Source, excerpt
from compelled._table_files.contents import Covariance

_TAG = re.compile(r"/cov\w*", re.IGNORECASE)
_COUNT = re.compile(r"(?:n\s*[=:]\s*)?([0-9]{1,15})", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?", re.IGNORECASE)
_DELIMITERS = "\t;,| "
# The opening lines that show whether a text is such a file.
_OPENING = re.compile(r"\s*(?:[^\n]*\S[^\n]*(?:\n\s*|\Z)){1,4}")

NEEDS_ROWS = (
    "looks like a covariance or correlation matrix, not like observations. Give its number of rows"
    + either(
        ", alone on the first line of a file or as in compelled.Table.from_covariance(matrix, rows).",
        " alone on the file's first line, or use Table.from_covariance in Python.",
    )
)


def from_text(source: Source, delimiter: str | None) -> Covariance | None:
    """Returns the matrix in a text, or None if it holds something else."""
    opening = _OPENING.match(source.text[: 1 << 20])
    lines = (
        [line.strip(_DELIMITERS + '"') for line in opening[0].split("\n") if line.strip()] if opening else []
    )
    lines = lines[1:] if lines and _TAG.fullmatch(lines[0]) else lines
    counted = bool(lines and _COUNT.fullmatch(lines[0]))
    if len(lines) < 3 or not (counted or _NUMBER.fullmatch(lines[1])):
        return None
    # The rows of a triangle differ in length, so only the names show the delimiter.
    delimiter = delimiter or next((sign for sign in _DELIMITERS if sign in lines[counted]), None)
    if delimiter is None or source.text.count("\n") > 2 * lines[counted].count(delimiter) + 20:
        return None
    return from_rows(source, delimited.split(source, delimiter)[1])


def from_rows(source: Source, rows: Sequence[Row]) -> Covariance | None:
    """Returns the matrix in these rows, or None if they hold something else."""
    rows = rows[1:] if rows and _TAG.fullmatch("".join(rows[0][1])) else rows
    count = _COUNT.fullmatch(" ".join(filter(None, rows[0][1]))) if rows else None
    rows = rows[1:] if count else rows
    names = [cell for cell in rows[0][1] if cell] if rows else []
    if len(names) < 2 or not 3 <= len(rows) <= len(names) + 2:
        return None
    body = [
        (line, [cell for cell in cells if cell and cell != name])
        for (line, cells), name in zip(rows[1:], itertools.chain(names, [""]), strict=False)
    ]
    triangular = [len(cells) for _, cells in body[:2]] == [1, 2]
    if count is None or not triangular:
        if not all(_NUMBER.fullmatch(cell) for _, cells in body for cell in cells) or len(body) != len(names):
            return None
        if count is None:
            if triangular and len(names) > 2:
                raise source.error("this " + NEEDS_ROWS)
            return None
        if any(len(cells) != len(names) for _, cells in body):
            return None
    if len(body) != len(names):
        raise source.error(
            f"the covariance matrix has {len(names)} names, but {len(body)} rows.", body[-1][0]
        )
    matrix = np.full((len(names), len(names)), np.nan)
    for row, (line, cells) in enumerate(body):
        if triangular and len(cells) != row + 1:
            raise source.error(f"expected {row + 1} covariances in this row, found {len(cells)}.", line)
        if odd := [cell for cell in cells if not _NUMBER.fullmatch(cell)]:
            raise source.error(f"expected a covariance, found {excerpt(odd[0])}.", line)
        matrix[row, : len(cells)] = [float(cell.replace(",", ".")) for cell in cells]
    return Covariance(matrix, names, int(count[1]))
