"""Tells grades from arbitrary codes, among columns that hold a few different numbers."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from compelled._core.table import grade_evidence
from compelled._tables.columns import Column, for_core

# With fewer values, codes fall in a meaningful order by chance too often (one time in 12 with four),
# and reading grades as states costs little.
_LEAST_GRADES = 5
# A column that is related to no other is read as most of the others are. Failing that, so many evenly
# spaced numbers are more often a scale than a list of codes.
_USUAL_SCALE = 10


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
    evidence = grade_evidence(map(for_core, columns), list(sizes), weights)
    votes = np.sign(evidence).sum()
    return {
        columns[place].name
        for (place, size), nats in zip(sizes.items(), evidence, strict=True)
        if (nats or votes or size - _USUAL_SCALE + 1) > 0
    }
