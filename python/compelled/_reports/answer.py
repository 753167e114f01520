"""What a page says of a result. `of_class`, `of_beliefs` and `of_pag` each fill it in for their kind."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from compelled._base.names import Edge, Node
from compelled._classes.explanation import Explanation

#: The length of the list of experiments.
MOST_EXPERIMENTS = 5

NO_HIDDEN_CAUSE = "The arrows are causes only if nothing unmeasured drives two of the variables."

# The grade of each `Verdict`, by its code in the core. The script calls a grade from 50 up definite.
_GRADES = bytes([100, 1, 0]).ljust(256, b"\0")


class EdgeRow(NamedTuple):
    """An edge, as the table and the panel show it."""

    x: Node
    sign: str
    y: Node
    verdict: str
    #: Shares or probabilities, one for each of the answer's `figures`.
    figures: Sequence[float]
    #: The reason in a few words, and in paragraphs.
    gist: str
    why: Sequence[str]
    #: The other edges that the reason rests on.
    premises: Sequence[Edge] = ()
    #: What the threshold is compared with.
    weight: float = 1.0


class Experiments(NamedTuple):
    """The best nodes to set, each with its figures in words."""

    text: str
    headings: Sequence[str] = ()
    rows: Sequence[tuple[Node, Sequence[str]]] = ()


@dataclass
class Answer:
    """The parts of a page that depend on the kind of result."""

    #: The opening sentences, and the one on what they rest on.
    summary: list[str]
    caveat: str
    edges: list[EdgeRow]
    #: The headings of the edges' figures, and what the table's words mean.
    figures: Sequence[str]
    key: str
    experiments: Experiments
    #: For each node, a percentage for each node: how surely the first causes the second. None if unknown.
    effects: Iterable[bytes] | None
    #: What the lists of causes and effects mean.
    kinship: str = ""
    #: For beliefs, the least weight of an edge that is listed.
    floor: float | None = None


def verdict_grades(effects: Callable[[int], bytes], count: int) -> Iterable[bytes]:
    """Yields `Answer.effects`, given the core's verdicts on the effects of a node."""
    for node in range(count):
        grades = bytearray(effects(node).translate(_GRADES))
        grades[node] = 0
        yield bytes(grades)


def runs(grades: bytes) -> list[tuple[int, int, int]]:
    """Returns (first node, count, grade) for each run of one grade other than 0."""
    return [(run.start(), len(run[0]), run[1][0]) for run in re.finditer(rb"([^\0])\1*", grades)]


def paragraphs(explanation: Explanation) -> list[str]:
    return [line.strip() for line in str(explanation).split("\n")]


def are(count: int, one: str, several: str) -> str:
    """Spells "1 arrow is" or "3 arrows are", given both forms."""
    return f"{count:,} {one if count == 1 else several}"
