"""The rows that a named score takes: weights are set apart, and gaps are refused or dropped."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._errors import CompelledError, DataError, warn
from compelled._tables.columns import Column, listed, read_columns
from compelled._tables.encoded import Covariance, Encoded, SetRows, set_in
from compelled._tables.table import Table, as_table

MAX_SAMPLE_SIZE = 2.0**53


class Rows(NamedTuple):
    """A table's complete rows, as columns of any kind. A covariance has columns without cells."""

    columns: list[Column]
    weights: NDArray[np.float64] | None
    set_rows: SetRows | None = None
    covariance: Covariance | None = None
    #: The `Table` that they come from, if any.
    source: Table | None = None

    @property
    def sample_size(self) -> float:
        if self.covariance is not None:
            return self.covariance[1]
        return len(self.columns[0].values) if self.weights is None else float(self.weights.sum())

    def declared(self, kind: str) -> list[Hashable]:
        """Returns the columns that the user declared to be of this kind."""
        return [key for key, its in self.source._declared.items() if its == kind] if self.source else []

    def encoded(self, columns: list[NDArray[Any]], states: Sequence[list[Any] | None] | None) -> Encoded:
        names = tuple(column.name for column in self.columns)
        return Encoded(names, columns, states, self.weights, self.set_rows, self.covariance)


def rows_of(table: Table, *, judged: bool) -> Rows:
    """Returns all rows of a table, with its columns as `judged` or as they were given."""
    if table._covariance is not None:
        cells = [Column(key, np.empty(0), None, None) for key in table.variables]
        return Rows(cells, None, None, (table._covariance, table.rows), table)
    return Rows(
        table._columns if judged else table._raw, table._weights, table._set_rows or None, None, table
    )


def complete_rows(
    data: Any, weights: Hashable | None = None, missing: str = "error", *, judged: bool = False
) -> Rows:
    """Reads a table for a named score, sets its column of weights apart, and deals with missing values.

    With `judged`, the columns of a `Table` are of the kind that it gave them.
    """
    if missing not in ("error", "drop"):
        raise CompelledError(f"missing must be 'error' or 'drop', not {missing!r}.")
    if isinstance(data, Rows):
        return data
    if isinstance(data, Table | str | os.PathLike):
        options = {} if weights is None else {"weights": weights}
        table = as_table(data, literal=not isinstance(data, Table), **options)
        table._warn()
        rows = rows_of(table, judged=judged)
    else:
        columns = read_columns(data)
        rows = Rows(columns, None if weights is None else _take_weights(columns, weights))
    keep = None if rows.weights is None else rows.weights > 0
    if (incomplete := _incomplete(rows.columns, keep, missing)) is not None:
        keep = ~incomplete if keep is None else keep & ~incomplete
    if keep is not None:
        rows = rows._replace(
            columns=[column.pick(keep) for column in rows.columns],
            weights=None if rows.weights is None else rows.weights[keep],
            set_rows=set_in(rows.set_rows, keep),
        )
    # Shares that add up to 1 may fall short of it by rounding.
    if not 1 - 1e-9 <= rows.sample_size <= MAX_SAMPLE_SIZE:
        raise DataError(
            f"The weights in {weights!r} add up to {rows.sample_size:g}. "
            "They are counts of rows, so their sum must be between 1 and 2**53. Rescale them to add up to "
            "the number of observations."
        )
    return rows


def _incomplete(
    columns: list[Column], keep: NDArray[np.bool_] | None, missing: str
) -> NDArray[np.bool_] | None:
    """Returns the rows to drop for their gaps, if there are any and that is allowed."""
    gaps = {c.name: c.missing if keep is None else c.missing & keep for c in columns if c.missing is not None}
    gaps = {name: rows for name, rows in gaps.items() if rows.any()}
    if not gaps:
        return None
    incomplete: NDArray[np.bool_] = np.logical_or.reduce(list(gaps.values()))
    dropped, rows = int(incomplete.sum()), len(incomplete) if keep is None else int(keep.sum())
    every_cell = "To learn from every cell, " + either(
        "give the table itself in place of a score.", "run 'compelled learn' with no score and drop no rows."
    )
    if missing == "error":
        raise DataError(
            f"Values are missing from {listed(gaps)}, in {dropped:,} of {len(incomplete):,} rows. "
            "Fill them in, or leave those rows out with "
            + either("a score's missing='drop'. ", advice("{drop_missing}. "))
            + every_cell
        )
    if dropped == rows:
        raise DataError(f"No row is complete: values are missing from {listed(gaps)}. " + every_cell)
    if 2 * dropped > rows:
        warn(
            f"Only {rows - dropped:,} of {rows:,} rows are complete, and the rest are dropped. " + every_cell
        )
    return incomplete


def _take_weights(columns: list[Column], name: Hashable) -> NDArray[np.float64]:
    if not isinstance(name, Hashable):
        raise TypeError(f"weights must be the name of a column, not {type(name).__name__}.")
    names = [column.name for column in columns]
    if name not in names:
        raise DataError(f"There is no column {name!r} to take weights from. The columns are {listed(names)}.")
    column = columns.pop(names.index(name))
    if column.labels is not None or column.missing is not None or column.values.min() < 0:
        raise DataError(f"The weights in {name!r} must be numbers, none negative and none missing.")
    if not columns:
        raise DataError(f"The table is empty: it has no column but the weights, {name!r}.")
    return column.values.astype(float)
