"""The stages in which `Auto` prepares a table, in their order. docs/scores.md gives the reasons."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compelled._core import score as core
from compelled._core.table import Completion, Design, Moments
from compelled._errors import LimitError
from compelled._tables.columns import is_constant
from compelled._tables.dataset import Covariance, Dataset
from compelled.scores._data import MAX_CORRELATED
from compelled.scores._pilot import Ids, by_name, pilot_edges
from compelled.scores._plan import Model

Report = Callable[[int, int], None] | None

#: A pair that fewer observations hold together gets no edge. The cost of missing values rests on a
#: chi-squared approximation, which fails below about this many.
MIN_PAIR_SIZE = 10
# Each observation is completed so many times. The draws then add a quarter to the noise of missing values.
_COPIES = 4
# Rows that stand for many observations are completed more often, up to so many cells in all.
_MAX_COMPLETED_CELLS = 2**24
# Rounds of structural EM. With a fifth of the values missing, the network has settled by then.
_ROUNDS = 8


class Coverage(NamedTuple):
    """What a table can say of its pairs of columns."""

    constant: list[int]
    unobserved: Ids
    #: The share of the observations that a typical pair's evidence is worth.
    share: float = 1.0

    def apart(self, columns: list[int]) -> Ids:
        """Returns the pairs of these columns that can have no edge, as positions among them."""
        place = {x: i for i, x in enumerate(columns)}
        pairs = [*self.unobserved, *((x, y) for x in self.constant for y in columns if x != y)]
        return [(place[x], place[y]) for x, y in pairs if x in place and y in place]


def coverage_of(data: Dataset) -> Coverage:
    """Stage 1: finds the constant columns, and how many observations hold each pair."""
    constant = [x for x, column in enumerate(data.columns) if len(column.values) and is_constant(column)]
    if not data.incomplete:
        return Coverage(constant, [])
    xs, ys = np.triu_indices(len(data.columns), 1)
    sizes = data.core.pair_sizes().reshape(len(data.columns), -1)[xs, ys]
    few = sizes < min(MIN_PAIR_SIZE, data.size)
    # Variances add, and each goes as 1 / size.
    share = 1 / float(np.mean(data.size / sizes[~few])) if not few.all() else 1.0
    return Coverage(constant, list(zip(xs[few].tolist(), ys[few].tolist(), strict=True)), share)


class FeatureRules(NamedTuple):
    """The core's `FeatureRules` says what each does."""

    normal_scores: bool = True
    straight_values: bool = True
    selective_missing: bool = True
    nonlinear_terms: bool = True
    rare_states: bool = True


FEATURE_RULES = FeatureRules()


class Features(NamedTuple):
    #: A covariance has no rows from which to make one.
    design: Design | None
    #: For each of the dataset's `subsets` of rows.
    moments: list[Moments]


def features_of(data: Dataset, rules: FeatureRules | None, report: Report = None) -> Features:
    """Stage 2: turns each column into the features of a regression, and estimates their covariance by EM."""
    if isinstance(data, Covariance):
        return Features(None, [data.moments()])
    width = sum(1 if column.labels is None else len(column.labels) - 1 for column in data.columns)
    if width > MAX_CORRELATED:
        raise LimitError(
            f"Every correlation is held, so a table with continuous columns may have at most "
            f"{MAX_CORRELATED:,} of them and of states. This one has {width:,}."
        )
    design = Design(data.core, rules)
    return Features(design, [design.moments(rows, report) for rows in data.subsets.rows])


class Imputed(NamedTuple):
    """The categorical columns with no missing value. Each of their observations counts as `row_weight`."""

    data: Dataset
    row_weight: float = 1.0
    #: By how much drawing the missing values along an edge inflates its gain.
    inflation: float = 1.0


def impute(whole: Dataset, coverage: Coverage, report: Report = None) -> Imputed:
    """Stage 3: structural EM. Draws the missing states from a network, learns it again, and repeats."""
    data = whole.only(whole.names[x] for x in whole.categorical)
    if not data.incomplete:
        return Imputed(data)
    # The draws must not depend on the order of the columns.
    order = by_name(data.names)
    copies, row_weight = _copies(data.only(data.names[x] for x in order))
    completion, apart = Completion(copies.core), coverage.apart([whole.categorical[x] for x in order])

    def redrawn(edges: Ids, seed: int) -> Dataset:
        drawn = zip(copies.columns, completion.redraw(edges, seed), strict=True)
        return replace(copies, columns=tuple(c._replace(values=codes, missing=None) for c, codes in drawn))

    filled = redrawn([], 0)
    for number in range(1, _ROUNDS + 1):
        score = core.Score.penalised(filled.core, math.log(data.size) / 2, 0.0, row_weight)
        filled = redrawn(pilot_edges(score, filled.names, apart, number), number)
        if report:
            report(number, _ROUNDS)
    return Imputed(filled.only(data.names), row_weight, 1 / coverage.share)


def _copies(data: Dataset) -> tuple[Dataset, float]:
    """Returns the rows to complete, and what each counts as."""
    rows = np.arange(data.rows)
    if data.weights is None:
        return data.take(rows.repeat(_COPIES)), 1 / _COPIES
    room = _MAX_COMPLETED_CELLS / len(data.columns) / data.size
    copies = np.maximum(_COPIES, np.ceil(data.weights * min(_COPIES, room))).astype(int)
    return replace(data, weights=data.weights / copies).take(rows.repeat(copies)), 1.0


def model_for(data: Dataset, imputed: Imputed, coverage: Coverage) -> Model:
    """Stage 4: gives the categorical columns of a mixed table counts, if parents act in combination."""
    counts, row_weight = imputed.data.core, imputed.row_weight
    score = core.Score.penalised(counts, math.log(data.size) / 2, 0.0, row_weight)
    edges = pilot_edges(score, imputed.data.names, coverage.apart(data.categorical))
    return "tabular" if core.interactions(counts, edges, row_weight) > 0 else "additive"


def edge_cost(data: Dataset) -> float:
    """Stage 5: each column has so many others with which to be correlated by chance."""
    return math.log(max(1, len(data.columns) - 1))
