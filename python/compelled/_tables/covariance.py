"""Checks a covariance matrix that stands in for a table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.options import collection
from compelled._base.text import counted, name
from compelled._errors import DataError
from compelled._tables.columns import Column, listed

# Two printed halves of a matrix may differ by this much, as correlations.
_ASYMMETRY = 1e-6
# An eigenvalue of the correlations may be this far below 0 from the rounding of floats alone.
_ROUNDING = 1e-9


def checked_covariance(
    matrix: Any, names: Iterable[Hashable] | None
) -> tuple[NDArray[np.float64], list[Hashable]]:
    """Returns a symmetric copy of the matrix, and its names. One triangle may be NaN."""
    labels = list(getattr(matrix, "columns", ()))
    index = list(matrix.index) if labels and hasattr(matrix, "loc") else labels
    if index != labels and len(index) == len(labels) and set(index) == set(labels):
        matrix = matrix.loc[labels]
    try:
        values = np.array(matrix, dtype=float)
    except (TypeError, ValueError):
        raise DataError("A covariance matrix must be a square table of numbers, and nothing else.") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
        raise DataError(f"A covariance matrix must be square, but its shape is {values.shape}.")
    keys = (labels or list(range(len(values)))) if names is None else list(collection("names", names))
    if len(keys) != len(values) or len(set(keys)) < len(keys):
        raise DataError(f"The matrix needs {counted(len(values), 'different name')}, but got {listed(keys)}.")
    values = np.where(np.isnan(values), values.T, values)
    _check_entries(values, keys)
    return values / 2 + values.T / 2, keys


def _check_entries(values: NDArray[np.float64], names: Sequence[Hashable]) -> None:
    def first(wrong: NDArray[np.bool_]) -> str:
        x, y = np.argwhere(wrong)[0]
        return f"{name(names[x])} and {name(names[y])}"

    if not np.isfinite(values).all():
        raise DataError(f"The covariance of {first(~np.isfinite(values))} is missing or infinite.")
    if flat := [key for key, variance in zip(names, values.diagonal(), strict=True) if variance <= 0]:
        raise DataError(f"The variance of {listed(flat)} is not above 0. Correct it, or leave it out.")
    deviations = np.sqrt(values.diagonal())
    correlations = values / deviations / deviations[:, None]
    if (uneven := np.abs(correlations - correlations.T) > _ASYMMETRY).any():
        raise DataError(f"The matrix is not symmetric: it has two covariances for {first(uneven)}.")
    if (large := np.abs(correlations) > 1 + _ASYMMETRY).any():
        raise DataError(f"The matrix gives {first(large)} a correlation beyond 1, which no data can have.")
    if np.linalg.eigvalsh(correlations)[0] < -_ROUNDING * len(values):
        raise DataError(
            "The matrix is not positive semidefinite, so no data has these covariances. Look for a typing "
            "error, for too few digits, or for pairs that were computed from different rows."
        )


def is_covariance(columns: Sequence[Column]) -> bool:
    """Tells a matrix of covariances that was given as if its rows were observations."""
    numbers = [column for column in columns if column.labels is None]
    if len(numbers) < max(3, len(columns) - 1) or len(numbers) != len(numbers[0].values):
        return False
    if not np.isclose(numbers[0].values[1], numbers[1].values[0]) and numbers[1].missing is None:
        return False
    values = np.array([column.values for column in numbers], float)
    for row, column in zip(values, numbers, strict=True):
        row[column.missing if column.missing is not None else []] = np.nan
    values = np.where(np.isnan(values), values.T, values)
    variances = values.diagonal()
    with np.errstate(over="ignore"):
        bounded = (variances > 0).all() and (values**2 <= np.outer(variances, variances) * 1.001).all()
    # A square of whole numbers may well be a few rows of codes.
    return bool(bounded and (values % 1).any() and np.allclose(values, values.T, rtol=_ASYMMETRY, atol=0))
