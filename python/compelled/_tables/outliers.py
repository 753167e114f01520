"""Cells and rows that are probably no observations: codes for missing values, and totals under a table."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either, private
from compelled._tables.columns import Column, listed
from compelled._tables.notes import Notes

# What forms and statistics programs put for "no answer": -9, 99, -999, 9998, 999.9, 8888 and the like.
_SENTINEL = re.compile(r"-[789]|-?(?:9+[789]|88+|77+)(?:\.9+)?")
_TOTAL = re.compile(r"(?:grand |column )?(?:total|sum|mean|average)s?:?", re.IGNORECASE)
# Totals are often rounded, or taken before the cells were.
_TOTAL_TOLERANCE = 0.01
# In a shorter table, a row may be the sum of the others by chance.
_LEAST_ROWS = 6
# A continuous column that is 0 this often, and otherwise far from it, is probably missing in those rows.
_LEAST_ZEROS = 3
# Fewer nines than this may be the tail of a count.
_LEAST_NINES = 3
# Zeros are heaped if they are this many times as common as any other value.
_HEAP = 5
_MOST_ADVISED = 8


def doubt_sentinels(numbers: Sequence[Column], continuous: set[Hashable], notes: Notes) -> None:
    """Notes each column whose least or greatest value looks like a code for a missing value."""
    found: dict[float, list[Hashable]] = {}
    for column in numbers:
        values = column.present()
        for end in {values.min().item(), values.max().item()} if len(values) else ():
            far = _SENTINEL.fullmatch(f"{end:.7g}") and _lies_apart(values, end)
            far = far or (end == 9 and _is_scale_below_nine(values))
            far = far or (end == 0 and column.name in continuous and _zeros_lie_apart(values))
            if far and (column.name, end) not in notes.doubted_codes:
                found.setdefault(int(end) if end % 1 == 0 else float(f"{end:.7g}"), []).append(column.name)
    if len(found.get(0, ())) > 1:
        # A table that marks missing values with 0 does so throughout, also where 0 is near the rest.
        heaped = {c.name for c in numbers if c.name in continuous and _zeros_are_heaped(c.present())}
        found[0] = [column.name for column in numbers if column.name in heaped or column.name in found[0]]
    for value, names in found.items():
        marks = {key: [value] for key in names[:_MOST_ADVISED]}
        flags = advice("{na}", na=[f"{key}={value}" for key in names[:_MOST_ADVISED]])
        notes.doubt(
            private(str(value), "A value")
            + f" stands apart from the other values of {listed(names)}, and is read as a number. "
            "If it marks a missing value, say " + either(advice("{na}", na=marks), flags) + "."
        )


def _lies_apart(values: NDArray[Any], end: float) -> bool:
    """Tells whether a value is farther from the others than they are from each other."""
    others = values[values != end].astype(float)
    return bool(len(others)) and 0 < float(others.max()) - float(others.min()) < np.abs(others - end).min()


def _is_scale_below_nine(values: NDArray[Any]) -> bool:
    """Tells a scale such as 1 to 5 or 0 to 6, beside which 9 is the usual code for no answer."""
    steps = np.unique(values[values != 9]).tolist()
    scales = (list(range(first, last + 1)) for first in (0, 1) for last in range(4, 8))
    return steps in scales and int(np.count_nonzero(values == 9)) >= _LEAST_NINES


def _zeros_lie_apart(values: NDArray[Any]) -> bool:
    others = np.abs(values[values != 0].astype(float))
    if not _LEAST_ZEROS <= len(values) - len(others) < len(others):
        return False
    least, lower, upper = np.quantile(others, [0, 0.25, 0.75])
    return bool(least > upper - lower > 0)


def _zeros_are_heaped(values: NDArray[Any]) -> bool:
    distinct, counts = np.unique(values, return_counts=True)
    return bool(distinct[0] == 0 and counts[0] >= _HEAP * counts[1:].max())


def is_labelled_total(columns: Sequence[Column]) -> bool:
    """Tells whether the last row starts with a word such as "Total", which no other row has there."""
    for column in columns:
        if column.missing is not None and column.missing[-1]:
            continue
        label = None if column.labels is None else column.labels[column.values[-1]]
        if label != "":
            word = isinstance(label, str) and _TOTAL.fullmatch(label.strip())
            return bool(word) and np.count_nonzero(column.values == column.values[-1]) == 1 < len(
                column.values
            )
    return False


def is_sum_of_rows(columns: Sequence[Column]) -> bool:
    """Tells whether most numbers in the last row are the sums of those above them."""
    filled = [c for c in columns if c.labels is None and (c.missing is None or not c.missing[-1])]
    sums = misses = 0
    stands_out = False
    for column in filled:
        values = column.present()
        if len(values) < _LEAST_ROWS or 2 * misses >= len(filled):
            return False
        above, last = values[:-1], float(values[-1])
        with np.errstate(over="ignore", invalid="ignore"):
            total = float(above.sum(dtype=float))
        if abs(last - total) <= _TOTAL_TOLERANCE * abs(last):
            sums += 1
            stands_out |= not above.min() <= last <= above.max()
        else:
            misses += 1
    return stands_out and sums > max(misses, 1)
