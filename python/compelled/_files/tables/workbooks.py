"""Tables in binary files: Excel workbooks and Parquet. Both need the extra `tables`."""

from __future__ import annotations

import contextlib
import importlib
import io
import re
import zipfile
from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING

from compelled._errors import CompelledError, FormatError
from compelled._files import limits
from compelled._files.delimited import Row

if TYPE_CHECKING:
    import pandas as pd

_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,10})["']""")


def _require(module: str, files: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(
            f"Reading {files} needs the extra compelled[tables]: pip install pyarrow python-calamine"
        ) from None


@contextlib.contextmanager
def _unreadable(name: str, kind: str) -> Iterator[None]:
    """Turn the many kinds of exception that the libraries raise for a damaged file into one."""
    try:
        yield
    except (CompelledError, MemoryError):
        raise
    except Exception as error:
        raise FormatError(f"the {kind} is damaged ({str(error)[:100]}).", name) from None


def parquet_frame(name: str, data: bytes) -> pd.DataFrame:
    """Return the table in a Parquet file. Of an index that pandas stored, only named levels are columns."""
    arrow, parquet = _require("pyarrow", "Parquet"), _require("pyarrow.parquet", "Parquet")
    with _unreadable(name, "Parquet file"):
        file = parquet.ParquetFile(arrow.BufferReader(data))
        about = file.metadata
        limits.check_cells(name, about.num_rows, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(size, name, limits.TABLE_BYTES)
        frame: pd.DataFrame = file.read().to_pandas()
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    return (frame.reset_index(named) if named else frame).reset_index(drop=True)


def sheet_rows(name: str, data: bytes, sheet: str | None) -> list[Row]:
    """Return the rows of one sheet as text, so that they are read just as those of a CSV file are."""
    calamine = _require("python_calamine", "Excel workbooks")
    with _unreadable(name, "workbook"):
        _check_archive(name, data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            visible = (s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible)
            filled = [title for title in visible if book.get_sheet_by_name(title).height]
        else:
            filled = [title for title in book.sheet_names if title == sheet]
        if len(filled) != 1:
            titles = ", ".join(map(repr, filled or book.sheet_names))
            raise FormatError(f"choose a sheet that holds data with --sheet. The sheets are {titles}.", name)
        chosen = book.get_sheet_by_name(filled[0])
        values = chosen.to_python()
    first = chosen.start[0] + 1 if chosen.start else 1
    rows = ((line, [_text(value) for value in row]) for line, row in enumerate(values, first))
    return [row for row in rows if any(row[1])]


def _check_archive(name: str, data: bytes) -> None:
    """Refuse a workbook that would swell: a sheet is held as one block, up to its farthest cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_size(sum(part.file_size for part in archive.infolist()), name, limits.TABLE_BYTES)
        if not any(part.lower().endswith("workbook.xml") for part in archive.namelist()):
            raise FormatError("this is a zip archive but not an xlsx workbook. Unpack it first.", name)
        for part in archive.infolist():
            rows = columns = 0
            for address in _CELL_ADDRESS.finditer(archive.read(part)):
                rows = max(rows, int(address[2]))
                columns = max(columns, _column_number(address[1]))
            limits.check_cells(name, rows, columns)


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
