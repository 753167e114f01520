"""Data tables for the command line: find the header and the columns in what people export."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from compelled._files import delimited, limits, storage
from compelled._files.delimited import Row
from compelled._files.source import Source, collector_paused, excerpt
from compelled._files.tables import workbooks
from compelled._files.tables.cells import MISSING, Column, usual_decimal_mark

# What pandas and R call a column of row names, once a file has been through them.
_ROW_NAMES = re.compile(r"|Unnamed: 0|\.\.\.1|__index_level_0__|row\.?names", re.IGNORECASE)
_FRACTION = re.compile(r"[-+]?[0-9]*[.,][0-9]+(?:[eE][-+]?[0-9]+)?")
_TOTAL = re.compile(r"(?:grand )?(?:total|sum|mean|average)s?:?", re.IGNORECASE)

# Takes a table's headings, and gives the name to use for each column that is wanted.
Selection = Callable[[Sequence[str]], dict[str, Hashable]]


@dataclass(frozen=True)
class TableOptions:
    """What settles an ambiguous file. Each is found from the file when it is None."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    missing: Sequence[str] | None = None
    header_line: int | None = None
    sheet: str | None = None


@collector_paused()
def read_table(
    path: storage.Path, options: TableOptions | None = None, select: Selection | None = None
) -> pd.DataFrame:
    """Read delimited text, xlsx or Parquet. Columns that `select` leaves out are not even checked."""
    options = options or TableOptions()
    select = select or (lambda headings: {heading: heading for heading in headings})
    name = storage.display_name(path)
    data = storage.load(path, limits.TABLE_BYTES)
    source = Source(name, "")
    if data.startswith(b"PAR1") and b"\0" in data:
        frame = workbooks.parquet_frame(name, data).rename(columns=str)
        _check_headings(source, list(frame.columns), None)
        chosen = select(list(frame.columns))
        frame = frame[list(chosen)].set_axis(list(chosen.values()), axis="columns")
        return frame.mask(frame.isin(options.missing)) if options.missing else frame
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        delimiter, rows = "\t", workbooks.sheet_rows(name, data, options.sheet)
    elif options.sheet is not None:
        raise source.error("this is not a workbook, so leave out --sheet.")
    else:
        source = Source.decode(name, data, options.encoding)
        delimiter, rows = delimited.split(source, options.delimiter)
    return _frame(source, rows, delimiter, options, select)


