"""Says in words how a table was read."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from compelled._base.advice import Message, advice
from compelled._base.text import counted, listing, name

_WIDTH = 100
_MOST_NAMED = 12


class Reading(NamedTuple):
    """A row of a table's summary."""

    kind: str
    reason: str
    states: int
    missing: int


def in_words(readings: Mapping[Hashable, Reading], rows: int, most: int = _MOST_NAMED) -> str:
    """Returns a few lines that name the columns of each kind, up to `most` in a line."""
    variables = {key: reading for key, reading in readings.items() if reading.kind != "ignored"}
    gaps = {key: reading.missing for key, reading in variables.items() if reading.missing}
    groups: dict[str, list[str]] = {}
    remarks: dict[str, list[str]] = {}
    for key, (kind, reason, _, _) in readings.items():
        if kind == "ignored":
            groups.setdefault("Ignored", []).append(f"{key} ({reason})")
            continue
        reason, *others = reason.split("; ")
        groups.setdefault(f"{kind.capitalize()} ({reason})", []).append(str(key))
        for remark in others:
            remarks.setdefault(remark[0].upper() + remark[1:], []).append(str(key))
    lines = [
        f"{head}: {listing(keys, str, most)}." for head, keys in [*sorted(groups.items()), *remarks.items()]
    ]
    if gaps:
        cells = listing([f"{key} ({count:,})" for key, count in gaps.items()], str, most)
        lines.append(f"Missing, {sum(gaps.values()) / (rows * len(variables)):.1%} of cells: {cells}.")
    size = f"{counted(rows, 'row')} of {counted(len(variables), 'variable')}."
    return "\n".join([size, *map(wrapped, lines)])


def wrapped(line: str) -> str:
    return textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def warning(clutter: Mapping[Hashable, str], constant: Sequence[Hashable], doubts: Sequence[str]) -> str:
    """Returns the one warning about a table, which is empty if there is nothing to say."""
    sentences: list[str] = []
    if clutter:
        named = listing([f"{name(key)} ({reason})" for key, reason in clutter.items()], str, 100)
        sentences.append(
            f"Left out {named}. "
            + advice("To keep a column, name it in {discrete} or {continuous}; {ignore} confirms the rest.")
        )
    if constant:
        subject = "is constant, so it gets" if len(constant) == 1 else "are constant, so they get"
        sentences.append(f"{listing(constant, name, 100)} {subject} no edges.")
    parts = [part for sentence in [*sentences, *doubts] for part in ("\n", sentence)]
    return Message(*parts[1:])
