"""The score of a bare table: one that is given in place of a score."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from compelled._base.names import Names
from compelled._core import score as core
from compelled._learning.statistics import Rows, Statistics
from compelled._tables.encoded import Encoded
from compelled.scores._base import Score, for_each_child
from compelled.scores._failures import ScoreTranslation


class Settings(NamedTuple):
    """What is chosen for a table."""

    #: Counts of states, a linear model of features, or counts with measurements that are linear given them.
    term: Literal["discrete", "additive", "tabular"]
    #: What each edge costs besides its parameters, in nats.
    per_edge: float = 0.0
    #: What each observation counts as.
    row_weight: float = 1.0
    #: That of BDeu, for counts. Without one they get BIC.
    equivalent_sample_size: float | None = None


class BareScore(Score):
    """A score of any table, gaps included. `defaults.py` chooses its settings."""

    _bare = True

    def __init__(self, statistics: Statistics, settings: Settings) -> None:
        self._statistics, self._settings = statistics, settings
        self._table = statistics.table
        self._names = Names(self._table.names)
        self._errors = ScoreTranslation(self._table)
        with self._errors:
            self._core = for_each_child(self._table, self._of_rows)

    @property
    def _name(self) -> str:
        """The nearest named score."""
        if self._settings.term == "discrete":
            return "BIC" if self._settings.equivalent_sample_size is None else "BDeu"
        return "BICMixed" if self._statistics.discrete else "BICGauss"

    def _of_rows(self, used: Rows) -> core.Score:
        term, per_edge, row_weight, _ = self._settings
        if term == "discrete":
            return self._counted(used)
        additive = core.Score.additive(
            self._statistics.moments(used), self._per_parameter(), per_edge, True, row_weight
        )
        if term == "additive":
            return additive
        return core.Score.tabular(self._counted(used), self._statistics.discrete, additive)

    def _per_parameter(self) -> float:
        """BIC's cost. Below e² rows that would be less than AIC's, and so reward noise."""
        return max(1.0, math.log(self._table.sample_size * self._settings.row_weight) / 2)

    def _counted(self, used: Rows) -> core.Score:
        counts, settings = self._statistics.counts, self._settings
        row_weight = counts.row_weight * settings.row_weight
        if settings.equivalent_sample_size is None:
            # Gaps that were filled along an edge inflate its gain, so its cost is raised to match.
            inflation = 1 if counts.origins is None else 1 / self._statistics.observed_share
            cost = inflation * self._per_parameter()
            score = core.Score.penalised(counts.of(used), cost, inflation * settings.per_edge, row_weight)
        else:
            score = core.Score.bdeu(counts.of(used), settings.equivalent_sample_size, row_weight)
        return self._statistics.barring(score, self._statistics.discrete)

    def _resampled(self, random: np.random.Generator) -> Score:
        return BareScore(Statistics(self._table.resampled(random)), self._settings)

    def __getstate__(self) -> dict[str, Any]:
        """Only `bootstrap` pickles this score, to send it to a worker, which builds that of a resample."""
        return {"table": self._table, "settings": self._settings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        table: Encoded = state["table"]
        BareScore.__init__(self, Statistics(table), state["settings"])
