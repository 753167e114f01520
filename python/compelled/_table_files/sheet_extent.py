"""Refuses a workbook that would swell: calamine holds a sheet as one block, up to its farthest cell."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from compelled._errors import FormatError, LimitError
from compelled._files import limits

# The address of a cell that holds something. One that is only formatted closes at once.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,10})["'][^<>]{0,500}(?<!/)>(?!\s*</)""")


def check_workbook(name: str, data: bytes, sheet: str | None) -> None:
    """Checks the size of the archive, and the extent of the chosen sheet or else of all."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_size(sum(part.file_size for part in archive.infolist()), name, limits.TABLE_BYTES)
        if not any(part.lower().endswith("workbook.xml") for part in archive.namelist()):
            raise FormatError("this is a zip archive but not an xlsx workbook. Unpack it first.", name)
        titles = _titles(archive)
        for part in archive.infolist():
            title = titles.get(posixpath.basename(part.filename))
            if sheet is None or title in (None, sheet):
                _check_sheet(name if title is None else f"The sheet {title!r} of {name}", archive.read(part))


def _titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Returns the title of the sheet in each part, by the part's file name."""
    try:
        book, links = map(archive.read, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(links)}
        return {
            posixpath.basename(parts[link]): sheet.attrib["name"]
            for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
    except (KeyError, ElementTree.ParseError):
        return {}


def _check_sheet(name: str, xml: bytes) -> None:
    rows, last_rows, filled = set[int](), dict[bytes, int](), 0
    for address in _FILLED_CELL.finditer(xml):
        rows.add(row := int(address[2]))
        last_rows[address[1]] = max(row, last_rows.get(address[1], 0))
        filled += 1
    if not filled:
        return
    rightmost, lowest = max(last_rows, key=_column_number), max(last_rows, key=last_rows.__getitem__)
    height, width = last_rows[lowest], _column_number(rightmost)
    if height * width > max(limits.SPARSE_SHEET_CELLS, limits.SPAN_PER_FILLED_CELL * filled):
        stray = lowest if height / len(rows) >= width / len(last_rows) else rightmost
        raise LimitError(
            f"{name} spans {height:,} rows and {width:,} columns, but only {filled:,} cells hold anything. "
            f"Clear the stray cell {stray.decode()}{last_rows[stray]}, and any others far from the table."
        )
    limits.check_cells(name, height, width, limits.SHEET_CELLS)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
