"""Whether weights are counts of observations, as they are taken to be."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compelled._base.advice import advice
from compelled._checking.finding import Finding
from compelled._tables.dataset import Dataset
from compelled._tables.options import Role
from compelled._tables.schema import Kind
from compelled._tables.survey import to_effective_size

# Weights may add up to this many times more or less than they are worth. That is like changing BIC's
# penalty by the same factor, which moves only the weakest edges.
_WEIGHT_SLACK = 1.5
# So many rows that mostly weigh this much are counts only if they are the cells of a cross-table.
_SURVEY_ROWS, _SURVEY_WEIGHT = 100, 10
# A cross-table lists at least this share of the combinations of states, unless some occur just once.
_FILLED = 0.25


def rescaled(data: Dataset) -> Dataset:
    """Returns the rows with weights that add up to what they are worth as sampling weights."""
    return data if data.weights is None else replace(data, weights=to_effective_size(data.weights))


def as_counts(data: Dataset) -> Dataset:
    """Returns the rows as tests take them: weights that are no whole numbers are rescaled."""
    return data if data.is_survey or _has_counts(data) else rescaled(data)


def _has_counts(data: Dataset) -> bool:
    return data.weights is None or np.allclose(data.weights, np.maximum(np.rint(data.weights), 1))


def weights_that_are_no_counts(data: Dataset) -> Iterator[Finding]:
    """Finds weights whose sum, which is taken for the number of observations, is far from their worth."""
    if data.weights is None or data.is_survey:
        return
    worth = rescaled(data).size
    if _has_counts(data):
        if data.rows < _SURVEY_ROWS or np.median(data.weights) < _SURVEY_WEIGHT or _is_cross_table(data):
            return
    elif 1 / _WEIGHT_SLACK <= data.size / worth <= _WEIGHT_SLACK:
        return
    (key,) = data.schema.options.columns(Role.WEIGHTS) or [None]
    yield Finding(
        "rows",
        (),
        f"The weights are read as counts of observations, but do not look like counts: {data.rows:,} rows "
        f"add up to {data.size:,.6g}. That sum decides how many edges are found, so all are in doubt. "
        + advice("Give a survey's weights as {sampling_weights}, ", sampling_weights=key)
        + f"or multiply them by {worth / data.size:,.4g}, to add up to the {worth:,.0f} rows "
        "that they are worth. Multiply shares by the number of observations.",
    )


def _is_cross_table(data: Dataset) -> bool:
    """Tells whether the rows are different combinations of a few values, as counting leaves them."""
    if any(data.schema.fields[key].kind is Kind.CONTINUOUS for key in data.names):
        return False
    codes = np.array([np.unique(column.values, return_inverse=True)[1] for column in data.columns])
    distinct, possible = np.unique(codes, axis=1).shape[1], math.prod((codes.max(axis=1) + 1).tolist())
    return 2 * distinct > data.rows and (distinct / possible >= _FILLED or bool(np.any(data.weights == 1)))
