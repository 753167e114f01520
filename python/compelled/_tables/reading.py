"""The one way from what a user hands over to a `Dataset`.

1. A `Source` gives the columns of a frame (`frames.py`) or of a file, as numbers or labels.
2. `cells.py` finds the missing values and the numbers written as text.
3. `rules.py` says which columns are variables, and of what kind.
4. The `Schema` records all that, beside the weights and the experiments.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compelled._base.advice import advice
from compelled._base.text import name
from compelled._errors import DataError
from compelled._table_files.contents import Grid, TableFile, Variables
from compelled._table_files.covariance import NEEDS_ROWS
from compelled._tables import outliers, rules
from compelled._tables.cells import CellReader, with_blank_state
from compelled._tables.columns import (
    Column,
    Floats,
    Mask,
    as_floats,
    as_states,
    blank_rows,
    labelled,
    listed,
    numeric,
)
from compelled._tables.covariance import is_covariance
from compelled._tables.dataset import Covariance, Dataset
from compelled._tables.experiments import check_set_values, listed_names, set_rows
from compelled._tables.frames import CompoundError, Readers, column_readers
from compelled._tables.notes import Notes
from compelled._tables.options import SINGLE_ROLES, WEIGHT_ROLES, Options, Role
from compelled._tables.redundancy import linear_functions_of_covariance
from compelled._tables.rules import Policy
from compelled._tables.scales import doubt_overruled, hint_at_scales, on_scales
from compelled._tables.schema import Field, Kind, Origin, Rule, Schema
from compelled._tables.survey import excess_design_effect, to_effective_size
from compelled._tables.wording import KEEP_IT, with_reasons

#: Any two rows lie on a line, and make every two columns that vary look dependent.
LEAST_ROWS = 3
# Beyond this a float cannot count.
_MAX_SIZE = 2.0**53
# Surveys seldom lose more than two thirds of their rows' worth to their weights.
_LEAST_WORTH = 0.25
_MAY_NAME_GROUPS = (Rule.IDENTIFIER, Rule.GROUP_IDENTIFIER, Rule.STORED)


class Source(NamedTuple):
    readers: Readers
    notes: Notes
    origin: Origin | None = None


class Read(NamedTuple):
    data: Dataset
    #: Every column before it was given a kind, from which the table can be read again.
    cells: Sequence[Column] = ()


def file_source(file: TableFile, names: Mapping[Hashable, Hashable]) -> Source:
    """Takes a file of rows, and a new name for any of its headings."""
    grid = file.content if isinstance(file.content, Grid) else None
    notes = Notes(file.name, grid, file.layout.decimal)
    readers: dict[Hashable, Callable[[], Column]] = {}
    columns = file.content.columns if isinstance(file.content, Grid | Variables) else {}
    for key, (values, texts, marks) in columns.items():
        readers[key] = (numeric(key, values) if texts is None else labelled(key, values, texts))._replace
        notes.marks[names.get(key, key)] = marks
    if grid:
        notes.doubts = [((), doubt) for doubt in grid.doubts]
        notes.remarks = {names.get(key, key): [remark] for key, remark in grid.remarks.items()}
    elif isinstance(file.content, Variables):
        notes.value_labels = {names.get(key, key): v for key, v in file.content.value_labels.items()}
        if lost := file.content.lost_labels:
            notes.doubt(
                f"The file lacks the value labels of {listed(lost)}, so the codes are read as numbers."
            )

    def renamed(key: Hashable, read: Callable[[], Column]) -> Callable[[], Column]:
        return lambda: read()._replace(name=names.get(key, key))

    found = readers or column_readers(file.content)
    origin = Origin(file.name, file.sha256, file.layout)
    return Source({names.get(key, key): renamed(key, read) for key, read in found.items()}, notes, origin)


def without_row_names(source: Source, options: Options) -> Source:
    """Passes over a file's column of row names, unless an option gives it a role."""
    key = source.notes.grid.row_names if source.notes.grid else None
    if key is None or key in options.roles:
        return source
    return source._replace(readers={other: read for other, read in source.readers.items() if other != key})


