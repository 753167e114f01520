"""A short cut for long delimited text that is regular: pandas parses it, with no object for each cell.

It gives the columns that `grid.py` would, or nothing. The opening rows go through the full reader, which
finds the header and shows which columns hold plain numbers. Whatever that reader would mend or refuse in
a later row is left to it, so each rule and each message has one home.
"""

from __future__ import annotations

import io
import itertools
import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from compelled._errors import FormatError
from compelled._files import delimited
from compelled._files.source import Source
from compelled._table_files import grid
from compelled._table_files.contents import Cells, Grid, Layout
from compelled._table_files.header import SAMPLE_ROWS, doubt_names, find_header
from compelled._table_files.marks import marks_missing

# For less text than this, the full reader is done before pandas has loaded.
_LONG_TEXT = 400_000
# The opening is `SAMPLE_ROWS` lines, or fewer if they are this long, but never fewer than a header needs.
_OPENING_TEXT, _LEAST_OPENING_LINES = 200_000, 100
# A column with fewer different cells in the opening is cheap to keep as text.
_MANY_VALUES = 40

_PLAIN = {
    mark: re.compile(rf"[-+]?(?:(?:0|[1-9][0-9]*)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")
    for mark in ".,"
}
# A number that is the same under both decimal marks, or is a number under both.
_EITHER_MARK = re.compile(r"[^.,]*|[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?:[eE].*)?")


def read(source: Source, delimiter: str, layout: Layout) -> Grid | None:
    """Returns the columns of a long text in which each line is a row of one width."""
    text = source.text
    opening = _opening(text)
    if opening is None or not delimiter.isascii() or "\r" in text or "sep=" in opening[:6].lower():
        return None
    try:
        rows = delimited.split(Source(source.name, opening), delimiter)[1]
        position, start = find_header(source, rows, layout.header_line)
    except FormatError:
        return None
    (line, names), sample = rows[position], rows[start:]
    header = grid.with_row_names(names, sample)
    if start > position + 1 or not sample or len(header) < 2 or any(len(r) != len(header) for _, r in sample):
        return None
    lines, first_line = opening.split("\n"), sample[0][0]
    body = text[sum(map(len, lines[: first_line - 1])) + first_line - 1 :].encode()
    body = _blanked(
        body, [delimiter * (len(header) - 1), *([] if names[-1].isdigit() else [lines[line - 1]])]
    )
    columns = list(zip(*(cells for _, cells in sample), strict=True))
    mark, numeric = _numeric_columns(
        columns, [layout.decimal] if layout.decimal else ".,".replace(delimiter, "")
    )
    cells = _parse(body, delimiter, header, mark, numeric)
    if cells is None:
        return None
    found, row_names = grid.named(source, line, header, cells)
    if layout.header_line is None:
        # For columns of numbers, the opening stands in for the whole.
        seen = {id(cells): cells.texts or column for cells, column in zip(cells, columns, strict=True)}
        doubt_names(source, line, {key: seen[id(cells)] for key, cells in found.items() if key != row_names})
    has_blank_lines = _count(body, "\n") > len(cells[0].values)
    line_of = partial(_line_of, first_line, body if has_blank_lines else None)
    return Grid(found, line_of, shown_decimal=mark, row_names=row_names)


def _opening(text: str) -> str | None:
    if len(text) < _LONG_TEXT:
        return None
    end = 0
    for count in range(1, SAMPLE_ROWS + 1):
        end = text.find("\n", end) + 1
        if not end:
            return None
        if count >= _LEAST_OPENING_LINES and end > _OPENING_TEXT:
            break
    return text[:end]


def _blanked(body: bytes, lines: Sequence[str]) -> bytes:
    """Empties each line that is one of these, which the full reader passes over."""
    body = body if body.endswith(b"\n") else body + b"\n"
    for line in lines:
        while (whole := f"\n{line}\n".encode()) in body:
            body = body.replace(whole, b"\n\n")
    return body


def _numeric_columns(
    columns: Sequence[Sequence[str]], marks: Sequence[str]
) -> tuple[str | None, dict[int, list[str]]]:
    """Returns the decimal mark if it shows, and the missing marks of each column of many plain numbers."""
    distinct = {i: values for i, column in enumerate(columns) if len(values := set(column)) > _MANY_VALUES}
    shown, numeric = None, {}
    for i, values in distinct.items():
        for mark in [shown] if shown else marks:
            others = [value for value in values if not _PLAIN[mark].fullmatch(value)]
            if not all(map(marks_missing, others)):
                continue
            numbers = values.difference(others)
            if not all(map(_EITHER_MARK.fullmatch, numbers)):
                shown = mark
            if shown or not any(mark in number for number in numbers):
                numeric[i] = sorted(others)
                break
    return shown, numeric


