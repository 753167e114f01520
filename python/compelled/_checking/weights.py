"""Whether weights are counts of observations, as they are taken to be."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compelled._checking.finding import Finding
from compelled._tables.dataset import Dataset

# Weights may add up to this many times more or less than they are worth. That is like changing BIC's
# penalty by the same factor, which moves only the weakest edges.
_WEIGHT_SLACK = 1.5
# Continuous rows seldom recur, so where so many of them each weigh this much, they are no counts.
_SURVEY_ROWS = _SURVEY_WEIGHT = 100


def effective_size(data: Dataset) -> float:
    """Returns the number of plain rows that are as precise as these with sampling weights (Kish 1965)."""
    return data.rows if data.weights is None else 1 / float(np.sum((data.weights / data.size) ** 2))


def rescaled(data: Dataset) -> Dataset:
    """Returns the rows with weights that add up to what they are worth as sampling weights."""
    assert data.weights is not None
    weights = data.weights / data.size * effective_size(data)
    return replace(data, weights=np.maximum(weights, np.finfo(float).tiny))


def as_counts(data: Dataset) -> Dataset:
    """Returns the rows as tests take them: weights that are no whole numbers are rescaled."""
    return data if _has_counts(data) else rescaled(data)


def _has_counts(data: Dataset) -> bool:
    return data.weights is None or np.allclose(data.weights, np.maximum(np.rint(data.weights), 1))


def weights_that_are_no_counts(data: Dataset) -> Iterator[Finding]:
    """Finds weights whose sum, which is taken for the number of observations, is far from their worth."""
    if data.weights is None:
        return
    total, worth = data.size, effective_size(data)
    if _has_counts(data):
        measured = any(column.labels is None for column in data.columns)
        if not (measured and data.rows >= _SURVEY_ROWS and np.median(data.weights) >= _SURVEY_WEIGHT):
            return
    elif 1 / _WEIGHT_SLACK <= total / worth <= _WEIGHT_SLACK:
        return
    factor = worth / total
    yield Finding(
        "rows",
        (),
        f"The weights are read as counts of observations, but do not look like counts: {data.rows:,} rows "
        f"add up to {total:,.6g}. That sum decides how many edges are found, so all are in doubt. Rescale "
        f"them: multiply sampling weights by {factor:,.4g}, to add up to the {worth:,.0f} rows that they are "
        "worth, and shares by the number of observations.",
    )
