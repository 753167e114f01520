"""The few things that are done to a frame in memory, in the terms of Arrow, Polars and pandas."""

from __future__ import annotations

import contextlib
import sys
from typing import Any, Protocol

from compelled._core.failures import UnfitColumn
from compelled._core.frames import Column, Output


class Frame(Protocol):
    """A library's frame. Methods that give a frame give that library's own."""

    def __len__(self) -> int: ...

    def headings(self) -> list[Any]: ...

    def type_of(self, heading: Any) -> str: ...

    def column(self, heading: Any, *, key: bool) -> Column:
        """Hands a column to the core. Of a `key`, it matters only which cells are equal."""

    def cell(self, heading: Any, row: int) -> Any: ...

    def distinct(self, heading: Any) -> Any:
        """Returns the frame of a column's distinct cells."""

    def labelled(self, labels: Output) -> Any:
        """Returns all rows, with "compelled" added or replaced."""

    def summary(self, by: list[Any], rows: Any, figures: Output) -> Any:
        """Returns some rows of the columns `by`, beside `figures`."""


class ArrowFrame:
    """It avoids `pyarrow.array` and `pyarrow.table`, which import pandas."""

    def __init__(self, table: Any) -> None:
        self.table = table

    def __len__(self) -> int:
        return len(self.table)

    def headings(self) -> list[Any]:
        return list(self.table.column_names)

    def type_of(self, heading: Any) -> str:
        return str(self.table[heading].type)

    def column(self, heading: Any, *, key: bool) -> Column:
        return Column.of_arrow(self.table.select([heading]))

    def cell(self, heading: Any, row: int) -> Any:
        return self.table[heading][row].as_py()

    def distinct(self, heading: Any) -> Any:
        column = self.table[heading]
        return type(self.table).from_arrays([column.cast(without_views(column.type)).unique()], [heading])

    def labelled(self, labels: Output) -> Any:
        column, headings = _arrow_table(labels)[0], self.headings()
        if "compelled" in headings:
            return self.table.set_column(headings.index("compelled"), "compelled", column)
        return self.table.append_column("compelled", column)

    def summary(self, by: list[Any], rows: Any, figures: Output) -> Any:
        import pyarrow as pa

        table = _arrow_table(figures)
        for heading in reversed(by):
            # A chunk at a time, since taking from several would first join them, which may overflow.
            field, start, taken = self.table.field(heading), 0, []
            for chunk in self.table[heading].chunks:
                own = rows[slice(*rows.searchsorted([start, start + len(chunk)]))] - start
                places = pa.Array.from_buffers(pa.int64(), len(own), [None, pa.py_buffer(own)])
                taken.append(chunk.cast(without_views(field.type)).take(places).cast(field.type))
                start += len(chunk)
            table = table.add_column(0, field, pa.chunked_array(taken, field.type))
        return table


def _arrow_table(output: Output) -> Any:
    import pyarrow as pa

    return pa.RecordBatchReader.from_stream(output).read_all()


def without_views(kind: Any) -> Any:
    """Returns an Arrow type with offsets in place of views, for which pyarrow lacks many functions."""
    import pyarrow as pa

    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, without_views(kind.value_type), kind.ordered)
    return {"string_view": pa.large_string(), "binary_view": pa.large_binary()}.get(str(kind), kind)


class PolarsFrame:
    """It takes columns by `get_column`, since expressions read some names as patterns."""

    def __init__(self, frame: Any) -> None:
        self.frame = frame
        self.polars = sys.modules["polars"]

    def __len__(self) -> int:
        return len(self.frame)

    def headings(self) -> list[Any]:
        return list(self.frame.columns)

    def type_of(self, heading: Any) -> str:
        return str(self.frame.schema[heading])

    def column(self, heading: Any, *, key: bool) -> Column:
        series = self.frame.get_column(heading)
        # Polars exports objects as their addresses, and nulls in a form of its own.
        if series.dtype == self.polars.Object:
            raise UnfitColumn
        if series.dtype == self.polars.Null:
            series = series.cast(self.polars.Float32)
        return Column.of_arrow(series.to_frame())

    def cell(self, heading: Any, row: int) -> Any:
        return self.frame.get_column(heading)[row]

    def distinct(self, heading: Any) -> Any:
        return self.frame.get_column(heading).unique(maintain_order=True).to_frame()

    def labelled(self, labels: Output) -> Any:
        return self.frame.with_columns(self.polars.DataFrame(labels).to_series())

    def summary(self, by: list[Any], rows: Any, figures: Output) -> Any:
        keys = [self.frame.get_column(heading).alias("").gather(rows).alias(heading) for heading in by]
        return self.polars.DataFrame([*keys, *self.polars.DataFrame(figures).get_columns()])


