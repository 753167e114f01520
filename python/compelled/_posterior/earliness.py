"""How early in the causal order each column is likely to come, judged from how such columns usually behave.

No feature uses a name, a unit or the order of the columns. `benches/fit_order_prior.py` fits the weights.
"""

from __future__ import annotations

import math

import numpy as np

from compelled._tables.columns import Column, Floats
from compelled._tables.dataset import Covariance, Dataset

#: What a unit of each feature adds to the log-odds of coming early.
WEIGHTS = {
    # An effect collects dependence from all its causes, while causes are often unrelated.
    "correlation": -11.6,
    # Groups of equal size were designed or randomised.
    "balanced": 2.37,
    # Follow-up is lost, and baseline is not.
    "missing": -8.19,
    # Conditions are set coarsely, and responses are measured finely.
    "values": -0.406,
    # Many outcomes are events, which the last feature would put first.
    "binary": -1.45,
}

# A design has at most about so many levels. With more, equal counts only mean that values seldom repeat.
_MAX_LEVELS = 40
# The normal quantile of 0.99: groups count as equal unless a chi-squared test rejects that at 1%.
_BALANCE_QUANTILE = 2.326
# Past this, the number of values tells of the number of rows and no longer of the column.
_MAX_VALUES = 200
# The correlations of a categorical column are those of its commonest states, which bounds the time.
_MAX_STATES = 16
# Correlations are summed over blocks of so many cells, which bounds the memory.
_BLOCK_CELLS = 2**22


def earliness(data: Dataset) -> list[float]:
    """Returns each column's log-odds of coming early."""
    values: list[float] = (features(data) @ list(WEIGHTS.values())).tolist()
    return values


def features(data: Dataset) -> Floats:
    """Returns a row for each column, in the order of `WEIGHTS`. A covariance shows only the first feature."""
    found = np.zeros((len(data.columns), len(WEIGHTS)))
    if isinstance(data, Covariance):
        found[:, 0] = _mean_correlations(data.matrix, [1] * len(found))
        return found
    weights = np.ones(data.rows) if data.weights is None else data.weights
    codes, scores = [], []
    for row, column in zip(found, data.columns, strict=True):
        own, counts = _tally(column, weights)
        missing = 0.0 if column.missing is None else weights[column.missing].sum() / data.size
        values = math.log(min(max(len(counts), 1), _MAX_VALUES))
        row[1:] = _is_balanced(counts), math.sqrt(missing), values, len(counts) == 2
        codes.append(own)
        scores.append(_scores(counts, is_categorical=column.labels is not None))
    widths = [table.shape[1] for table in scores]
    products, step = np.zeros((sum(widths), sum(widths))), _BLOCK_CELLS // max(1, sum(widths))
    for rows in (slice(first, first + step) for first in range(0, data.rows, step)):
        block = np.hstack([table[own[rows]] for own, table in zip(codes, scores, strict=True)])
        block *= np.sqrt(weights[rows, None])
        products += block.T @ block
    found[:, 0] = _mean_correlations(products, widths)
    return found


def _tally(column: Column, weights: Floats) -> tuple[np.ndarray, Floats]:
    """Returns each row's position among the sorted values, or -1 if it has none, and each value's count."""
    present = slice(None) if column.missing is None else ~column.missing
    codes = np.full(len(weights), -1, np.int32)
    codes[present] = np.unique(column.values[present], return_inverse=True)[1]
    return codes, np.bincount(codes[present], weights[present]).astype(float)


def _is_balanced(counts: Floats) -> bool:
    if not 2 <= len(counts) <= _MAX_LEVELS:
        return False
    freedom, statistic = len(counts) - 1, float(((counts - counts.mean()) ** 2).sum() / counts.mean())
    # The cube root of a chi-squared variable is close to normal (Wilson and Hilferty 1931).
    variance = 2 / (9 * freedom)
    return statistic < freedom * (1 - variance + _BALANCE_QUANTILE * math.sqrt(variance)) ** 3


def _scores(counts: Floats, *, is_categorical: bool) -> Floats:
    """Returns each value's centred rank, or its indicators. A last row of zeros is for a missing value."""
    if len(counts) < 2:
        return np.zeros((len(counts) + 1, 0))
    if is_categorical and len(counts) > 2:
        commonest = np.argsort(-counts, kind="stable")[:_MAX_STATES]
        table = (np.arange(len(counts))[:, None] == commonest).astype(float)
    else:
        table = (counts.cumsum() - counts / 2)[:, None] / counts.sum()
    return np.vstack([table - counts @ table / counts.sum(), np.zeros(table.shape[1])])


def _mean_correlations(products: Floats, widths: list[int]) -> Floats:
    """Returns each column's mean, over the others that vary, of the largest correlation of their scores."""
    means, varies = np.zeros(len(widths)), np.array(widths) > 0
    if varies.sum() > 1:
        sizes = np.sqrt(np.diag(products)).clip(np.finfo(float).tiny)
        starts = (np.cumsum(widths) - widths)[varies]
        by_row = np.maximum.reduceat(abs(products / sizes / sizes[:, None]), starts)
        largest = np.maximum.reduceat(by_row, starts, axis=1)
        means[varies] = (largest.sum(axis=1) - np.diag(largest)) / (len(starts) - 1)
    return means
