"""What the scores of a bare table are built from. Each part is computed once, when it is first needed."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.node_order import sort_key
from compelled._core import score as core
from compelled._core.table import MIN_PAIR_SIZE, Completion, Design, FeatureMoments, pair_sizes
from compelled._learning.pilot import pilot_edges
from compelled._tables.columns import for_core
from compelled._tables.encoded import Encoded
from compelled._tables.moments import design_of, moments_of_covariance

# Each observation is completed so many times. The draws then add a quarter of the noise that its gaps do.
_COPIES = 4
# Rows that stand for many observations are completed more often, up to so many cells in all.
_MAX_COMPLETED_CELLS = 2**24
# Rounds of structural EM. With a fifth of the cells missing, the network has settled by then.
_ROUNDS = 8

Rows = NDArray[np.bool_] | None
Report = Callable[[int, int], None]


class Counts(NamedTuple):
    """Complete discrete columns, in which each row counts as `row_weight` times its weight."""

    columns: list[NDArray[Any]]
    states: list[int]
    weights: NDArray[np.float64] | None
    row_weight: float = 1.0
    #: The table's row that each row is a copy of.
    origins: NDArray[np.uintp] | None = None

    def of(self, used: Rows = None) -> tuple[list[NDArray[Any]], list[int], NDArray[np.float64] | None]:
        """Returns the table's `used` rows in the core's form."""
        if used is None:
            return self.columns, self.states, self.weights
        rows = used if self.origins is None else used[self.origins]
        weights = None if self.weights is None else self.weights[rows]
        return [column[rows] for column in self.columns], self.states, weights


class Statistics:
    """The counts and moments of a table that may have gaps."""

    def __init__(self, table: Encoded, report: Report | None = None) -> None:
        self.table, self._report = table, report
        #: The positions of the discrete columns.
        self.discrete = [x for x, states in enumerate(table.all_states()) if states is not None]
        self._moments: dict[bytes | None, FeatureMoments] = {}

    @cached_property
    def design(self) -> Design:
        return design_of(self.table, flexible=True)

    def moments(self, used: Rows) -> FeatureMoments:
        """Returns the moments of the features in the `used` rows."""
        if self.table.covariance is not None:
            return moments_of_covariance(self.table)
        key = None if used is None else used.tobytes()
        if key not in self._moments:
            # Two states this common are expected to meet in one row, so a chance meeting is no surprise.
            rare = math.sqrt(self.table.sample_size)
            self._moments[key] = self.design.moments(
                used, rare, None if self.pair_sizes is None else self._report
            )
        return self._moments[key]

    @cached_property
    def pair_sizes(self) -> NDArray[np.float64] | None:
        """The observations that hold each pair of columns, or None if all do."""
        gaps = [column.missing for column in self.table.as_columns()]
        if all(rows is None for rows in gaps):
            return None
        rows = [np.flatnonzero(() if rows is None else rows).astype(np.uint32) for rows in gaps]
        weights = np.ones(len(self.table.columns[0])) if self.table.weights is None else self.table.weights
        return pair_sizes(rows, weights).reshape(len(gaps), -1)

    @cached_property
    def unseen_pairs(self) -> NDArray[np.bool_] | None:
        """The pairs that too few observations hold to give them an edge, or None if there are none."""
        if self.pair_sizes is None:
            return None
        unseen = self.pair_sizes < min(MIN_PAIR_SIZE, self.table.sample_size)
        np.fill_diagonal(unseen, False)
        return unseen if unseen.any() else None

    @cached_property
    def observed_share(self) -> float:
        """The share of the observations that a typical pair's evidence is worth."""
        if self.pair_sizes is None:
            return 1.0
        sizes = self.pair_sizes[np.triu_indices_from(self.pair_sizes, 1)]
        sizes = sizes[sizes >= MIN_PAIR_SIZE]
        # Variances add, and each goes as 1 / size.
        return 1 / float(np.mean(self.table.sample_size / sizes)) if len(sizes) else 1.0

    def bars(self, x: int, y: int) -> bool:
        """Tells whether one of two columns is constant, or they are an unseen pair."""
        if not self._constant.isdisjoint((x, y)):
            return True
        return self.unseen_pairs is not None and bool(self.unseen_pairs[x, y])

    @cached_property
    def _constant(self) -> set[int]:
        states = self.table.all_states()
        return {x for x in self.discrete if len(states[x] or ()) < 2}

    def barring(self, score: core.Score, order: list[int]) -> core.Score:
        """Keeps edges off constant columns and unseen pairs, in a score of the discrete columns `order`."""
        constant = np.array([x in self._constant for x in order])
        if not constant.any() and self.unseen_pairs is None:
            return score
        barred = constant | constant[:, None]
        if self.unseen_pairs is not None:
            barred |= self.unseen_pairs[np.ix_(order, order)]
        return core.Score.barred(score, barred.ravel(), self.table.sample_size)

    @cached_property
    def counts(self) -> Counts:
        """The discrete columns, with any gaps filled."""
        columns = self.table.as_columns()
        states = [len(columns[x].labels or ()) for x in self.discrete]
        if any(columns[x].missing is not None for x in self.discrete):
            return self._completed(states)
        codes = [columns[x].values for x in self.discrete]
        unsigned = [c.view(np.uint8) if c.itemsize == 1 else c.astype(np.uint32) for c in codes]
        return Counts(unsigned, states, self.table.weights)

    def _completed(self, states: list[int]) -> Counts:
        """Alternates between drawing the gaps from a network and learning one: structural EM."""
        origins, weights, row_weight = self._copies()
        # The draws must not depend on the order of the columns.
        order = sorted(self.discrete, key=lambda x: sort_key(self.table.names[x]))
        places = np.searchsorted(self.discrete, order).tolist()
        columns = self.table.as_columns()
        completion = Completion([for_core(columns[x]) for x in order], origins, weights)
        per_parameter = math.log(self.table.sample_size) / 2
        filled = completion.redraw([], 0)
        for number in range(1, _ROUNDS + 1):
            table = filled, [states[place] for place in places], weights
            score = self.barring(core.Score.penalised(table, per_parameter, 0.0, row_weight), order)
            filled = completion.redraw(
                pilot_edges(score, [self.table.names[x] for x in order], number), number
            )
            if self._report:
                self._report(number, _ROUNDS)
        return Counts([filled[i] for i in np.argsort(places)], states, weights, row_weight, origins)

    def _copies(self) -> tuple[NDArray[np.uintp], NDArray[np.float64] | None, float]:
        """Returns the rows to complete, their weights, and a factor for all of those."""
        rows = np.arange(len(self.table.columns[0]), dtype=np.uintp)
        if self.table.weights is None:
            return rows.repeat(_COPIES), None, 1 / _COPIES
        room = _MAX_COMPLETED_CELLS / len(self.discrete) / self.table.sample_size
        copies = np.maximum(_COPIES, np.ceil(self.table.weights * min(_COPIES, room))).astype(int)
        return rows.repeat(copies), (self.table.weights / copies).repeat(copies), 1.0
