"""Reads the columns of a pandas, polars or Arrow table, or of a NumPy array."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base import text
from compelled._errors import DataError


class Column(NamedTuple):
    """Numbers, where `labels` is None; otherwise positions in `labels`."""

    name: Hashable
    values: NDArray[Any]
    labels: Sequence[Any] | None
    missing: NDArray[np.bool_] | None  # None where no value is

    def pick(self, rows: NDArray[np.bool_]) -> Column:
        """Keeps these rows, none of which is missing."""
        return Column(self.name, self.values[rows], self.labels, None)

    def present(self) -> NDArray[Any]:
        """Returns the values that are not missing."""
        return self.values if self.missing is None else self.values[~self.missing]

    def take(self, rows: NDArray[np.bool_] | slice) -> Column:
        """Keeps these rows, with any gaps among them."""
        missing = None if self.missing is None else self.missing[rows]
        return Column(self.name, self.values[rows], self.labels, _unless_empty(missing))


def read_columns(data: Any) -> list[Column]:
    """Returns the columns of a table, which must have some rows, distinct names and finite numbers."""
    columns = [read() for read in column_readers(data).values()]
    for column in columns:
        if (row := first_infinite(column)) is not None:
            raise DataError(
                f"Column {column.name!r} has an infinite value in row {row}. Replace or remove it."
            )
    return columns


def column_readers(data: Any, *, copy: bool = False) -> dict[Hashable, Callable[[], Column]]:
    """Returns a function that reads each column. It raises `DataError` if the cells are compound."""
    if copy:
        return {name: partial(_copied, read) for name, read in column_readers(data).items()}
    pandas = sys.modules.get("pandas")
    if isinstance(data, np.ndarray):
        return _array_readers(data)
    if pandas is not None and isinstance(data, pandas.DataFrame):
        # Going through narwhals would cost more than scoring a whole network.
        names = data.columns.tolist()
        _check_shape(names, len(data))
        arrays = zip(names, _pandas_arrays(data), strict=True)
        return {name: partial(_from_pandas, name, array) for name, array in arrays}

    import narwhals as nw

    arrow = sys.modules.get("pyarrow")
    if arrow is not None and isinstance(data, arrow.Table | arrow.RecordBatch):
        data = _without_row_numbers(arrow.table(data))
        _check_shape(data.column_names, len(data))
    try:
        frame = nw.from_native(data)
    except TypeError:
        frame = None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(
            f"Expected a pandas, polars or Arrow table, a NumPy array or a path, not {type(data).__name__}. "
            "pandas.DataFrame(...) makes a table from a dict of columns or a list of rows."
        )
    _check_shape(frame.columns, len(frame))
    return {name: partial(_from_narwhals, name, frame.get_column(name), nw) for name in frame.columns}


def first_infinite(column: Column) -> int | None:
    """Returns the first row that holds an infinite number, if any does."""
    if column.labels is not None or column.values.dtype.kind != "f":
        return None
    infinite = np.isinf(column.values)
    return int(infinite.argmax()) if infinite.any() else None


def labelled(name: Hashable, codes: NDArray[Any], labels: list[Any]) -> Column:
    """Returns a column of labels, in which the code -1 is missing."""
    return Column(name, codes, labels, codes < 0 if codes.min() < 0 else None)


def numeric(name: Hashable, values: NDArray[Any], missing: NDArray[np.bool_] | None = None) -> Column:
    """Returns a column of numbers, in which NaN is missing too."""
    if values.dtype.kind == "f":
        missing = np.isnan(values) if missing is None else missing | np.isnan(values)
    return Column(name, values, None, _unless_empty(missing))


def as_states(column: Column) -> Column:
    """Returns the column as codes of the values that occur in it, in sorted order. A gap is -1."""
    if column.labels is None:
        column = _coded(column)
    labels = column.labels or []
    used = _codes_in_use(column.values, len(labels))
    try:
        order = sorted(used, key=labels.__getitem__)
    except TypeError:
        order = sorted(used, key=lambda code: (type(labels[code]).__name__, str(labels[code])))
    dtype = np.int8 if len(labels) < 128 else np.int32
    if order == list(range(len(labels))):
        return column._replace(values=column.values.astype(dtype, copy=False))
    recode = np.full(len(labels) + 1, -1, dtype)
    recode[order] = np.arange(len(order))
    return Column(column.name, recode.take(column.values), [labels[code] for code in order], column.missing)


def as_measurements(column: Column) -> Column:
    """Returns a column of numbers as floats, with NaN in each gap."""
    values = column.values.astype(float, copy=False)
    if column.missing is not None and not np.isnan(values[column.missing]).all():
        values = np.where(column.missing, np.nan, values)
    return column._replace(values=values)


def for_core(column: Column) -> NDArray[np.float64] | tuple[NDArray[np.uint32], int]:
    """Returns a column of states or of measurements in the core's form, in which the code -1 wraps round."""
    if column.labels is None:
        return np.ascontiguousarray(as_measurements(column).values)
    return column.values.astype(np.uint32), len(column.labels)


