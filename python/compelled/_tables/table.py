"""A table of data, and how each of its columns is read."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._base.names import Node, View
from compelled._base.options import whole_number
from compelled._base.text import counted, listing, name
from compelled._errors import DataError, warn
from compelled._tables import outliers, summary
from compelled._tables.cells import CellReader
from compelled._tables.columns import Column, as_states, column_readers
from compelled._tables.covariance import checked_covariance, is_covariance
from compelled._tables.experiments import Targets, set_rows
from compelled._tables.kinds import CONTINUOUS, DISCRETE, IGNORED, judge
from compelled._tables.notes import Notes
from compelled._tables.options import Marks, Options
from compelled._tables.summary import Reading

if TYPE_CHECKING:
    import pandas as pd

    from compelled._files.tables.reading import TableFile

# Any two rows lie on a line, and make every two columns that vary look dependent.
_LEAST_ROWS = 3
# Beyond this a float cannot count.
_MAX_SAMPLE_SIZE = 2.0**53
_ROLES = {"ignore": "as asked", "weights": "the weights", "experiment": "the experiments"}


class Origin(NamedTuple):
    """The file that a table came from."""

    name: str
    sha256: str


class Table:
    """Data, and how each of its columns is read. It is immutable, and is accepted wherever a table is.

    Labels and numbers with two values are discrete, and numbers with many values are continuous. For numbers
    with a few values, the data decides whether they are grades or codes. Identifiers, dates, free text, empty
    columns and measurements that are linear functions of others are left out. Print the table to see why.

    Args:
        data: A pandas, polars or Arrow table, a NumPy array, the path of a file, or another `Table`.
        discrete: Columns to read as states, whatever they hold.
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

    #: The variables as judged. Measurements are floats with NaN in gaps; states are codes with -1 in gaps.
    _columns: list[Column]
    #: The variables as numbers or labels, before they were judged.
    _raw: list[Column]
    #: Every column that could be read, from which another table may be made.
    _all: list[Column]
    _readings: dict[Hashable, Reading]
    _options: Options
    _rows: int
    _weights: NDArray[np.float64] | None = None
    _covariance: NDArray[np.float64] | None = None
    _set_rows: dict[Hashable, NDArray[np.bool_]]
    _doubts: list[str]
    _origin: Origin | None = None
    #: Whether it was read for a named score: no column is left out unasked, and codes stay codes.
    _literal = False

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
        self._load(data, {**kinds, **roles, "na": na}, copy=True)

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
        table = object.__new__(cls)
        table._take_covariance(
            *checked_covariance(matrix, names), whole_number("rows", rows, None), Options()
        )
        return table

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

    def _warn(self) -> None:
        """Gives the one warning about clutter and doubts. Refuses a table that is too short to learn from."""
        size = self._rows if self._weights is None else max(self._rows, self._weights.sum())
        if size < _LEAST_ROWS and not self._literal:
            raise DataError(
                f"The table has only {counted(self._rows, 'row')}, which is too few to learn anything from."
            )
        roles = self._options.roles
        clutter = {key: reason for key, reason in self._left_out.items() if key not in roles}
        constant = [c.name for c in self._columns if c.labels and len(c.labels) == 1 and c.name not in roles]
        if message := summary.warning(clutter, [] if self._literal else constant, self._doubts):
            warn(message)

    def _load(
        self, data: Any, given: Mapping[str, Any], *, copy: bool = False, literal: bool = False
    ) -> None:
        self._literal = literal
        if isinstance(data, str | os.PathLike):
            from compelled._files.tables.reading import read_file

            self._take_file(read_file(data), given)
        elif isinstance(data, Table):
            self._take_table(data, given)
        else:
            readers = column_readers(data)
            self._take_cells(readers, Options.of(readers, **given), Notes(), copy=copy)

    def _take_file(self, file: TableFile, given: Mapping[str, Any]) -> None:
        self._origin = Origin(file.name, file.sha256)
        if file.observations is not None:
            try:
                matrix, names = checked_covariance(file.cells, None)
            except DataError as error:
                raise DataError(f"{file.name}: {error}") from None
            self._take_covariance(matrix, names, file.observations, Options.of(names, **given))
        else:
            readers = column_readers(file.cells)
            notes = Notes(file.name, file.line_of, file.decimal, file.usual_decimal)
            self._take_cells(readers, Options.of(readers, **given), notes)

    def _take_table(self, other: Table, given: Mapping[str, Any]) -> None:
        self._origin = other._origin
        if other._covariance is not None:
            options = Options.of(other.variables, **given)
            self._take_covariance(other._covariance, list(other.variables), other._rows, options)
        else:
            readers = {column.name: column._replace for column in other._all}
            self._take_cells(readers, Options.of(readers, **given).over(other._options), Notes())

    def _take_covariance(
        self, matrix: NDArray[np.float64], names: list[Hashable], rows: int, options: Options
    ) -> None:
        needing_rows = [role for role in options.roles.values() if role not in ("ignore", CONTINUOUS)]
        if needing_rows or options.na or options.column_na or options.targets:
            raise DataError(
                "A covariance matrix has no cells, so of the options for columns it takes only "
                + advice("{ignore}.")
            )
        if not _LEAST_ROWS <= rows <= _MAX_SAMPLE_SIZE:
            raise DataError(f"A covariance must come from {_LEAST_ROWS} to 2**53 rows, not from {rows:,}.")
        kept = [options.roles.get(key) != "ignore" for key in names]
        readings = Reading(IGNORED, _ROLES["ignore"], 0, 0), Reading(CONTINUOUS, "a covariance matrix", 0, 0)
        self._readings = {key: readings[keep] for key, keep in zip(names, kept, strict=True)}
        self._covariance, self._rows, self._options = matrix[np.ix_(kept, kept)], rows, options
        self._columns, self._raw, self._all, self._set_rows, self._doubts = [], [], [], {}, []
        self._require_variables()

    def _take_cells(
        self,
        readers: Mapping[Hashable, Callable[[], Column]],
        options: Options,
        notes: Notes,
        *,
        copy: bool = False,
    ) -> None:
        roles, experiment = options.roles, options.column("experiment")
        if options.targets and experiment is None:
            raise DataError(
                advice("{targets} explains the labels of a column, so name that in {experiment}.")
            )
        self._options, self._doubts = options, notes.doubts
        self._all = self._read(readers, notes, copy)
        self._weights = self._take_weights(notes)
        self._rows = len(self._all[0].values) if self._all else 0
        free = [column for column in self._all if roles.get(column.name) not in _ROLES]
        if not self._literal and not options.declared and is_covariance(free):
            raise _covariance_without_rows(notes.file)
        judged = judge(free, options.declared, self._weights, notes, literal=self._literal)
        for key, text in notes.spelling.items():
            if key in judged and judged[key].kind == DISCRETE:
                judged[key] = judged[key]._replace(column=as_states(text))
        self._columns = [column for kind, _, column in judged.values() if kind != IGNORED]
        kept = [column for column in free if judged[column.name].kind != IGNORED]
        self._raw = [notes.spelling.get(c.name, c) if judged[c.name].kind == DISCRETE else c for c in kept]
        gaps = {c.name: int(c.missing.sum()) for c in self._all if c.missing is not None}
        self._readings = {}
        for key in readers:
            unjudged = IGNORED, _ROLES.get(roles.get(key, ""), "lists or other compound values"), None
            kind, reason, column = judged.get(key, unjudged)
            states = len(column.labels or ()) if column and kind == DISCRETE else 0
            remarks = [] if kind == IGNORED else notes.remarks.get(key, [])
            self._readings[key] = Reading(kind, "; ".join([reason, *remarks]), states, gaps.get(key, 0))
        self._require_variables()
        measured = {column.name for column in self._columns if column.labels is None}
        numbers = [c for c in kept if c.labels is None and roles.get(c.name) != DISCRETE]
        outliers.doubt_sentinels(numbers, measured, notes)
        self._set_rows = {}
        for column in (column for column in self._all if column.name == experiment):
            others = [key for key in readers if roles.get(key) not in ("weights", "experiment")]
            found = set_rows(column, options.targets, others)
            self._set_rows = {key: rows for key, rows in found.items() if self._readings[key].kind != IGNORED}

    def _read(
        self, readers: Mapping[Hashable, Callable[[], Column]], notes: Notes, copy: bool
    ) -> list[Column]:
        """Returns the columns with their gaps and numbers, less any rows of totals."""
        options = self._options
        columns = []
        for key, read in readers.items():
            try:
                column = read()
            except DataError:
                if options.roles.get(key, "any" if self._literal else "ignore") != "ignore":
                    raise
            else:
                columns.append(column._replace(values=column.values.copy()) if copy else column)
        while outliers.is_labelled_total(columns):
            columns = _without_last_row(columns, notes)
        reader = CellReader(notes, options.na, options.column_na, options.declared, self._literal)
        read_ones = {
            c.name: c for c in reader.read(c for c in columns if options.roles.get(c.name) != "ignore")
        }
        columns = [read_ones.get(column.name, column) for column in columns]
        if outliers.is_sum_of_rows(list(read_ones.values())):
            columns = _without_last_row(columns, notes)
        return columns

    def _take_weights(self, notes: Notes) -> NDArray[np.float64] | None:
        """Returns the weights, and drops the rows of weight 0."""
        key = self._options.column("weights")
        if key is None:
            return None
        column = next(column for column in self._all if column.name == key)
        if column.labels is not None or column.missing is not None or column.values.min() < 0:
            raise DataError(f"The weights in {name(key)} must be numbers, none negative and none missing.")
        weights = column.values.astype(float)
        if not 1 - 1e-9 <= weights.sum() <= _MAX_SAMPLE_SIZE:
            raise DataError(
                f"The weights in {name(key)} add up to {weights.sum():g}. "
                "They are counts of rows, so their sum must be between 1 and 2**53."
            )
        if not weights.all():
            self._all = [column.take(weights > 0) for column in self._all]
            notes.spelling = {key: column.take(weights > 0) for key, column in notes.spelling.items()}
        return weights[weights > 0]

    def _require_variables(self) -> None:
        if not self.variables:
            reasons = listing([f"{name(key)} ({reason})" for key, reason in self._left_out.items()], str)
            raise DataError(
                f"The table has no usable column: it leaves out {reasons}. "
                + advice("To keep one, name it in {discrete} or {continuous}.")
            )