def _frame(
    source: Source, rows: list[Row], delimiter: str, options: TableOptions, select: Selection
) -> pd.DataFrame:
    header_line, header, body = _split_header(source, rows, options.header_line)
    lines = [line for line, _ in body]
    cells = _named_columns(source, header_line, header, body)
    missing = MISSING if options.missing is None else ("", *options.missing)
    if options.header_line is None:
        _doubt_header(source, header_line, cells)
    found = {
        name: Column(source, heading, cells[heading], lines, missing)
        for heading, name in select(list(cells)).items()
    }
    mark = options.decimal or usual_decimal_mark(found.values(), delimiter)
    series = {}
    for name, column in found.items():
        if options.decimal and column.marks and options.decimal not in column.marks:
            odd = next(value for value in column.values if "," in value or "." in value)
            raise column.error(odd, f"is not a number with the decimal mark {options.decimal!r}.")
        chosen = options.missing is not None
        series[name] = column.numbers(mark) if column.is_numeric() else column.states(markers_chosen=chosen)
    return pd.DataFrame(series)


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _split_header(source: Source, rows: list[Row], stated: int | None) -> tuple[int, list[str], list[Row]]:
    """Pass over titles and notes, which are rows with few cells, and return the header and what follows."""
    if not rows:
        raise source.error("the table is empty.")
    if stated is None:
        sample = rows[:1000]
        usual = Counter(_filled(cells) for _, cells in sample[len(sample) // 2 :]).most_common(1)[0][0]
        index = next(
            i for i, (_, cells) in enumerate(rows) if not _is_title(cells, usual) or i == len(rows) - 1
        )
    else:
        index = next((i for i, (line, _) in enumerate(rows) if line >= stated), len(rows) - 1)
    line, header = rows[index]
    # Files that were joined repeat their header.
    body = [row for row in rows[index + 1 :] if row[1] != header or len(header) < 2 or header[-1].isdigit()]
    if not body:
        raise source.error("the table has no rows below its header.", line)
    return line, header, body


def _is_title(cells: list[str], usual: int) -> bool:
    if cells[0].startswith("#") and _filled(cells) < usual:
        return True
    return usual > 1 and (_filled(cells) == 1 or 2 * _filled(cells) <= usual)


def _named_columns(source: Source, line: int, header: list[str], body: list[Row]) -> dict[str, Sequence[str]]:
    """Return the cells under each heading, without row names or columns that hold nothing."""
    # R leaves the column of row names out of the header.
    longer = all(len(cells) == len(header) + 1 for _, cells in body) and any(cells[-1] for _, cells in body)
    if longer and len({cells[0] for _, cells in body}) == len(body):
        header = ["", *header]
    limits.check_cells(source.name, len(body), len(header))
    width = len(header)
    while width and not header[width - 1]:
        width -= 1
    for row_line, cells in body:
        if len(cells) < width or any(cells[len(header) :]):
            raise source.error(
                f"expected {width} cells, as in the header on line {line}, found {len(cells)}. "
                "--header-line and --delimiter say how the table is laid out.",
                row_line,
            )
        cells.extend([""] * (len(header) - len(cells)))
    if _TOTAL.fullmatch(body[-1][1][0]) and sum(cells[0] == body[-1][1][0] for _, cells in body) == 1:
        raise source.error("this row looks like a summary, not an observation. Remove it.", body[-1][0])
    named = zip(header, zip(*(cells for _, cells in body), strict=False), strict=False)
    kept = [(delimited.unguard(heading), cells) for heading, cells in named if heading or any(cells)]
    if _ROW_NAMES.fullmatch(kept[0][0]) and len(set(kept[0][1])) == len(body):
        del kept[0]
    _check_headings(source, [heading for heading, _ in kept], line)
    return dict(kept)


def _check_headings(source: Source, headings: list[str], line: int | None) -> None:
    advice = " If the header is on another line, give --header-line." if line else ""
    if "" in headings:
        raise source.error(f"column {headings.index('') + 1} has no name.{advice}", line)
    for heading, count in Counter(headings).items():
        if count > 1:
            raise source.error(f"{count} columns are named {excerpt(heading)}.{advice}", line)


def _doubt_header(source: Source, line: int, cells: dict[str, Sequence[str]]) -> None:
    """Refuse a header that looks like data, and a first row that looks like a header."""
    headings = list(cells)
    numbered = any(headings == [str(start + n) for n in range(len(headings))] for start in (0, 1))
    like_data = [heading in column or _FRACTION.fullmatch(heading) for heading, column in cells.items()]
    if all(like_data) and not (numbered and len(headings) > 2):
        raise source.error(
            f"this row looks like data, not like names. Add a header, or confirm --header-line {line}.",
            line,
        )
    # A first row that shares no value with columns which otherwise repeat is a second header, or units.
    if len(cells) > 1 and all(
        column[0] and column.count(column[0]) == 1 and 5 * len(set(column)) < len(column)
        for column in cells.values()
    ):
        raise source.error(
            "the row after this header looks like a header too. Give the right one with --header-line.", line
        )


@dataclass(frozen=True)
class Layout:
    """What settles an ambiguous file. Each is found from the file when it is None."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class TableFile:
    """A file that has been split into columns of numbers or of text."""

    name: str
    sha256: str
    cells: Any
    line_of: Callable[[int], int] | None = None
    decimal: str | None = None
    usual_decimal: str = "."
    observations: int | None = None


def read_file(path: storage.Path, layout: Layout | None = None) -> TableFile:
    """Read delimited text, xlsx or Parquet."""
    layout = layout or Layout()
    name, data = storage.display_name(path), storage.load(path, limits.TABLE_BYTES)
    digest, source = hashlib.sha256(data).hexdigest(), Source(name, "")
    if data.startswith(b"PAR1") and b"\0" in data:
        return TableFile(name, digest, workbooks.parquet_frame(name, data).rename(columns=str))
    if data.startswith(b"PK\x03\x04"):
        delimiter, rows = "\t", workbooks.sheet_rows(name, data, layout.sheet)
    else:
        source = Source.decode(name, data, layout.encoding)
        delimiter, rows = delimited.split(source, layout.delimiter)
    line, header, body = _split_header(source, rows, layout.header_line)
    cells = pd.DataFrame(_named_columns(source, line, header, body))
    lines = [line for line, _ in body]
    return TableFile(name, digest, cells, lines.__getitem__, layout.decimal, "," if delimiter == ";" else ".")