def is_whole(values: NDArray[Any]) -> bool:
    """Tells whether all of these numbers are whole."""
    # The first few settle it for most measurements.
    parts = (values[:16], values)
    return values.dtype.kind != "f" or all(bool((part == np.rint(part)).all()) for part in parts)


def listed(values: Iterable[Any], limit: int = 8) -> str:
    """Spells the first few values for a message."""
    return text.listing(list(values), text.name, limit)


def _check_shape(names: list[Any], rows: int) -> None:
    if not names:
        raise DataError("The table is empty: it has no columns.")
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        raise DataError(f"More than one column is named {listed(repeated)}. Rename or drop the repeats.")
    if not rows:
        raise DataError(f"The table is empty: the columns {listed(names)} have no rows.")


def _pandas_arrays(frame: Any) -> Iterable[Any]:
    """Making a Series of each column takes longer than counting it, so avoid that where pandas allows."""
    if hasattr(frame, "_iter_column_arrays"):
        return list(frame._iter_column_arrays())
    return [series.array for _, series in frame.items()]


def _copied(read: Callable[[], Column]) -> Column:
    column = read()
    return column._replace(values=column.values.copy())


def _array_readers(array: NDArray[Any]) -> dict[Hashable, Callable[[], Column]]:
    fields = array.dtype.names
    if array.ndim != (1 if fields else 2):
        raise DataError(
            "An array must have a row for each observation and a column for each variable, "
            f"but its shape is {array.shape}."
        )
    names: list[Any] = list(fields or range(array.shape[1]))
    _check_shape(names, len(array))

    def read(name: Any) -> Column:
        cells = array[name] if fields else array[:, name]
        values, masked = np.asarray(cells).reshape(len(array)), np.ma.getmask(cells)
        if np.any(masked):
            values = values.astype(object)
            values[np.ravel(masked)] = None
        return _from_pandas(name, values)

    return {name: partial(read, name) for name in names}


def _without_row_numbers(table: Any) -> Any:
    """Drops the columns in which Arrow keeps the unnamed index of a pandas frame."""
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    unnamed = [name for name in table.column_names if name in index and name.startswith("__index_level_")]
    return table.drop_columns(unnamed)


