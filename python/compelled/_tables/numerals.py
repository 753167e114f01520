"""Numbers and dates as people write them: 1.234,5, $52.10, (2.57), 12% and 31/01/2024."""

from __future__ import annotations

import datetime
import numbers
import re
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._table_files.contents import Grid

_GROUP_MARKS = " '\u2019\xa0\u202f"
_TO_ASCII = {ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,%"} | {0x2212: "-"}
# This leaves room for a few marks of missing values.
_NEARLY_ALL = 0.9
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_CURRENCY = r"(?:[A-Z]{0,2}\$|[¢-¥\u20a0-\u20c0]|(?:USD|EUR|GBP|CHF|JPY)\b)"
_DECORATED = re.compile(
    rf"""(?P<open>\(\s*)? (?P<sign>[-+]?) \s* (?P<before>{_CURRENCY})? \s* (?P<late_open>\()?
    (?P<body>[-+]?[0-9.,][0-9.,{_GROUP_MARKS}]*?) (?P<minus>-)?
    \s* (?P<after>{_CURRENCY}|[%‰]|°?[^\W\d_]{{1,6}}(?:/[^\W\d_]{{1,6}})?)? \s* (?P<close>\))?""",
    re.VERBOSE,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|[-+]\d\d:?\d\d)?"
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_DATE = re.compile(
    rf"""(?: \d{{4}}[-/.]\d\d?[-/.]\d\d? | \d{{4}}-\d\d | \d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?
    | (?:\d\d?[-. ]+)?{_MONTH}[-, ]+(?:\d\d?,?[ ])?\d\d(?:\d\d)? ) (?:[t, ]+{_TIME})? | {_TIME}""",
    re.VERBOSE | re.IGNORECASE,
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    marks = f"[{thousands}{_GROUP_MARKS}]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{marks}[0-9]{{2}})*(?:{marks}[0-9]{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:e[-+]?[0-9]+)?|[-+]?inf(?:inity)?",
        re.IGNORECASE,
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", "," + _GROUP_MARKS),
    ",": str.maketrans(",", ".", "." + _GROUP_MARKS),
}


@dataclass
class Numerals:
    """The labels of a column, split into numbers and words."""

    labels: Sequence[Any]
    #: For each label, the number without its sign of currency or unit, or None for a word.
    digits: list[str | None]
    #: The first label that has more to it than a number, if any has.
    example: Any = None
    #: Whether the numbers are followed by letters, which may be a unit or part of a code.
    has_unit: bool = False
    words: list[Any] = field(init=False)
    #: The decimal marks under which all the digits are numbers.
    marks: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.words = [label for label, digits in zip(self.labels, self.digits, strict=True) if digits is None]
        self.marks = [mark for mark in _NUMBER if self.misfit(mark) is None]

    @property
    def decorated(self) -> bool:
        return self.example is not None

    @property
    def padded(self) -> bool:
        """Whether these are codes such as 07 and 7, which reading them as numbers would merge."""
        codes = [digits for digits in self.digits if digits and digits.isdigit()]
        return len({code.lstrip("0") for code in codes}) < len(set(codes))

    @property
    def ambiguous(self) -> Any:
        """The first label with a point or a comma, if any has one."""
        pairs = zip(self.labels, self.digits, strict=True)
        return next((label for label, digits in pairs if digits and ("," in digits or "." in digits)), None)

    def misfit(self, mark: str) -> Any:
        """Returns the first label that is a number only with the other decimal mark, if any is."""
        pairs, fits = zip(self.labels, self.digits, strict=True), _NUMBER[mark].fullmatch
        return next((label for label, digits in pairs if digits and not fits(digits)), None)

    def values(self, mark: str) -> NDArray[Any]:
        """Returns the number that each label stands for, or NaN."""
        plain = [digits.translate(_TO_PYTHON[mark]) if digits else "nan" for digits in self.digits]
        return np.array(list(map(int if all(map(_INTEGER.fullmatch, plain)) else float, plain)))


def parse(labels: Sequence[Any]) -> Numerals:
    """Finds the numbers among labels. Signs of currency and units count only where they agree."""
    texts = [str(label).strip() for label in labels]
    texts = [text if text.isascii() else text.translate(_TO_ASCII) for text in texts]
    digits = [text if _is_number(text) else None for text in texts]
    found = {i: bare for i, text in enumerate(texts) if not digits[i] and (bare := _undecorated(text))}
    units = {unit for _, unit in found.values() if unit}
    unit = next(iter(units), "")
    # Beside 50%, a bare 0.5 could be either of two numbers.
    beside_bare = any(text and text.strip("0.,") for text in digits)
    if not found or len(units) > 1 or (beside_bare and unit and not re.fullmatch(_CURRENCY, unit)):
        return Numerals(labels, digits)
    for i, (number, _) in found.items():
        digits[i] = number
    return Numerals(labels, digits, labels[min(found)], has_unit=any(map(str.isalpha, unit)))


def in_mixed_notations(labels: Sequence[Any]) -> bool:
    """Tells whether nearly all labels are numbers, but not in one unit, as 49% and 0.51 are not."""
    texts = [str(label).strip() for label in labels]
    forms = [(text, "") if _is_number(text) else _undecorated(text) for text in texts]
    units = [form[1] for form in forms if form]
    return len(units) >= _NEARLY_ALL * len(texts) and len(set(units)) > 1


def _is_number(text: str) -> bool:
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def _undecorated(text: str) -> tuple[str, str] | None:
    """Returns the signed number in text such as "($2.57)", and its unit."""
    parts = _DECORATED.fullmatch(text) if len(text) < 50 else None
    if not parts or bool(parts["open"] or parts["late_open"]) != bool(parts["close"]):
        return None
    number = ("-" if parts["close"] or parts["minus"] else "") + parts["sign"] + parts["body"]
    return (number, (parts["before"] or "") + (parts["after"] or "")) if _is_number(number) else None


def usual_mark(columns: Collection[Numerals], grid: Grid | None) -> str | None:
    """Returns the table's decimal mark, if its unambiguous columns or its delimiter tell."""
    shown = {column.marks[0] for column in columns if len(column.marks) == 1}
    if grid and grid.shown_decimal:
        shown.add(grid.shown_decimal)
    if shown:
        return shown.pop() if len(shown) == 1 else None
    expected = grid.usual_decimal if grid else "."
    other = "," if expected == "." else "."
    against = any(other in digits for column in columns for digits in column.digits if digits)
    return None if against else expected


def values_of(mark: Any) -> list[float]:
    """Returns the number that a mark in `na` stands for, in a list that is empty if there is none."""
    if isinstance(mark, str):
        text = mark.strip().translate(_TO_ASCII)
        fitting = [decimal for decimal, number in _NUMBER.items() if number.fullmatch(text)]
        return [float(text.translate(_TO_PYTHON[decimal])) for decimal in fitting[:1]]
    return [float(mark)] if isinstance(mark, numbers.Real) and not isinstance(mark, bool) else []


def is_date(label: Any) -> bool:
    """Tells a date or a time of day, as an object or as text."""
    if isinstance(label, str):
        return bool(_DATE.fullmatch(label.strip()))
    return isinstance(label, datetime.date | datetime.time) or type(label).__name__ == "Period"


def seconds(labels: Sequence[Any]) -> list[float] | None:
    """Returns times as seconds, if all are written as h:mm:ss. With two parts, the unit would be a guess."""
    times = [parts for label in labels if (parts := _CLOCK.fullmatch(str(label).strip()))]
    found = [3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]) for parts in times]
    return found if len(found) == len(labels) else None


def days(labels: Sequence[Any]) -> list[float] | None:
    """Returns dates as days since 1970, if all are objects or in ISO 8601, which no one can misread."""
    import pandas as pd

    if not all(map(is_date, labels)):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            times = pd.to_datetime(list(map(str, labels)), format="ISO8601", utc=True)
    except (ValueError, OverflowError):
        return None
    return [time.timestamp() / 86_400 for time in times]