def read_rows(source: Source, options: Options, policy: Policy) -> Read:
    """Takes all the steps."""
    roles, declared, notes = options.roles, options.declared, source.notes
    if options.targets and not options.columns(Role.EXPERIMENT):
        raise DataError(advice("{targets} explains the labels of a column, so name that in {experiment}."))
    cells = _cleaned(source, options, policy)
    weights = weights_in(cells, options)
    if weights is not None and not weights.all():
        cells, weights = _rows_of(cells, weights > 0, notes), weights[weights > 0]
    cells = [with_blank_state(c, notes) if roles.get(c.name) is Role.CATEGORICAL else c for c in cells]
    free = [column for column in cells if column.name not in roles or column.name in declared]
    if not declared and is_covariance(free):
        raise DataError(f"{notes.file or 'The table'} " + NEEDS_ROWS)

    scaled = on_scales([c for c in free if roles.get(c.name) is not Role.CONTINUOUS], options.scales, notes)
    notes.spelling = {key: column for key, column in notes.spelling.items() if key not in scaled}
    cells, free = ([scaled.get(column.name, column) for column in columns] for columns in (cells, free))
    if weights is not None and options.columns(Role.SAMPLING_WEIGHTS):
        weights = to_effective_size(weights, ~blank_rows(free))

    judged = rules.judge(free, declared, scaled.keys(), weights, policy)
    _doubt_values(free, judged.schema, options, notes)
    # Text that proves to be categorical keeps its spelling.
    spelled = {
        key: notes.spelling[key] for x in judged.categorical if (key := judged.names[x]) in notes.spelling
    }
    cells = [spelled.get(column.name, column) for column in cells]
    columns = tuple(as_states(spelled[c.name]) if c.name in spelled else c for c in judged.columns)

    if weights is not None and options.columns(Role.SAMPLING_WEIGHTS):
        weights = _discounted(weights, columns, notes)
    if policy.guesses_at_text:
        guessed = {
            key for key in scaled if key not in roles and judged.schema.fields[key].kind is Kind.CATEGORICAL
        }
        doubt_overruled((column for column in columns if column.name in guessed), notes)
        hint_at_scales((column for column in columns if column.name not in roles), notes)
    schema = _schema(source, options, judged, cells)
    rows_set = {}
    for column in cells:
        if roles.get(column.name) is Role.EXPERIMENT:
            others = [key for key in source.readers if roles.get(key) not in SINGLE_ROLES]
            rows_set = set_rows(column, options.targets, others)
    rows_set = {key: rows for key, rows in rows_set.items() if schema.fields[key].kind is not Kind.IGNORED}
    check_set_values(columns, rows_set)
    return Read(Dataset(schema, columns, weights, rows_set, identifiers_among(cells, schema)), cells)


def read_covariance(data: Covariance, options: Options, policy: Policy) -> Read:
    """Leaves out the variables that the options or the rules call for."""
    needs_cells = set(options.roles.values()) - {Role.IGNORE, Role.CONTINUOUS}
    if needs_cells or options.na or options.column_na or options.targets or options.scales:
        raise DataError(
            advice("A covariance matrix has no cells, so {ignore} is its only option for columns.")
        )
    if not LEAST_ROWS <= data.rows <= _MAX_SIZE:
        raise DataError(f"A covariance must come from {LEAST_ROWS} to 2**53 rows, not from {data.rows:,}.")
    fields = {key: Field(Kind.CONTINUOUS, Rule.COVARIANCE, role=options.roles.get(key)) for key in data.names}
    fields |= dict.fromkeys(
        options.columns(Role.IGNORE), Field(Kind.IGNORED, Rule.DECLARED, role=Role.IGNORE)
    )
    if rules.redundant in policy.table_rules:
        kept = data.only(key for key in data.names if fields[key].kind is not Kind.IGNORED)
        fields |= {
            key: f for key, f in linear_functions_of_covariance(kept).items() if key not in options.roles
        }
    schema = _usable(Schema(fields, options, data.schema.origin))
    return Read(
        replace(data.only(key for key in fields if fields[key].kind is not Kind.IGNORED), schema=schema)
    )


def weights_in(cells: Sequence[Column], options: Options) -> Floats | None:
    """Returns the checked weights, some of which may be 0."""
    found = [column for column in cells if options.roles.get(column.name) in WEIGHT_ROLES]
    if len(found) > 1:
        raise DataError(advice("A table takes {weights} or {sampling_weights}, but not both."))
    for column in found:
        key, weights = column.name, None if column.labels is not None else as_floats(column).values
        if weights is not None and column.missing is not None:
            # A row that is blank throughout needs no weight.
            weights = np.where(blank_rows(cells), 0, weights)
        if weights is None or not (weights >= 0).all():
            raise DataError(f"The weights in {name(key)} must be numbers, none negative and none missing.")
        if options.roles[key] is Role.WEIGHTS:
            check_total(float(weights.sum()), key)
        elif not weights.any():
            raise DataError(f"The weights in {name(key)} are all 0.")
        return weights.copy()
    return None


def _discounted(weights: Floats, columns: Sequence[Column], notes: Notes) -> Floats:
    """Lowers sampling weights that go with some column, and says so if the rows are worth few."""
    effect, column = excess_design_effect(columns, weights)
    used = ~blank_rows(columns)
    rows, size = int(used.sum()), float(weights[used].sum()) / effect
    if column is not None or size < _LEAST_WORTH * rows:
        cause = f"are large in a small part of {name(column.name)}" if column else "are very unequal"
        notes.doubt(
            f"The sampling weights {cause}, so the {rows:,} rows count as {size:,.0f}, and fewer edges can "
            f"be found. The largest weight is {weights.max() / np.median(weights):,.0f} times the median. "
            "Trimming the largest keeps more evidence, with some bias."
        )
    return weights / effect


