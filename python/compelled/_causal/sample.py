"""The complete rows from which one effect is estimated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node
from compelled._causal.estimate import Floats
from compelled._tables.columns import Column


class Sample(NamedTuple):
    x: Column
    #: The value of y, or 1 where it has the state that is asked about and 0 elsewhere.
    response: Floats
    adjusters: list[Column]
    #: How many observations each row stands for.
    weights: Floats

    @property
    def adjusted(self) -> tuple[Node, ...]:
        return tuple(column.name for column in self.adjusters)

    def strata(self) -> NDArray[np.intp]:
        """Numbers the combinations of states of the discrete adjusters that occur, for each row."""
        strata = np.zeros(len(self.weights), np.intp)
        for column in self.adjusters:
            if column.labels is not None:
                strata = np.unique(strata * len(column.labels) + column.values, return_inverse=True)[1]
        return strata
