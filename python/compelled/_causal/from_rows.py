"""Effects from the rows of a table, in the units of its columns."""

from __future__ import annotations

from functools import partial

import numpy as np

from compelled._base.advice import advice
from compelled._base.names import Node
from compelled._base.text import name
from compelled._causal.estimate import Adjustment, Estimate, Floats, Source, too_few_rows
from compelled._causal.from_covariance import Covariances
from compelled._causal.question import Labels, Ordered, Question
from compelled._causal.regression import regress
from compelled._causal.sample import Sample
from compelled._causal.strata import stratify
from compelled._checking.weights import rescaled, weights_that_are_no_counts
from compelled._errors import DataError, warn
from compelled._tables.columns import complete_rows
from compelled._tables.dataset import Covariance, Dataset
from compelled._tables.schema import Kind, Schema
from compelled._tables.wording import reason


def table_source(data: Dataset, x: Node) -> Source:
    """Returns the source for effects of x in a table of rows or of covariances."""
    if isinstance(data, Covariance):
        return Covariances(lambda nodes: data.only(nodes).matrix, partial(_lack, data.schema), data.rows)
    return _Rows(data, x)


def _lack(schema: Schema, node: Node) -> str | None:
    if node not in schema.fields:
        return f"The table has no column {name(node)}."
    if (field := schema.fields[node]).kind is not Kind.IGNORED:
        return None
    message = f"The table leaves out {name(node)} ({reason(field)})."
    return message if field.role else message + advice(" To keep it, name it in {discrete} or {continuous}.")


def _counts(data: Dataset) -> Floats:
    """Returns the observations that each row stands for, on which the width of an interval rests."""
    if any(weights_that_are_no_counts(data)):
        data = rescaled(data)
        warn(
            "The weights do not look like counts of observations, so the interval takes them as sampling "
            f"weights, which are worth {data.size:,.0f} rows. "
            + advice(
                "Confirm that with {sampling_weights}, or multiply shares by the number of observations."
            )
        )
    return np.ones(data.rows) if data.weights is None else data.weights


class _Rows:
    def __init__(self, data: Dataset, x: Node) -> None:
        self.rows: int | None = data.rows
        self.lack = partial(_lack, data.schema)
        self._columns = dict(zip(data.names, data.columns, strict=True))
        self._weights = _counts(data)
        # Setting another variable changes the population, and may cut the very path that is asked about.
        self._usable = np.ones(data.rows, bool)
        for node, rows in data.set_rows.items():
            if node != x:
                self._usable &= ~rows

    def labels(self, node: Node) -> Labels:
        column = self._columns[node]
        return Ordered(column.labels or ()) if column.ordered else column.labels

    def estimate(self, question: Question, adjustment: Adjustment) -> Estimate:
        """Adjusts for the optimal set, unless missing values or thin strata favour the minimal one."""
        if not self._usable.any():
            raise DataError(
                f"Every row sets some variable other than {name(question.x)}, so none can be used."
            )
        if adjustment.optimal == adjustment.minimal:
            return self._adjusted(question, adjustment.optimal)
        try:
            first = self._adjusted(question, adjustment.optimal)
        except DataError:
            return self._adjusted(question, adjustment.minimal)
        if not first.uncovered and all(self._columns[z].missing is None for z in adjustment.optimal):
            return first
        second = self._adjusted(question, adjustment.minimal)
        return min(first, second, key=lambda estimate: (estimate.uncovered, estimate.error))

    def _adjusted(self, question: Question, adjusted: tuple[Node, ...]) -> Estimate:
        columns = [self._columns[node] for node in (question.x, question.y, *adjusted)]
        rows = self._usable & complete_rows(columns)
        if not rows.any():
            raise too_few_rows(0, adjusted)
        x, y, *others = (column.take(rows) for column in columns)
        response = y.values if question.outcome is None else y.values == question.outcome
        sample = Sample(x, response.astype(float), others, self._weights[rows])
        for state in question.states or ():
            if not (x.values == state).any():
                raise DataError(f"No usable row has {name(x.name)} = {name((x.labels or [])[state])}.")
        if question.states is not None and question.states[0] == question.states[1]:
            raise DataError(f"{name(x.name)} has only one state, so the data cannot show its effect.")
        if y.labels is not None and len(y.labels) == 1:
            raise DataError(f"{name(y.name)} is constant, so the data cannot show an effect on it.")
        discrete = all(column.labels is not None for column in (x, *others))
        found = (stratify if discrete else regress)(question, sample)
        return found._replace(rows=int(rows.sum()), incomplete=int((self._usable & ~rows).sum()))
