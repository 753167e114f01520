"""From the rows of delimited text or of a sheet to named columns."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from compelled._base.advice import advice
from compelled._files import delimited, limits
from compelled._files.delimited import Row
from compelled._files.source import Source, excerpt
from compelled._table_files.contents import Cells, Grid
from compelled._table_files.header import doubt_names, filled, find_header

# What pandas and R call a column of row names, once a file has been through them.
_ROW_NAMES = re.compile(r"|Unnamed: 0|\.\.\.1|__index_level_0__|row\.?names", re.IGNORECASE)
_WIDE_DIGITS = {ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,"}
# Notes below a table take no more rows than this.
_MOST_NOTES = 10


def from_rows(source: Source, rows: list[Row], header_line: int | None) -> Grid:
    """Returns the columns below the header, without those that hold nothing."""
    position, start = find_header(source, rows, header_line)
    line, header = rows[position]
    # Files that were joined repeat their header.
    body = [row for row in rows[start:] if row[1] != header or len(header) < 2 or header[-1].isdigit()]
    doubts = [f"Line {line} is passed over as a row of units." for line, _ in rows[position + 1 : start]]
    doubts += [f"Line {line} is passed over as a note." for line in _take_notes(body, filled(header))]
    if not body:
        raise source.error("the table has no rows below its header.", line)
    header = with_row_names(header, body)
    limits.check_cells(source.name, len(body), len(header))
    _fill_rows(source, line, header, body)
    cells = zip(*(cells for _, cells in body), strict=False)
    columns, row_names = named(source, line, header, [coded(column, header) for column in cells])
    if header_line is None:
        doubt_names(source, line, {key: c.texts or () for key, c in columns.items() if key != row_names})
    return Grid(columns, [line for line, _ in body].__getitem__, doubts=doubts, row_names=row_names)


def with_row_names(header: list[str], body: Sequence[Row]) -> list[str]:
    """R leaves the column of row names out of the header."""
    longer = all(len(cells) == len(header) + 1 for _, cells in body) and any(cells[-1] for _, cells in body)
    return ["", *header] if longer and len({cells[0] for _, cells in body}) == len(body) else header


def coded(cells: Sequence[str], header: Sequence[str]) -> Cells:
    """Numbers the different cells. What looks the same gets one spelling, such as composed accents."""
    quoted = _in_single_quotes(header)
    texts: dict[str, int] = {}
    code = {}
    for cell in dict.fromkeys(cells):
        text = cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_WIDE_DIGITS)
        code[cell] = texts.setdefault(
            text[1:-1] if quoted and _in_single_quotes([text]) else text, len(texts)
        )
    return Cells(np.fromiter(map(code.__getitem__, cells), np.int32, len(cells)), list(texts))


def named(
    source: Source, line: int, header: Sequence[str], columns: Sequence[Cells]
) -> tuple[dict[str, Cells], str | None]:
    """Puts the names to the columns, and returns the heading of the row names too, if they have one."""
    quoted = _in_single_quotes(header)
    headings = [cell[1:-1] if quoted else delimited.unguard(cell) for cell in header]
    kept = [pair for pair in zip(headings, columns, strict=False) if pair[0] or pair[1].texts != [""]]
    first, cells = kept[0]
    row_names = None
    if _ROW_NAMES.fullmatch(first) and len(kept) > 1 and len(np.unique(cells.values)) == len(cells.values):
        if first and headings.count(first) == 1:
            row_names = first
        else:
            del kept[0]
    headings = [heading for heading, _ in kept]
    hint = advice(" If the header is on another line, give {header_line}.")
    if "" in headings:
        raise source.error(f"column {headings.index('') + 1} has no name." + hint, line)
    for heading, count in Counter(headings).items():
        if count > 1:
            raise source.error(f"{count} columns are named {excerpt(heading)}." + hint, line)
    return dict(kept), row_names


def _in_single_quotes(cells: Sequence[str]) -> bool:
    return any(cells) and all(len(cell) > 1 and cell[0] == cell[-1] == "'" for cell in cells if cell)


def _take_notes(body: list[Row], width: int) -> list[int]:
    """Removes the last rows where each is a lone phrase, such as "Source: ...", and returns their lines."""
    lines: list[int] = []
    while width > 1 and len(body) > 1 and len(lines) < _MOST_NOTES:
        line, cells = body[-1]
        text = "".join(cells)
        is_phrase = text.startswith(("#", "```")) or (" " in text and any(map(str.isalpha, text)))
        if filled(cells) > 1 or not is_phrase:
            break
        column = cells.index(text)
        others = [row[column] for _, row in body[:-1] if len(row) > column and filled(row) > 1]
        # In a row of data with many missing values, the one cell is in a column of such phrases.
        if text in others or (len(cells) >= width and column > 0 and any(" " in cell for cell in others)):
            break
        lines.insert(0, line)
        body.pop()
    return lines


def _fill_rows(source: Source, line: int, header: list[str], body: list[Row]) -> None:
    width = len(header)
    while width and not header[width - 1]:
        width -= 1
    for row_line, cells in body:
        if len(cells) < width or any(cells[len(header) :]):
            raise source.error(
                f"expected {width} cells, as in the header on line {line}, found {len(cells)}. "
                + advice("{header_line} and {delimiter} say how the table is laid out."),
                row_line,
            )
        cells.extend([""] * (len(header) - len(cells)))
