"""Rows and cells of delimited text, for edge lists, matrices and data alike."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from compelled._errors import FormatError
from compelled._files.source import Source

# The line on which a row starts, and its trimmed cells.
Row = tuple[int, list[str]]

# Earlier ones win a tie: commas are common inside the cells of the others.
_DELIMITERS = "\t;,|"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_SAMPLE_ROWS = 200
# A spreadsheet would take such a cell for a formula, or an edge list for a comment.
_GUARDED_STARTS = ("=", "+", "-", "@", "# ")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def split(source: Source, delimiter: str | None = None) -> tuple[str, list[Row]]:
    """Return the delimiter, which is found if not given, and the rows that are not blank."""
    text = source.text
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    delimiter = delimiter or find_delimiter(text)
    try:
        return delimiter, _rows(source, text, delimiter)
    except FormatError:
        # Strictness catches stray quotation marks, but it also refuses a space after a closing one.
        padding = rf'" +(?={re.escape(delimiter)}|[\r\n]|\Z)'
        return delimiter, _rows(source, re.sub(padding, '"', text), delimiter)


def _reader(text: str, delimiter: str, *, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each row, after the number of its last line."""
    lines: Iterable[str] = io.StringIO(text, newline="")
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    return ((reader.line_num, cells) for cells in reader)


def _rows(source: Source, text: str, delimiter: str) -> list[Row]:
    rows = []
    line = 1
    try:
        for last, cells in _reader(text, delimiter, strict=True):
            cells = list(map(str.strip, cells))
            if any(cells):
                rows.append((line, cells))
            line = last + 1
    except csv.Error as error:
        if "limit" in str(error):
            raise source.error("a cell is too long. Is a quotation mark never closed?", line) from None
        raise source.error(
            "a quotation mark is never closed, or text follows it in its cell.", line
        ) from None
    return rows


def find_delimiter(text: str) -> str:
    """Return the delimiter that splits the most rows, and then the most into equally many cells."""
    sample = text[: 1 << 20]

    def merit(delimiter: str) -> tuple[float, float]:
        rows = (cells for _, cells in _reader(sample, delimiter) if "".join(cells).strip())
        try:
            widths = [len(cells) for cells in itertools.islice(rows, _SAMPLE_ROWS) if cells[0][:1] != "#"]
        except csv.Error:
            return 0, 0
        split = Counter(width for width in widths if width > 1)
        return (split.total() / len(widths), max(split.values()) / len(widths)) if split else (0, 0)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=lambda delimiter: sum(merits[delimiter]))
    if merits[best][0] > 0.5:
        return best
    return " " if merit(" ")[1] > max(0.5, merits[best][0]) else best if merits[best][0] else ","


def guard(name: str) -> str:
    """Spell a name so that a spreadsheet shows it as text and trimming cannot change it."""
    if _is_padded(name):
        return f"'{name}'"
    return f"'{name}" if name.lstrip("'").startswith(_GUARDED_STARTS) else name


def unguard(cell: str) -> str:
    """Undo `guard`."""
    if not cell.startswith("'"):
        return cell
    if _is_padded(cell):
        return cell[1:-1] if cell[1:].endswith("'") else cell
    return cell[1:] if cell.lstrip("'").startswith(_GUARDED_STARTS) else cell


def _is_padded(name: str) -> bool:
    core = name.strip("'")
    return not core or core != core.strip()


def join(rows: Iterable[Sequence[str]]) -> str:
    """Return CSV text. Names must have been through `guard`."""
    return "".join(",".join(map(_quote, row)) + "\n" for row in rows)


def _quote(cell: str) -> str:
    # Every possible delimiter is quoted, so that no reader can take the wrong one.
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
