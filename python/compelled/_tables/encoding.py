"""The one encoder: from a user's table to the arrays that scores count."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._errors import CompelledError, DataError, LimitError, warn
from compelled._tables.columns import Column, listed, read_columns

StateNames = Mapping[Any, Iterable[Any]]

MAX_FRACTIONAL_LEVELS = 20
MAX_UNDECLARED_STATES = 100
MAX_GAUSSIAN_COLUMNS = 10_000
MAX_SAMPLE_SIZE = 2.0**53


class Rows(NamedTuple):
    """A table's complete rows, as columns of any kind."""

    columns: list[Column]
    weights: NDArray[np.float64] | None

    @property
    def sample_size(self) -> float:
        return len(self.columns[0].values) if self.weights is None else float(self.weights.sum())


class Table(NamedTuple):
    """Codes of `states`, or measurements where `states` is None."""

    names: tuple[Hashable, ...]
    columns: list[NDArray[Any]]
    states: list[list[Any]] | None
    weights: NDArray[np.float64] | None

    @property
    def sample_size(self) -> float:
        return len(self.columns[0]) if self.weights is None else float(self.weights.sum())

    def resampled(self, random: np.random.Generator) -> Table:
        """Draws as many observations with replacement. Every state is kept, drawn or not."""
        size = round(self.sample_size)
        if self.weights is None:
            rows, weights = np.sort(random.integers(size, size=size)), None
        else:
            counts = random.multinomial(size, self.weights / self.weights.sum())
            rows = np.flatnonzero(counts)
            weights = counts[rows].astype(float)
        return self._replace(columns=[column[rows] for column in self.columns], weights=weights)


def complete_rows(data: Any, weights: Hashable | None = None, missing: str = "error") -> Rows:
    """Reads a table, sets its column of weights apart, and deals with missing values."""
    if missing not in ("error", "drop"):
        raise CompelledError(f"missing must be 'error' or 'drop', not {missing!r}.")
    if isinstance(data, Rows):
        return data
    columns = read_columns(data)
    counts = None if weights is None else _take_weights(columns, weights)
    keep = None if counts is None else counts > 0
    gaps = {c.name: c.missing if keep is None else c.missing & keep for c in columns if c.missing is not None}
    gaps = {name: rows for name, rows in gaps.items() if rows.any()}
    if gaps:
        incomplete = np.logical_or.reduce(list(gaps.values()))
        if missing == "error":
            raise DataError(
                f"Values are missing from {listed(gaps)}, "
                f"in {incomplete.sum():,} of {len(incomplete):,} rows. "
                "Fill them in, or leave those rows out with "
                + either("a score's missing='drop'.", advice("{drop_missing}."))
            )
        keep = ~incomplete if keep is None else keep & ~incomplete
        if not keep.any():
            raise DataError(f"No row is complete: values are missing from {listed(gaps)}.")
    if keep is not None:
        columns = [column.pick(keep) for column in columns]
        counts = None if counts is None else counts[keep]
    rows = Rows(columns, counts)
    if not 1 <= rows.sample_size <= MAX_SAMPLE_SIZE:
        raise DataError(
            f"The weights in {weights!r} add up to {rows.sample_size:g}. "
            "They are counts of rows, so their sum must be between 1 and 2**53."
        )
    return rows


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


def encode_continuous(rows: Rows) -> Table:
    if wrong := [column.name for column in rows.columns if column.labels is not None]:
        raise DataError(
            f"A Gaussian score needs numbers, but found text, categories or booleans in {listed(wrong)}. "
            "Convert or drop those columns, or use a discrete score."
        )
    if len(rows.columns) > MAX_GAUSSIAN_COLUMNS:
        raise LimitError(
            f"A Gaussian score holds every correlation, so it takes at most {MAX_GAUSSIAN_COLUMNS:,} "
            f"columns. This table has {len(rows.columns):,}."
        )
    names = tuple(column.name for column in rows.columns)
    return Table(names, [np.array(column.values, dtype=float) for column in rows.columns], None, rows.weights)


def encode_discrete(rows: Rows, state_names: StateNames | None) -> Table:
    """A column's states are those declared for it, or else those that occur in it."""
    if state_names is None:
        state_names = {}
    if not isinstance(state_names, Mapping):
        raise TypeError(f"state_names must map columns to their states, not be {type(state_names).__name__}.")
    names = tuple(column.name for column in rows.columns)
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
            _check_undeclared(column, states, rows.sample_size)
        dtype = np.uint8 if len(states) <= 256 else np.uint32
        if targets != present:
            recode = np.zeros(len(labels), dtype)
            recode[present] = targets
            codes = recode.take(codes)
        columns.append(codes.astype(dtype))
        all_states.append(states)
    return Table(names, columns, all_states, rows.weights)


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
