"""The effect of x where it, or a column to adjust for, is continuous.

The response is fitted to x and those columns, and the effect is the mean change in the fit when x is set
in every row (Robins's g-formula, 1986). With a continuous x and y that is the coefficient of x. Two states
of x get slopes of their own if each has the rows for it (Lin 2013), and a column gets a square and a cube
where BIC prefers them.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from compelled._base.text import listing, name
from compelled._causal import fitting
from compelled._causal.estimate import (
    Estimate,
    Floats,
    collinear_adjusters,
    collinear_cause,
    no_comparison,
    no_overlap,
    too_few_rows,
)
from compelled._causal.question import Question
from compelled._causal.sample import Sample

#: A slope is the change over this many standard deviations, either way.
_STEP = 1e-3
#: Some rows always lie beyond the range of either group. Past this share, the groups barely overlap.
_MOST_BEYOND = 0.1


def regress(question: Question, sample: Sample) -> Estimate:
    """Estimates the effect by regression on x and the adjusters."""
    size = sample.weights.sum()
    if question.states is None:
        centre, unit = _location_and_scale(sample.x.values, sample.weights)
        x = (sample.x.values - centre) / unit
        if question.values is None:
            settings, per = [x - _STEP, x + _STEP], 2 * _STEP * unit
        else:
            settings, per = [np.full_like(x, (value - centre) / unit) for value in question.values], 1.0
        weights, smaller_arm, (uncovered, doubts) = sample.weights, 0.0, _beyond_range(question, sample)
    else:
        arms = [sample.x.values == state for state in question.states]
        x, settings, per = arms[1].astype(float), [np.zeros(len(arms[0])), np.ones(len(arms[0]))], 1.0
        weights, smaller_arm = sample.weights * (arms[0] | arms[1]), min(arms @ sample.weights)
        uncovered, doubts = _overlap(question, sample, arms)

    base, measured = _features(sample)
    logistic = question.outcome is not None
    scale = 1.0 if logistic else _location_and_scale(sample.response, sample.weights)[1]
    response = sample.response / scale

    def design(x: Floats, base: Floats, x_bends: bool = False) -> Floats:
        own_slopes = smaller_arm >= fitting.ROWS_FOR_EACH_SLOPE * base.shape[1]
        return np.column_stack([base, x[:, None] * base if own_slopes else x, *([x**2, x**3] * x_bends)])

    if weights.sum() < base.shape[1] + 2:
        raise too_few_rows(weights.sum(), sample.adjusted)
    fit = fitting.fit(design(x, base), response, weights, logistic)
    if base.shape[1] not in fit.kept:
        raise collinear_cause(question.x, sample.adjusted)
    if not uncovered and fit.kept.index(base.shape[1]) < base.shape[1]:
        doubts += (collinear_adjusters(sample.adjusted),)

    bends = [np.column_stack([z**2, z**3]) for z in measured if fit.misses_bend(z)]
    curved = question.states is None and fit.misses_bend(x)
    x_bends = curved and question.values is not None
    if bends or x_bends:
        wider = np.column_stack([base, *bends])
        bent = fitting.fit(design(x, wider, x_bends), response, weights, logistic)
        if wider.shape[1] not in bent.kept:
            raise collinear_cause(question.x, sample.adjusted)
        fit, base = bent, wider
        curved = question.states is None and fit.misses_bend(x)

    (before, slope_before), (after, slope_after) = (fit.predict(design(v, base, x_bends)) for v in settings)
    changes, shares = after - before, sample.weights / size
    change = float(shares @ changes)
    variance, freedom = fit.variance(shares @ (slope_after - slope_before))
    spread = math.sqrt(variance + shares @ (changes - change) ** 2 / size)
    # The units come back last, since their squares may overflow.
    value, error = float(change * scale / per), float(spread * scale / per)
    return Estimate(sample.adjusted, value, error, freedom, None, uncovered, doubts, curved and not x_bends)


def _location_and_scale(values: Floats, weights: Floats) -> tuple[float, float]:
    if values.min() == values.max():
        return values[0], 1.0
    centre = np.average(values, weights=weights)
    reach = np.abs(values - centre).max()  # Squares of the values themselves may overflow.
    return centre, reach * math.sqrt(np.average(((values - centre) / reach) ** 2, weights=weights))


def _features(sample: Sample) -> tuple[Floats, list[Floats]]:
    """Returns a constant with the standardised continuous columns and the indicators; and the former."""
    features, measured = [np.ones(len(sample.weights))], []
    for column in sample.adjusters:
        if column.labels is None:
            centre, unit = _location_and_scale(column.values, sample.weights)
            measured.append((column.values - centre) / unit)
        else:
            features += [column.values == state for state in np.unique(column.values)[1:]]
    return np.column_stack([*features, *measured]), measured


def _beyond_range(question: Question, sample: Sample) -> tuple[float, tuple[str, ...]]:
    least, most = sample.x.values.min(), sample.x.values.max()
    if all(least <= value <= most for value in question.values or ()):
        return 0.0, ()
    span = f"{name(question.x)} runs only from {least:.4g} to {most:.4g} in the data"
    return 0.0, (f"{span}, so the effect of this contrast is extrapolated.",)


def _overlap(
    question: Question, sample: Sample, arms: list[NDArray[np.bool_]]
) -> tuple[float, tuple[str, ...]]:
    """Returns the share of rows that lack their like in one of the two groups, and says so."""
    shares, strata = sample.weights / sample.weights.sum(), sample.strata()
    covered = np.logical_and(*(np.isin(strata, strata[arm]) for arm in arms))
    discrete = [column.name for column in sample.adjusters if column.labels is not None]
    if not covered.any():
        raise no_overlap(question.x, discrete)
    uncovered = float(shares @ ~covered)
    doubts: tuple[str, ...] = ()
    if uncovered:
        doubts += (no_comparison(question.x, discrete, uncovered, "the rows"),)
    # By chance alone, about 2 / n of all rows lie beyond the range of a group of n. Allow twice that.
    allowed = _MOST_BEYOND + sum(4 / arm.sum() for arm in arms)
    beyond = {
        z.name: shares @ ((z.values < max(map(np.min, ranges))) | (z.values > min(map(np.max, ranges))))
        for z in sample.adjusters
        if z.labels is None and (ranges := [z.values[arm] for arm in arms])
    }
    if apart := [node for node, share in beyond.items() if share > allowed]:
        uncovered = max(uncovered, *beyond.values())
        doubts += (
            f"For {max(beyond.values()):.0%} of the rows, {listing(apart, name)} lies beyond what is seen "
            f"with one of the two states of {name(question.x)}. The effect there is extrapolated.",
        )
    return uncovered, doubts
