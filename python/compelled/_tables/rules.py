"""The rules that say what kind of variable a column is, or that it is none. They are our own.

`COLUMN_RULES` are tried in order on each column that the user has not declared, and the first that answers
decides. `TABLE_RULES` then revise that in the light of the other columns. No rule looks at the size of a
measured number, so units do not matter. A new kind of column needs a `Rule`, its words, and a function here.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compelled._tables.columns import Column, Floats, as_floats, as_states, is_constant, is_whole
from compelled._tables.dataset import Dataset
from compelled._tables.numerals import is_date
from compelled._tables.options import Role
from compelled._tables.ordinal import ordinal_columns
from compelled._tables.redundancy import linear_functions
from compelled._tables.schema import Field, Kind, Rule, Schema

#: So few different values are taken for states, unless they hardly repeat.
MAX_CODES = 20
# Numbers with more values than this are continuous. Lists of arbitrary codes are seldom longer.
_MAX_LEVELS = 30
# Codes repeat: with fewer rows than this for each value, numbers are continuous.
_ROWS_PER_CODE = 3
# Nearly all, which leaves room for a few repeats or misprints.
_NEARLY_ALL = 0.9
# In fewer rows than this, all values may differ by chance.
_FEW_ROWS = 8
# Labels of this many words, on average, are sentences.
_WORDS_OF_FREE_TEXT = 4
# Sorted serial numbers lie within this share of their range from a straight line. A sorted bell does not.
_SERIAL_WOBBLE = 0.12
# A scale with more steps than this would leave some of them unused.
_MANY_GROUPS = 50
# The labels that are looked at to tell dates and sentences.
_SAMPLE = 200

_ID = re.compile(r"id|uuid|guid|identifier", re.IGNORECASE)
_ID_OF_SOMETHING = re.compile(r"(?i:.*[\W_](?:id|uuid|guid|identifier)|id[\W_].*)|.*[a-z](?:Id|ID)")
_DATE = re.compile(r"date|datetime|timestamp|\w+[ _.](?<!to.)date", re.IGNORECASE)
_YEAR = re.compile(r"\d{4}")


class Profile:
    """What the rules ask about one column."""

    def __init__(self, column: Column, weights: Floats | None, is_on_scale: bool) -> None:
        #: Whether the user gave its order in `ordered`, and not only by its type.
        self.is_on_scale = is_on_scale
        self.column, self.values, self.is_text = column, column.present(), column.labels is not None
        held = 0 if weights is None else weights if column.missing is None else weights[~column.missing]
        #: How many observations have a value.
        self.observations = max(len(self.values), float(np.sum(held)))

    @cached_property
    def states(self) -> Column:
        return as_states(self.column)

    @cached_property
    def count(self) -> float:
        """How many values differ. It is infinite for numbers that a glance shows to be continuous."""
        for some in () if self.is_text else (self.values[:64], self.values[:: 1 + len(self.values) // 500]):
            if len(set(some.tolist())) > _MAX_LEVELS:
                return np.inf
        return len(self.states.labels or ())

    @property
    def is_all_different(self) -> bool:
        return self.observations >= _FEW_ROWS and _NEARLY_ALL * self.observations < self.count

    @property
    def is_diverse(self) -> bool:
        """Whether it has too many different values to be a plain categorical column."""
        return self.count > MAX_CODES or self.is_all_different

    @property
    def some_labels(self) -> Sequence[object]:
        labels = (self.states.labels or ()) if self.is_text else ()
        return labels[:: max(1, len(labels) // _SAMPLE)]

    @cached_property
    def integers(self) -> Floats | None:
        """The different numbers of the column, if they are whole and floats can count them."""
        if self.is_text or not is_whole(self.values):
            return None
        distinct = np.array(self.states.labels if self.count < np.inf else np.unique(self.values), float)
        return distinct if len(distinct) and 0 < float(distinct[-1]) - float(distinct[0]) < 2**53 else None

    @property
    def is_sorted(self) -> bool:
        return bool(
            np.all(self.values[1:] >= self.values[:-1]) or np.all(self.values[1:] <= self.values[:-1])
        )


def _ignored(rule: Rule, applies: object) -> Field | None:
    return Field(Kind.IGNORED, rule) if applies else None


def empty(it: Profile) -> Field | None:
    is_blank = it.count == 1 and it.is_text and not str(it.some_labels[0]).strip()
    return _ignored(Rule.EMPTY, it.count == 0 or is_blank)


def scale(it: Profile) -> Field | None:
    return labels(it) if it.is_on_scale else None


def dates(it: Profile) -> Field | None:
    # Among a few labels, "1:20" and "10-20-20" are more often ratios, so a year must show.
    found = [v for v in it.some_labels if is_date(v) and (it.is_diverse or _YEAR.search(str(v)))]
    return _ignored(Rule.DATE, len(found) > _NEARLY_ALL * len(it.some_labels))


def free_text(it: Profile) -> Field | None:
    if not (it.is_text and it.is_diverse):
        return None
    words = np.mean([len(str(label).split()) for label in it.some_labels])
    # The answers to a question may be sentences too, but they are given again and again.
    once = np.count_nonzero(np.bincount(it.values) == 1)
    return _ignored(Rule.FREE_TEXT, words >= _WORDS_OF_FREE_TEXT and 2 * once > it.count)


def labels_of_rows(it: Profile) -> Field | None:
    return _ignored(Rule.IDENTIFIER, it.is_text and it.is_diverse and 2 * it.count > it.observations)


def named_date(it: Profile) -> Field | None:
    return _ignored(Rule.DATE, _DATE.fullmatch(str(it.column.name)) and it.is_diverse)


def named_identifier(it: Profile) -> Field | None:
    heading = str(it.column.name)
    # A "region_id" with a few values is a variable.
    of_something = _ID_OF_SOMETHING.fullmatch(heading) and it.is_diverse
    of_something = of_something and (it.is_text or it.integers is not None)
    return _ignored(Rule.IDENTIFIER, (_ID.fullmatch(heading) and it.count > 2) or of_something)


def packed_dates(it: Profile) -> Field | None:
    """Tells numbers such as 20240131."""
    if it.integers is None or it.integers[0] < 1900_01_01 or it.integers[-1] > 2100_12_31:
        return None
    months, days = it.integers // 100 % 100, it.integers % 100
    return _ignored(Rule.DATE, np.all((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)))


def serial_numbers(it: Profile) -> Field | None:
    if it.integers is None or not _FEW_ROWS <= len(it.integers) == it.observations:
        return None
    count, span = len(it.integers), it.integers[-1] - it.integers[0]
    if count <= MAX_CODES:
        return _ignored(Rule.IDENTIFIER, it.is_sorted and it.integers[0] in (0, 1) and span == count - 1)
    wobble = np.abs((it.integers - it.integers[0]) / span - np.linspace(0, 1, count)).max()
    # Measured whole numbers this close together would repeat.
    return _ignored(Rule.IDENTIFIER, span < 2 * count or (it.is_sorted and wobble < _SERIAL_WOBBLE))


def numbered_groups(it: Profile) -> Field | None:
    if it.integers is None or it.integers[0] not in (0, 1):
        return None
    least = max(_MANY_GROUPS, _NEARLY_ALL * (it.integers[-1] - it.integers[0]))
    return _ignored(Rule.GROUP_IDENTIFIER, len(it.integers) > least and it.is_sorted)


def constant(it: Profile) -> Field | None:
    return Field(Kind.CATEGORICAL, Rule.CONSTANT) if it.count == 1 else None


def labels(it: Profile) -> Field | None:
    return Field(Kind.CATEGORICAL, Rule.LABELS) if it.is_text else None


def few_values(it: Profile) -> Field | None:
    is_few = it.count <= min(_MAX_LEVELS, max(2, it.observations / _ROWS_PER_CODE))
    return Field(Kind.CATEGORICAL, Rule.FEW_VALUES) if is_few else None


def few_integers(it: Profile) -> Field | None:
    is_few = it.count <= 1 or (it.count <= MAX_CODES and is_whole(it.values))
    return Field(Kind.CATEGORICAL, Rule.FEW_VALUES) if is_few else None


def numbers(it: Profile) -> Field:
    return Field(Kind.CONTINUOUS, Rule.MANY_VALUES if it.count > MAX_CODES else Rule.SELDOM_REPEATED)


Fields = dict[Hashable, Field]


def redundant(data: Dataset, profiles: Mapping[Hashable, Profile]) -> Fields:
    """Leaves out each continuous column that is a linear function of other numbers."""
    staying: list[Column] = []
    leaving: list[Column] = []
    for key in data.names:
        field, it = data.schema.fields[key], profiles[key]
        if not it.is_text and field.rule is not Rule.CONSTANT:
            # A few whole numbers can be read as states, and a copy of states is a variable.
            may_leave = field.rule is Rule.MANY_VALUES
            may_leave |= field.rule is Rule.SELDOM_REPEATED and not is_whole(it.values)
            (leaving if may_leave else staying).append(it.column)
    return linear_functions(staying, leaving)


def ordinal(data: Dataset, profiles: Mapping[Hashable, Profile]) -> Fields:
    """Finds the columns whose order means something, among those of a few numbers or of ordered labels."""
    rules = {key: data.schema.fields[key].rule for key in data.names}
    doubtful = {
        key: profiles[key].is_on_scale
        for key, rule in rules.items()
        if rule is Rule.FEW_VALUES or (rule is Rule.LABELS and profiles[key].column.ordered)
    }
    return {
        key: Field(Kind.ORDINAL, Rule.ORDERED_LABELS if profiles[key].is_text else Rule.ORDERED)
        for key in ordinal_columns(data, doubtful)
    }


class Policy(NamedTuple):
    """How much is guessed about a table."""

    column_rules: Sequence[Callable[[Profile], Field | None]]
    table_rules: Sequence[Callable[[Dataset, Mapping[Hashable, Profile]], Fields]]
    #: Whether "?" among words is a missing value, and a few prices such as "$5" are numbers.
    guesses_at_text: bool


COLUMN_RULES = [
    *(empty, scale, dates, free_text, labels_of_rows, named_date, named_identifier),
    *(packed_dates, serial_numbers, numbered_groups),
    *(constant, labels, few_values, numbers),
]
TABLE_RULES = [redundant, ordinal]

DEFAULT = Policy(COLUMN_RULES, TABLE_RULES, guesses_at_text=True)
#: For the file of a named score, which takes every column.
STRICT = Policy([labels, few_integers, numbers], [], guesses_at_text=False)


def judge(
    columns: Sequence[Column],
    roles: Mapping[Hashable, Role],
    on_scales: Collection[Hashable],
    weights: Floats | None,
    policy: Policy,
) -> Dataset:
    """Returns the variables among `columns`, with a schema of all of them."""
    profiles = {column.name: Profile(column, weights, column.name in on_scales) for column in columns}

    def by_itself(it: Profile) -> Field:
        if it.column.name not in roles:
            return next(filter(None, (rule(it) for rule in policy.column_rules)))
        if is_constant(it.column):
            return Field(Kind.CATEGORICAL, Rule.CONSTANT)
        is_categorical = roles[it.column.name] is Role.CATEGORICAL
        return Field(Kind.CATEGORICAL if is_categorical else Kind.CONTINUOUS, Rule.DECLARED)

    def revised(data: Dataset, fields: Fields) -> Dataset:
        read = {column.name: column for column in data.columns if column.name not in fields}
        for key, field in fields.items():
            if field.kind is not Kind.IGNORED:
                it = profiles[key]
                read[key] = (
                    it.states if it.is_text or field.kind is Kind.CATEGORICAL else as_floats(it.column)
                )
        variables = tuple(read[key] for key in profiles if key in read)
        return replace(data, schema=Schema({**data.schema.fields, **fields}), columns=variables)

    data = revised(Dataset(Schema({}), (), weights), {key: by_itself(it) for key, it in profiles.items()})
    for table_rule in policy.table_rules:
        data = revised(data, table_rule(data, profiles))
    return data
