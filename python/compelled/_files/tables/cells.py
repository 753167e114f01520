"""Turn columns of text into numbers or states, and refuse those that could be read in two ways."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from compelled._base.matching import look_alikes
from compelled._errors import FormatError
from compelled._files.source import Source, excerpt

MISSING = ("", "NA")

# Other tools' ways to write a missing value. In a column of words, only the first few are suspect.
_NEVER_STATES = frozenset({"nan", "#n/a", "<na>", "\\n", "#div/0!", "#value!", "#ref!", "#num!", "#name?"})
_MAYBE_STATES = frozenset({"?", "n/a", "null"})
_NOT_NUMBERS = (
    _NEVER_STATES | _MAYBE_STATES | {"na", "n.a.", "none", "missing", ".", "-", "--", "\u2013", "\u2014"}
)

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_WIDE_DIGITS = {ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,"}
_GROUP_MARKS = " '\u2019\xa0\u202f"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    marks = f"[{thousands}{_GROUP_MARKS}]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{marks}[0-9]{{2}})*(?:{marks}[0-9]{{3}})+"
    return re.compile(
        rf"[-+\u2212]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:e[-+]?[0-9]+)?|[-+]?inf",
        re.IGNORECASE,
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("\u2212", "-", "," + _GROUP_MARKS),
    ",": str.maketrans("\u2212,", "-.", "." + _GROUP_MARKS),
}


def _plain(cell: str) -> str:
    """Return one spelling of what looks the same: composed accents, and narrow digits for wide ones."""
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_WIDE_DIGITS)


class Column:
    """The cells under one heading, as codes for its different values."""

    def __init__(
        self, source: Source, name: str, cells: Sequence[str], lines: Sequence[int], missing: Collection[str]
    ) -> None:
        self.source, self.name, self.lines = source, name, lines
        spelled = {cell: _plain(cell) for cell in dict.fromkeys(cells) if cell not in missing}
        index = {value: number for number, value in enumerate(dict.fromkeys(spelled.values()))}
        self.values = list(index)
        code = dict.fromkeys(missing, -1) | {cell: index[value] for cell, value in spelled.items()}
        self.codes = np.fromiter(map(code.__getitem__, cells), np.int32, len(cells))
        # The decimal marks under which every value is a number.
        self.marks = [mark for mark, number in _NUMBER.items() if all(map(number.fullmatch, self.values))]

    def error(self, value: str, problem: str) -> FormatError:
        """Return an error that points at the first cell with some value."""
        row = int(np.argmax(self.codes == self.values.index(value)))
        return self.source.error(
            f"{excerpt(value)} in the column {excerpt(self.name)} {problem}", self.lines[row]
        )

    def numbers(self, usual_mark: str | None) -> pd.Series[float] | pd.Series[int]:
        """Return the numbers. `usual_mark` settles values such as 1,234, where the column does not."""
        mark = self.marks[0] if len(self.marks) == 1 else usual_mark
        if mark is None and (value := next((v for v in self.values if "," in v or "." in v), None)):
            raise self.error(
                value,
                "may hold a decimal mark or a thousands mark. Say which with --decimal . or --decimal ,",
            )
        plain = [value.translate(_TO_PYTHON[mark or "."]) for value in self.values]
        if self.codes.min() >= 0 and all(map(_INTEGER.fullmatch, plain)):
            return pd.Series(np.array([int(value) for value in plain])[self.codes])
        # The code of a missing cell is -1, which picks the last entry.
        return pd.Series(np.array([*map(float, plain), np.nan])[self.codes])

    def is_numeric(self) -> bool:
        """Tell whether all values are numbers. Codes such as 07 and 7 are not, if that would merge them."""
        padded = [value for value in self.values if value[0] == "0" and value[1:].isdigit()]
        merged = padded and len({value.lstrip("0") for value in self.values}) < len(self.values)
        return bool(self.marks) and not merged

    def states(self, *, markers_chosen: bool) -> pd.Series[str]:
        """Return the cells as categories, unless they look like numbers with a few faults among them."""
        words = [value for value in self.values if not any(n.fullmatch(value) for n in _NUMBER.values())]
        numbers = len(self.values) - len(words)
        if not markers_chosen:
            self._refuse_other_markers(words, numbers)
        if numbers > 20 and not self.marks:
            if not words:
                odd = next(value for value in self.values if not _NUMBER["."].fullmatch(value))
                raise self.error(odd, "has a decimal comma, but other values there have a decimal point.")
            if len(words) * 10 < numbers:
                raise self.error(words[0], "is not a number. If it marks a missing value, pass it to --na.")
        self._doubt_states(words, numbers)
        categories = pd.Categorical.from_codes(self.codes, pd.Index(self.values))
        return pd.Series(categories.reorder_categories(sorted(self.values)))

    def _doubt_states(self, words: list[str], numbers: int) -> None:
        place = f"in the column {excerpt(self.name)}"
        if pair := next(look_alikes(self.values), None):
            self.source.warn(f"{excerpt(pair[0])} and {excerpt(pair[1])} {place} are read as two states.")
        elif numbers > 1 and len(words) == 1 and np.sum(self.codes == self.values.index(words[0])) == 1:
            self.source.warn(
                f"{excerpt(words[0])} {place} is read as a state, though all others are numbers."
            )

    def _refuse_other_markers(self, words: list[str], numbers: int) -> None:
        among_numbers = numbers > 1 and all(word.lower() in _NOT_NUMBERS for word in words)
        for word in words:
            if among_numbers or word.lower() in _NEVER_STATES:
                raise self.error(
                    word,
                    f"may mark a missing value. If so, say --na {word!r}; if it is a state, say --na NA.",
                )
            if word.lower() in _MAYBE_STATES:
                self.source.warn(
                    f"{excerpt(word)} in the column {excerpt(self.name)} is read as a state. "
                    f"If it marks a missing value, say --na {word!r}."
                )


def usual_decimal_mark(columns: Collection[Column], delimiter: str) -> str | None:
    """Return the table's decimal mark, if its unambiguous columns or its delimiter tell."""
    shown = {column.marks[0] for column in columns if len(column.marks) == 1}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # Semicolons go with decimal commas and the other delimiters with points, unless the file has the other.
    mark, other = (",", ".") if delimiter == ";" else (".", ",")
    return None if any(other in value for c in columns if c.marks for value in c.values) else mark
