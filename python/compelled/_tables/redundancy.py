"""Finds measurements that are linear functions of others: copies, changes of unit, totals and means.

Such a column makes a Gaussian likelihood unbounded. Where there are more complete rows than columns, a
Cholesky factor of the correlations finds every one. Where there are not, any column is a function of the
rest on those rows, so only short relations count: orthogonal matching pursuit (Pati, Rezaiifar and
Krishnaprasad 1993) proposes them. Either way a relation must hold on all rows that have its columns.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from compelled._base.text import name
from compelled._tables.columns import Column, as_measurements, listed

Matrix = NDArray[np.float64]

# The share of a column's variance that others may leave. It is the bound at which the core's scores give up.
_COLLINEAR = 1e-11
# A share above this in a sample of rows rules out one below `_COLLINEAR` in all of them.
_CLEAR = 1e-7
# Rows beyond the number of columns. With this many, chance leaves less than `_CLEAR` once in 10^13 times.
_SPARE_ROWS = 5
# Bounds on the pursuit: the terms of a relation, the columns that are searched, and the rows that are used.
_MAX_TERMS = 6
_MAX_PURSUED = 300
_MAX_ROWS = 2000
# Of a sum of `_MAX_TERMS` terms, the largest explains more than this share of what is left.
_LEAST_GAIN = 0.12
# Past this many columns only copies are sought, since a factor would cost as much as a search.
_MAX_FACTORED = 3000


def redundant(staying: Sequence[Column], leaving: Sequence[Column]) -> dict[Hashable, str]:
    """Returns the columns of `leaving` that are functions of `staying` and earlier ones, with reasons."""
    if not leaving or len(staying) + len(leaving) < 2:
        return {}
    columns = [*map(as_measurements, staying), *leaving]
    found: dict[int, list[int]] = {}
    for relation in _proposals(columns, len(staying)):
        *terms, last = sorted(relation)
        fresh = last >= len(staying) and not found.keys() & relation
        if fresh and (needed := _exact_terms(columns, last, terms)):
            found[last] = needed
    return {
        columns[last].name: _function_of([columns[i].name for i in terms])
        if len(terms) > 1
        or not np.array_equal(columns[last].values, columns[terms[0]].values, equal_nan=True)
        else f"a copy of {name(columns[terms[0]].name)}"
        for last, terms in sorted(found.items())
    }


def redundant_covariances(matrix: Matrix, names: Sequence[Hashable], rows: int) -> dict[Hashable, str]:
    """Returns the variables of a covariance matrix that are functions of earlier ones, with reasons."""
    if rows <= len(names) + _SPARE_ROWS or len(names) < 2:
        return {}
    deviations = np.sqrt(matrix.diagonal())
    correlations = matrix / deviations / deviations[:, None]
    relations = [] if _is_clear(correlations) else _by_elimination(correlations)
    return {names[last]: _function_of([names[i] for i in terms]) for *terms, last in relations}


def _function_of(terms: Sequence[Hashable]) -> str:
    return f"a linear function of {listed(terms, 4)}"


def _proposals(columns: Sequence[Column], first: int) -> Iterator[list[int]]:
    """Yields sets of columns that may be linearly dependent. Those from `first` on may be left out."""
    complete = _complete_rows(columns)
    if len(complete) > len(columns) + _SPARE_ROWS and len(columns) <= _MAX_FACTORED:
        sample = complete[:: max(1, len(complete) // (len(columns) + 200))]
        if _is_clear(_correlations(columns, sample)):
            return
        yield from _by_elimination(_correlations(columns, complete))
        if len(complete) == len(columns[0].values):
            return
    yield from _copies(columns)
    if len(columns) <= _MAX_PURSUED:
        rows = np.arange(len(columns[0].values))
        cells = _standardised(columns, rows[:: max(1, len(rows) // _MAX_ROWS)])
        present = ~np.isnan(cells)
        cells[~present] = 0
        for target in range(first, len(columns)):
            yield from _by_pursuit(cells, present, target)


def _complete_rows(columns: Sequence[Column]) -> NDArray[np.intp]:
    complete = np.ones(len(columns[0].values), bool)
    for column in columns:
        if column.missing is not None:
            complete &= ~column.missing
    return np.flatnonzero(complete)


def _standardised(columns: Sequence[Column], rows: NDArray[np.intp]) -> Matrix:
    """Returns a row for each column, centred and of length 1 unless it is constant. Gaps stay NaN."""
    cells = np.array([column.values[rows] for column in columns])
    gaps = np.isnan(cells)
    cells[gaps] = 0
    # Scaling comes first, so that no square overflows.
    cells /= np.maximum(np.abs(cells).max(axis=1, keepdims=True), np.finfo(float).tiny)
    cells -= cells.sum(axis=1, keepdims=True) / np.maximum((~gaps).sum(axis=1, keepdims=True), 1)
    cells[gaps] = 0
    lengths = np.sqrt(np.einsum("ij,ij->i", cells, cells))[:, None]
    cells /= np.where(lengths > 0, lengths, 1)
    cells[gaps] = np.nan
    return cells


def _correlations(columns: Sequence[Column], rows: NDArray[np.intp]) -> Matrix:
    cells = _standardised(columns, rows)
    return cells @ cells.T


def _is_clear(correlations: Matrix) -> bool:
    try:
        return bool(np.linalg.cholesky(correlations).diagonal().min() ** 2 > _CLEAR)
    except np.linalg.LinAlgError:
        return False


def _by_elimination(correlations: Matrix) -> Iterator[list[int]]:
    """Builds the Cholesky factor a column at a time, and passes over each column that adds nothing."""
    factor = np.zeros_like(correlations)
    kept: list[int] = []
    for column, row in enumerate(correlations):
        earlier = factor[: len(kept)]
        left = row - earlier[:, column] @ earlier
        if left[column] > _COLLINEAR:
            factor[len(kept)] = left / np.sqrt(left[column])
            kept.append(column)
        elif kept:
            slopes = np.linalg.solve(earlier[:, kept], earlier[:, column])
            yield [*(kept[i] for i in np.flatnonzero(slopes**2 > _COLLINEAR)), column]


def _copies(columns: Sequence[Column]) -> Iterator[list[int]]:
    """Yields pairs of columns that have one shape in the first rows, whatever their units."""
    cells = np.nan_to_num(_standardised(columns, np.arange(min(len(columns[0].values), 64))))
    shapes = np.abs(cells @ np.sin(np.arange(cells.shape[1]) ** 2))
    order = np.argsort(shapes)
    alike = np.split(order, np.flatnonzero(np.diff(shapes[order]) > _CLEAR) + 1)
    for group in (sorted(group.tolist()) for group in alike if len(group) > 1 and shapes[group[0]] > 0):
        yield from ([group[0], other] for other in group[1:])


def _by_pursuit(cells: Matrix, present: NDArray[np.bool_], target: int) -> Iterator[list[int]]:
    """Adds the column that best explains what is left of `target`, until nothing is left or none helps."""
    terms: list[int] = []
    while True:
        rows = present[[target, *terms]].all(axis=0)
        if rows.sum() <= len(terms) + _SPARE_ROWS:
            return
        residual = np.zeros(cells.shape[1])
        residual[rows], _, share = _regress(cells[target, rows], cells[terms][:, rows])
        if share < _CLEAR:
            yield [*terms, target]
        if share < _CLEAR or len(terms) == _MAX_TERMS:
            return
        scale = (cells**2 @ rows) * (present @ residual**2)
        gains = (cells @ residual) ** 2 / np.where(scale > 0, scale, np.inf)
        gains[[target, *terms]] = 0
        gains[(present & rows).sum(axis=1) <= len(terms) + 1 + _SPARE_ROWS] = 0
        if gains.max() < _LEAST_GAIN:
            return
        terms.append(int(gains.argmax()))


def _regress(target: Matrix, terms: Matrix) -> tuple[Matrix, Matrix, float]:
    """Returns the residuals, the slopes, and the share of the target's variance that is left."""
    target, terms = target - target.mean(), terms - terms.mean(axis=1, keepdims=True)
    slopes = np.linalg.lstsq(terms.T, target, rcond=None)[0] if len(terms) else np.zeros(0)
    residual, total = target - slopes @ terms, target @ target
    return residual, slopes, float(residual @ residual / total) if total else 1.0


def _exact_terms(columns: Sequence[Column], target: int, terms: list[int]) -> list[int]:
    """Returns the terms that give `target` exactly, or none if they do not."""
    family = [columns[i] for i in (target, *terms)]
    rows = _complete_rows(family)
    if not terms or len(rows) <= len(terms) + _SPARE_ROWS:
        return []
    cells = _standardised(family, rows)
    _, slopes, share = _regress(cells[0], cells[1:])
    needed = [term for term, slope in zip(terms, slopes, strict=True) if slope**2 > _COLLINEAR]
    if share > _COLLINEAR:
        return []
    # Without the terms that play no part, more rows may be complete.
    return needed if needed == terms else _exact_terms(columns, target, needed)
