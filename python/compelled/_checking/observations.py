"""A table as the checks see it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._core.fit import Sample
from compelled._tables.columns import Column
from compelled._tables.table import Table


@dataclass(frozen=True)
class Observations:
    """The variables of a `Table` or of a score. A covariance has `names` and `rows`, but no `columns`."""

    names: Sequence[Hashable]
    rows: int
    columns: Sequence[Column] = ()
    weights: NDArray[np.float64] | None = None
    #: For each variable that an experiment set, the rows in which it did.
    set_rows: Mapping[Hashable, NDArray[np.bool_]] = field(default_factory=dict)
    #: Columns that are no variables, but may say which rows belong together.
    identifiers: Sequence[Column] = ()

    @classmethod
    def of(cls, table: Table) -> Observations:
        """Returns the variables of a table, as they were judged."""
        identifiers = identifiers_of(table)
        return cls(table.variables, table.rows, table._columns, table._weights, table._set_rows, identifiers)

    def only(self, names: Sequence[Hashable]) -> Observations:
        """Returns these variables, in this order."""
        by_name = {column.name: column for column in self.columns}
        return replace(self, names=names, columns=[by_name[key] for key in names if by_name])

    @cached_property
    def has_counts(self) -> bool:
        """Whether each row stands for a whole number of observations."""
        return self.weights is None or np.allclose(self.weights, np.maximum(np.rint(self.weights), 1))

    @cached_property
    def effective_size(self) -> float:
        """The number of plain rows that would be as precise as these with sampling weights (Kish 1965)."""
        if self.weights is None:
            return self.rows
        shares = self.weights / self.weights.sum()
        return 1 / float(shares @ shares)

    @cached_property
    def size(self) -> float:
        """The number of observations: the sum of the counts, or else what the weights are worth."""
        if self.weights is not None and self.has_counts:
            return float(self.weights.sum())
        return self.effective_size

    @cached_property
    def sample(self) -> Sample:
        """The columns in the core, with weights that add up to `size`."""
        weights = self.weights
        if weights is not None and not self.has_counts:
            weights = np.maximum(weights / weights.sum() * self.size, np.finfo(float).tiny)
        return Sample([_cells(column) for column in self.columns], weights)


def identifiers_of(table: Table) -> list[Column]:
    """Returns the labels and serial numbers that the table leaves out."""
    left_out, experiment = table._left_out, table._options.column("experiment")
    columns = (column for column in table._all if column.name in left_out and column.name != experiment)
    return [
        column for column in columns if column.labels is not None or "identifier" in left_out[column.name]
    ]


def _cells(column: Column) -> tuple[NDArray[Any], int]:
    if column.labels is None:
        return np.ascontiguousarray(column.values, float), 0
    # The -1 of a gap wraps round to a code past the last state.
    return column.values.astype(np.uint8 if len(column.labels) < 256 else np.uint32), len(column.labels)
