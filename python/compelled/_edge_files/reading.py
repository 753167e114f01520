"""A file or a folder of edges, which is read in pieces and can be read again."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from compelled._edge_files import parts
from compelled._edge_files.dialect import Dialect
from compelled._edge_files.folders import parquet_files
from compelled._edge_files.parts import Batch, Part
from compelled._edge_files.signatures import binary_kind
from compelled._errors import FormatError
from compelled._files import limits, storage
from compelled._frames.libraries import without_views
from compelled._table_files.extras import unreadable

_BINARY = {"parquet": parts.parquet, "arrow_file": parts.arrow_file, "arrow_stream": parts.arrow_stream}


class EdgeTable:
    """The rows of one or more files, under one schema. `stack` removes any temporary copies."""

    def __init__(self, path: str, dialect: Dialect, stack: contextlib.ExitStack) -> None:
        self.name = storage.display_name(path)
        #: Each file's name, its rows, and the values that its folders give for further columns.
        self._parts: list[tuple[str, Part, dict[str, Any]]] = []
        if os.path.isdir(path):
            for file, values in parquet_files(path).items():
                with unreadable(file, "file"):
                    self._parts.append((file, parts.parquet(file), values))
        else:
            self._parts.append((self.name, self._open(storage.rereadable(path, stack), dialect, stack), {}))
        self.schema = self._schema()

    def _open(self, path: str, dialect: Dialect, stack: contextlib.ExitStack) -> Part:
        kind = binary_kind(path) or storage.suffix(self.name)
        if kind not in _BINARY:
            from compelled._edge_files.text import text

            return text(path, self.name, dialect, stack)
        with unreadable(self.name, "file"):
            return _BINARY[kind](path)

    def _schema(self) -> Any:
        schemas = []
        for name, part, values in self._parts:
            fields = [field.with_type(without_views(field.type)) for field in part.schema]
            fields += [(key, value.type) for key, value in values.items() if key not in part.schema.names]
            schemas.append(pa.schema(fields, part.schema.metadata))
            if odd := set(schemas[0].names) ^ set(schemas[-1].names):
                first = self._parts[0][0]
                raise FormatError(f"only one of this file and {first} has a column {min(odd)!r}.", name)
        if all(schema == schemas[0] for schema in schemas):
            return schemas[0]
        try:
            return pa.unify_schemas(schemas, promote_options="permissive")
        except pa.ArrowException as error:
            raise FormatError(f"its files differ in the type of a column ({error}).", self.name) from None

    def batches(self, columns: list[str] | None = None) -> Iterator[Batch]:
        """Yields all rows of some or all columns."""
        schema = self.schema if columns is None else pa.schema(map(self.schema.field, columns))
        for done, (name, part, values) in enumerate(self._parts):
            # Where the path gives every column, one of the file's own must still give the number of rows.
            own = columns and (
                [each for each in columns if each in part.schema.names] or part.schema.names[:1]
            )
            with unreadable(name, "file"):
                for table, share in part.batches(own):
                    for key in values.keys() - set(table.column_names):
                        table = table.append_column(key, pa.repeat(values[key], len(table)))
                    if table.schema != schema:
                        table = _cast(table.select(schema.names), schema, name)
                    yield table, (done + share) / len(self._parts)

    def empty(self) -> Any:
        """Returns a table of no rows. `Schema.empty_table` would import pandas."""
        return pa.Table.from_batches([], self.schema)

    def whole(self, limit: int) -> Any:
        """Returns all rows, unless they take more than `limit` bytes."""
        tables, size = [self.empty()], 0
        for table, _ in self.batches():
            limits.check_size(size := size + table.nbytes, self.name, limit)
            tables.append(table)
        return pa.concat_tables(tables)

    def pieces(self, lengths: Iterable[int]) -> Iterator[Any]:
        """Yields tables of these lengths, which must add up to all rows."""
        tables = (table for table, _ in self.batches())
        rest = self.empty()
        for length in lengths:
            held, rows = [rest], len(rest)
            while rows < length and (table := next(tables, None)) is not None:
                held.append(table)
                rows += len(table)
            whole = pa.concat_tables(held)
            if rows < length:
                raise FormatError("the rows changed while they were read.", self.name)
            yield whole.slice(0, length)
            rest = whole.slice(length)
        if len(rest) or any(map(len, tables)):
            raise FormatError("the rows changed while they were read.", self.name)


def _cast(table: Any, schema: Any, name: str) -> Any:
    try:
        return table.cast(schema)
    except pa.ArrowNotImplementedError as error:
        raise FormatError(f"this needs a later pyarrow than {pa.__version__} ({error}).", name) from None