def _parse(
    body: bytes, delimiter: str, header: Sequence[str], mark: str | None, numeric: dict[int, list[str]]
) -> list[Cells] | None:
    """Returns every column, or None unless each line is a row of the header's width."""
    sign = re.escape(delimiter).encode()
    bare = body
    if b'"' in body:
        bare = re.sub(rb'"(?<![^%b\n]")[^"\n]*(?:""[^"\n]*)*"(?=[%b\n])' % (sign, sign), b"x", body)
    # With spaces between cells, a run of them counts as one.
    runs = (b"  ", b"\t", b" \n", b"\n ") if delimiter == " " else ()
    if any(odd in bare for odd in (b'"', *runs)):
        return None
    delimiters = _count(bare, delimiter)
    del bare
    width = len(header)
    columns = _by_pandas(body, delimiter, width, mark, numeric, range(width))
    # pandas refuses a row that is too long, and fills one that is too short.
    if columns is None or delimiters != len(columns[0]) * (width - 1):
        return None
    # A later row may have a word, or the first fraction of a table whose decimal mark has not shown.
    unsure = [i for i in numeric if columns[i].dtype.kind not in "if" or not (mark or _is_whole(columns[i]))]
    unsure += _maybe_padded(body, sign, {i: np.asarray(columns[i]) for i in numeric if i not in unsure})
    if unsure:
        columns |= _by_pandas(body, delimiter, width, mark, {}, unsure) or {}
    cells = []
    for i, column in columns.items():
        if i in numeric and i not in unsure:
            cells.append(Cells(np.asarray(column), None, numeric[i]))
        else:
            codes, texts = column.factorize()
            labels = grid.coded([text.strip() for text in np.asarray(texts)], header)
            cells.append(Cells(labels.values[codes], labels.texts))
    # A row of nothing but delimiters and padding is no row.
    blank = _has_empty_row(cells) and re.search(rb'\n[ \t"]*%b[ \t"%b]*\n' % (sign, sign), body)
    return None if blank else cells


def _maybe_padded(body: bytes, sign: bytes, columns: dict[int, Any]) -> list[int]:
    """Returns the columns of numbers in which pandas may have merged codes such as 07 and 7."""
    wholes = {i: values[values == np.rint(values)] for i, values in columns.items()}
    if all(len(values) < 2 for values in wholes.values()):
        return []
    padded = re.findall(rb'0(?<![^%b\n\t "]0)[0-9]+(?=[\t "]*[%b\n])' % (sign, sign), body)
    numbers = [float(code) for code in set(padded)]
    return [i for i, values in wholes.items() if np.isin(values, numbers).any()]


def _count(data: bytes, sign: str) -> int:
    """NumPy counts several times as fast as `bytes` does. It goes by blocks, to need little memory."""
    signs = np.frombuffer(data, np.uint8)
    return sum(
        int(np.count_nonzero(block == ord(sign))) for block in np.array_split(signs, len(data) >> 20 or 1)
    )


def _has_empty_row(columns: Sequence[Cells]) -> bool:
    empty = np.ones(len(columns[0].values), bool)
    for values, texts, _ in columns:
        empty &= np.isnan(values) if texts is None else values == [*texts, ""].index("")
        if not empty.any():
            return False
    return True


def _is_whole(column: Any) -> bool:
    return not np.nan_to_num(np.asarray(column) % 1).any()


def _by_pandas(
    body: bytes,
    delimiter: str,
    width: int,
    mark: str | None,
    numeric: dict[int, list[str]],
    wanted: Sequence[int],
) -> dict[int, Any] | None:
    import pandas as pd

    # Before 3.1, pandas rounds the last digits of a number unless it is asked not to.
    old = tuple(map(int, re.findall("[0-9]+", pd.__version__)[:2])) < (3, 1)
    options: dict[str, Any] = {"float_precision": "round_trip"} if old else {}
    options["na_values"] = {i: ["", *marks] for i, marks in numeric.items()}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame: Any = pd.read_csv(
                io.BytesIO(body),
                sep=delimiter,
                header=None,
                usecols=None if len(wanted) == width else list(wanted),
                dtype={i: object for i in wanted if i not in numeric},
                decimal=mark or ("," if delimiter == "." else "."),
                keep_default_na=False,
                skipinitialspace=True,
                **options,
            )
    except (ValueError, TypeError, OverflowError):
        return None
    return {i: frame[i].array for i in wanted} if len(frame.columns) == len(wanted) else None


def _line_of(first_line: int, body: bytes | None, row: int) -> int:
    """Returns the line of a row. `body` is given if some of its lines are blank."""
    if body is None:
        return first_line + row
    filled = (line for line, text in enumerate(io.BytesIO(body), first_line) if text.strip())
    return next(itertools.islice(filled, row, None))
