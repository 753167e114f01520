"""Excel workbooks, through calamine."""

from __future__ import annotations

import bisect
import datetime
import io
from collections.abc import Iterable, Sequence
from typing import Any

from compelled._base import text
from compelled._base.advice import advice
from compelled._errors import FormatError
from compelled._files.delimited import Row
from compelled._files.source import Source
from compelled._table_files import covariance, grid
from compelled._table_files.contents import Covariance, Grid, Layout
from compelled._table_files.extras import require, unreadable
from compelled._table_files.header import find_header
from compelled._table_files.sheet_extent import check_workbook


def read(name: str, data: bytes, layout: Layout) -> Grid | Covariance:
    """Reads one sheet as text, so that it means just what a CSV file of it would."""
    calamine = require("python_calamine", "Excel workbooks")
    with unreadable(name, "workbook"):
        check_workbook(name, data, layout.sheet)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if layout.sheet is None:
            visible = (s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible)
            widths = {title: book.get_sheet_by_name(title).width for title in visible}
            # Beside a table, a sheet of one column holds notes.
            least = 2 if any(width > 1 for width in widths.values()) else 1
            filled = [title for title, width in widths.items() if width >= least]
        else:
            filled = [title for title in book.sheet_names if title == layout.sheet]
        if len(filled) != 1:
            titles = ", ".join(map(repr, filled or book.sheet_names))
            choice = advice(
                "choose a sheet that holds data, as in {sheet}. ", sheet=[*filled, *book.sheet_names][0]
            )
            raise FormatError(choice + f"The sheets are {titles}.", name)
        sheet = book.get_sheet_by_name(filled[0])
        top, left = sheet.start or (0, 0)
        values = sheet.to_python()
        durations = _durations_to_seconds(values)
        lines = enumerate(values, top + 1)
        rows = [(line, list(map(_text, row))) for line, row in lines if row.count("") < len(row)]
        blocks = [(x - left, first + 1, last + 1) for (first, x), (last, _) in sheet.merged_cell_ranges or ()]
    source, rows = Source(name, ""), [row for row in rows if any(row[1])]
    if matrix := covariance.from_rows(source, rows):
        return matrix

    def header() -> Row:
        return rows[find_header(source, rows, layout.header_line)[0]]

    merged = _fill_down(rows, blocks, header()[0])
    headings = header()[1]
    found = grid.from_rows(source, rows, layout.header_line)
    found.remarks = {headings[x]: "in seconds" for x in durations}
    if names := [headings[x] for x in merged if headings[x] in found.columns]:
        found.doubts.append(
            f"Merged cells in {text.listing(names, text.name)} are filled down over their rows."
        )
    return found


def _durations_to_seconds(rows: Sequence[list[Any]]) -> list[int]:
    """Returns the positions of the columns that hold durations. A time of day among them is one too."""
    found = [x for x, cells in enumerate(zip(*rows, strict=True)) if datetime.timedelta in map(type, cells)]
    for x in found:
        for row in rows:
            if isinstance(row[x], datetime.time):
                row[x] = datetime.datetime.combine(datetime.date.min, row[x]) - datetime.datetime.min
            if isinstance(row[x], datetime.timedelta):
                row[x] = row[x].total_seconds()
    return found


def _fill_down(rows: Sequence[Row], blocks: Iterable[tuple[int, int, int]], header_line: int) -> list[int]:
    """Takes the column, first line and last line of each merged block. Returns the columns that changed."""
    lines, changed = [line for line, _ in rows], set()
    for x, first, last in blocks:
        block = rows[bisect.bisect_left(lines, first) : bisect.bisect_right(lines, last)]
        if len(block) > 1 and block[0][0] == first > header_line and 0 <= x < len(block[0][1]):
            for _, cells in block[1:]:
                if block[0][1][x] and not cells[x]:
                    cells[x] = block[0][1][x]
                    changed.add(x)
    return sorted(changed)


def _text(value: object) -> str:
    # A workbook stores every number as a float.
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value).strip()
