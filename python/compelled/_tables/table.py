"""A table of data, and how each of its columns is read."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from compelled._base.names import Node, View
from compelled._base.options import whole_number
from compelled._base.text import counted
from compelled._errors import DataError, warn
from compelled._table_files import contents
from compelled._table_files.contents import Layout, TableFile
from compelled._table_files.reading import read_file
from compelled._tables import stored, wording
from compelled._tables.columns import Column, as_states, complete_rows, listed
from compelled._tables.covariance import checked_covariance
from compelled._tables.dataset import Covariance, Dataset
from compelled._tables.experiments import Targets
from compelled._tables.frames import column_readers
from compelled._tables.notes import Notes
from compelled._tables.options import SINGLE_ROLES, Marks, Options
from compelled._tables.reading import (
    LEAST_ROWS,
    Read,
    Source,
    file_source,
    identifiers_among,
    read_covariance,
    read_rows,
    without_row_names,
)
from compelled._tables.rules import DEFAULT, Policy
from compelled._tables.scales import Scales
from compelled._tables.schema import Kind, Origin, Schema

if TYPE_CHECKING:
    import pandas as pd


class Table:
    """Data, and how each of its columns is read. It is immutable, and is accepted wherever a table is.

    Text and numbers with two values are categorical, and numbers with many values are continuous. For numbers
    with a few values, the data decides whether they are ordinal or mere codes. Identifiers, dates, free text,
    empty columns and linear functions of other columns are ignored. Print the table to see why.

    Args:
        data: A pandas, polars or Arrow table, a NumPy array, the path of a file, or another `Table`.
        discrete: Columns to read as categorical, whatever they hold. In one with a single value, such as a
            checkbox, the blanks are then the second state.
        continuous: Columns to read as continuous.
        ignore: Columns to leave out.
        na: Values that mark a missing cell, such as `[-999]`, or a mapping from columns to such values.
        weights: A column that says how many observations each row stands for.
        experiment: A column that names the variables that were set in each row, as "p+s" or as a list. It
            is empty in a row that was only observed.
        targets: Maps other labels in that column to the variables that they set.
        ordered: Scales, each a list of labels from low to high. One applies to every column whose labels all
            lie in it. An ordered `Categorical`, a Polars `Enum` and the value labels of a statistics
            program bring their own order. An order is used unless the data speaks against it.
        sampling_weights: A column of a survey's weights, at any scale. Each row is still one observation.

    Raises:
        DataError: No column is usable, or an option does not fit the data.
        UnknownNodeError: An option names a column that the table lacks.

    Examples:
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"pet": ["cat", "dog", "cat"], "price": ["$4.50", "?", "$12"], "n": 1})
        >>> table = compelled.Table(frame, continuous=["price"], ignore=["n"])
        >>> table.variables
        ('pet', 'price')
        >>> table.to_frame()["price"].tolist()
        [4.5, nan, 12.0]
    """

    __module__ = "compelled"

    _read: Read

    def __init__(
        self,
        data: Any,
        *,
        discrete: Iterable[Hashable] = (),
        continuous: Iterable[Hashable] = (),
        ignore: Iterable[Hashable] = (),
        na: Marks = (),
        weights: Hashable | None = None,
        experiment: Hashable | None = None,
        targets: Targets | None = None,
        ordered: Scales = (),
        sampling_weights: Hashable | None = None,
    ) -> None:
        kinds = {"discrete": discrete, "continuous": continuous, "ignore": ignore, "ordered": ordered}
        roles = {"weights": weights, "sampling_weights": sampling_weights, "experiment": experiment}
        self._read = _read(data, {**kinds, **roles, "targets": targets, "na": na}, DEFAULT, copy=True)

    @classmethod
    def from_covariance(cls, matrix: Any, rows: int, names: Iterable[Hashable] | None = None) -> Table:
        """Returns the table that a covariance or correlation matrix sums up. Its variables are continuous.

        Args:
            matrix: A square array or frame, computed with the divisor `rows - 1`. One triangle may be NaN.
            rows: The number of observations.
            names: The variables. By default they are a frame's labels, or 0, 1, ...

        Raises:
            DataError: No data could have this matrix.

        Examples:
            >>> compelled.Table.from_covariance([[1.0, 0.6], [0.6, 1.0]], 200, ["sleep", "grade"])
            <Table: 200 rows, 2 variables>
        """
        values, keys = checked_covariance(matrix, names)
        data = Covariance.of(Schema({}), keys, values, whole_number("rows", rows, None))
        return _table(read_covariance(data, Options(), DEFAULT))

    @property
    def rows(self) -> int:
        """The number of rows, not counting any of weight 0."""
        return self._read.data.rows

    @property
    def variables(self) -> View[Node]:
        """The columns that become nodes, in the table's order."""
        return View(self._read.data.names)

    def to_frame(self) -> pd.DataFrame:
        """Returns the data as read: the variables, and any weights and experiments. Missing is NaN.

        A table that was made from a covariance gives that matrix.
        """
        import pandas as pd

        data = self._read.data
        if isinstance(data, Covariance):
            names = pd.Index(data.names, tupleize_cols=False)
            return pd.DataFrame(data.matrix.copy(), index=names, columns=names)
        cells: dict[Hashable, Any] = {}
        for column in self._read.cells:
            field = data.schema.fields[column.name]
            if field.kind is Kind.IGNORED and field.role not in SINGLE_ROLES:
                continue
            if column.labels is not None:
                states = as_states(column)
                labels = pd.Index(states.labels or [], tupleize_cols=False)
                cells[column.name] = pd.Categorical.from_codes(states.values, labels, column.ordered)
            else:
                missing = column.missing
                cells[column.name] = (
                    column.values if missing is None else np.where(missing, np.nan, column.values)
                )
        frame = pd.DataFrame(dict(enumerate(cells.values())), copy=True)
        # pandas would turn None among the names into NaN.
        return frame.set_axis(
            pd.Index(list(cells), dtype=object) if None in cells else list(cells), axis="columns"
        )

    def summary(self) -> pd.DataFrame:
        """Returns a frame with a row for each column, which says how it was read.

        `kind` is "discrete" for a categorical column, "continuous" for a continuous or ordinal one, or
        "ignored", and `reason` says why. `states` counts the states of a categorical column and is 0 for
        any other, and `missing` counts the missing values.
        """
        import pandas as pd

        fields = self._read.data.schema.fields
        rows = [(kind, str(why), *counts) for kind, why, *counts in map(wording.reading, fields.values())]
        index = pd.Index(list(fields), name="column", tupleize_cols=False)
        return pd.DataFrame(rows, index=index, columns=list(wording.Reading._fields))

    def __str__(self) -> str:
        schema = self._read.data.schema
        words = wording.in_words(schema, self.rows, most=len(schema.fields))
        return "\n".join([words, *map(wording.wrapped, schema.doubts)])

    def __repr__(self) -> str:
        return f"<Table: {counted(self.rows, 'row')}, {counted(len(self.variables), 'variable')}>"

    def __getstate__(self) -> dict[str, Any]:
        return stored.state_of(self._read.data) | {"cells": list(map(tuple, self._read.cells))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = state if "schema" in state else stored.migrated(state)
        data, cells = stored.dataset_from(state), [Column(*column) for column in state["cells"]]
        self._read = Read(replace(data, identifiers=identifiers_among(cells, data.schema)), cells)


def as_table(data: Any, policy: Policy = DEFAULT, **options: Any) -> Table:
    """Returns a table for use within one call: it may share its numbers with `data`."""
    return data if isinstance(data, Table) and not options else _table(_read(data, options, policy))


def dataset_of(data: Any) -> Dataset:
    """Returns the variables of any table, each as its own kind. This is the way in for all other subjects."""
    return as_table(data)._read.data


def checked_dataset(data: Any) -> Dataset:
    """Returns the rows that hold a value, and warns of how they were read. Refuses too few to learn from."""
    found = dataset_of(data).without_blank_rows()
    if max(found.rows, found.size) < LEAST_ROWS:
        raise DataError(
            f"The table has only {counted(found.rows, 'row')}, which is too few to learn anything from."
        )
    wording.warn_of_reading(found.schema)
    return found


def dataset_as_given(table: Table) -> Dataset:
    """Returns the variables as numbers or labels, for a score that gives them a kind of its own."""
    data, cells = table._read
    variables = set(data.names)
    return replace(data, columns=tuple(c for c in cells if c.name in variables) or data.columns)


def keeping(table: Table, columns: Iterable[Hashable]) -> Table:
    """Returns the table with these columns as variables, even those that a rule would ignore."""
    (data, cells), wanted = table._read, set(columns)
    if not (ignored := wanted & data.schema.ignored_unasked.keys()):
        return table
    numbers = {column.name for column in cells if column.labels is None} & ignored
    # Or else another of them would be ignored as a linear function, in the place of the one that stays.
    continuous = {column.name for column in data.columns if column.labels is None} & wanted
    return as_table(table, continuous=numbers | continuous, discrete=ignored - numbers)


def without_incomplete_rows(table: Table) -> Table:
    """Returns the table of the complete rows, and warns if those are the fewer."""
    data, cells = table._read
    if not data.incomplete:
        return table
    complete, schema = complete_rows(data.columns), data.schema
    if not complete.any():
        raise DataError(f"No row is complete: values are missing from {listed(data.incomplete)}.")
    if 2 * complete.sum() < data.rows:
        warn(f"Only {complete.sum():,} of {data.rows:,} rows are complete, and the rest are left out.")
    # A column that was ignored among all the rows stays so.
    ignored = schema.ignored_unasked
    readers = {c.name: partial(c.take, complete) for c in cells if c.name not in ignored}
    options = replace(Options().over(schema.options), drop_missing=True)
    data, cells = read_rows(Source(readers, Notes(settled=True)), options, DEFAULT)
    schema = replace(schema, fields={**schema.fields, **data.schema.fields}, options=options)
    return _table(Read(replace(data, schema=schema), cells))


def table_of_file(
    file: TableFile,
    policy: Policy = DEFAULT,
    *,
    names: Mapping[Hashable, Hashable] | None = None,
    **options: Any,
) -> Table:
    """Returns the table in a file, with `names` in place of some of its headings."""
    names, content = names or {}, file.content
    if not isinstance(content, contents.Covariance):
        source = file_source(file, names)
        chosen = Options.of(source.readers, **options)
        return _table(read_rows(without_row_names(source, chosen), chosen, policy))
    try:
        matrix, keys = checked_covariance(content.matrix, [names.get(key, key) for key in content.names])
    except DataError as error:
        raise DataError(f"{file.name}: {error}") from None
    schema = Schema({}, origin=Origin(file.name, file.sha256, file.layout))
    data = Covariance.of(schema, keys, matrix, content.rows)
    return _table(read_covariance(data, Options.of(keys, **options), policy))


def _table(read: Read) -> Table:
    table = object.__new__(Table)
    table._read = read
    return table


def _read(given: Any, options: Mapping[str, Any], policy: Policy, *, copy: bool = False) -> Read:
    if isinstance(given, str | os.PathLike):
        return table_of_file(read_file(given), policy, **options)._read
    if not isinstance(given, Table):
        readers = column_readers(given, copy=copy)
        return read_rows(Source(readers, Notes()), Options.of(readers, **options), policy)
    data, cells = given._read
    if isinstance(data, Covariance):
        return read_covariance(data, Options.of(data.names, **options), policy)
    source = Source(
        {column.name: column._replace for column in cells}, Notes(settled=True), data.schema.origin
    )
    return read_rows(source, Options.of(source.readers, **options).over(data.schema.options), policy)


def read_table(
    path: str | os.PathLike[str],
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Table:
    """Reads a table from delimited text, xlsx, Parquet, SPSS, Stata or SAS, or a covariance in Tetrad's form.

    A column whose values all have value labels is read as those labels, in the order of their codes. Codes
    that the file declares as missing are missing values, and `na` takes a code or its label.

    The layout is found from the file. Where it could be read in two ways, the error names the option to give.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        delimiter: The character between cells.
        decimal: The decimal mark, "." or ",".
        header_line: The line that holds the names of the columns, counting from 1.
        sheet: The sheet of a workbook.
        encoding: The encoding of text that is neither Unicode nor Windows-1252, or that a file misstates.
        **options: The options of `Table`, such as `discrete`, `ignore` and `na`.

    Raises:
        FormatError: The file is damaged or ambiguous. The message gives the line.
        DataError: No column is usable, or an option does not fit the data.
        LimitError: The file is too large.
        ImportError: The format needs the extra `tables`.

    Examples:
        >>> compelled.read_table("examples/lawn.csv", ignore=["umbrellas"])
        <Table: 1,000 rows, 6 variables>
    """
    file = read_file(path, Layout(encoding, delimiter, decimal, header_line, sheet))
    return table_of_file(file, DEFAULT, names={}, **options)
