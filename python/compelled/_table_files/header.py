"""Finds the header among the first rows of a table, past any titles and notes.

A title mostly fills few cells. One that fills many is told from the header by what lies below: the header
is the last row that fits no column, having words where the column has numbers, or a value that a column
of repeated labels never has again.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from compelled._base.advice import advice
from compelled._files.delimited import Row
from compelled._files.source import Source
from compelled._table_files.marks import marks_missing

#: The rows that are looked at.
SAMPLE_ROWS = 1000
# Titles and notes above a header take no more rows than this.
_MOST_TITLES = 30
# A column has numbers if this share of its cells are, and repeats if it has this many rows for each label.
_NUMERIC_SHARE = 0.9
_ROWS_PER_LABEL = 5

_FRACTION = re.compile(r"[-+]?[0-9]*[.,][0-9]+(?:[eE][-+]?[0-9]+)?")
_FIGURE = re.compile(r"\W*[0-9][\W0-9]*(?:e[-+]?[0-9]+)?", re.IGNORECASE)
_PART_OF_A_TITLE = re.compile(rf"{_FIGURE.pattern}|.*:(?: .*)?|#.*|page [0-9].*", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]\D.*[)\]]|[-%°$€£]\D?|[kmcµn]?[glms](?:/\w+)?|h|hours|min|days|years|points|units?", re.IGNORECASE
)


def find_header(source: Source, rows: Sequence[Row], stated: int | None) -> tuple[int, int]:
    """Returns the positions in `rows` of the header, and of the first row of data."""
    if not rows:
        raise source.error("the table is empty.")
    if stated is not None:
        header = next((i for i, (line, _) in enumerate(rows) if line >= stated), len(rows) - 1)
        return header, header + 1
    sample = rows[:SAMPLE_ROWS]
    usual = Counter(filled(cells) for _, cells in sample[len(sample) // 2 :]).most_common(1)[0][0]
    first = next(i for i, (_, cells) in enumerate(rows) if not _is_title(cells, usual) or i == len(rows) - 1)
    foreign, has_numbers = _foreign_rows(sample, first)
    if not foreign:
        return first, first + 1
    last = foreign[-1]
    width = max(filled(rows[i][1]) for i in (first, *foreign))
    names = [i for i in (first, *foreign) if _may_be_names(rows[i][1], width)]
    if len(names) > 1:
        # A title may stand apart, and a row of units stands right below the names.
        names = [i for i in names if rows[i + 1][0] == rows[i][0] + 1 or i == last]
        names = [i for i in names if i == names[0] or not _are_units(rows[i][1])]
    if len(names) == 1 and (has_numbers or names[0] == last):
        return names[0], last + 1
    if not names or (names == [first] and not has_numbers):
        return first, first + 1
    raise source.error(
        advice("a row below this header looks like a header too. Give the right one with {header_line}."),
        rows[names[0]][0],
    )


def filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _is_title(cells: list[str], usual: int) -> bool:
    if cells[0].startswith("#") and filled(cells) < usual:
        return True
    return usual > 1 and (filled(cells) == 1 or 2 * filled(cells) <= usual)


def _foreign_rows(rows: Sequence[Row], first: int) -> tuple[list[int], bool]:
    """Returns the rows between `first` and the data that fit no column, and whether a column has numbers."""
    below = [cells for _, cells in rows[first + 1 :]]
    lower = below[min(len(below) // 2, _MOST_TITLES) :][:200]
    width = Counter(map(len, lower)).most_common(1)[0][0] if lower else 0
    numeric, repeating = [], {}
    for i, column in enumerate(zip(*(cells for cells in lower if len(cells) == width), strict=True)):
        values = [cell for cell in column if not marks_missing(cell)]
        if len(values) > 1 and sum(map(_has_figure, values)) >= _NUMERIC_SHARE * len(values):
            numeric.append(i)
        elif _ROWS_PER_LABEL * len(counts := Counter(c[i] for c in below if len(c) > i)) < len(below):
            repeating[i] = counts
    if len(numeric) + len(repeating) < 2:
        return [], False
    foreign = []
    for position, cells in enumerate(below[:_MOST_TITLES], first + 1):
        if len(cells) < width or cells == rows[first][1]:
            continue
        odd = [not _has_figure(cells[i]) for i in numeric if not marks_missing(cells[i])]
        units = any(odd) and filled(cells) == sum(map(_is_unit, cells))
        odd += [counts[cells[i]] == 1 for i, counts in repeating.items() if not marks_missing(cells[i])]
        if units or (len(odd) >= 2 and all(odd) and (numeric or len(odd) == width)):
            foreign.append(position)
        elif 2 * filled(cells) > width:
            break
    return foreign, bool(numeric)


def _has_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell))


def _may_be_names(cells: list[str], width: int) -> bool:
    names = [cell for cell in cells if cell]
    return len(set(names)) == width and not any(map(_PART_OF_A_TITLE.fullmatch, names))


def _are_units(cells: list[str]) -> bool:
    return 2 * sum(map(_is_unit, cells)) >= filled(cells)


def _is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell))


def doubt_names(source: Source, line: int, columns: dict[str, Sequence[str]]) -> None:
    """Refuses a header that looks like data."""
    headings = list(columns)
    numbered = any(headings == [str(start + n) for n in range(len(headings))] for start in (0, 1))
    like_data = [heading in cells or _FRACTION.fullmatch(heading) for heading, cells in columns.items()]
    # An identifier or a date in the first row is never seen again, but no header has a fraction and a label.
    mostly = 2 * sum(map(bool, like_data)) > len(headings) and any(map(_FRACTION.fullmatch, headings))
    if (all(like_data) or mostly) and not (numbered and len(headings) > 2):
        raise source.error(
            advice(
                "this row looks like data, not like names. Add a header, or confirm {header_line}.",
                header_line=line,
            ),
            line,
        )
