"""A table as scores hold it: codes and measurements, which can be cut down or resampled."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._tables.columns import Column, labelled, numeric

#: For each variable that an experiment set, the rows in which it did.
SetRows = dict[Hashable, NDArray[np.bool_]]
#: A matrix with the divisor rows - 1, and the rows.
Covariance = tuple[NDArray[np.float64], int]


class Encoded(NamedTuple):
    """Codes of `states`, or measurements where there are none. Its fields are the pickle of a score.

    Only a bare table has gaps, which are the code -1 or NaN.
    """

    names: tuple[Hashable, ...]
    columns: list[NDArray[Any]]
    states: Sequence[list[Any] | None] | None
    weights: NDArray[np.float64] | None
    set_rows: SetRows | None = None
    covariance: Covariance | None = None

    @property
    def sample_size(self) -> float:
        if self.covariance is not None:
            return self.covariance[1]
        return len(self.columns[0]) if self.weights is None else float(self.weights.sum())

    def all_states(self) -> Sequence[list[Any] | None]:
        """Returns the states of each column, or None for a measurement."""
        return self.states or [None] * len(self.names)

    def as_columns(self) -> list[Column]:
        if self.covariance is not None:
            return []
        return [
            numeric(key, values) if states is None else labelled(key, values, states)
            for key, values, states in zip(self.names, self.columns, self.all_states(), strict=True)
        ]

    def take(self, rows: NDArray[Any]) -> Encoded:
        """Keeps these rows. Every state is kept, whether they hold it or not."""
        return self._replace(
            columns=[column[rows] for column in self.columns],
            weights=None if self.weights is None else self.weights[rows],
            set_rows=set_in(self.set_rows, rows),
        )

    def resampled(self, random: np.random.Generator) -> Encoded:
        """Draws as many observations with replacement, or for a covariance from a normal distribution."""
        size = round(self.sample_size)
        if self.covariance is not None:
            return self._replace(covariance=(_wishart(self.covariance[0], size - 1, random), size))
        if self.weights is None:
            return self.take(np.sort(random.integers(size, size=size)))
        counts = random.multinomial(size, self.weights / self.weights.sum())
        return self._replace(weights=counts.astype(float)).take(np.flatnonzero(counts))


def set_in(set_rows: SetRows | None, rows: NDArray[Any]) -> SetRows | None:
    """Returns what was set within these rows."""
    kept = {key: mask[rows] for key, mask in (set_rows or {}).items()}
    return {key: mask for key, mask in kept.items() if mask.any()} or None


def _wishart(matrix: NDArray[np.float64], freedom: int, random: np.random.Generator) -> NDArray[np.float64]:
    """Draws a sample covariance by Bartlett's decomposition."""
    rank = min(len(matrix), freedom)
    noise = np.tril(random.normal(size=(len(matrix), rank)), -1)
    np.fill_diagonal(noise, np.sqrt(random.chisquare(freedom - np.arange(rank))))
    deviations = np.sqrt(np.diag(matrix))
    values, vectors = np.linalg.eigh(matrix / deviations / deviations[:, None])
    root = deviations[:, None] * (vectors * np.sqrt(values.clip(0)) @ vectors.T @ noise)
    drawn: NDArray[np.float64] = root @ root.T / freedom
    return drawn
