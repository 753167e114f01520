"""Reads the columns of a pandas, polars or Arrow table into arrays."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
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


def read_columns(data: Any) -> list[Column]:
    """Returns the columns of a table, which must have some rows and distinct names."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(data, pandas.DataFrame):
        # Going through narwhals would cost more than scoring a whole network.
        names = data.columns.tolist()
        _check_shape(names, len(data))
        return [_from_pandas(*column, pandas) for column in zip(names, _pandas_arrays(data), strict=True)]

    import narwhals as nw

    if isinstance(data, getattr(sys.modules.get("pyarrow"), "RecordBatch", ())):
        data = sys.modules["pyarrow"].table(data)
    try:
        frame = nw.from_native(data)
    except nw.exceptions.DuplicateError:
        _check_shape(data.column_names, len(data))
        raise
    except TypeError:
        frame = None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(
            f"Expected a pandas, polars or Arrow table, not {type(data).__name__}. "
            "pandas.DataFrame(...) makes one from an array or a dict of columns."
        )
    _check_shape(frame.columns, len(frame))
    return [_from_narwhals(name, frame.get_column(name), nw) for name in frame.columns]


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


def _from_pandas(name: Hashable, array: Any, pandas: Any) -> Column:
    if isinstance(array, pandas.Categorical):
        return _labelled(name, array.codes, array.categories.tolist())
    if array.dtype.kind in "iuf":
        missing = np.asarray(pandas.isna(array))
        if not isinstance(array, np.ndarray):
            array = array.to_numpy(getattr(array.dtype, "numpy_dtype", float), na_value=0)
        return _numbers(name, array, missing)
    try:
        codes, uniques = pandas.factorize(array)
    except (TypeError, NotImplementedError):
        raise _nested(name) from None
    labels = np.asarray(uniques, dtype=object).tolist()
    if pandas.api.types.infer_dtype(labels) in ("integer", "floating", "mixed-integer-float", "decimal"):
        numbers = np.array(labels)
        return _numbers(
            name, (numbers.astype(float) if numbers.dtype == object else numbers)[codes], codes < 0
        )
    return _labelled(name, codes, labels)


def _from_narwhals(name: Hashable, series: Any, nw: Any) -> Column:
    dtype = series.dtype
    if dtype.is_nested():
        raise _nested(name)
    if dtype.is_numeric():
        series = series if dtype.is_integer() else series.cast(nw.Float64)
        return _numbers(name, series.fill_null(0).to_numpy(), series.is_null().to_numpy())
    if dtype in (nw.String, nw.Categorical, nw.Enum):
        if series.implementation.is_pyarrow():
            return _labelled(name, *_arrow_codes(series.to_native()))
        if series.implementation.is_polars():
            labels = series.drop_nulls().unique(maintain_order=True).to_list()
            coded = series.cast(nw.Enum(labels)).to_native().to_physical()
            return _labelled(name, coded.cast(int).fill_null(-1).to_numpy(), labels)
    return _labelled(name, *_numbered(series.to_list()))


def _arrow_codes(chunks: Any) -> tuple[NDArray[Any], list[Any]]:
    array = chunks.dictionary_encode().unify_dictionaries().combine_chunks()
    # A dictionary may itself hold nulls and repeats.
    codes, labels = _numbered([*array.dictionary.to_pylist(), None])
    return codes[array.indices.cast("int64").fill_null(-1).to_numpy()], labels


def _numbered(values: list[Any]) -> tuple[NDArray[Any], list[Any]]:
    seen: dict[Any, int] = {}
    codes = [-1 if v is None or v != v else seen.setdefault(v, len(seen)) for v in values]
    return np.array(codes), list(seen)


def _labelled(name: Hashable, codes: NDArray[Any], labels: list[Any]) -> Column:
    return Column(name, codes, labels, codes < 0 if codes.min() < 0 else None)


def _numbers(name: Hashable, values: NDArray[Any], missing: NDArray[np.bool_]) -> Column:
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        if np.isinf(values).any():
            row = int(np.isinf(values).argmax())
            raise DataError(f"Column {name!r} has an infinite value in row {row}. Replace or remove it.")
        missing = missing | np.isnan(values)
    return Column(name, values, None, missing if missing.any() else None)


def _nested(name: Hashable) -> DataError:
    return DataError(f"Column {name!r} holds lists or other compound values, which cannot be states.")
