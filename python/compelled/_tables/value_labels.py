"""The value labels of a statistics program: the text that stands for each code of a column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from compelled._base.advice import advice, private
from compelled._files.source import excerpt
from compelled._tables import numerals
from compelled._tables.columns import Column, as_states, listed, numeric, with_labels
from compelled._tables.notes import Notes
from compelled._tables.options import WEIGHT_ROLES, Options, Role

_NO_ANSWER = re.compile(
    r"\b(?:refus(?:ed|al)|declined? to|(?:do(?:es)? ?n.?t|can ?n?.?t) (?:know|say|choose|remember)"
    r"|(?:no|non).?(?:answer|response|data)|prefer not|rather not|inapplicable"
    r"|not (?:applicable|asked|answered|ascertained|available|stated|known|reported|recorded|in universe))\b"
    r"|^\W*(?:missing(?: values?| data)?|unknown|skip(?:ped)?|dk|na|n\.a|iap|niu|dk\W\w+)\W*$",
    re.IGNORECASE,
)
# Beside negative numbers, these are the usual codes for no answer.
_HIGH_CODE = re.compile(r"9*[6-9]|9+[05]|88+|77+|66+")
# A scale has no more steps than this, as from 0 to 10.
_LONGEST_SCALE = 11
_MOST_DOUBTS = 5


def without_labels(column: Column, labels: Mapping[Any, str], marks: Iterable[Any]) -> Column:
    """Makes a missing value of each code whose label is one of the `marks`."""
    codes = {code for code, label in labels.items() if label in marks}
    if column.labels is not None:
        return with_labels(column, [i for i, code in enumerate(column.labels) if code not in codes])
    missing = column.missing
    for code in codes:
        if not isinstance(code, str):
            missing = (column.values == code) if missing is None else missing | (column.values == code)
    return numeric(column.name, column.values, missing)


def with_value_labels(columns: Sequence[Column], options: Options, notes: Notes) -> list[Column]:
    """Puts labels in place of codes where every code has one, and notes those that may mean no answer."""
    found, doubtful = {}, dict[str, list[Hashable]]()
    for column in columns:
        if not (labels := notes.value_labels.get(column.name)):
            continue
        states, role = as_states(column), options.roles.get(column.name)
        codes = states.labels or []
        for code in () if role in (Role.CATEGORICAL, Role.EXPERIMENT) else _no_answers(codes, labels):
            doubtful.setdefault(labels[code], []).append(column.name)
            notes.doubted_codes.add((column.name, code))
        if not codes or not all(code in labels for code in codes):
            continue
        texts = [labels[code] for code in codes]
        if role in (Role.CONTINUOUS, *WEIGHT_ROLES) and numerals.parse(texts).words:
            notes.remark(column.name, "codes in place of value labels")
            continue
        # Codes that share a label are still different values.
        uses = Counter(texts)
        texts = [t if uses[t] == 1 else f"{t} ({code})" for t, code in zip(texts, codes, strict=True)]
        found[column.name] = states._replace(
            labels=texts, ordered=column.labels is None and role not in WEIGHT_ROLES
        )
    _doubt(doubtful, notes)
    return [found.get(column.name, column) for column in columns]


def _no_answers(codes: Sequence[Any], labels: Mapping[Any, str]) -> list[Any]:
    """Returns the labelled ones among sorted `codes` whose words or numbers are usual for a missing value."""
    held = [code for code in codes if code in labels]
    worded = {code for code in held if _NO_ANSWER.search(labels[code])}
    if not held or isinstance(held[0], str):
        return sorted(worded)
    odd = {
        code for code in held if -codes[-1] != code < 0 or _HIGH_CODE.fullmatch(str(code).removesuffix(".0"))
    }
    usual = [code for code in codes if code not in odd and code not in worded]
    low, high = (usual[0], usual[-1]) if usual else (codes[0], codes[0])
    # A scale runs on without a break, as to 9 or from -2. A count has no reason to label its end.
    if len(held) == len(codes) or len(codes) <= _LONGEST_SCALE:
        while low - 1 in odd:
            low -= 1
        while high + 1 in odd:
            high += 1
    return sorted(worded | {code for code in odd if not low <= code <= high})


def _doubt(doubtful: Mapping[str, Sequence[Hashable]], notes: Notes) -> None:
    if doubtful:
        labels = list(doubtful)
        names = dict.fromkeys(key for keys in doubtful.values() for key in keys)
        shown = ", ".join(map(excerpt, labels[:_MOST_DOUBTS])) + (", ..." if labels[_MOST_DOUBTS:] else "")
        notes.doubt(
            f"A labelled code in {listed(names)} looks like a missing value"
            + private(f" ({shown})", "")
            + ", but the file does not declare it as one, so it is read as an answer. "
            + advice("If it means that the answer is missing, say {na}.", na=labels)
        )
