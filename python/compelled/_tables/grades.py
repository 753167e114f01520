"""Tells grades from arbitrary codes, among columns that hold a few different numbers."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from compelled._core.table import grade_evidence
from compelled._tables.columns import Column, for_core, is_whole

# With fewer values, codes fall in a meaningful order by chance too often (one time in 12 with four),
# and reading grades as states costs little.
_LEAST_GRADES = 5
# Less evidence than this, in nats, is odds of under 20 to 1, which chance gives to an unrelated column.
_CHANCE = 3.0
# A column without more is read as most of the others are. Failing that, so many evenly
# spaced numbers are more often a scale than a list of codes.
_USUAL_SCALE = 10
# Codes that count up may skip some numbers, but use one in so many at least.
_SPARSEST_COUNT = 2


def graded(
    columns: Sequence[Column], doubtful_names: Collection[Hashable], weights: NDArray[np.float64] | None
) -> set[Hashable]:
    """Returns those of the doubtful columns with whose order the other columns change smoothly.

    Doubtful columns must be given as states, which are their numbers in ascending order.
    """
    sizes = {
        place: len(column.labels or ())
        for place, column in enumerate(columns)
        if column.name in doubtful_names and len(column.labels or ()) >= _LEAST_GRADES
    }
    if not sizes:
        return set()
    found = grade_evidence(map(for_core, columns), list(sizes), weights)
    evidence = [nats if abs(nats) > _CHANCE else 0.0 for nats in found]
    votes = np.sign(evidence).sum()
    return {
        columns[place].name
        for (place, size), nats in zip(sizes.items(), evidence, strict=True)
        if (nats or votes or size - _USUAL_SCALE + 1) > 0 or _are_no_codes(columns[place])
    }


def _are_no_codes(column: Column) -> bool:
    """Tells numbers that nobody would use as codes: fractions that are not a count in another unit."""
    values = np.array(column.labels, float)
    steps = np.diff(values) / np.diff(values).min()
    counts = np.allclose(steps, np.rint(steps)) and steps.sum() < _SPARSEST_COUNT * len(values)
    return not counts and not is_whole(values)
