"""Tables in delimited text."""

from __future__ import annotations

from compelled._files import delimited, limits
from compelled._files.source import Source
from compelled._table_files import covariance, grid, long_text
from compelled._table_files.contents import Covariance, Grid, Layout


def read(source: Source, layout: Layout) -> Grid | Covariance:
    """Returns the columns of a text, or the covariance matrix in it."""
    if layout.header_line is None and (matrix := covariance.from_text(source, layout.delimiter)):
        return matrix
    delimiter = layout.delimiter or delimited.find_delimiter(source.text)
    _check_cells(source, delimiter)
    columns = long_text.read(source, delimiter, layout)
    if columns is None:
        delimiter, rows = delimited.split(source, layout.delimiter)
        columns = grid.from_rows(source, rows, layout.header_line)
    # Semicolons go with decimal commas.
    columns.usual_decimal = "," if delimiter == ";" else "."
    return columns


def _check_cells(source: Source, delimiter: str) -> None:
    """Counts the cells by their delimiters, before any is held. Spaces may be padding, so do not count."""
    if len(source.text) > limits.TABLE_CELLS:
        lines = source.text.count("\n", 0, -1) + 1
        if delimiter == " ":
            opening = source.text[: 1 << 20]
            width = len(opening.split()) / (opening.count("\n") + 1)
        else:
            width = source.text.count(delimiter) / lines + 1
        limits.check_cells(source.name, lines - 1, round(width))
