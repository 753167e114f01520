"""Tells ordinal columns from arbitrary codes, among those of a few numbers or of ordered labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from compelled._tables.columns import Column, is_whole
from compelled._tables.dataset import Dataset

# With fewer values, codes fall in a meaningful order by chance too often (one time in 12 with four).
# So few numbers are categorical, and ordered labels need more than their own evidence.
_LEAST_LEVELS = 5
# Less evidence than this, in nats, is odds of under 20 to 1, which chance gives to an unrelated column.
_CHANCE = 3.0
# So many evenly spaced numbers are more often a scale than a list of codes.
_USUAL_SCALE = 10
# Codes that count up may skip some numbers, but use one in so many at least.
_SPARSEST_COUNT = 2


class Candidate(NamedTuple):
    column: Column
    #: Whether the user gave its order in `ordered`.
    is_on_scale: bool
    #: 1 if the other columns bear its order out, -1 if they speak against it, and otherwise 0.
    evidence: int
    is_mostly_smooth: bool
    #: Whether the table has continuous columns. If so, one more does not change its model.
    is_among_numbers: bool
    #: The sum of `evidence` over the other columns that hold the same values.
    peers: int = 0


def uneven_fractions(it: Candidate) -> bool | None:
    """Nobody uses fractions as codes, unless they are a count in another unit."""
    if it.column.ordered:
        return None
    values = np.array(it.column.labels, float)
    steps = np.diff(values) / np.diff(values).min()
    counts = np.allclose(steps, np.rint(steps)) and steps.sum() < _SPARSEST_COUNT * len(values)
    return None if counts or is_whole(values) else True


def item_of_a_scale(it: Candidate) -> bool | None:
    return True if (it.is_on_scale or it.peers > 0) and it.is_mostly_smooth else None


def own_evidence(it: Candidate) -> bool | None:
    is_long = len(it.column.labels or ()) >= _LEAST_LEVELS
    return it.evidence > 0 and (is_long or it.is_among_numbers) if it.evidence else None


def long_scale(it: Candidate) -> bool:
    """The counts of a scale change smoothly along it, and those of codes jump from one to the next."""
    roots = np.sqrt(np.bincount(it.column.present()))
    # In a random order the mean squared step is twice the variance. Chance adds about 1/2 to it.
    return len(roots) >= _USUAL_SCALE and bool(np.mean(np.diff(roots) ** 2) < roots.var() + 1)


#: Tried in order, until one says whether a column is ordinal.
RULES = [uneven_fractions, item_of_a_scale, own_evidence, long_scale]


def ordinal_columns(data: Dataset, doubtful: Mapping[Hashable, bool]) -> list[Hashable]:
    """Returns the ordinal ones among the `doubtful` columns, for each of which it holds `is_on_scale`."""
    values = {x: frozenset(c.labels or ()) for x, c in enumerate(data.columns) if c.name in doubtful}
    positions = [x for x in values if len(values[x]) >= (3 if data.columns[x].ordered else _LEAST_LEVELS)]
    if not positions:
        return []
    has_numbers = len(data.categorical) < len(data.columns)
    found, votes = {}, Counter[frozenset[Hashable]]()
    for x, (nats, is_smooth) in zip(positions, data.core.order_evidence(positions), strict=True):
        evidence = (nats > _CHANCE) - (nats < -_CHANCE)
        found[x] = Candidate(data.columns[x], doubtful[data.names[x]], evidence, is_smooth, has_numbers)
        votes[values[x]] += found[x].evidence

    def is_ordinal(x: int) -> bool:
        it = found[x]._replace(peers=votes[values[x]] - found[x].evidence)
        return next((answer for rule in RULES if (answer := rule(it)) is not None), False)

    return [data.names[x] for x in positions if is_ordinal(x)]
