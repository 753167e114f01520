"""What the further columns of a table of edges say of its rows, be it a file or a frame."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from compelled._base.advice import either
from compelled._base.text import name
from compelled._graphs.marks import (
    END_HEADINGS,
    END_PROPERTIES,
    FORWARD,
    KIND_HEADINGS,
    MARKS,
    edge_mark,
    heading,
    stated_mark,
)

T = TypeVar("T")

_ZERO = re.compile(r"[-+]?(?:0+[.,]?0*|[.,]0+)(?:e[-+]?\d+)?%?|false|no", re.IGNORECASE)
# Columns in which a zero may mean no edge. Without a header, the third has no heading.
_WEIGHT_HEADINGS = re.compile(
    r"|w|.*weights?|strength|coef.*|beta|estimate|value|prob.*|freq.*|count|confidence|edge|present|exists"
)
_LAG_HEADINGS = ("lag", "timelag")
BELIEF_HEADING = "directcause"
_GRAPH_HEADINGS = re.compile(
    r"(?:(?:sub)?graph|g|dag|network|net|bn|model|structure|sample|draw|run|replicate|rep|bootstrap|resample"
    r"|iteration|chain|fold|seed|version)(?:id|key|name|no|nr|num|number|index|idx|uuid)?"
)
_IDENTIFIER = re.compile(r"(?i:(?:^|[\W_])(?:id|key|uuid))$|[a-z](?:Id|ID)$")
_OF_AN_EDGE = rf"(?:edge|node|type|{'|'.join(sum(END_HEADINGS, ()))})+(?:id|key|uuid)"

BOTH_WAYS = (
    "are listed in both directions. Such pairs are read as undirected edges, as bnlearn means them, and not "
    "as feedback. A further column that holds 'directed' or 'undirected' settles it."
)


class Origin(Protocol):
    """A file or a frame, which words a place in its own way."""

    def error(self, problem: str, line: int | None = None) -> Exception: ...

    def warn(self, doubt: str, line: int | None = None) -> None: ...


class FurtherColumns(NamedTuple):
    """The heading and the cells of each column that holds no nodes, and the place of each row."""

    columns: list[tuple[str, list[str]]]
    lines: Sequence[int | None]
    origin: Origin

    def marks(self) -> list[str] | None:
        """Returns each row's kind of edge, if some columns give that."""
        found: list[list[str]] = []
        for first, second in END_PROPERTIES:
            if {first, second} <= (named := dict(self.columns)).keys():
                ends = list(zip(named[first], named[second], strict=True))
                marks = {pair: edge_mark({first: pair[0], second: pair[1]}) for pair in set(ends)}
                found.append([marks[pair] for pair in ends])
        for title, column in self.columns:
            stated = {cell: stated_mark(title, cell) for cell in set(column)}
            if title in KIND_HEADINGS and stated.keys() - {""} == {"-"}:
                self.origin.warn(
                    f"the '-' under {title!r} is read as a sign. For an undirected edge, write '--'."
                )
            if not any(stated.values()):
                continue
            for line, cell in zip(self.lines, column, strict=True):
                if cell and stated[cell] not in MARKS:
                    raise self.origin.error(
                        f"expected 'directed' or 'undirected', found {cell[:60]!r}.", line
                    )
            found.append([stated[cell] or "->" for cell in column])
        if len(found) < 2:
            return found[0] if found else None
        return [next((mark for mark in row if mark not in FORWARD), "->") for row in zip(*found, strict=True)]

    def doubt(self, edge_in: Callable[[int], str]) -> None:
        """Speaks up if a weight or a time lag says that a row is no edge. `edge_in` spells a row's edge."""
        if BELIEF_HEADING in dict(self.columns):
            self.origin.warn(
                "this is a table of beliefs, not one network. Even its unlikely edges are read as certain. "
                "Store beliefs as JSON, which reads back whole."
            )
        for title, column in self.columns:
            if _WEIGHT_HEADINGS.fullmatch(title):
                odd = set(filter(_ZERO.fullmatch, set(column)))
                doubt = "weight is {}. Remove the rows that are no edges."
            elif title in _LAG_HEADINGS:
                odd = {cell for cell in set(column) if cell and not _ZERO.fullmatch(cell)}
                doubt = "lag is {}. Give each variable a name for each time, and the times as tiers."
            else:
                continue
            if odd:
                row = next(row for row, cell in enumerate(column) if cell in odd)
                self.origin.warn(
                    f"{edge_in(row)} is read as an edge, though its {doubt.format(column[row])}",
                    self.lines[row],
                )


def several_graphs(columns: Iterable[Hashable], distinct: Callable[[Any], int], rows: int) -> str | None:
    """Returns a doubt if a further column seems to tell graphs apart. `distinct` counts a column's values."""
    for column in columns:
        if _GRAPH_HEADINGS.fullmatch(heading(column)):
            most = rows
        elif _IDENTIFIER.search(str(column)) and not re.fullmatch(_OF_AN_EDGE, heading(column)):
            most = rows // 2  # or else it identifies the rows
        else:
            continue
        if 1 < (count := distinct(column)) <= most:
            remedy = either(
                f"compelled.frames.label_edges(edges, by={name(column)})",
                f"compelled label --by {shlex.quote(str(column))}",
            )
            return (
                f"all rows are read as one graph, though the column {name(column)} has {count:,} values. "
                "If it tells graphs apart, use " + remedy + "."
            )
    return None


def holds_properties(index: int, title: str, ends: tuple[int, int]) -> bool:
    """Tells whether a column holds neither nodes nor the names of rows."""
    return index not in ends and (bool(title) or index > min(ends))


def says_nothing(title: str, cells: Collection[str]) -> bool:
    """Tells whether `FurtherColumns` is sure to pass over a column with these cells."""
    if title in (*KIND_HEADINGS, *_LAG_HEADINGS, BELIEF_HEADING) or any(
        title in pair for pair in END_PROPERTIES
    ):
        return False
    if _WEIGHT_HEADINGS.fullmatch(title) and any(map(_ZERO.fullmatch, cells)):
        return False
    return not any(stated_mark(title, cell) for cell in cells)


def split_opposed(arrows: list[tuple[T, T]]) -> tuple[list[tuple[T, T]], list[tuple[T, T]]]:
    """Returns the arrows that are listed in one direction only, and those that are listed in both."""
    known = set(arrows)
    single = [(x, y) for x, y in arrows if x == y or (y, x) not in known]
    return single, [(x, y) for x, y in arrows if x != y and (y, x) in known]
