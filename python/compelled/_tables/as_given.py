"""A table for a named score, which guesses at nothing: it takes every column, and only complete rows."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from compelled._base.advice import advice, either
from compelled._errors import CompelledError, DataError, warn
from compelled._tables.cells import CellReader
from compelled._tables.columns import Column, complete_rows, first_infinite, listed
from compelled._tables.dataset import Dataset
from compelled._tables.frames import column_readers
from compelled._tables.notes import Notes
from compelled._tables.options import Options, Role
from compelled._tables.reading import check_total, weights_in
from compelled._tables.rules import DEFAULT, STRICT
from compelled._tables.schema import Field, Kind, Rule, Schema
from compelled._tables.table import Table, as_table, dataset_as_given
from compelled._tables.wording import warn_of, warn_of_reading

_EVERY_CELL = "To learn from every cell, " + either(
    "give the table itself in place of a score.", "run 'compelled learn' with no score and drop no rows."
)


def as_given(data: Any, weights: Hashable | None) -> Dataset:
    """Returns the columns as numbers or labels. A frame has its own types, so its cells stay as they are."""
    options: dict[str, Any] = {} if weights is None else {"weights": weights}
    if isinstance(data, Table | str | os.PathLike):
        found = dataset_as_given(as_table(data, DEFAULT if isinstance(data, Table) else STRICT, **options))
        warn_of_reading(found.schema)
        return found
    readers = column_readers(data)
    chosen = Options.of(readers, **options) if options else Options()
    columns = tuple(_finite(read()) for key, read in readers.items() if key not in chosen.roles)
    if not columns:
        raise DataError(f"The table is empty: it has no column but the weights, {weights!r}.")
    counts = weights_in(_numerals_read([readers[key]() for key in chosen.roles]), chosen)
    roles = {key: Field(Kind.IGNORED, Rule.DECLARED, role=role) for key, role in chosen.roles.items()}
    found = Dataset(Schema({**Schema.for_score(columns).fields, **roles}, chosen), columns, counts)
    return found if counts is None or counts.all() else found.take(counts > 0)


def with_numerals_read(data: Dataset) -> Dataset:
    """Turns the columns of numbers that are written as text into numbers."""
    return replace(data, columns=tuple(_numerals_read(list(data.columns)))) if data.categorical else data


def complete(data: Dataset, missing: str) -> Dataset:
    """Refuses missing values, or with `missing="drop"` leaves out the rows that have one."""
    if missing not in ("error", "drop"):
        raise CompelledError(f"missing must be 'error' or 'drop', not {missing!r}.")
    if not data.incomplete:
        return data
    rows = complete_rows(data.columns)
    kept, columns = int(rows.sum()), listed(data.incomplete)
    if missing == "error":
        raise DataError(
            f"Values are missing from {columns}, in {data.rows - kept:,} of {data.rows:,} rows. "
            "Fill them in, or leave those rows out with "
            + either("a score's missing='drop'. ", advice("{drop_missing}. "))
            + _EVERY_CELL
        )
    if not kept:
        raise DataError(f"No row is complete: values are missing from {columns}. " + _EVERY_CELL)
    if 2 * kept < data.rows:
        warn(f"Only {kept:,} of {data.rows:,} rows are complete, and the rest are dropped. " + _EVERY_CELL)
    options = replace(data.schema.options, drop_missing=True)
    data = replace(data, schema=replace(data.schema, options=options)).take(rows)
    for key in options.columns(Role.WEIGHTS):
        check_total(data.size, key)
    return data


def _numerals_read(columns: list[Column]) -> list[Column]:
    notes, texts = Notes(), [column for column in columns if column.labels is not None]
    numbers = {c.name: c for c in CellReader(notes, Options(), guesses=True).read(texts) if c.labels is None}
    warn_of(*(doubt for about, doubt in notes.doubts if about[0] in numbers))
    return [numbers.get(column.name, column) for column in columns]


def _finite(column: Column) -> Column:
    if (row := first_infinite(column)) is not None:
        raise DataError(f"Column {column.name!r} has an infinite value in row {row}. Replace or remove it.")
    return column
