"""A table of edges as delimited text. Every cell stays text, so "007" and "NA" are names like any other."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import unicodedata
from collections.abc import Iterator
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from compelled._base.advice import advice
from compelled._edge_files.dialect import Dialect
from compelled._edge_files.parts import Batch, Part
from compelled._errors import FormatError
from compelled._files import delimited, storage
from compelled._files.limits import MIB
from compelled._files.source import Source, excerpt, marked_encoding
from compelled._graphs.marks import end_columns

# The header is sought among this many lines.
_TITLE_ROWS = 20


def text(path: str, name: str, dialect: Dialect, stack: contextlib.ExitStack) -> Part:
    """Opens a file with a header. `stack` removes any temporary copy."""
    path = _in_utf8(path, name, dialect.encoding, stack)
    delimiter, header, start = _header(path, name, dialect)
    # pyarrow finds columns by name, and a header's names may be empty or repeat.
    places = [str(at) for at in range(len(header))]

    def batches(columns: list[str] | None) -> Iterator[Batch]:
        misfits: list[Any] = []

        def judge(row: Any) -> str:
            if row.text.strip(f"{delimiter} \t\x1a") and not row.text.startswith("#"):
                misfits.append(row)
            return "error" if misfits else "skip"

        options = (
            pa.csv.ReadOptions(column_names=places, use_threads=False),
            pa.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, invalid_row_handler=judge),
            pa.csv.ConvertOptions(column_types=dict.fromkeys(places, pa.binary())),
        )
        with pa.OSFile(path) as file:
            file.seek(start)
            try:
                for batch in pa.csv.open_csv(file, *options) if start < file.size() else ():
                    cells = [_cells(column, delimiter, len(header), name) for column in batch.columns]
                    table = _edge_rows(cells, header)
                    yield table if columns is None else table.select(columns), file.tell() / file.size()
            except pa.ArrowInvalid:
                if not misfits:
                    raise
                raise FormatError(
                    f"expected {len(header)} cells, found {misfits[0].actual_columns} in the row "
                    f"{excerpt(misfits[0].text)}. Put names that hold the delimiter in quotes.",
                    name,
                ) from None

    return Part(pa.schema((heading, pa.string()) for heading in header), batches)


def _in_utf8(path: str, name: str, encoding: str | None, stack: contextlib.ExitStack) -> str:
    """Returns the path of the text in UTF-8, which is that of a copy unless it already is."""
    with open(path, "rb") as file:
        head = file.read(MIB)
    encoding = encoding or marked_encoding(head)
    if encoding is None:
        # This refuses what is empty, binary, or in an encoding that cannot be guessed.
        lines = head if len(head) < MIB else head[: max(head.rfind(b"\n"), head.rfind(b"\r"), 0) or MIB]
        Source.decode(name, lines)
        encoding = "utf-8" if lines.decode(errors="ignore").encode() == lines else "cp1252"
    try:
        if codecs.lookup(encoding).name == "utf-8":
            return path
        copy = stack.enter_context(storage.scratch())
        with open(path, encoding=encoding, newline="") as old, storage.create_private(copy) as new:
            while piece := old.read(MIB):
                new.write(piece.encode())
    except LookupError:
        raise FormatError(f"there is no text encoding named {encoding!r}.", name) from None
    except UnicodeError:
        raise _not_valid(encoding, name) from None
    return copy


def _not_valid(encoding: str, name: str) -> FormatError:
    remedy = advice("Name its encoding, as in {encoding}.", encoding="cp1251")
    return FormatError(f"the text is not valid {encoding}. " + remedy, name)


def _header(path: str, name: str, dialect: Dialect) -> tuple[str, list[str], int]:
    """Returns the delimiter, the names of the columns, and the byte at which the rows start."""
    with open(path, "rb") as file:
        head = file.read(MIB)
    delimiter = dialect.delimiter or delimited.find_delimiter(head.decode("utf-8-sig", "replace"))
    if not delimiter.isascii():
        raise FormatError(f"the delimiter of a table of edges must be ASCII, not {delimiter!r}.", name)
    found, end = [], 0
    for line in head.splitlines(keepends=True)[:_TITLE_ROWS]:
        end += len(line)
        with contextlib.suppress(FormatError):
            rows = delimited.split(Source(name, line.decode("utf-8-sig", "replace")), delimiter)[1]
            found += [(cells, end) for _, cells in rows]
    if not found:
        raise FormatError("the file has no header." if os.path.getsize(path) else "the file is empty.", name)

    def merit(cells: list[str]) -> tuple[int, bool]:
        return sum(each in cells for each in dialect.headings) + bool(end_columns(cells)), len(cells) > 1

    header, start = max(found, key=lambda line: merit(line[0]))
    return delimiter, header, start


def _cells(column: Any, delimiter: str, width: int, name: str) -> Any:
    """Returns a column as trimmed text, in which an empty cell is null."""
    try:
        column = column.cast(pa.string())
    except pa.ArrowInvalid:
        raise _not_valid("utf-8", name) from None
    held = column.buffers()[2].to_pybytes()
    if b"\n" in held or b"\r" in held:
        # pyarrow takes all rows after a stray quotation mark as one cell.
        cell = rf"[^\r\n{re.escape(delimiter)}]*"
        row = rf"[\r\n]{cell}(?:{re.escape(delimiter)}{cell}){{{width - 1}}}(?:[\r\n]|$)|[\r\n]$"
        for odd in column.filter(pc.match_substring_regex(column, row))[:1].to_pylist():
            raise FormatError(
                f"the cell {excerpt(odd)} seems to hold rows. Is its quotation mark closed?", name
            )
    if b' "' in held:
        # Nor does it see quotes after a space.
        column = pc.replace_substring_regex(column, r'^ +"([^"]*)" *$', r"\1")
    if not held.isascii() and not unicodedata.is_normalized("NFC", held.decode(errors="replace")):
        # One name in two Unicode forms is one node, as in the edge list of one graph.
        coded = column.dictionary_encode()
        composed = [unicodedata.normalize("NFC", cell) for cell in coded.dictionary.to_pylist()]
        column = pa.array(composed, pa.string()).take(coded.indices)
    column = pc.utf8_trim_whitespace(column)
    return pc.if_else(pc.equal(column, ""), None, column)


def _edge_rows(columns: list[Any], header: list[str]) -> Any:
    """Leaves out blank rows, and the header where joined files repeat it."""
    blank = reduce(pc.and_, map(pc.is_null, columns))
    # The first heading of a later file may still have its byte-order mark.
    echoes = (
        pc.equal(column, heading) for column, heading in zip(columns[1:], header[1:], strict=True) if heading
    )
    first = pc.is_in(columns[0], pa.array([header[0] or None, "\ufeff" + header[0]]))
    echo = reduce(pc.and_, echoes, first).fill_null(False)
    return pa.Table.from_arrays(columns, header).filter(pc.invert(pc.or_(blank, echo)))
