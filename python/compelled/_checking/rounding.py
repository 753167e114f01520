"""Measurements that are linear functions of others but for rounding, as totals and conversions in a file are.

Rounding to a step h adds a variance of h² / 12 (Sheppard 1898). A column counts as worked out where a
regression on the earlier ones leaves no more than that of its own digits and theirs. The rule is our own.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from compelled._checking.determinism import functions_found
from compelled._checking.finding import Finding
from compelled._checking.observations import Observations

_Floats = NDArray[np.float64]

# Bounds that keep the check far cheaper than a search.
_MOST_COLUMNS, _MOST_ROWS, _MOST_FOUND = 300, 600, 5
# Rows beyond the number of columns. With fewer, a small residual may be luck.
_SPARE_ROWS = 30
_MOST_DECIMALS = 6
# Past this, floats hold no fractions.
_LARGEST = 2.0**53
# How many times the variance of rounding a residual may have by chance.
_SLACK = 1.5
# A column that keeps more than this share of its variance is merely coarse.
_MOST_LEFT = 0.01
# A column is named as a term if it moves the result by this many deviations of the residual.
_LEAST_TERM = 3
# Lets an exact function through the factorisation.
_RIDGE = 1e-12


def rounded_functions(data: Observations, known: Container[Hashable]) -> Iterator[Finding]:
    """Finds the measurements that earlier ones determine to their last digit, apart from those `known`."""
    columns = [column for column in data.columns if column.labels is None and column.name not in known]
    if not 2 <= len(columns) <= _MOST_COLUMNS:
        return
    complete = np.ones(data.rows, bool)
    for column in columns:
        if column.missing is not None:
            complete &= ~column.missing
    rows = np.flatnonzero(complete)
    rows = rows[:: 1 + len(rows) // _MOST_ROWS]
    if len(rows) < len(columns) + _SPARE_ROWS:
        return
    cells = np.array([column.values[rows] for column in columns], float)
    steps = _steps(cells)
    kept = [i for i in np.flatnonzero(steps) if np.ptp(cells[i]) > 0]
    found: list[tuple[list[Hashable], Hashable]] = []
    while len(kept) > 1 and len(found) < _MOST_FOUND and (relation := _first(cells[kept], steps[kept])):
        *terms, result = (columns[kept[i]].name for i in relation)
        found.append((terms, result))
        del kept[relation[-1]]
    if found:
        yield functions_found(found)


def _steps(cells: _Floats) -> _Floats:
    """Returns the unit of each column's last decimal, or 0 if it was not rounded."""
    steps = np.zeros(len(cells))
    rounded = np.flatnonzero(np.abs(cells).max(axis=1) < _LARGEST)
    for decimals in range(_MOST_DECIMALS, -1, -1):
        rounded = rounded[(cells[rounded].round(decimals) == cells[rounded]).all(axis=1)]
        steps[rounded] = 10.0**-decimals
    return steps


def _first(cells: _Floats, steps: _Floats) -> list[int]:
    """Returns the terms of the first column that is worked out, and then that column; or nothing."""
    count, rows = cells.shape
    inverse = np.linalg.inv(np.linalg.cholesky(np.corrcoef(cells) + _RIDGE * np.eye(count)))
    # Each row of `slopes` makes the residual of one column, given those before it.
    slopes = inverse / inverse.diagonal()[:, None]
    left = rows / (rows - 1 - np.arange(count)) / inverse.diagonal() ** 2
    rounding = slopes**2 @ (steps**2 / 12 / cells.var(axis=1))
    for result in np.flatnonzero(left <= np.minimum(_SLACK * rounding, _MOST_LEFT)):
        terms = np.flatnonzero(np.abs(slopes[result, :result]) > _LEAST_TERM * np.sqrt(left[result]))
        if len(terms):
            return [*terms.tolist(), int(result)]
    return []
