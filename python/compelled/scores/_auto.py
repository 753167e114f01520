"""The score that a table gets by default."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from compelled._base.text import counted
from compelled._core import score as core
from compelled._errors import warn
from compelled._tables import stored
from compelled._tables.dataset import Dataset
from compelled._tables.table import Table, checked_dataset
from compelled.scores import _stages as stages
from compelled.scores._base import Score
from compelled.scores._pilot import Ids, pilot_edges
from compelled.scores._plan import Model, ScorePlan, in_brief, pairs_in_words

# A coefficient costs more as a regression uses up its rows. Otherwise a short table is fitted exactly.
_SMALL_SAMPLE = True
# The equivalent sample sizes that BDeu may be given. Its fit changes little within a factor of 2.
_SAMPLE_SIZES = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)


class Auto(Score):
    """The score that `learn`, `posterior` and the other learners give a table.

    It is BIC, with a model that is chosen to suit the columns. They may be categorical, ordinal or
    continuous, and may have missing values. It is score equivalent. A learner gives the same answer for this
    score as for its table. Its choices may improve between releases, while the others keep their values.

    Args:
        data: A table. A `Table` says how its columns are read; any other is read as `Table(data)`.

    Raises:
        DataError: No column is usable, or the table has under three rows.
        LimitError: The table has too many columns to hold their correlations.

    Examples:
        >>> table = compelled.read_table("examples/survey.csv", ignore=["id", "date"])
        >>> score = compelled.scores.Auto(table)
        >>> score.plan.model, score.plan.incomplete
        ('additive', ('income', 'sleep', 'mood'))
        >>> score.local_score("grade", ["sleep"]) > score.local_score("grade", [])
        True
    """

    def __init__(self, data: Any) -> None:
        self._prepare(checked_dataset(data if isinstance(data, Table) else Table(data)))
        self._warn_of_pairs()

    @classmethod
    def _of(cls, data: Dataset, model: Model | None = None, report: stages.Report = None) -> Auto:
        score = object.__new__(cls)
        score._prepare(data, model, report)
        return score

    @property
    def plan(self) -> ScorePlan:
        """What was chosen for the table. Print it to see."""
        return self._plan

    def _prepare(self, given: Dataset, model: Model | None = None, report: stages.Report = None) -> None:
        """Takes the stages that the table needs. A resample is given the `model` of its table."""
        data = self._rows = given.ranked().in_fixed_order() if given.incomplete else given.ranked()
        names, categorical, report = data.names, len(data.categorical), report if data.incomplete else None
        # An interaction takes a child and two parents.
        model = model or ("counts" if categorical == len(names) else "additive" if categorical < 3 else None)
        self._coverage = stages.coverage_of(data)
        design = None
        if model != "counts":
            self._features = stages.features_of(data, stages.FEATURE_RULES, report)
            design = self._features.design
        if model != "additive":
            self._imputed = stages.impute(data, self._coverage, report)
        model = model or stages.model_for(data, self._imputed, self._coverage)
        shapes = list(zip(data.columns, design.ranked(), design.widths(), strict=True)) if design else []
        self._plan = ScorePlan(
            model,
            normal_scores=tuple(column.name for column, ranked, _ in shapes if ranked),
            nonlinear=tuple(
                column.name for column, _, width in shapes if column.labels is None and width > 1
            ),
            incomplete=tuple(data.incomplete),
            constant=tuple(names[x] for x in self._coverage.constant),
            unobserved_pairs=tuple((names[x], names[y]) for x, y in self._coverage.unobserved),
            edge_cost=0.0 if model == "counts" else stages.edge_cost(data),
        )
        self._start(given)

    def _of_subset(self, subset: int) -> core.Score:
        plan = self._plan
        if plan.model == "counts":
            return self._counted(subset)
        moments, cost = (
            self._features.moments[subset],
            stages.parameter_cost(self._data.size * plan.row_weight),
        )
        additive = core.Score.additive(moments, cost, plan.edge_cost, _SMALL_SAMPLE, plan.row_weight)
        if plan.model == "additive":
            return additive
        return core.Score.tabular(self._counted(subset), self._rows.categorical, additive)

    def _counted(self, subset: int) -> core.Score:
        imputed, plan = self._imputed, self._plan
        if plan.equivalent_sample_size is None:
            return imputed.bic(self._data.size, plan.edge_cost, subset, plan.row_weight)
        counts = imputed.data.subset(subset).core
        return core.Score.bdeu(counts, plan.equivalent_sample_size, imputed.row_weight * plan.row_weight)

    def _with(self, **changes: Any) -> Auto:
        other = object.__new__(Auto)
        vars(other).update(vars(self), _plan=replace(self._plan, **changes))
        other._start(self._data)
        return other

    def _for_beliefs(self) -> Auto:
        """Fits the prior to the network that a quick search finds, which is empirical Bayes."""
        with self._errors:
            edges = pilot_edges(self._core, self._data.names, self._apart)
            misfit = self._overdispersion(edges)
        # Half an imaginary edge keeps the odds of a table of independent columns above 0.
        odds = (len(edges) + 0.5) / (math.comb(len(self._names), 2) + 1)
        prior = {"edge_cost": 0.0, "row_weight": self._coverage.share, "edge_odds": odds, "misfit": misfit}
        if self._plan.model != "counts":
            return self._with(**prior)
        families = [(y, [x for x, child in edges if child == y]) for y in range(len(self._names))]
        scores = (self._with(**prior, equivalent_sample_size=size) for size in _SAMPLE_SIZES)
        return max(scores, key=lambda score: math.fsum(score._core.local(*family) for family in families))

    def _overdispersion(self, edges: Ids) -> float:
        """Returns how many times larger than chance the statistics are of effects that the model leaves out.

        Evidence of that size can come from the model's being wrong, so `posterior` discounts directions.
        """
        if self._plan.model == "counts":
            data, row_weight = self._imputed
            kinds = [[(row_weight * g, freedom) for g, freedom in core.omitted_edges(data.core, edges)]]
        else:
            design, moments = self._features
            counted = self._rows.categorical if self._plan.model == "tabular" else ()
            kinds = [[test for x, test in enumerate(moments[0].omitted_edges(edges)) if x not in counted]]
            kinds += [design.omitted_products(edges)] if design else []
        ratio = 1.0
        for tests in kinds:
            total, freedom = np.sum([(0.0, 0.0), *tests], axis=0)
            # Two standard deviations of the total are put down to chance.
            ratio *= max(1.0, float(total - 2 * math.sqrt(2 * freedom)) / max(1.0, freedom))
        return float(ratio)

    @property
    def _modelled(self) -> Dataset:
        return self._rows

    @property
    def _apart(self) -> Ids:
        return self._coverage.apart(list(range(len(self._names))))

    @property
    def _settings(self) -> str:
        return in_brief(self._plan, self._data.size)

    def _warn_of_pairs(self) -> None:
        if pairs := self._plan.unobserved_pairs:
            warn(
                f"The data cannot say whether the columns of {counted(len(pairs), 'pair')} are linked, since "
                f"fewer than {stages.MIN_PAIR_SIZE} rows hold both, or one has the same value in all that "
                "do. They get no edge: "
                f"{pairs_in_words(pairs)}."
            )

    def _resampled(self, random: np.random.Generator) -> Auto:
        return self._of(self._data.resampled(random), self._plan.model)

    def __getstate__(self) -> dict[str, Any]:
        return stored.state_of(self._data) | {"model": self._plan.model}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._prepare(stored.dataset_from(state), state["model"])
