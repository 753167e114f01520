"""The stages in which `Auto` prepares a table, in order. docs/scores.md gives the reasons."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compelled._core import score as core
from compelled._core.table import Completion, Design, Moments
from compelled._errors import LimitError
from compelled._tables.columns import complete_rows, is_constant
from compelled._tables.dataset import Covariance, Dataset
from compelled.scores._data import MAX_CORRELATED
from compelled.scores._pilot import Ids, by_name, default_restarts, pilot_edges
from compelled.scores._plan import Model

Report = Callable[[int, int], None] | None

#: A pair that fewer observations hold together gets no edge. The cost of missing values rests on a
#: chi-squared approximation, which fails below about this many.
MIN_PAIR_SIZE = 10
# Each observation is completed so many times. The draws then add a quarter to the noise of missing values.
_COPIES = 4
# Rows that stand for many observations are completed more often, up to so many cells in all.
_MAX_COMPLETED_CELLS = 2**24
# Rounds of structural EM. It starts from what the observed values support, so more change little.
_ROUNDS = 3
# In each round, the network's probabilities are fitted and the values drawn so many times.
_DRAWS = 3
# Until the last round, a drawn value counts for so little that it only fills cells with no observed one.
_EARLY_TRUST = 0.001
#: Below e² rows BIC's cost of a parameter would be less than AIC's, and so reward noise.
LEAST_COST = 1.0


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
    unobserved = {*zip(xs[few].tolist(), ys[few].tolist(), strict=True), *_follow_ups(data, constant)}
    return Coverage(constant, sorted(unobserved), share)


def _follow_ups(data: Dataset, constant: list[int]) -> Iterator[tuple[int, int]]:
    """Yields each pair of a categorical column and one that is seen beside only one of its states."""
    for y, asked in enumerate(data.columns):
        if asked.missing is None or y in constant:
            continue
        rows = np.flatnonzero(~asked.missing)
        for x in set(data.categorical) - {y, *constant}:
            # A few rows settle it for most pairs.
            if all(is_constant(data.columns[x].take(some)) for some in (rows[:32], rows)):
                yield min(x, y), max(x, y)


class FeatureRules(NamedTuple):
    """The core's `FeatureRules` says what each does."""

    normal_scores: bool = True
    straight_values: bool = True
    presume_straight: bool = False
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
    design = design_of(data, rules) if rules else Design(data.core, None)
    return Features(design, [design.moments(rows, report) for rows in data.subsets.rows])


def design_of(data: Dataset, rules: FeatureRules) -> Design:
    """Chooses each column's features. If experiments shift some column, the commonest regime decides."""
    lines = rules._replace(selective_missing=False, nonlinear_terms=False)
    if not (data.set_rows and any(straight_columns(data, Design(data.core, lines)))):
        return Design(data.core, rules)
    usual = data.regimes == np.bincount(data.regimes, data.weights).argmax()
    return Design(data.take(usual).core, rules._replace(presume_straight=True)).applied_to(data.core)


def straight_columns(data: Dataset, design: Design) -> list[bool]:
    """Tells for each column whether it is continuous and keeps its values."""
    return [c.labels is None and not ranked for c, ranked in zip(data.columns, design.ranked(), strict=True)]


def parameter_cost(size: float) -> float:
    """Returns what BIC charges for a parameter that rests on `size` observations."""
    return max(LEAST_COST, math.log(size) / 2)


class Imputed(NamedTuple):
    """The categorical columns with no missing value. Each of their observations counts as `row_weight`."""

    data: Dataset
    row_weight: float = 1.0

    def bic(self, size: float, edge_cost: float = 0.0, subset: int = 0, weight: float = 1.0) -> core.Score:
        """Returns the BIC of a table of `size` observations, each of which counts as `weight`."""
        counts = self.data.subset(subset).core
        return core.Score.penalised(
            counts, parameter_cost(size * weight), edge_cost, self.row_weight * weight
        )


def impute(whole: Dataset, coverage: Coverage, report: Report = None) -> Imputed:
    """Stage 3: structural EM. Draws the missing states from a network, learns it again, and repeats.

    Values that were drawn without an edge hide it. So the network starts as that of the complete rows,
    and gains each edge that the rows which hold its family support.
    """
    data = whole.only(whole.names[x] for x in whole.categorical)
    if not data.incomplete:
        return Imputed(data)
    # The draws must not depend on the order of the columns.
    order = by_name(data.names)
    seen = data.only(data.names[x] for x in order)
    apart = coverage.apart([whole.categorical[x] for x in order])
    copies, row_weight = _copies(seen)
    completion, seeds = Completion(copies.core), itertools.count()
    completion.redraw([], 1.0, next(seeds))

    def filled(edges: Ids, trust: float) -> Dataset:
        for _ in range(_DRAWS):
            drawn = completion.redraw(edges, trust, next(seeds))
        pairs = zip(copies.columns, drawn, strict=True)
        return replace(copies, columns=tuple(c._replace(values=codes, missing=None) for c, codes in pairs))

    edges = _edges_of_complete_rows(seen, apart)
    for number in range(1, _ROUNDS):
        drawn = Imputed(filled(seen.core.with_supported_edges(edges), _EARLY_TRUST), row_weight)
        edges = pilot_edges(drawn.bic(data.size), seen.names, apart, number)
        if report:
            report(number, _ROUNDS - 1)
    return Imputed(filled(edges, 1.0).only(data.names), row_weight)


def _edges_of_complete_rows(data: Dataset, apart: Ids) -> Ids:
    rows = complete_rows(data.columns)
    if rows.sum() < MIN_PAIR_SIZE:
        return []
    part = data.take(rows)
    return pilot_edges(Imputed(part).bic(part.size), data.names, apart, 0, default_restarts(part))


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
    edges = pilot_edges(imputed.bic(data.size), imputed.data.names, coverage.apart(data.categorical))
    return "tabular" if core.interactions(imputed.data.core, edges, imputed.row_weight) > 0 else "additive"


def edge_cost(data: Dataset) -> float:
    """Stage 5: each column has so many others with which to be correlated by chance."""
    return math.log(max(1, len(data.columns) - 1))
