"""What the cells of a column say: which of them are missing, and which are numbers written as text.

Frames and files both pass through here. All the work is done on a column's different values, not its rows.
"""

from __future__ import annotations

import datetime
import numbers
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from compelled._base.advice import advice, either, private
from compelled._base.matching import look_alikes
from compelled._base.text import name
from compelled._errors import warn
from compelled._files.source import excerpt
from compelled._table_files.marks import MAYBE_STATES, NEVER_STATES, SIGNS, marks_missing
from compelled._tables import numerals
from compelled._tables.columns import (
    Column,
    as_states,
    first_infinite,
    is_constant,
    labelled,
    listed,
    numeric,
    with_labels,
)
from compelled._tables.notes import Notes
from compelled._tables.options import Options, Role
from compelled._tables.rules import MAX_CODES
from compelled._tables.value_labels import with_value_labels, without_labels

# A continuous column may have one stray word, such as "<0.1", for this many different numbers.
_NUMBERS_PER_STRAY = 10
# This many labels show whether most are numbers.
_SAMPLE = 100


class CellReader:
    """Reads the cells of one table's columns, and leaves what it did and doubts in `notes`.

    Unless it `guesses`, labels that may be states stay as they are.
    """

    def __init__(self, notes: Notes, options: Options, guesses: bool) -> None:
        self.notes, self.options, self.guesses = notes, options, guesses
        self.na, self.column_na, self.declared = options.na, options.column_na, options.declared
        self.matched: set[Any] = set()
        self.signs_among_numbers: set[str] = set()

    def read(self, columns: Iterable[Column]) -> list[Column]:
        """Returns the columns with their missing values marked, and with numbers in place of numerals."""
        columns = [self._without_marked_labels(column) for column in columns]
        columns = [self._without_marked_codes(column) for column in columns]
        columns = with_value_labels(columns, self.options, self.notes)
        for column in columns:
            self._note_missing(column, self.notes.marks.get(column.name, ()))
        written = {c.name: found for c in columns if c.labels and (found := self._numerals(c))}
        mark = self.notes.decimal or numerals.usual_mark(written.values(), self.notes.grid)
        columns = [self._numbers(c, written[c.name], mark) if c.name in written else c for c in columns]
        columns = [self._finite(c) if c.labels is None else self._labelled(c) for c in columns]
        given = dict.fromkeys([*self.na, *(mark for marks in self.column_na.values() for mark in marks)])
        # NA is the usual mark, and naming it is the way to say that there is no other.
        if unused := [mark for mark in given if mark not in self.matched and mark not in ("NA", "")]:
            warn(advice("The mark in {na} matches no cell: ") + f"{listed(unused)}.")
        return columns

    def _marks(self, column: Column) -> list[Any]:
        return [*self.na, *self.column_na.get(column.name, ())]

    def _without_marked_labels(self, column: Column) -> Column:
        if column.labels is None:
            return column
        missing: set[Any] = set() if self.notes.grid is None else {""} if self.na else {"", "NA"}
        for mark in self._marks(column):
            spellings = {mark, str(mark), *numerals.values_of(mark), *map(str, numerals.values_of(mark))}
            found = [v for v in column.labels if (v.strip() if isinstance(v, str) else v) in spellings]
            # True equals 1, but is not meant by it.
            if found := [v for v in found if isinstance(v, bool) == isinstance(mark, bool) or v == str(mark)]:
                self.matched.add(mark)
                missing.update(found)
        return _without(column, missing)

    def _without_marked_codes(self, column: Column) -> Column:
        """In a column with value labels, a mark may be a code or its label."""
        if not (labels := self.notes.value_labels.get(column.name)):
            return column
        marks = [mark for mark in self._marks(column) if mark in labels.values()]
        self.matched.update(marks)
        column = without_labels(column, labels, marks)
        return self._finite(column) if column.labels is None else column

    def _numerals(self, column: Column) -> numerals.Numerals | None:
        """Returns the column's numerals, if it is a column of numbers."""
        labels, kind = column.labels or [], self.declared.get(column.name)
        if (column.ordered and kind is None) or not any(isinstance(label, str) for label in labels):
            return None
        # A sample spares the work on the many labels of an identifier.
        sample = labels[:: len(labels) // _SAMPLE] if len(labels) > 2 * _SAMPLE and kind is None else ()
        if 2 * len(numerals.parse(sample).words) > len(sample):
            return None
        found = numerals.parse(labels)
        count = len(labels) - len(found.words)
        strays = [word for word in found.words if not marks_missing(word)]
        if kind is Role.CONTINUOUS:
            return found if count else None
        if count > MAX_CODES and kind is None:
            return found if len(strays) * _NUMBERS_PER_STRAY < count and not found.padded else None
        if found.words and (strays or count < 2 or "NA" in self.na or self.notes.settled):
            self._doubt_lone_word(column, found.words, count)
            return None
        keeps_text = (
            found.padded or not found.marks or found.has_unit or (found.decorated and not self.guesses)
        )
        return None if keeps_text else found

    def _numbers(self, column: Column, found: numerals.Numerals, usual_mark: str | None) -> Column:
        labels = column.labels or []
        values = found.values(self._decimal_mark(column, found, usual_mark))
        strays = [word for word in found.words if not marks_missing(word)]
        if strays and self.declared.get(column.name) is Role.CONTINUOUS:
            raise self._error(
                column,
                strays[0],
                advice("is not a number. If it marks a missing value, say {na}.", na=strays[:1]),
            )
        if strays:
            self._doubt(
                column,
                self._cell(column, strays[0])
                + " is not a number, so it is read as missing"
                + (", as are " + private(listed(strays[1:], 3), "others") + ". " if strays[1:] else ". ")
                + advice(
                    "Correct it, confirm {na}, or say {discrete}.", na=strays[:1], discrete=[column.name]
                ),
            )
        self._note_missing(column, found.words)
        if found.decorated:
            example = excerpt(str(found.example))
            self.notes.remark(column.name, "written like " + private(example, re.sub(r"\d", "#", example)))
        elif self.notes.grid is None and not found.words and len(np.unique(values)) == len(labels):
            self.notes.spelling[column.name] = column
        if column.missing is not None:
            values = np.append(values, np.nan)  # The code -1 picks the last entry.
        return numeric(column.name, values[column.values])

    def _note_missing(self, column: Column, words: Sequence[Any]) -> None:
        """Records the words among a column's numbers."""
        self.matched.update(words)
        unsurprising = [*self._marks(column), *(["NA"] if self.notes.grid else [])]
        if missing := [word for word in words if str(word).strip() and word not in unsurprising]:
            self.notes.remark(column.name, private(listed(missing, 3), "some text") + " read as missing")
            self.signs_among_numbers.update(str(word).strip().lower() for word in missing)

    def _decimal_mark(self, column: Column, found: numerals.Numerals, usual: str | None) -> str:
        stated = self.notes.decimal
        if stated and stated not in found.marks:
            odd = found.misfit(stated)
            raise self._error(column, odd, f"is not a number with the decimal mark {stated!r}.")
        if not found.marks:
            problem = "has a decimal comma, but other values there have a decimal point."
            raise self._error(column, found.misfit("."), problem)
        if len(found.marks) == 1:
            return found.marks[0]
        if usual is None and found.ambiguous is not None:
            problem = "may hold a decimal mark or a thousands mark. "
            if self.notes.grid is not None:
                choices = advice("{decimal}", decimal=".") + " or " + advice("{decimal}", decimal=",")
                raise self._error(column, found.ambiguous, problem + "Say which with " + choices)
            self._doubt(
                column,
                self._cell(column, found.ambiguous) + f" {problem}A point is taken for the decimal mark; "
                "convert the column if that is wrong.",
            )
        return usual or "."

    def _finite(self, column: Column) -> Column:
        for mark in self._marks(column):
            for value in numerals.values_of(mark):
                # In a narrow float, -999.9 is the nearest number that the type holds.
                with np.errstate(over="ignore"):
                    wanted = column.values.dtype.type(value) if column.values.dtype.kind == "f" else value
                hits = column.values == wanted
                if (hits if column.missing is None else hits & ~column.missing).any():
                    self.matched.add(mark)
                    self.notes.spelling.pop(column.name, None)
                    column = numeric(column.name, np.where(hits, np.nan, column.values), column.missing)
        if (row := first_infinite(column)) is not None:
            raise self.notes.error(
                f"Column {name(column.name)} has an infinite value. "
                + advice("Replace it, or mark it as missing with {na}.", na=[str(column.values[row])]),
                row,
            )
        return column

    def _labelled(self, column: Column) -> Column:
        labels = column.labels or []
        kind = self.declared.get(column.name)
        if kind is Role.CONTINUOUS or (kind is None and len(labels) > MAX_CODES):
            if (quantities := self._quantities(column)) is not None:
                return self._finite(quantities)
            if kind:
                problem = advice("is not a number, so the column cannot be in {continuous}.")
                raise self._error(column, labels[0], problem)
        words = [label for label in labels if isinstance(label, str)]
        if not (self.na or self.notes.settled):
            column = self._without_guessed_marks(column, words)
        many = kind is None and len(words) > MAX_CODES and self.guesses
        if many and numerals.in_mixed_notations(words[:: 1 + len(words) // _SAMPLE]):
            self._doubt(
                column,
                f"{name(column.name)} is read as categorical, since its numbers are not all in one unit. "
                + advice("Write them alike, or confirm {discrete}.", discrete=[column.name]),
            )
        # In a column with very many labels, a pair that looks alike is no surprise.
        if len(words) <= 10 * MAX_CODES and (pair := next(look_alikes(words), None)):
            both = private(f"{excerpt(pair[0])} and {excerpt(pair[1])}", "Two labels that look alike")
            self._doubt(column, both + self._place(column, pair[1]) + " are read as two states.")
        return column

    def _quantities(self, column: Column) -> Column | None:
        """Returns labels that are numbers, or lengths of time, as numbers."""
        labels = column.labels or []
        if labels and all(isinstance(label, datetime.timedelta) for label in labels):
            self.notes.remark(column.name, "in seconds")
            labels = [label.total_seconds() for label in labels]
        elif column.name in self.declared and (days := numerals.days(labels)):
            self.notes.remark(column.name, "in days since 1970")
            labels = days
        elif column.name in self.declared and (seconds := numerals.seconds(labels)):
            self.notes.remark(column.name, "in seconds")
            labels = seconds
        if not all(isinstance(label, numbers.Real) for label in labels):
            return None
        # Categories that are whole numbers were made so on purpose.
        if labels is column.labels and column.name not in self.declared and all(v % 1 == 0 for v in labels):
            return None
        return numeric(column.name, np.array([*labels, np.nan], float)[column.values])

    def _without_guessed_marks(self, column: Column, words: list[str]) -> Column:
        signs = self.signs_among_numbers & (SIGNS | MAYBE_STATES)
        sure = NEVER_STATES | signs | {"?"} if self.guesses else NEVER_STATES
        missing = [word for word in words if len(word) < 8 and word.strip().lower() in sure]
        if missing:
            self.notes.remark(column.name, f"{listed(missing, 3)} read as missing")
        for word in words:
            if len(word) < 8 and word.strip().lower() in MAYBE_STATES - sure:
                self._doubt(
                    column,
                    self._cell(column, word)
                    + " is read as a state. "
                    + advice("If it marks a missing value, say {na}", na=[word])
                    + either(".", advice("; if not, {na}.", na=["NA"])),
                )
        return _without(column, missing)

    def _doubt_lone_word(self, column: Column, words: Sequence[Any], count: int) -> None:
        code = list(column.labels or []).index(words[0])
        if count > 1 and len(words) == 1 and np.count_nonzero(column.values == code) == 1:
            self._doubt(
                column,
                self._cell(column, words[0])
                + " is read as a state, though all others are numbers. "
                + advice("If it marks a missing value, say {na}.", na=[words[0]]),
            )

    def _doubt(self, column: Column, sentence: str) -> None:
        self.notes.doubt(sentence, column.name)

    def _cell(self, column: Column, label: Any) -> str:
        return private(excerpt(str(label)), "A value") + self._place(column, label)

    def _place(self, column: Column, label: Any) -> str:
        return f" in the column {name(column.name)} ({self.notes.place(_first_row(column, label))})"

    def _error(self, column: Column, label: Any, problem: str) -> Exception:
        return self.notes.error(
            f"{excerpt(str(label))} in the column {name(column.name)} " + problem, _first_row(column, label)
        )


def _first_row(column: Column, label: Any) -> int:
    return int(np.argmax(column.values == list(column.labels or []).index(label)))


def _without(column: Column, missing: Collection[Any]) -> Column:
    """Makes these labels missing values."""
    if not missing:
        return column
    return with_labels(
        column, [code for code, label in enumerate(column.labels or []) if label not in missing]
    )


def with_blank_state(column: Column, notes: Notes) -> Column:
    """Gives a checkbox, which holds one value such as "x" and is otherwise blank, the second state ""."""
    if column.missing is None or column.missing.all() or not is_constant(column):
        return column
    (tick,) = as_states(notes.spelling.get(column.name, column)).labels or ()
    if tick == "":
        return column
    notes.spelling.pop(column.name, None)
    notes.remark(column.name, "blanks read as a state")
    return labelled(column.name, (~column.missing).astype(np.int8), ["", tick])
