"""One column of a table, as numbers or as labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base import text

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Column(NamedTuple):
    """Numbers, where `labels` is None; otherwise positions in `labels`."""

    name: Hashable
    values: NDArray[Any]
    labels: Sequence[Any] | None
    missing: Mask | None  # None where no value is
    #: Whether the labels were declared to run from low to high.
    ordered: bool = False

    def present(self) -> NDArray[Any]:
        """Returns the values that are not missing."""
        return self.values if self.missing is None else self.values[~self.missing]

    def take(self, rows: NDArray[Any] | slice) -> Column:
        """Keeps these rows, with any missing values among them."""
        missing = None if self.missing is None else self.missing[rows]
        return Column(self.name, self.values[rows], self.labels, _unless_empty(missing), self.ordered)


def first_infinite(column: Column) -> int | None:
    """Returns the first row that holds an infinite number, if any does."""
    if column.labels is not None or column.values.dtype.kind != "f":
        return None
    infinite = np.isinf(column.values)
    return int(infinite.argmax()) if infinite.any() else None


def labelled(name: Hashable, codes: NDArray[Any], labels: Sequence[Any], ordered: bool = False) -> Column:
    """Returns a column of labels, in which the code -1 is missing."""
    return Column(name, codes, labels, codes < 0 if codes.min() < 0 else None, ordered)


def numeric(name: Hashable, values: NDArray[Any], missing: Mask | None = None) -> Column:
    """Returns a column of numbers, in which NaN is missing too."""
    if values.dtype.kind == "f":
        missing = np.isnan(values) if missing is None else missing | np.isnan(values)
    return Column(name, values, None, _unless_empty(missing))


def as_states(column: Column, *, sort: bool = True) -> Column:
    """Returns the column as codes of the values that occur in it. A declared order stays as it is."""
    if column.labels is None:
        column = _coded(column)
    labels = column.labels or []
    order = _codes_in_use(column.values, len(labels))
    try:
        order = sorted(order, key=labels.__getitem__) if sort and not column.ordered else order
    except TypeError:
        order.sort(key=lambda code: (type(labels[code]).__name__, str(labels[code])))
    return with_labels(column, order)


def with_labels(column: Column, kept: list[int]) -> Column:
    """Keeps the labels at these positions, in this order. Any other becomes a missing value."""
    labels = column.labels or []
    dtype = np.int8 if len(kept) < 128 else np.int32
    if kept == list(range(len(labels))):
        return column._replace(values=column.values.astype(dtype, copy=False))
    recode = np.full(len(labels) + 1, -1, dtype)
    recode[kept] = np.arange(len(kept))
    return labelled(column.name, recode.take(column.values), [labels[code] for code in kept], column.ordered)


def as_floats(column: Column) -> Column:
    """Returns a column of numbers as floats, with NaN for each missing value."""
    values = column.values.astype(float, copy=False)
    if column.missing is not None and not np.isnan(values[column.missing]).all():
        values = np.where(column.missing, np.nan, values)
    return column._replace(values=values)


def aligned(values: NDArray[Any], dtype: type = float) -> NDArray[Any]:
    """Returns an array that the core can read. One that Dask delivers may start at any byte."""
    return np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED"])


def in_core(column: Column) -> tuple[NDArray[Any], int | None]:
    """Returns the values, and the number of states if they are codes."""
    if column.labels is None:
        return aligned(column.values), None
    return aligned(column.values, np.int8 if len(column.labels) < 128 else np.int32), len(column.labels)


def complete_rows(columns: Sequence[Column]) -> Mask:
    """Marks the rows that have a value in each of these columns."""
    complete = np.ones(len(columns[0].values), bool)
    for column in columns:
        if column.missing is not None:
            complete &= ~column.missing
    return complete


def blank_rows(columns: Sequence[Column]) -> Mask:
    """Marks the rows that have a value in none of these columns."""
    masks = [column.missing for column in columns if column.missing is not None]
    if len(masks) < len(columns):
        return np.zeros(len(columns[0].values), bool)
    blank: Mask = np.logical_and.reduce(masks)
    return blank


def is_constant(column: Column) -> bool:
    """Tells whether a column has at most one value, apart from missing ones."""
    values = column.present()
    return not len(values) or bool(values[0] == values[-1] and values.min() == values.max())


def is_whole(values: NDArray[Any]) -> bool:
    """Tells whether all of these numbers are whole."""
    # The first few settle it for most continuous columns.
    parts = (values[:16], values)
    return values.dtype.kind != "f" or all(bool((part == np.rint(part)).all()) for part in parts)


def listed(values: Iterable[Any], limit: int = 8) -> str:
    """Spells the first few values for a message."""
    return text.listing(list(values), text.name, limit)


def _coded(column: Column) -> Column:
    """Returns numbers as codes of labels, some of which may not occur."""
    values = column.present()
    if not len(values):
        return Column(column.name, np.full(len(column.values), -1, np.int8), [], column.missing)
    codes: NDArray[Any]
    low, high = values.min().item(), values.max().item()
    if high - low < 127 and abs(low) < 2**31 and is_whole(values):
        labels = list(range(int(low), int(high) + 1))
        # Bytes wrap round, so their difference is right.
        whole = values.astype(np.int64) if values.dtype.kind == "f" else values
        codes = whole.astype(np.int8) - np.int64(low).astype(np.int8)
    else:
        uniques, codes = np.unique(values, return_inverse=True)
        labels = list(map(int, uniques.tolist())) if is_whole(uniques) else uniques.tolist()
    if column.missing is not None:
        codes, filled = np.full(len(column.values), -1, codes.dtype), codes
        codes[~column.missing] = filled
    return Column(column.name, codes, labels, column.missing)


def _codes_in_use(codes: NDArray[Any], count: int) -> list[int]:
    if count >= 128:
        return np.flatnonzero(np.bincount(codes[codes >= 0], minlength=count)).tolist()
    # Searching bytes stops at the first hit, where counting would read every row.
    as_bytes = codes.astype(np.int8, copy=False).tobytes()
    return [code for code in range(count) if code in as_bytes]


def _unless_empty(mask: Mask | None) -> Mask | None:
    return mask if mask is not None and mask.any() else None
