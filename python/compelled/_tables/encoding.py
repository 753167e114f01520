"""The one encoder: from a user's table to the arrays that scores count."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._errors import CompelledError, DataError, LimitError, warn
from compelled._tables.columns import Column, as_states, labelled, listed, numeric, read_columns
from compelled._tables.kinds import CONTINUOUS, DISCRETE
from compelled._tables.table import Table, as_table

StateNames = Mapping[Any, Iterable[Any]]
#: For each variable that an experiment set, the rows in which it did.
SetRows = dict[Hashable, NDArray[np.bool_]]
#: A matrix with the divisor rows - 1, and the rows.
Covariance = tuple[NDArray[np.float64], int]

MAX_FRACTIONAL_LEVELS = 20
MAX_UNDECLARED_STATES = 100
MAX_GAUSSIAN_COLUMNS = 10_000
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
            set_rows=_set_in(self.set_rows, rows),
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


def _set_in(set_rows: SetRows | None, rows: NDArray[Any]) -> SetRows | None:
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


def _rows_of(table: Table, *, judged: bool) -> Rows:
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
        rows = _rows_of(table, judged=judged)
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
            set_rows=_set_in(rows.set_rows, keep),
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


def encode_judged(table: Table) -> Encoded:
    """Takes each column as the table has judged it, gaps and all."""
    rows = _rows_of(table, judged=True)
    states = [None if column.labels is None else list(column.labels) for column in rows.columns]
    return rows.encoded([column.values for column in rows.columns], states)


def encode_mixed(rows: Rows) -> Encoded:
    """Takes labels as states and numbers as measurements."""
    columns = [column if column.labels is None else as_states(column) for column in rows.columns]
    states = [None if column.labels is None else list(column.labels) for column in columns]
    return rows.encoded([column.values.copy() for column in columns], states)


def encode_continuous(rows: Rows) -> Encoded:
    if wrong := rows.declared(DISCRETE):
        raise DataError(
            f"A Gaussian score cannot take {listed(wrong)} as discrete. Use "
            + either("BICMixed.", advice("{score}.", score="bic-mixed"))
        )
    if wrong := [column.name for column in rows.columns if column.labels is not None]:
        raise DataError(
            f"A Gaussian score needs numbers, but found text, categories or booleans in {listed(wrong)}. "
            "Convert or drop those columns, or use a discrete score or "
            + either("BICMixed.", advice("{score}.", score="bic-mixed"))
        )
    if len(rows.columns) > MAX_GAUSSIAN_COLUMNS:
        raise LimitError(
            f"A Gaussian score holds every correlation, so it takes at most {MAX_GAUSSIAN_COLUMNS:,} "
            f"columns. This table has {len(rows.columns):,}."
        )
    return rows.encoded([np.array(column.values, dtype=float) for column in rows.columns], None)


def encode_discrete(rows: Rows, state_names: StateNames | None) -> Encoded:
    """A column's states are those declared for it, or else those that occur in it."""
    if state_names is None:
        state_names = {}
    if not isinstance(state_names, Mapping):
        raise TypeError(f"state_names must map columns to their states, not be {type(state_names).__name__}.")
    names = tuple(column.name for column in rows.columns)
    if wrong := names if rows.covariance is not None else rows.declared(CONTINUOUS):
        raise DataError(
            f"A discrete score cannot take {listed(wrong)} as continuous. Use a Gaussian score or "
            + either("BICMixed.", advice("{score}.", score="bic-mixed"))
        )
    declared = set(rows.declared(DISCRETE))
    if unused := [name for name in state_names if name not in names]:
        warn(f"state_names has states for {listed(unused)}, but the table has no such column.")
    columns, all_states = [], []
    for column in rows.columns:
        codes, labels, present = observed_states(column)
        if column.name in state_names:
            states = _declared(column.name, state_names[column.name])
            targets = _positions(column.name, [labels[code] for code in present], states)
        else:
            states = [labels[code] for code in present]
            targets = list(range(len(states)))
            if column.name not in declared:
                _check_undeclared(column, states, rows.sample_size)
        dtype = np.uint8 if len(states) <= 256 else np.uint32
        if targets != present:
            recode = np.zeros(len(labels), dtype)
            recode[present] = targets
            codes = recode.take(codes)
        columns.append(codes.astype(dtype))
        all_states.append(states)
    return rows.encoded(columns, all_states)


def observed_states(column: Column) -> tuple[NDArray[Any], Sequence[Any], list[int]]:
    """Returns a code for each row, the labels that codes stand for, and the codes that occur."""
    codes, labels = column.values, column.labels
    if labels is None and codes.dtype.kind != "f" and codes.min() >= 0 and codes.max() < 256:
        labels = range(int(codes.max()) + 1)
    if labels is None:
        values, codes = np.unique(codes, return_inverse=True)
        return codes, values.tolist(), list(range(len(values)))
    if len(labels) > 256:
        return codes, labels, np.unique(codes).tolist()
    # Searching bytes stops at the first hit, where counting would read every row.
    as_bytes = (codes if codes.itemsize == 1 else codes.astype(np.uint8)).tobytes()
    return codes, labels, [code for code in range(len(labels)) if code in as_bytes]


def is_fractional(column: Column) -> bool:
    return column.values.dtype.kind == "f" and bool((column.values != np.rint(column.values)).any())


def _check_undeclared(column: Column, states: list[Any], sample_size: float) -> None:
    many = len(states) > MAX_UNDECLARED_STATES
    if (many or is_fractional(column)) if column.labels is None else _are_measurements(states):
        raise DataError(
            f"Column {column.name!r} looks like measurements or an identifier, not states: it has "
            f"{len(states):,} different numbers ({listed(states, 3)}). Use a Gaussian score, bin or drop "
            + advice("the column, or declare its states in {state_names}.")
        )
    if many and 2 * len(states) > sample_size:
        raise DataError(
            f"Column {column.name!r} looks like an identifier: it has {len(states):,} different values "
            f"in {sample_size:,.0f} rows. " + advice("Drop it, or declare its states in {state_names}.")
        )


def _are_measurements(labels: list[Any]) -> bool:
    """Tells numbers that were stored as text or categories from a few levels, such as doses."""
    try:
        numbers = [float(label) for label in labels] if len(labels) > MAX_FRACTIONAL_LEVELS else []
    except (TypeError, ValueError, OverflowError):
        return False
    return not all(number.is_integer() for number in numbers)


def _declared(name: Hashable, given: Iterable[Any]) -> list[Any]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"The states of {name!r} must be a list of values, not {given!r}.")
    states = sorted(given, key=repr) if isinstance(given, set | frozenset) else list(given)
    if len(set(states)) < len(states):
        raise DataError(f"A state of {name!r} is declared twice: {listed(states)}.")
    return states


def _positions(name: Hashable, values: list[Any], states: list[Any]) -> list[int]:
    position = {state: i for i, state in enumerate(states)}
    if outside := [value for value in values if value not in position]:
        alike = str(outside[0]) in map(str, states)
        raise DataError(
            f"Column {name!r} holds {listed(outside)}, outside its declared states ({listed(states)})."
            + (" The spelling matches but the type does not: convert the column." if alike else "")
        )
    return [position[value] for value in values]
