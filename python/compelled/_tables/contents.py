"""The steps from what a user hands over to the contents of a `Table`: read, clean, judge and describe."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice
from compelled._base.text import listing, name
from compelled._errors import DataError
from compelled._table_files.contents import Covariance, Grid, TableFile
from compelled._table_files.covariance import NEEDS_ROWS
from compelled._tables import checkboxes, outliers
from compelled._tables.cells import CellReader
from compelled._tables.columns import Column, as_states, column_readers, labelled, numeric
from compelled._tables.covariance import checked_covariance, is_covariance
from compelled._tables.experiments import check_set_values, set_rows
from compelled._tables.kinds import CONTINUOUS, DISCRETE, IGNORED, Judgement, judge
from compelled._tables.notes import Notes
from compelled._tables.options import Options
from compelled._tables.redundancy import redundant_covariances
from compelled._tables.summary import Reading

Readers = Mapping[Hashable, Callable[[], Column]]

#: Any two rows lie on a line, and make every two columns that vary look dependent.
LEAST_ROWS = 3
# Beyond this a float cannot count.
_MAX_SAMPLE_SIZE = 2.0**53
# The reason for each role that makes a column no variable.
_ROLES = {"ignore": "as asked", "weights": "the weights", "experiment": "the experiments"}


class Origin(NamedTuple):
    """The file that a table came from."""

    name: str
    sha256: str


@dataclass
class Contents:
    """A `Table` holds each of these as a private attribute."""

    rows: int
    #: How each column was read, whether it is a variable or not.
    readings: dict[Hashable, Reading]
    options: Options
    #: The variables as judged. Measurements are floats with NaN in gaps; states are codes with -1 in gaps.
    columns: list[Column] = field(default_factory=list)
    #: The variables as numbers or labels, before they were judged.
    raw: list[Column] = field(default_factory=list)
    #: Every column that could be read, from which another table may be made.
    all: list[Column] = field(default_factory=list)
    weights: NDArray[np.float64] | None = None
    #: With a covariance there are no cells, and the lists of columns are empty.
    covariance: NDArray[np.float64] | None = None
    #: For each variable that some experiment set, the rows in which it was set.
    set_rows: dict[Hashable, NDArray[np.bool_]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    origin: Origin | None = None
    #: Whether it was read for a named score: no column is left out unasked, and whole numbers stay codes.
    literal: bool = False

    def __post_init__(self) -> None:
        if all(reading.kind == IGNORED for reading in self.readings.values()):
            reasons = [f"{name(key)} ({reading.reason})" for key, reading in self.readings.items()]
            raise DataError(
                f"The table has no usable column: it leaves out {listing(reasons, str)}. "
                + advice("To keep one, name it in {discrete} or {continuous}.")
            )


def of_file(
    file: TableFile, given: Mapping[str, Any], literal: bool, names: Mapping[Hashable, Hashable]
) -> Contents:
    """`given` holds the arguments of `Table`, and `names` a new name for any of the headings."""
    content = file.content
    if isinstance(content, Covariance):
        try:
            matrix, keys = checked_covariance(content.matrix, [names.get(key, key) for key in content.names])
        except DataError as error:
            raise DataError(f"{file.name}: {error}") from None
        contents = of_covariance(matrix, keys, content.rows, Options.of(keys, **given), literal)
    else:
        grid = content if isinstance(content, Grid) else None
        notes = Notes(file.name, grid, file.layout.decimal)
        if grid:
            notes.marks = {names.get(key, key): cells.marks for key, cells in grid.columns.items()}
            notes.doubts = [((), doubt) for doubt in grid.doubts]
        readers = _grid_readers(grid) if grid else column_readers(content)
        readers = {names.get(key, key): _renamed(read, names.get(key, key)) for key, read in readers.items()}
        contents = of_cells(readers, Options.of(readers, **given), notes, literal)
    contents.origin = Origin(file.name, file.sha256)
    return contents


def _grid_readers(grid: Grid) -> Readers:
    return {
        key: (numeric(key, values) if texts is None else labelled(key, values, texts))._replace
        for key, (values, texts, _) in grid.columns.items()
    }


def _renamed(read: Callable[[], Column], key: Hashable) -> Callable[[], Column]:
    return lambda: read()._replace(name=key)


def of_covariance(
    matrix: NDArray[np.float64], names: Sequence[Hashable], rows: int, options: Options, literal: bool = False
) -> Contents:
    """Takes a matrix that has been checked."""
    needing_cells = [role for role in options.roles.values() if role not in ("ignore", CONTINUOUS)]
    if needing_cells or options.na or options.column_na or options.targets:
        raise DataError(
            advice("A covariance matrix has no cells, so {ignore} is its only option for columns.")
        )
    if not LEAST_ROWS <= rows <= _MAX_SAMPLE_SIZE:
        raise DataError(f"A covariance must come from {LEAST_ROWS} to 2**53 rows, not from {rows:,}.")
    left_out = {key: _ROLES[role] for key, role in options.roles.items() if role == "ignore"}
    if not literal:
        kept = [i for i, key in enumerate(names) if key not in left_out]
        found = redundant_covariances(matrix[np.ix_(kept, kept)], [names[i] for i in kept], rows)
        left_out |= {key: reason for key, reason in found.items() if key not in options.roles}
    kept = [i for i, key in enumerate(names) if key not in left_out]
    readings = {key: Reading(CONTINUOUS, "a covariance matrix", 0, 0) for key in names}
    readings |= {key: Reading(IGNORED, reason, 0, 0) for key, reason in left_out.items()}
    return Contents(rows, readings, options, covariance=matrix[np.ix_(kept, kept)], literal=literal)


def of_cells(readers: Readers, options: Options, notes: Notes, literal: bool = False) -> Contents:
    """Takes a function that reads each column."""
    roles, experiment = options.roles, options.column("experiment")
    if options.targets and experiment is None:
        raise DataError(advice("{targets} explains the labels of a column, so name that in {experiment}."))
    columns, weights = _weighed(_cleaned(readers, options, notes, literal), options.column("weights"), notes)
    columns = [checkboxes.with_blank_state(column, options.declared, notes) for column in columns]
    free = [column for column in columns if roles.get(column.name) not in _ROLES]
    if not options.declared and is_covariance(free):
        raise DataError(f"{notes.file or 'The table'} " + NEEDS_ROWS)
    judged = judge(free, options.declared, weights, notes, literal=literal)
    if not literal:
        checkboxes.doubt_blanks(judged, options.declared, notes)
    raw = [column for column in free if judged[column.name].kind != IGNORED]
    numbers = [column for column in raw if column.labels is None and roles.get(column.name) != DISCRETE]
    outliers.doubt_sentinels(numbers, {key for key in judged if judged[key].kind == CONTINUOUS}, notes)
    spelled = {
        key: text for key, text in notes.spelling.items() if key in judged and judged[key].kind == DISCRETE
    }
    variables = [as_states(spelled[c.name]) if c.name in spelled else judged[c.name].column for c in raw]
    gaps = {column.name: int(column.missing.sum()) for column in columns if column.missing is not None}
    readings = {
        key: _reading(key, judged.get(key), roles.get(key), gaps.get(key, 0), notes) for key in readers
    }
    rows_set = {}
    for column in columns:
        if column.name == experiment:
            others = [key for key in readers if roles.get(key) not in ("weights", "experiment")]
            rows_set = set_rows(column, options.targets, others)
    check_set_values(variables, rows_set)
    return Contents(
        len(columns[0].values) if columns else 0,
        readings,
        options,
        variables,
        [spelled.get(column.name, column) for column in raw],
        [spelled.get(column.name, column) for column in columns],
        weights,
        set_rows={key: rows for key, rows in rows_set.items() if readings[key].kind != IGNORED},
        doubts=[doubt for about, doubt in notes.doubts if not about or readings[about[0]].kind != IGNORED],
        literal=literal,
    )


def _reading(key: Hashable, judged: Judgement | None, role: str | None, gaps: int, notes: Notes) -> Reading:
    if judged is None:
        return Reading(IGNORED, _ROLES.get(role or "", "lists or other compound values"), 0, gaps)
    kind, reason, column = judged
    remarks = [] if kind == IGNORED else notes.remarks.get(key, [])
    return Reading(kind, "; ".join([reason, *remarks]), len(column.labels or ()) * (kind == DISCRETE), gaps)


def _cleaned(readers: Readers, options: Options, notes: Notes, literal: bool) -> list[Column]:
    """Returns the columns with their gaps and numbers, less any rows of totals."""
    columns = []
    for key, read in readers.items():
        try:
            columns.append(read())
        except DataError:
            if options.roles.get(key, "needed" if literal else "ignore") != "ignore":
                raise
    while outliers.is_labelled_total(columns):
        columns = _without_last_row(columns, notes)
    wanted = [column for column in columns if options.roles.get(column.name) != "ignore"]
    reader = CellReader(notes, options.na, options.column_na, options.declared, literal)
    cleaned = {column.name: column for column in reader.read(wanted)}
    columns = [cleaned.get(column.name, column) for column in columns]
    return _without_last_row(columns, notes) if outliers.is_sum_of_rows(list(cleaned.values())) else columns


def _without_last_row(columns: list[Column], notes: Notes) -> list[Column]:
    place = notes.place(len(columns[0].values) - 1)
    notes.doubt(f"The last row ({place}) is left out: it sums up the others, as a row of totals does.")
    shorter = _rows_of(columns, slice(-1), notes)
    return [column if column.labels is None else as_states(column) for column in shorter]


def _rows_of(columns: list[Column], rows: NDArray[np.bool_] | slice, notes: Notes) -> list[Column]:
    notes.spelling = {key: column.take(rows) for key, column in notes.spelling.items()}
    return [column.take(rows) for column in columns]


def _weighed(
    columns: list[Column], key: Hashable | None, notes: Notes
) -> tuple[list[Column], NDArray[np.float64] | None]:
    """Returns the columns without the rows of weight 0, and the weights."""
    if key is None:
        return columns, None
    column = next(column for column in columns if column.name == key)
    if column.labels is not None or column.missing is not None or column.values.min() < 0:
        raise DataError(f"The weights in {name(key)} must be numbers, none negative and none missing.")
    weights = column.values.astype(float)
    if not 1 <= round(weights.sum(), 9) <= _MAX_SAMPLE_SIZE:
        raise DataError(
            f"The weights in {name(key)} add up to {weights.sum():g}. "
            "They are counts of rows, so their sum must be between 1 and 2**53. Rescale them to add up to "
            "the number of observations."
        )
    return columns if weights.all() else _rows_of(columns, weights > 0, notes), weights[weights > 0]
