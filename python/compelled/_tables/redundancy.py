"""Finds continuous columns that are linear functions of others: copies, changes of unit, totals and means.

Such a column makes a Gaussian likelihood unbounded. Where there are more complete rows than columns, a
Cholesky factor of the correlations finds every one. Where there are not, any column is a function of the
rest on those rows, so only short relations count: orthogonal matching pursuit (Pati, Rezaiifar and
Krishnaprasad 1993) proposes them. Either way a relation must hold on all rows that have its columns.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from compelled._core.table import COLLINEAR, Moments
from compelled._tables.columns import Column, as_floats, complete_rows
from compelled._tables.dataset import Covariance
from compelled._tables.schema import Field, Kind, Rule

Matrix = NDArray[np.float64]

# A share of variance above this that is left in a sample rules out one below `COLLINEAR` in all of them.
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


def linear_functions(staying: Sequence[Column], leaving: Sequence[Column]) -> dict[Hashable, Field]:
    """Returns the columns of `leaving` that are functions of `staying` and of earlier ones."""
    if not leaving or len(staying) + len(leaving) < 2:
        return {}
    columns = list(map(as_floats, [*staying, *leaving]))
    found: dict[int, list[int]] = {}
    for relation in _proposals(columns, len(staying)):
        *terms, last = sorted(relation)
        fresh = last >= len(staying) and not found.keys() & relation
        if fresh and (needed := _exact_terms(columns, last, terms)):
            found[last] = needed

    def field(column: Column, terms: list[Column]) -> Field:
        is_copy = len(terms) == 1 and np.array_equal(column.values, terms[0].values, equal_nan=True)
        return Field(
            Kind.IGNORED, Rule.COPY if is_copy else Rule.LINEAR_FUNCTION, tuple(c.name for c in terms)
        )

    return {columns[x].name: field(columns[x], [columns[i] for i in found[x]]) for x in found}


def linear_functions_of_covariance(data: Covariance) -> dict[Hashable, Field]:
    """Returns the variables of a covariance matrix that are functions of earlier ones."""
    names = data.names
    if data.rows <= len(names) + _SPARE_ROWS or len(names) < 2:
        return {}
    deviations = np.sqrt(data.matrix.diagonal())
    correlations = data.matrix / deviations / deviations[:, None]
    return {
        names[last]: Field(Kind.IGNORED, Rule.LINEAR_FUNCTION, tuple(names[i] for i in terms))
        for *terms, last in ([] if _is_clear(correlations) else _by_elimination(correlations, data.rows))
    }


def _proposals(columns: Sequence[Column], first: int) -> Iterator[list[int]]:
    """Yields sets of columns that may be linearly dependent. Those from `first` on may be left out."""
    complete = np.flatnonzero(complete_rows(columns))
    if len(complete) > len(columns) + _SPARE_ROWS and len(columns) <= _MAX_FACTORED:
        sample = complete[:: max(1, len(complete) // (len(columns) + 200))]
        if _is_clear(_correlations(columns, sample)):
            return
        yield from _by_elimination(_correlations(columns, complete), len(complete))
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


def _standardised(columns: Sequence[Column], rows: NDArray[np.intp]) -> Matrix:
    """Returns a row for each column, centred and of length 1 unless it is constant. NaN stays."""
    cells = np.array([column.values[rows] for column in columns])
    missing = np.isnan(cells)
    cells[missing] = 0
    # Scaling comes first, so that no square overflows.
    cells /= np.maximum(np.abs(cells).max(axis=1, keepdims=True), np.finfo(float).tiny)
    cells -= cells.sum(axis=1, keepdims=True) / np.maximum((~missing).sum(axis=1, keepdims=True), 1)
    cells[missing] = 0
    lengths = np.sqrt(np.einsum("ij,ij->i", cells, cells))[:, None]
    cells /= np.where(lengths > 0, lengths, 1)
    cells[missing] = np.nan
    return cells


def _correlations(columns: Sequence[Column], rows: NDArray[np.intp]) -> Matrix:
    cells = _standardised(columns, rows)
    return cells @ cells.T


def _is_clear(correlations: Matrix) -> bool:
    try:
        return bool(np.linalg.cholesky(correlations).diagonal().min() ** 2 > _CLEAR)
    except np.linalg.LinAlgError:
        return False


def _by_elimination(correlations: Matrix, rows: int) -> list[list[int]]:
    np.fill_diagonal(correlations, 1)  # A column that is constant in these rows has 0 there.
    relations = Moments(correlations.ravel(), rows).linear_relations([0.0] * len(correlations))
    return [[*terms, last] for last, terms in relations]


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
    rows = np.flatnonzero(complete_rows(family))
    if not terms or len(rows) <= len(terms) + _SPARE_ROWS:
        return []
    cells = _standardised(family, rows)
    _, slopes, share = _regress(cells[0], cells[1:])
    needed = [term for term, slope in zip(terms, slopes, strict=True) if slope**2 > COLLINEAR]
    if share > COLLINEAR:
        return []
    # Without the terms that play no part, more rows may be complete.
    return needed if needed == terms else _exact_terms(columns, target, needed)