def _without_last_row(columns: list[Column], notes: Notes) -> list[Column]:
    place = notes.place(len(columns[0].values) - 1)
    notes.doubt(f"The last row ({place}) is left out: it is a summary of the others, such as their total.")
    notes.spelling = {key: column.take(slice(-1)) for key, column in notes.spelling.items()}
    shorter = [column.take(slice(-1)) for column in columns]
    return [column if column.labels is None else as_states(column) for column in shorter]


def _covariance_without_rows(file: str | None) -> DataError:
    return DataError(
        f"{file or 'The table'} looks like a covariance or correlation matrix, not like observations. "
        "Give it with its number of rows: "
        + either(
            "compelled.Table.from_covariance(matrix, rows).",
            "put that number alone on the file's first line, or use Table.from_covariance in Python.",
        )
    )


def as_table(data: Any, *, literal: bool = False, **options: Any) -> Table:
    """Returns a table for use within one call: it may share its numbers with `data`.

    With `literal`, which suits a named score, no column is left out unasked. `options` are those of `Table`.
    """
    if isinstance(data, Table) and not options:
        return data
    table = object.__new__(Table)
    table._load(data, options, literal=literal)
    return table


def table_of_file(file: TableFile, *, literal: bool = False, **options: Any) -> Table:
    """Returns the table in a file that has been split into cells."""
    table = object.__new__(Table)
    table._literal = literal
    table._take_file(file, options)
    return table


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
    from compelled._files.tables.reading import Layout, read_file

    return table_of_file(read_file(path, Layout(encoding, delimiter, decimal, header_line, sheet)), **options)
