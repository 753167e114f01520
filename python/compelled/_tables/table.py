"""A table of data, and how each of its columns is read."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node, View
from compelled._base.options import whole_number
from compelled._base.text import counted
from compelled._errors import DataError, warn
from compelled._table_files.contents import Layout, TableFile
from compelled._table_files.reading import read_file
from compelled._tables import contents, summary
from compelled._tables.columns import Column, as_states, column_readers, listed
from compelled._tables.contents import LEAST_ROWS, Contents, Origin
from compelled._tables.covariance import checked_covariance
from compelled._tables.experiments import Targets
from compelled._tables.kinds import IGNORED
from compelled._tables.notes import Notes
from compelled._tables.options import Marks, Options
from compelled._tables.summary import Reading

if TYPE_CHECKING:
    import pandas as pd


class Table:
    """Data, and how each of its columns is read. It is immutable, and is accepted wherever a table is.

    Labels and numbers with two values are discrete, and numbers with many values are continuous. For numbers
    with a few values, the data decides whether they are grades or codes. Identifiers, dates, free text, empty
    columns and measurements that are linear functions of others are left out. Print the table to see why.

    Args:
        data: A pandas, polars or Arrow table, a NumPy array, the path of a file, or another `Table`.
        discrete: Columns to read as states, whatever they hold. In one with a single value, such as a
            checkbox, the blanks are then the second state.
        continuous: Columns to read as measurements.
        ignore: Columns to leave out.
        na: Values that mark a missing cell, such as `[-999]`, or a mapping from columns to such values.
        weights: A column that says how many observations each row stands for.
        experiment: A column that names the variables that were set in each row, and is empty in a row that
            was only observed.
        targets: Maps other labels in that column to the variables that they set.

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

    # `Contents` says what each of these holds.
    _rows: int
    _readings: dict[Hashable, Reading]
    _options: Options
    _columns: list[Column]
    _raw: list[Column]
    _all: list[Column]
    _weights: NDArray[np.float64] | None
    _covariance: NDArray[np.float64] | None
    _set_rows: dict[Hashable, NDArray[np.bool_]]
    _doubts: list[str]
    _origin: Origin | None
    _literal: bool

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
    ) -> None:
        kinds = {"discrete": discrete, "continuous": continuous, "ignore": ignore}
        roles = {"weights": weights, "experiment": experiment, "targets": targets}
        self._hold(_contents(data, {**kinds, **roles, "na": na}, copy=True))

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
        return _table(contents.of_covariance(values, keys, whole_number("rows", rows, None), Options()))

    @property
    def rows(self) -> int:
        """The number of rows, not counting any of weight 0."""
        return self._rows

    @property
    def variables(self) -> View[Node]:
        """The columns that become nodes, in the table's order."""
        return View(key for key, reading in self._readings.items() if reading.kind != IGNORED)

    def to_frame(self) -> pd.DataFrame:
        """Returns the data as read: the variables, and any weights and experiments. Gaps are NaN.

        A table that was made from a covariance gives that matrix.
        """
        import pandas as pd

        if self._covariance is not None:
            names = pd.Index(self.variables, tupleize_cols=False)
            return pd.DataFrame(self._covariance.copy(), index=names, columns=names)
        roles = [self._options.column("weights"), self._options.column("experiment")]
        read = {c.name: c for c in [*self._raw, *(c for c in self._all if c.name in roles)]}
        cells: dict[Hashable, Any] = {}
        for column in (read[key] for key in self._readings if key in read):
            if column.labels is not None:
                states = as_states(column)
                labels = pd.Index(states.labels or [], tupleize_cols=False)
                cells[column.name] = pd.Categorical.from_codes(states.values, labels)
            else:
                gaps = column.missing
                cells[column.name] = column.values if gaps is None else np.where(gaps, np.nan, column.values)
        return pd.DataFrame(cells, copy=True)

    def summary(self) -> pd.DataFrame:
        """Returns a frame with a row for each column, which says how it was read.

        `kind` is "discrete", "continuous" or "ignored", and `reason` says why. `states` counts the states of
        a discrete column and is 0 for any other, and `missing` counts the gaps.
        """
        import pandas as pd

        index = pd.Index(list(self._readings), name="column", tupleize_cols=False)
        return pd.DataFrame(list(self._readings.values()), index=index, columns=list(Reading._fields))

    def __str__(self) -> str:
        words = summary.in_words(self._readings, self._rows, most=len(self._readings))
        return "\n".join([words, *map(summary.wrapped, self._doubts)])

    def __repr__(self) -> str:
        return f"<Table: {counted(self._rows, 'row')}, {counted(len(self.variables), 'variable')}>"

    def __getstate__(self) -> dict[str, Any]:
        """Gives only built-in types and arrays, so that any later release can open it."""
        lists = {key: list(map(tuple, getattr(self, f"_{key}"))) for key in ("columns", "raw", "all")}
        same = ("rows", "weights", "covariance", "set_rows", "doubts", "literal")
        return {
            **lists,
            **{key: getattr(self, f"_{key}") for key in same},
            "readings": {key: tuple(reading) for key, reading in self._readings.items()},
            "options": vars(self._options),
            "origin": self._origin and tuple(self._origin),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({f"_{key}": value for key, value in state.items()})
        for key in ("columns", "raw", "all"):
            setattr(self, f"_{key}", [Column(*column) for column in state[key]])
        self._readings = {key: Reading(*reading) for key, reading in state["readings"].items()}
        self._options = Options(**state["options"])
        self._origin = state["origin"] and Origin(*state["origin"])

    @property
    def _declared(self) -> dict[Hashable, str]:
        return self._options.declared

    @property
    def _left_out(self) -> dict[Hashable, str]:
        """The reason for each column that is no variable, whether it was asked for or not."""
        return {key: reading.reason for key, reading in self._readings.items() if reading.kind == IGNORED}

    @property
    def _clutter(self) -> dict[Hashable, str]:
        """The reason for each column that was left out unasked."""
        return {key: reason for key, reason in self._left_out.items() if key not in self._options.roles}

    def _warn(self) -> None:
        """Gives the one warning about clutter and doubts. Refuses a table that is too short to learn from."""
        size = self._rows if self._weights is None else max(self._rows, self._weights.sum())
        if size < LEAST_ROWS and not self._literal:
            raise DataError(
                f"The table has only {counted(self._rows, 'row')}, which is too few to learn anything from."
            )
        roles = self._options.roles
        constant = [c.name for c in self._columns if c.labels and len(c.labels) == 1 and c.name not in roles]
        if message := summary.warning(self._clutter, [] if self._literal else constant, self._doubts):
            warn(message)

    def _without_gaps(self) -> Table:
        """Returns the table of the complete rows, and warns if those are the fewer."""
        gaps = {column.name: column.missing for column in self._columns if column.missing is not None}
        if not gaps:
            return self
        complete = ~np.logical_or.reduce(list(gaps.values()))
        if not complete.any():
            raise DataError(f"No row is complete: values are missing from {listed(gaps)}.")
        if 2 * complete.sum() < self._rows:
            warn(f"Only {complete.sum():,} of {self._rows:,} rows are complete, and the rest are left out.")
        # Any other column was clutter among all the rows, and stays so.
        clutter = self._clutter
        kept = [c for c in self._all if c.name not in clutter]
        readers = {column.name: partial(column.take, complete) for column in kept}
        read = contents.of_cells(readers, Options().over(self._options), Notes(settled=True), self._literal)
        read.readings, read.doubts, read.origin = self._readings | read.readings, self._doubts, self._origin
        return _table(read)

    def _hold(self, read: Contents) -> None:
        vars(self).update({f"_{key}": value for key, value in vars(read).items()})


def as_table(data: Any, *, literal: bool = False, **options: Any) -> Table:
    """Returns a table for use within one call: it may share its numbers with `data`.

    With `literal`, which suits a named score, no column is left out unasked. `options` are those of `Table`.
    """
    return data if isinstance(data, Table) and not options else _table(_contents(data, options, literal))


def table_of_file(
    file: TableFile,
    *,
    names: Mapping[Hashable, Hashable] | None = None,
    literal: bool = False,
    **options: Any,
) -> Table:
    """Returns the table in a file, with `names` in place of some of its headings."""
    return _table(contents.of_file(file, options, literal, names or {}))


def _table(read: Contents) -> Table:
    table = object.__new__(Table)
    table._hold(read)
    return table


def _contents(data: Any, given: Mapping[str, Any], literal: bool = False, *, copy: bool = False) -> Contents:
    if isinstance(data, str | os.PathLike):
        return contents.of_file(read_file(data), given, literal, {})
    if not isinstance(data, Table):
        readers = column_readers(data, copy=copy)
        return contents.of_cells(readers, Options.of(readers, **given), Notes(), literal)
    if data._covariance is not None:
        names = data.variables
        read = contents.of_covariance(
            data._covariance, names, data._rows, Options.of(names, **given), literal
        )
    else:
        readers = {column.name: column._replace for column in data._all}
        read = contents.of_cells(
            readers, Options.of(readers, **given).over(data._options), Notes(settled=True), literal
        )
    read.origin = data._origin
    return read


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
    """Reads a table from delimited text, xlsx or Parquet, or a covariance matrix in Tetrad's form.

    The layout is found from the file. Where it could be read in two ways, the error names the option to give.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        delimiter: The character between cells.
        decimal: The decimal mark, "." or ",".
        header_line: The line that holds the names of the columns, counting from 1.
        sheet: The sheet of a workbook.
        encoding: The encoding of text that is neither Unicode nor Windows-1252.
        **options: The options of `Table`, such as `discrete`, `ignore` and `na`.

    Raises:
        FormatError: The file is damaged or ambiguous. The message gives the line.
        DataError: No column is usable, or an option does not fit the data.
        LimitError: The file is too large.

    Examples:
        >>> compelled.read_table("examples/lawn.csv", ignore=["umbrellas"])
        <Table: 1,000 rows, 6 variables>
    """
    return table_of_file(read_file(path, Layout(encoding, delimiter, decimal, header_line, sheet)), **options)