class PandasFrame:
    """It needs pyarrow only for columns that pandas itself keeps there."""

    def __init__(self, frame: Any) -> None:
        self.frame = frame
        self.pandas = sys.modules["pandas"]

    def __len__(self) -> int:
        return len(self.frame)

    def headings(self) -> list[Any]:
        return list(self.frame.columns)

    def type_of(self, heading: Any) -> str:
        series = self.frame[heading]
        held = series.cat.categories if series.dtype == "category" else series
        return str(self.pandas.api.types.infer_dtype(held) if held.dtype == object else held.dtype)

    def column(self, heading: Any, *, key: bool) -> Column:
        import numpy as np

        series = self.frame[heading]
        if isinstance(series.array, self.pandas.arrays.ArrowExtensionArray):
            table = sys.modules["pyarrow"].table([series.array.__arrow_array__()], ["cells"])
            return Column.of_arrow(table)
        values, codes, missing = series, None, series.isna().to_numpy()
        if missing.all() and series.dtype.kind not in "iu":
            return Column.of_values(np.empty(0), np.full(len(series), -1, np.int64))
        if series.dtype == "category":
            values, codes = series.cat.categories, series.cat.codes.to_numpy(np.int64)
        elif missing.any():
            values, codes = series[~missing], np.where(missing, -1, np.cumsum(~missing, dtype=np.int64) - 1)
        if (array := self._array(values)) is not None:
            return Column.of_values(np.require(array, requirements=["C", "A"]), codes)
        if key:
            with contextlib.suppress(TypeError):
                return Column.of_values(series.factorize()[0].astype(np.int64), None)
        raise UnfitColumn

    def _array(self, values: Any) -> Any:
        """Returns values, of which none is missing, in a type that the core takes, if there is one."""
        kind = self.pandas.api.types.infer_dtype(values)
        if kind == "string":
            return values.to_numpy(object)
        if kind == "floating" and values.dtype != "float16":
            return values.to_numpy("float32" if str(values.dtype).lower() == "float32" else "float64")
        if kind == "integer":
            least, most = (int(values.min()), int(values.max())) if len(values) else (0, 0)
            if least >= -(2**63) and most < (2**63 if least < 0 else 2**64):
                return values.to_numpy("int64" if most < 2**63 else "uint64")
        return None

    def cell(self, heading: Any, row: int) -> Any:
        return self.frame[heading].iloc[row : row + 1].tolist()[0]

    def distinct(self, heading: Any) -> Any:
        return self.frame[heading].drop_duplicates().to_frame()

    def labelled(self, labels: Output) -> Any:
        return self.frame.assign(**self._arrays(labels))

    def summary(self, by: list[Any], rows: Any, figures: Output) -> Any:
        keys = {heading: self.frame[heading].iloc[rows].reset_index(drop=True) for heading in by}
        return self.pandas.DataFrame(keys | self._arrays(figures))

    def _arrays(self, output: Output) -> dict[str, Any]:
        """The types are nullable whatever the values, so that all partitions of a frame agree."""
        arrays = self.pandas.arrays
        masked = {"b": arrays.BooleanArray, "i": arrays.IntegerArray, "f": arrays.FloatingArray}
        columns = {}
        for heading in output.names():
            values, nulls = output.to_numpy(heading)
            is_text = isinstance(values, list)
            columns[heading] = (
                self.pandas.array(values, "string") if is_text else masked[values.dtype.kind](values, nulls)
            )
        return columns
