"""Excel workbooks, through calamine."""

from __future__ import annotations

import io
import re
import zipfile

from compelled._base.advice import advice
from compelled._errors import FormatError
from compelled._files import limits
from compelled._files.source import Source
from compelled._table_files import covariance, grid
from compelled._table_files.contents import Covariance, Grid, Layout
from compelled._table_files.extras import require, unreadable

# The address of a cell that holds something. One that is only formatted closes at once.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,10})["'][^<>]{0,500}(?<!/)>(?!\s*</)""")


def read(name: str, data: bytes, layout: Layout) -> Grid | Covariance:
    """Reads one sheet as text, so that it means just what a CSV file of it would."""
    calamine = require("python_calamine", "Excel workbooks")
    with unreadable(name, "workbook"):
        _check_archive(name, data)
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
        lines = enumerate(sheet.to_python(), sheet.start[0] + 1 if sheet.start else 1)
        rows = [(line, list(map(_text, row))) for line, row in lines if row.count("") < len(row)]
    source, rows = Source(name, ""), [row for row in rows if any(row[1])]
    return covariance.from_rows(source, rows) or grid.from_rows(source, rows, layout.header_line)


def _check_archive(name: str, data: bytes) -> None:
    """Refuses a workbook that would swell: a sheet is held as one block, up to its farthest cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_size(sum(part.file_size for part in archive.infolist()), name, limits.TABLE_BYTES)
        if not any(part.lower().endswith("workbook.xml") for part in archive.namelist()):
            raise FormatError("this is a zip archive but not an xlsx workbook. Unpack it first.", name)
        for part in archive.infolist():
            rows, letters = 0, set()
            for address in _FILLED_CELL.finditer(archive.read(part)):
                rows = max(rows, int(address[2]))
                letters.add(address[1])
            limits.check_cells(name, rows, max(map(_column_number, letters), default=0), limits.SHEET_CELLS)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _text(value: object) -> str:
    # A workbook stores every number as a float.
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value).strip()
