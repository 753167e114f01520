"""The one encoder: from a user's table to the arrays that scores count."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._errors import DataError, LimitError, warn
from compelled._tables.columns import Column, as_states, listed
from compelled._tables.encoded import Encoded
from compelled._tables.kinds import CONTINUOUS, DISCRETE
from compelled._tables.rows import Rows, rows_of
from compelled._tables.table import Table

StateNames = Mapping[Any, Iterable[Any]]

MAX_FRACTIONAL_LEVELS = 20
MAX_UNDECLARED_STATES = 100
MAX_GAUSSIAN_COLUMNS = 10_000


def encode_judged(table: Table) -> Encoded:
    """Takes each column as the table has judged it, gaps and all."""
    rows = rows_of(table, judged=True)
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