def _from_pandas(name: Hashable, array: Any) -> Column:
    if isinstance(array, np.ndarray) and array.dtype.kind in "iuf":
        return numeric(name, array)

    import pandas

    if isinstance(array, pandas.Categorical):
        return labelled(name, array.codes, array.categories.tolist())
    if array.dtype.kind in "iuf":
        values = array.to_numpy(getattr(array.dtype, "numpy_dtype", float), na_value=0)
        return numeric(name, values, np.asarray(pandas.isna(array)))
    if hasattr(getattr(array.dtype, "pyarrow_dtype", None), "index_type"):
        return labelled(name, *_arrow_codes(array.__arrow_array__()))
    try:
        codes, uniques = pandas.factorize(array)
    except (TypeError, NotImplementedError):
        raise _nested(name) from None
    if uniques.dtype.kind in "mM":
        uniques = pandas.Index(uniques)
    labels = np.asarray(uniques, dtype=object).tolist()
    if pandas.api.types.infer_dtype(labels) in ("integer", "floating", "mixed-integer-float", "decimal"):
        numbers = np.array(labels)
        return numeric(
            name, (numbers.astype(float) if numbers.dtype == object else numbers)[codes], codes < 0
        )
    return labelled(name, codes, labels)


def _from_narwhals(name: Hashable, series: Any, nw: Any) -> Column:
    dtype = series.dtype
    if series.implementation.is_pyarrow() and hasattr(series.to_native().type, "index_type"):
        return labelled(name, *_arrow_codes(series.to_native()))
    if dtype.is_nested():
        raise _nested(name)
    if dtype.is_numeric():
        if not dtype.is_integer():
            series = series.cast(nw.Float64)
        elif dtype in (nw.Int128, nw.UInt128):  # NumPy has no such type.
            fits = all(abs(end or 0) < 2**63 for end in (series.min(), series.max()))
            series = series.cast(nw.Int64 if fits else nw.Float64)
        return numeric(name, series.fill_null(0).to_numpy(), series.is_null().to_numpy())
    if series.implementation.is_pyarrow() and dtype in (nw.String, nw.Boolean, nw.Date, nw.Datetime):
        return labelled(name, *_arrow_codes(series.to_native().dictionary_encode()))
    if series.implementation.is_polars() and dtype in (nw.String, nw.Categorical, nw.Enum):
        labels = series.drop_nulls().unique(maintain_order=True).to_list()
        coded = series.cast(nw.Enum(labels)).to_native().to_physical()
        return labelled(name, coded.cast(int).fill_null(-1).to_numpy(), labels)
    return labelled(name, *_numbered(series.to_list()))


def _arrow_codes(chunks: Any) -> tuple[NDArray[Any], list[Any]]:
    """Takes chunks of dictionary type. Each has its own dictionary, which may hold nulls and repeats."""
    seen: dict[Any, int] = {}
    parts = []
    for chunk in chunks.chunks:
        # The intervals of `pandas.cut` arrive as dicts.
        labels = [tuple(v.values()) if isinstance(v, dict) else v for v in chunk.dictionary.to_pylist()]
        codes = _numbered([*labels, None], seen)[0].astype(np.int8 if len(seen) < 128 else np.int32)
        parts.append(codes[chunk.indices.cast("int64").fill_null(-1).to_numpy()])
    return np.concatenate(parts), list(seen)


def _numbered(values: list[Any], seen: dict[Any, int] | None = None) -> tuple[NDArray[Any], list[Any]]:
    seen = {} if seen is None else seen
    codes = [-1 if v is None or v != v else seen.setdefault(v, len(seen)) for v in values]
    return np.array(codes), list(seen)


def _coded(column: Column) -> Column:
    """Returns numbers as codes of labels, some of which may not occur."""
    values = column.present()
    if not len(values):
        return Column(column.name, np.full(len(column.values), -1, np.int8), [], column.missing)
    codes: NDArray[Any]
    low, high = values.min().item(), values.max().item()
    if high - low < 127 and abs(low) < 2**31 and is_whole(values):
        labels = list(range(int(low), int(high) + 1))
        codes = (values.astype(np.int64, copy=False) - int(low)).astype(np.int8)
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


def _unless_empty(mask: NDArray[np.bool_] | None) -> NDArray[np.bool_] | None:
    return mask if mask is not None and mask.any() else None


def _nested(name: Hashable) -> DataError:
    return DataError(f"Column {name!r} holds lists or other compound values, which cannot be states.")
