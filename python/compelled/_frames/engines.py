"""Brings the rows of each graph together in memory, by the means of the engine that holds them.

A lazy engine first answers for an empty frame of its schema. That finds a bad column at once, and gives the
schema of the result.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from compelled._base.text import name
from compelled._errors import DataError
from compelled._frames.labelling import Labelling
from compelled._frames.libraries import ArrowFrame, Frame, PandasFrame, PolarsFrame
from compelled._frames.request import Request
from compelled._graphs.marks import EDGE_PROPERTIES, heading

# From Spark's names of types to Arrow's, and back.
_ARROW_TYPES = {
    "string": "string",
    "boolean": "bool",
    "tinyint": "i1",
    "smallint": "i2",
    "int": "i4",
    "bigint": "i8",
}
_SPARK_TYPES = {"bool": "boolean", "int64": "long", "double": "double", "large_string": "string"}


def run(edges: Any, request: Request) -> Any:
    """Returns the answer in the same kind of frame. No library is imported to find that kind."""
    for base in type(edges).__mro__:
        for (module, kind), engine in _ENGINES.items():
            if base.__name__ == kind and (base.__module__ + ".").lstrip("_").startswith(module + "."):
                return engine(edges, request)
    kind = f"{type(edges).__module__.partition('.')[0]}.{type(edges).__name__}".removeprefix("builtins.")
    raise TypeError(
        f"edges must be a pandas, Polars, Arrow, DuckDB, Dask or Spark frame, not a {kind}. "
        "Read a file into one first. For one graph, use compelled.label_edges."
    )


def _in_memory(wrap: Callable[[Any], Frame], edges: Any, request: Request) -> Any:
    labelling = Labelling(wrap(edges), request)
    return labelling.summary() if request.summarize else labelling.labelled()


_pandas = partial(_in_memory, PandasFrame)
_polars = partial(_in_memory, PolarsFrame)
_arrow = partial(_in_memory, ArrowFrame)


def _arrow_batch(edges: Any, request: Request) -> Any:
    table = _arrow(sys.modules["pyarrow"].Table.from_batches([edges]), request)
    return type(edges).from_arrays([column.combine_chunks() for column in table.columns], schema=table.schema)


def _arrow_reader(edges: Any, request: Request) -> Any:
    return _arrow(edges.read_all(), request).to_reader()


def _polars_lazy(edges: Any, request: Request) -> Any:
    polars, schema = sys.modules["polars"], edges.collect_schema()
    request = request.settled(schema.names())
    result = _polars(polars.DataFrame(schema=schema), request).schema
    if request.summarize:
        edges = edges.select(polars.nth([schema.names().index(each) for each in _needed(schema, request)]))
    # A later filter or limit must not take rows out of a graph before it is labelled.
    whole = dict.fromkeys(
        ("predicate_pushdown", "projection_pushdown", "slice_pushdown", "streamable"), False
    )
    return edges.map_batches(partial(_polars, request=request), schema=result, **whole)


def _duckdb(edges: Any, request: Request) -> Any:
    import pyarrow as pa

    request = request.settled(edges.columns)
    types = dict(zip(edges.columns, edges.types, strict=True))
    if request.summarize:
        edges = edges.project(", ".join(_quoted(each, '"') for each in _needed(edges.columns, request)))
    compelled_result = _arrow(pa.table(edges), request)
    _refuse_case_twins(compelled_result.column_names)
    kept = request.by if request.summarize else types.keys() - {"compelled"}
    # Arrow has no type for some of DuckDB's, such as enums.
    columns = [
        f"CAST({quoted} AS {types[column]}) AS {quoted}" if column in kept else quoted
        for column in compelled_result.column_names
        for quoted in [_quoted(column, '"')]
    ]
    # DuckDB finds the variable by its name. Only this way leads to a relation on the same connection.
    result = edges.query("compelled_edges", f"SELECT {', '.join(columns)} FROM compelled_result")
    # Two relations of one alias cannot be joined.
    return result.set_alias(f"compelled_{os.urandom(8).hex()}")


def _dask(edges: Any, request: Request) -> Any:
    request = _for_workers(request, list(edges.columns))
    if request.summarize:
        edges = edges[_needed(edges.columns, request)]
    meta = _pandas(edges._meta, request).iloc[:0]
    together = edges.shuffle(on=list(request.by)) if request.by else edges.repartition(npartitions=1)
    return together.map_partitions(_pandas, request, meta=meta).clear_divisions()


def _spark(edges: Any, request: Request) -> Any:
    import pyarrow as pa
    from pyspark.sql.types import StructType

    request = _for_workers(request, edges.columns)
    if request.summarize:
        edges = edges.select(*(_quoted(column, "`") for column in _needed(edges.columns, request)))
    # Spark's own conversion of schemas is private. Other types pass here, and are judged on the workers.
    empty = pa.schema((column, _ARROW_TYPES.get(kind, "null")) for column, kind in edges.dtypes).empty_table()
    kept, schema = request.by if request.summarize else set(edges.columns) - {"compelled"}, StructType()
    for field in _arrow(empty, request).schema:
        if field.name in kept:
            schema.add(edges.schema[field.name])
        else:
            schema.add(field.name, _SPARK_TYPES[str(field.type)])
    _refuse_case_twins(schema.names)
    keys = [_quoted(column, "`") for column in request.by]
    together = edges.repartition(*keys) if keys else edges.repartition(1)
    return together.mapInArrow(partial(_spark_partition, empty, request), schema)


def _spark_partition(empty: Any, request: Request, batches: Iterator[Any]) -> Iterator[Any]:
    held = list(batches)
    table = _arrow(type(empty).from_batches(held) if held else empty, request)
    for column in ("fingerprint", "error") if request.summarize else ():
        # Spark takes strings with offsets of 32 bits.
        table = table.set_column(table.column_names.index(column), column, table[column].cast("string"))
    yield from filter(len, table.to_batches(10_000))


def _refuse_case_twins(columns: list[str]) -> None:
    """SQL ignores the case of a name, and would take a column of the edges for one of the result."""
    folded = [column.lower() for column in columns]
    for column in columns:
        if folded.count(column.lower()) > 1:
            raise DataError(
                f"The result would have two columns called {name(column)}. Rename that of the edges."
            )


def _for_workers(request: Request, columns: list[Any]) -> Request:
    """A cluster already gives each core a partition."""
    return replace(request.settled(columns), n_jobs=request.n_jobs or 1)


def _needed(columns: Any, request: Request) -> list[Any]:
    """Returns the columns that a summary reads, or that may give rise to a warning."""
    if not request.by:
        return list(columns)
    return [column for column in columns if column in request.columns or heading(column) in EDGE_PROPERTIES]


def _quoted(column: str, quote: str) -> str:
    return quote + column.replace(quote, 2 * quote) + quote


_ENGINES: dict[tuple[str, str], Callable[[Any, Request], Any]] = {
    ("pandas", "DataFrame"): _pandas,
    ("polars", "DataFrame"): _polars,
    ("polars", "LazyFrame"): _polars_lazy,
    ("pyarrow", "Table"): _arrow,
    ("pyarrow", "RecordBatch"): _arrow_batch,
    ("pyarrow", "RecordBatchReader"): _arrow_reader,
    ("duckdb", "DuckDBPyRelation"): _duckdb,
    ("dask", "DataFrame"): _dask,
    ("dask_expr", "DataFrame"): _dask,
    ("pyspark.sql", "DataFrame"): _spark,
}