def check_total(total: float, key: Hashable) -> None:
    # Shares that add up to 1 may fall short of it by rounding.
    if not 1 <= round(total, 9) <= _MAX_SIZE:
        raise DataError(
            f"The weights in {name(key)} add up to {total:g}. They are counts of rows, so their sum must be "
            "between 1 and 2**53. " + advice("Give a survey's weights as {sampling_weights}, at any scale.")
        )


def identifiers_among(cells: Sequence[Column], schema: Schema) -> tuple[Column, ...]:
    """Returns the labels and serial numbers that are no variables."""
    ignored = {key: field for key, field in schema.ignored.items() if field.role is not Role.EXPERIMENT}
    columns = [column for column in cells if column.name in ignored]
    return tuple(c for c in columns if c.labels is not None or ignored[c.name].rule in _MAY_NAME_GROUPS)


def _cleaned(source: Source, options: Options, policy: Policy) -> list[Column]:
    """Returns the columns with their missing values and numbers, less any rows of totals."""
    columns, notes = [], source.notes
    for key, read in source.readers.items():
        try:
            columns.append(read())
        except CompoundError as error:
            if options.roles.get(key) is Role.EXPERIMENT:
                columns.append(listed_names(key, error.cells()))
            elif options.roles.get(key, Role.IGNORE) is not Role.IGNORE:
                raise
    while outliers.is_labelled_total(columns):
        columns = _without_last_row(columns, notes)
    wanted = [column for column in columns if options.roles.get(column.name) is not Role.IGNORE]
    cleaned = {c.name: c for c in CellReader(notes, options, policy.guesses_at_text).read(wanted)}
    columns = [cleaned.get(column.name, column) for column in columns]
    return _without_last_row(columns, notes) if outliers.is_sum_of_rows(list(cleaned.values())) else columns


def _without_last_row(columns: list[Column], notes: Notes) -> list[Column]:
    place = notes.place(len(columns[0].values) - 1)
    notes.doubt(f"The last row ({place}) is left out: it sums up the others, as a row of totals does.")
    shorter = _rows_of(columns, slice(-1), notes)
    return [column if column.labels is None else as_states(column) for column in shorter]


def _rows_of(columns: list[Column], rows: Mask | slice, notes: Notes) -> list[Column]:
    notes.spelling = {key: column.take(rows) for key, column in notes.spelling.items()}
    return [column.take(rows) for column in columns]


def _doubt_values(cells: Sequence[Column], judged: Schema, options: Options, notes: Notes) -> None:
    """Notes blanks that may be a state, and numbers that may mark missing values."""
    free = [(c, judged.fields[c.name]) for c in cells if options.roles.get(c.name) is not Role.CATEGORICAL]
    ticks = [c.name for c, field in free if field.rule is Rule.CONSTANT and c.missing is not None]
    if ticks := [key for key in ticks if key not in options.roles]:
        notes.doubt(
            f"The blanks in {listed(ticks)} are read as missing, which leaves one value. "
            + advice("If they are a second state, as of a checkbox, say {discrete}.", discrete=ticks)
        )
    numbers = [c for c, field in free if c.labels is None and field.kind is not Kind.IGNORED]
    continuous = {c.name for c, field in free if field.kind is not Kind.CATEGORICAL}
    outliers.doubt_sentinels(numbers, continuous, notes)


def _schema(source: Source, options: Options, judged: Dataset, cells: Sequence[Column]) -> Schema:
    kinds = judged.schema.fields
    states = {c.name: len(c.labels or ()) * (kinds[c.name].kind is Kind.CATEGORICAL) for c in judged.columns}
    missing = {c.name: int(np.count_nonzero(c.missing)) for c in cells if c.missing is not None}
    fields = {}
    for key in source.readers:
        role = options.roles.get(key)
        field = judged.schema.fields.get(key) or Field(Kind.IGNORED, Rule.DECLARED if role else Rule.COMPOUND)
        remarks = tuple(source.notes.remarks.get(key, ())) if key in states else ()
        fields[key] = field._replace(
            role=role, states=states.get(key, 0), missing=missing.get(key, 0), remarks=remarks
        )
    doubts = tuple(doubt for about, doubt in source.notes.doubts if not about or about[0] in states)
    return _usable(Schema(fields, options, source.origin, doubts))


def _usable(schema: Schema) -> Schema:
    if len(schema.ignored) == len(schema.fields):
        leaves = f"The table has no usable column: it leaves out {with_reasons(schema.fields)}. "
        raise DataError(leaves + KEEP_IT + ".")
    return schema
