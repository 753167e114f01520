"""The effect of a discrete x, adjusted for discrete columns: the adjustment formula on their counts."""

from __future__ import annotations

import math

import numpy as np

from compelled._causal.estimate import Estimate, no_comparison, no_overlap, too_few_rows
from compelled._causal.question import Question
from compelled._causal.sample import Sample


def stratify(question: Question, sample: Sample) -> Estimate:
    """Averages, over the strata, the difference in the mean response between the two states of x."""
    strata = sample.strata()
    sizes = np.bincount(strata, sample.weights)
    response = sample.response - sample.response.mean()
    arms = [sample.weights * (sample.x.values == state) for state in question.states or ()]
    counts, sums, squares = (
        np.array([np.bincount(strata, arm * response**power) for arm in arms]) for power in range(3)
    )
    covered = (counts > 0).all(axis=0)
    if not covered.any():
        raise no_overlap(question.x, sample.adjusted)
    counts, sums, squares = counts[:, covered], sums[:, covered], squares[:, covered]
    shares = sizes[covered] / sizes[covered].sum()
    before, after = means = sums / counts
    value = float(shares @ (after - before))

    spare = counts.sum() - counts.size
    if spare < 1:
        raise too_few_rows(counts.sum(), sample.adjusted)
    # Each cell borrows one observation's worth of variance, or a cell of one row would seem exact.
    # A probability borrows at least its share of one event, much as in Agresti and Caffo (2000).
    scatter = np.maximum(squares - sums * means, 0)
    borrowed = np.maximum(scatter.sum() / spare, 0 if question.outcome is None else shares)
    noise = (scatter + borrowed) / counts**2
    within = shares**2 * noise
    # The shares are estimates too, which matters as far as the strata truly differ in their effects.
    spread = shares @ ((after - before - value) ** 2 - (1 - shares) * noise.sum(axis=0))
    variance = within.sum() + max(spread, 0) / sizes[covered].sum()
    freedom = 1 / ((within / variance) ** 2 / counts).sum() if within.any() else math.inf  # Welch's

    uncovered = float(sizes[~covered].sum() / sizes.sum())
    doubts = (no_comparison(question.x, sample.adjusted, uncovered, "the rows"),) if uncovered else ()
    return Estimate(sample.adjusted, value, math.sqrt(variance), freedom, None, uncovered, doubts)
