"""The one place that judges whether a column is discrete, continuous or no variable at all.

Labels are discrete, and numbers that take many values are continuous. Numbers that take few values may be
grades or arbitrary codes, which `grades` tells from the data. The rules look at counts and at order, never
at the size of a number, so units do not matter. They are our own.

Some clutter is only likely: a date that repeats could be a state, and a column named "id" could be a
measurement. A complete table of one kind has always kept such a column, and still does, with a doubt.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice
from compelled._base.text import name
from compelled._tables.columns import Column, as_measurements, as_states, is_whole
from compelled._tables.grades import graded
from compelled._tables.notes import Notes
from compelled._tables.numerals import is_date
from compelled._tables.redundancy import redundant

DISCRETE, CONTINUOUS, IGNORED = "discrete", "continuous", "ignored"

#: So few different values are never clutter for certain, and a named score takes whole ones for states.
MAX_CODES = 20
# Numbers with more values than this are measurements. Lists of arbitrary codes are seldom longer.
_MAX_GRADES = 30
# Codes repeat: with fewer rows than this for each value, numbers are measurements.
_ROWS_PER_CODE = 3
# More labels than this cannot be states if most of them occur only once or twice.
_MANY_STATES = 100
# Labels name rows if at least this share of them differ.
_UNIQUE_SHARE = 0.9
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

_NAMED_ID = re.compile(r"(?i:(?:.*[\W_])?(?:id|uuid|guid|identifier)|id[\W_].*)|.*[a-z](?:Id|ID)")
_NAMED_DATE = re.compile(r"(?:date|datetime|timestamp)|\w+[ _.](?<!to.)date", re.IGNORECASE)


class Judgement(NamedTuple):
    """How a column is read and why. `column` holds its states or measurements."""

    kind: str
    reason: str
    column: Column


def judge(
    columns: Sequence[Column],
    declared: Mapping[Hashable, str],
    weights: NDArray[np.float64] | None,
    notes: Notes,
    *,
    literal: bool = False,
) -> dict[Hashable, Judgement]:
    """Judges each column. With `literal` none is left out, and whole numbers with few values are states."""
    judged = {
        column.name: _as_declared(column, declared[column.name])
        if column.name in declared
        else _by_values(column, weights, literal)
        for column in columns
    }
    if literal:
        return judged
    free = [column for column in columns if column.name not in declared]
    _leave_out_clutter(free, judged, weights, notes)
    _leave_out_redundant(columns, judged, declared)
    _find_grades(free, judged, weights)
    return judged


def _as_declared(column: Column, kind: str) -> Judgement:
    states = as_states(column) if kind == DISCRETE or is_constant(column) else None
    if states is None:
        return Judgement(kind, "as declared", as_measurements(column))
    return Judgement(DISCRETE, "as declared" if len(states.labels or ()) > 1 else "constant", states)


def is_constant(column: Column) -> bool:
    """Tells whether a column has at most one value, apart from its gaps."""
    values = column.present()
    return not len(values) or bool(values.min() == values.max())


def _by_values(column: Column, weights: NDArray[np.float64] | None, literal: bool) -> Judgement:
    if column.labels is None:
        values = column.present()
        # The first rows settle it for most measurements.
        many = len(set(values[: 2 * _MAX_GRADES].tolist())) > _MAX_GRADES
        if many or (len(values) > 1000 and len(np.unique(values[:: len(values) // 500])) > _MAX_GRADES):
            return Judgement(CONTINUOUS, "numbers with many values", as_measurements(column))
    states = as_states(column)
    count = len(states.labels or ())
    if count <= 1:
        return Judgement(DISCRETE, "constant" if count else "empty", states)
    if column.labels is not None:
        return Judgement(DISCRETE, "labels", states)
    if literal:
        few = count <= MAX_CODES and is_whole(values)
    else:
        few = count == 2 or count <= min(_MAX_GRADES, _observations(column, weights) / _ROWS_PER_CODE)
    if few:
        return Judgement(DISCRETE, "two values" if count == 2 else "numbers with few values", states)
    reason = "numbers with many values" if count > MAX_CODES else "numbers that seldom repeat"
    return Judgement(CONTINUOUS, reason, as_measurements(column))


def _observations(column: Column, weights: NDArray[np.float64] | None) -> float:
    """Returns how many observations have a value in the column."""
    rows = len(column.values) - (0 if column.missing is None else int(column.missing.sum()))
    if weights is None:
        return rows
    return max(rows, float((weights if column.missing is None else weights[~column.missing]).sum()))


def _leave_out_clutter(
    columns: Sequence[Column],
    judged: dict[Hashable, Judgement],
    weights: NDArray[np.float64] | None,
    notes: Notes,
) -> None:
    found = {}
    for column in columns:
        read = judged[column.name].column
        rows = _observations(column, weights)
        if read.labels == []:
            found[column.name] = "empty", True
        elif column.labels is not None:
            found[column.name] = _clutter_of_labels(read, rows)
        elif read.labels is None or len(read.labels) > MAX_CODES:
            found[column.name] = _clutter_of_numbers(column, rows)
    clutter = {key: (what, sure) for key, (what, sure) in found.items() if what}
    keeps = bool(clutter) and not any(sure for _, sure in clutter.values()) and _is_of_one_kind(columns)
    for key, (what, _) in clutter.items():
        if keeps:
            notes.doubt(
                f"{name(key)} is kept, but looks like {what}. "
                + advice("If so, say {ignore}; if not, ", ignore=[key])
                + advice(f"{{{judged[key].kind}}}.", **{judged[key].kind: [key]})
            )
        else:
            judged[key] = judged[key]._replace(kind=IGNORED, reason=what)


def _clutter_of_labels(column: Column, rows: float) -> tuple[str, bool]:
    """Returns what the labels are if they are no states, and whether that is certain."""
    labels = column.labels or []
    count = len(labels)
    if count == 1 and isinstance(labels[0], str) and not labels[0].strip():
        return "empty", False
    unique = count > _UNIQUE_SHARE * rows and rows >= _FEW_ROWS
    if count <= MAX_CODES and not unique:
        return "", False
    sure = count > MAX_CODES and (unique or (count > _MANY_STATES and 2 * count > rows))
    sample = labels[:: max(1, count // _SAMPLE)]
    if sum(map(is_date, sample)) > _UNIQUE_SHARE * len(sample):
        return "a date", sure
    if sum(len(str(label).split()) for label in sample) >= _WORDS_OF_FREE_TEXT * len(sample):
        # The answers to a question may be sentences too, but they are given again and again.
        once = np.count_nonzero(np.bincount(column.present()) == 1)
        return ("free text", sure) if sure or 2 * once > count else ("", False)
    likely = unique or 2 * count > rows or _NAMED_ID.fullmatch(str(column.name))
    return ("an identifier", sure) if likely else ("", False)


def _clutter_of_numbers(column: Column, rows: float) -> tuple[str, bool]:
    """Returns what the numbers are if they are no measurements, and whether that is certain."""
    values = column.present()
    if _NAMED_DATE.fullmatch(str(column.name)):
        return "a date", False
    if len(values) < _FEW_ROWS or not is_whole(values):
        return "", False
    distinct = np.unique(values).astype(float)
    count, span = len(distinct), float(distinct[-1]) - float(distinct[0])
    # Past this every float is whole.
    if not 0 < span < 2**53:
        return "", False
    in_order = bool(np.all(values[1:] >= values[:-1]) or np.all(values[1:] <= values[:-1]))
    if _are_packed_dates(distinct):
        return "a date", count == rows > MAX_CODES and in_order
    if count == rows and count > MAX_CODES:
        # Measured whole numbers this close together would repeat.
        wobble = np.abs((distinct - distinct[0]) / span - np.linspace(0, 1, count)).max()
        if span < 2 * count or (in_order and wobble < _SERIAL_WOBBLE):
            return "an identifier", True
    counts_up = in_order and distinct[0] in (0, 1)
    if _NAMED_ID.fullmatch(str(column.name)) or (counts_up and count == rows == span + 1):
        return "an identifier", False
    if counts_up and count > _MANY_GROUPS and count > _UNIQUE_SHARE * span:
        return "an identifier of groups", False
    return "", False


def _are_packed_dates(values: NDArray[Any]) -> bool:
    """Tells sorted numbers such as 20240131."""
    if values[0] < 1900_01_01 or values[-1] > 2100_12_31:
        return False
    months, days = values // 100 % 100, values % 100
    return bool(np.all((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)))


def _is_of_one_kind(columns: Sequence[Column]) -> bool:
    """Tells whether a table has no gaps, and only states or only measurements by the plainest reading."""
    if any(column.missing is not None for column in columns):
        return False
    return len({_by_values(column, None, literal=True).kind for column in columns}) == 1


def _leave_out_redundant(
    columns: Sequence[Column], judged: dict[Hashable, Judgement], declared: Mapping[Hashable, str]
) -> None:
    """Leaves out each measurement that is a linear function of other numbers."""
    staying: list[Column] = []
    leaving: list[Column] = []
    for column in columns:
        kind, reason, read = judged[column.name]
        if kind == CONTINUOUS:
            # Whole numbers with few values can be read as states, and a copy of states is a variable.
            few = reason == "numbers that seldom repeat" and is_whole(column.present())
            (staying if column.name in declared or few else leaving).append(read)
        elif kind == DISCRETE and column.labels is None and reason != "constant":
            staying.append(column)
    for key, reason in redundant(staying, leaving).items():
        judged[key] = judged[key]._replace(kind=IGNORED, reason=reason)


def _find_grades(
    columns: Sequence[Column], judged: dict[Hashable, Judgement], weights: NDArray[np.float64] | None
) -> None:
    doubtful = [column for column in columns if judged[column.name].reason == "numbers with few values"]
    variables = [read for kind, _, read in judged.values() if kind != IGNORED]
    grades = graded(variables, {column.name for column in doubtful}, weights)
    for column in doubtful:
        if column.name in grades:
            judged[column.name] = Judgement(
                CONTINUOUS, "a few numbers that act as grades", as_measurements(column)
            )
        else:
            judged[column.name] = judged[column.name]._replace(reason="a few numbers that act as codes")
