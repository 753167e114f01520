"""Reads the columns of a pandas, polars or Arrow table, or of a NumPy array."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._errors import DataError
from compelled._tables.columns import Column, labelled, listed, numeric, with_labels

#: A function that reads each column. It raises `CompoundError` if the cells are compound.
Readers = Mapping[Hashable, Callable[[], Column]]


class CompoundError(DataError):
    """A column holds lists or the like, which only the column of experiments may."""

    #: Returns the cells, with None for a missing one.
    cells: Callable[[], Iterable[Any]]

    def __reduce__(self) -> tuple[type[DataError], tuple[Any, ...]]:
        return DataError, self.args  # An error that leaves a worker does not take the column along.


def column_readers(data: Any, *, copy: bool = False) -> Readers:
    """Takes a table with some rows and distinct names. Without `copy`, its numbers may be shared."""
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


def _array_readers(array: NDArray[Any]) -> Readers:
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
        return labelled(name, array.codes, array.categories.tolist(), bool(array.ordered))
    if array.dtype.kind in "iuf":
        values = array.to_numpy(getattr(array.dtype, "numpy_dtype", float), na_value=0)
        return numeric(name, values, np.asarray(pandas.isna(array)))
    if hasattr(getattr(array.dtype, "pyarrow_dtype", None), "index_type"):
        return labelled(name, *_arrow_codes(array.__arrow_array__()))
    if hasattr(array.dtype, "pyarrow_dtype") and array.dtype.type is Decimal:
        return _from_objects(name, *_numbered(array.__arrow_array__().to_pylist()))
    try:
        codes, uniques = pandas.factorize(array)
    except (TypeError, NotImplementedError):
        raise _nested(name, lambda: (None if pandas.isna(v) is True else v for v in array)) from None
    if uniques.dtype.kind in "mM":
        uniques = pandas.Index(uniques)
    return _from_objects(name, codes, np.asarray(uniques, dtype=object).tolist())


def _from_objects(name: Hashable, codes: NDArray[Any], labels: list[Any]) -> Column:
    """Returns numbers if all the objects are, as those of a decimal type."""
    import pandas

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
        raise _nested(name, series.to_list)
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
        column = labelled(name, coded.cast(int).fill_null(-1).to_numpy(), labels)
        if dtype != nw.Enum:
            return column
        place = {label: code for code, label in enumerate(labels)}
        return with_labels(column, [place[v] for v in dtype.categories if v in place])._replace(ordered=True)
    return _from_objects(name, *_numbered(series.to_list()))


def _arrow_codes(chunks: Any) -> tuple[NDArray[Any], list[Any], bool]:
    """Takes chunks of dictionary type. Each has its own dictionary, which may hold nulls and repeats."""
    seen: dict[Any, int] = {}
    parts = []
    for chunk in chunks.chunks:
        # The intervals of `pandas.cut` arrive as dicts.
        labels = [tuple(v.values()) if isinstance(v, dict) else v for v in chunk.dictionary.to_pylist()]
        codes = _numbered([*labels, None], seen)[0].astype(np.int8 if len(seen) < 128 else np.int32)
        parts.append(codes[chunk.indices.cast("int64").fill_null(-1).to_numpy()])
    return np.concatenate(parts), list(seen), chunks.type.ordered


def _numbered(values: list[Any], seen: dict[Any, int] | None = None) -> tuple[NDArray[Any], list[Any]]:
    seen = {} if seen is None else seen
    codes = [-1 if v is None or v != v else seen.setdefault(v, len(seen)) for v in values]
    return np.array(codes), list(seen)


def _nested(name: Hashable, cells: Callable[[], Iterable[Any]]) -> CompoundError:
    error = CompoundError(f"Column {name!r} holds lists or other compound values, which cannot be states.")
    error.cells = cells
    return error
