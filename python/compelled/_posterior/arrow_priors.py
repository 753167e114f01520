"""Checks what `posterior` is told about single arrows: their odds, and the assessments of reversible ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from compelled._base.advice import advice
from compelled._base.names import Edge
from compelled._base.options import finite_number, real_number
from compelled._base.text import arrow
from compelled._errors import CompelledError, KnowledgeError
from compelled._graphs.knowledge import Knowledge
from compelled.scores import Score

ByIds = dict[tuple[int, int], float]

# The assessments of an arrow and its reverse may miss 1 by this much, as 0.333333 and 0.666666 do.
_ROUNDING = 1e-6


class Odds(NamedTuple):
    """The factor for most arrows, and for those that have their own. All are positive."""

    usual: float
    listed: ByIds


def checked_odds(
    edge_odds: float | Mapping[Edge, float] | None, score: Score, knowledge: Knowledge
) -> tuple[Odds, Knowledge]:
    """Returns the odds, and the knowledge with every arrow of odds 0 forbidden."""
    if edge_odds is None:
        return Odds(1.0, {}), knowledge
    if not hasattr(edge_odds, "items"):
        return Odds(finite_number("edge_odds", edge_odds, positive=True), {}), knowledge
    listed = {
        ids: finite_number(f"The odds of {arrow(edge)}", value)
        for edge, ids, value in _arrows("edge_odds", edge_odds, score)
    }
    if impossible := score._names.edges([ids for ids, odds in listed.items() if odds == 0]):
        knowledge = _forbidding(impossible, knowledge)
    return Odds(1.0, {ids: odds for ids, odds in listed.items() if odds}), knowledge


def checked_assessments(reversible: Mapping[Edge, float] | None, score: Score, odds: Odds) -> ByIds:
    """Returns the probability of one direction of each edge that `reversible` names."""
    if reversible is None:
        return {}
    if not hasattr(reversible, "items"):
        raise TypeError(f"reversible must map (x, y) pairs to probabilities, not {reversible!r:.80}.")
    assessments: ByIds = {}
    for edge, (x, y), value in _arrows("reversible", reversible, score):
        probability = real_number(f"The assessment of {arrow(edge)}", value)
        if not 0 <= probability <= 1:
            raise CompelledError(f"The assessment of {arrow(edge)} must be from 0 to 1, not {value}.")
        if odds.listed.get((x, y), odds.usual) != odds.listed.get((y, x), odds.usual):
            raise CompelledError(
                f"The direction of {arrow(edge)} is weighed twice: "
                + advice("by {reversible} and by {edge_odds}. Keep one.")
            )
        if (y, x) not in assessments:
            assessments[x, y] = probability
        elif abs(assessments[y, x] + probability - 1) > _ROUNDING:
            raise CompelledError(
                f"The assessments of {arrow(edge)} and its reverse must sum to 1. Give only one."
            )
    return assessments


def _arrows(argument: str, values: Any, score: Score) -> Iterator[tuple[Edge, tuple[int, int], Any]]:
    """Yields each arrow with its ids and its value, but none at a column that the table left out."""
    left_out = score._data.schema.ignored
    for edge, value in values.items():
        if not isinstance(edge, tuple) or len(edge) != 2:
            raise TypeError(f"Each key of {argument} must be an (x, y) pair, not {edge!r:.80}.")
        if any(node in left_out for node in edge):
            continue
        x, y = map(score._names.id, edge)
        if x == y:
            raise CompelledError(f"{argument} has the self-loop {arrow(edge)}, which no structure has.")
        yield edge, (x, y), value


def _forbidding(arrows: list[Edge], knowledge: Knowledge) -> Knowledge:
    required = set(knowledge.required)
    for edge in arrows:
        if edge in required:
            raise KnowledgeError(f"{arrow(edge)} is required, but " + advice("has {edge_odds} of 0."))
    stricter, state = Knowledge(), knowledge.__getstate__()
    stricter.__setstate__({**state, "forbidden": [*state["forbidden"], *arrows]})
    return stricter
