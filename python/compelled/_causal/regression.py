"""The effect of x where it, or a column to adjust for, is continuous.

The response is fitted by least squares, or by Firth's (1993) logistic regression for a probability. The
effect is the mean change in the fitted response when x is set in every row (Robins's g-formula, 1986).
With a continuous x and y that is the coefficient of x. Two states of x get slopes of their own if each
has the rows for it (Lin 2013), and a column gets a square and a cube where BIC prefers them.

Standard errors allow for unequal variances (HC2; MacKinnon and White 1985), with fewer degrees of
freedom where a few rows carry the estimate (after Bell and McCaffrey 2002).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from compelled._base.text import listing, name
from compelled._causal.estimate import (
    Estimate,
    Floats,
    collinear_adjusters,
    collinear_cause,
    independent_columns,
    no_comparison,
    no_overlap,
    too_few_rows,
)
from compelled._causal.question import Question
from compelled._causal.sample import Sample

#: The usual rule of thumb for how many rows a regression needs.
_ROWS_FOR_EACH_SLOPE = 10
#: A slope is the change over this many standard deviations, either way.
_STEP = 1e-3
#: Newton's method takes about 6 steps, and some dozens where a column separates the outcomes.
_MOST_STEPS, _CONVERGED, _LONGEST_STEP = 200, 1e-8, 5.0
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

    def design(x: Floats, base: Floats, x_bends: bool = False) -> Floats:
        own_slopes = smaller_arm >= _ROWS_FOR_EACH_SLOPE * base.shape[1]
        return np.column_stack([base, x[:, None] * base if own_slopes else x, *([x**2, x**3] * x_bends)])

    if weights.sum() < base.shape[1] + 2:
        raise too_few_rows(weights.sum(), sample.adjusted)
    fit = _fit(design(x, base), sample.response, weights, logistic)
    if base.shape[1] not in fit.kept:
        raise collinear_cause(question.x, sample.adjusted)
    if not uncovered and fit.kept.index(base.shape[1]) < base.shape[1]:
        doubts += (collinear_adjusters(sample.adjusted),)

    bends = [np.column_stack([z**2, z**3]) for z in measured if fit.misses_bend(z)]
    curved = question.states is None and fit.misses_bend(x)
    x_bends = curved and question.values is not None
    if bends or x_bends:
        wider = np.column_stack([base, *bends])
        bent = _fit(design(x, wider, x_bends), sample.response, weights, logistic)
        if wider.shape[1] not in bent.kept:
            raise collinear_cause(question.x, sample.adjusted)
        fit, base = bent, wider
        curved = question.states is None and fit.misses_bend(x)

    (before, slope_before), (after, slope_after) = (fit.predict(design(v, base, x_bends)) for v in settings)
    changes, shares = (after - before) / per, sample.weights / size
    value = float(shares @ changes)
    variance, freedom = fit.variance(shares @ (slope_after - slope_before) / per)
    error = math.sqrt(variance + shares @ (changes - value) ** 2 / size)
    return Estimate(sample.adjusted, value, error, freedom, None, uncovered, doubts, curved and not x_bends)


def _location_and_scale(values: Floats, weights: Floats) -> tuple[float, float]:
    if values.min() == values.max():
        return values[0], 1.0
    centre = np.average(values, weights=weights)
    reach = np.abs(values - centre).max()  # Squares of the values themselves may overflow.
    return centre, reach * math.sqrt(np.average(((values - centre) / reach) ** 2, weights=weights))


def _features(sample: Sample) -> tuple[Floats, list[Floats]]:
    """Returns a constant with the standardised measurements and the indicators; and the measurements."""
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
    doubts = (no_comparison(question.x, discrete, uncovered, "the rows"),) if uncovered else ()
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


class _Fit(NamedTuple):
    #: The columns of the design that are no function of earlier ones, by position and by value.
    kept: list[int]
    columns: Floats
    weights: Floats
    coefficients: Floats
    #: The inverse of the information matrix.
    inverse: Floats
    residuals: Floats
    #: How fast each fitted value moves with its linear predictor.
    rates: Floats
    link: Callable[[Floats], tuple[Floats, Floats]]

    def predict(self, design: Floats) -> tuple[Floats, Floats]:
        """Returns the fitted values, and their derivatives by the coefficients."""
        columns = design[:, self.kept]
        fitted, rates = self.link(columns @ self.coefficients)
        return fitted, rates[:, None] * columns

    def variance(self, gradient: Floats) -> tuple[float, float]:
        """Returns the variance of a function of the coefficients, and its degrees of freedom."""
        influence = (self.columns @ (self.inverse @ gradient)) ** 2
        if self.link is _logistic:
            return float(self.weights @ (influence * self.rates)), math.inf
        spare = 1 - _leverages(self.columns, self.inverse)
        # A row that is fitted exactly tells nothing of its own noise.
        noise = np.where(spare > 1e-6, self.residuals**2 / np.maximum(spare, 1e-6), self._dispersion)
        relative = influence / influence.max()
        carrying = (self.weights @ relative) ** 2 / (self.weights @ relative**2)
        return float(self.weights @ (influence * noise)), min(carrying, self._freedom)

    def misses_bend(self, values: Floats) -> bool:
        """Tells whether BIC would add the square and the cube of `values`, by a score test."""
        size = self.weights.sum()
        if size < _ROWS_FOR_EACH_SLOPE * (len(self.kept) + 2):
            return False
        powers = np.column_stack([values * values, values * values * values])
        weights = (self.weights * self.rates)[:, None]
        # The ridge keeps a power that the other columns already span from dividing by nothing.
        ridge = np.diag(1e-8 * (weights * powers**2).sum(axis=0) + 1e-300)
        powers -= self.columns @ (self.inverse @ (self.columns.T @ (weights * powers)))
        score, threshold = (self.weights * self.residuals) @ powers, 2 * math.log(size)
        slopes = np.linalg.solve(powers.T @ (weights * powers) + ridge, score)
        if score @ slopes <= threshold * self._dispersion:
            return False
        # Noise that grows towards the ends looks like a bend, until each row has its own variance.
        noise = self.weights * (self.residuals - self.rates * (powers @ slopes)) ** 2
        spread = powers.T @ (noise[:, None] * powers) + ridge * self._dispersion
        return bool(score @ np.linalg.solve(spread, score) > threshold)

    @property
    def _freedom(self) -> float:
        return float(self.weights.sum() - len(self.kept))

    @property
    def _dispersion(self) -> float:
        return 1.0 if self.link is _logistic else float(self.weights @ self.residuals**2 / self._freedom)


def _identity(predictor: Floats) -> tuple[Floats, Floats]:
    return predictor, np.ones_like(predictor)


def _logistic(predictor: Floats) -> tuple[Floats, Floats]:
    chance = expit(predictor)
    return chance, np.maximum(chance * (1 - chance), 1e-12)


def _leverages(columns: Floats, inverse: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", columns @ inverse, columns))


def _fit(design: Floats, response: Floats, weights: Floats, logistic: bool) -> _Fit:
    products = design.T @ (weights[:, None] * design)
    kept = independent_columns(products)
    columns = design[:, kept]
    if not logistic:
        response = response - response.mean()
        inverse = np.linalg.inv(products[np.ix_(kept, kept)])
        coefficients = inverse @ (columns.T @ (weights * response))
        residuals = response - columns @ coefficients
        return _Fit(
            kept, columns, weights, coefficients, inverse, residuals, np.ones_like(weights), _identity
        )
    coefficients = np.zeros(len(kept))
    for _ in range(_MOST_STEPS):
        chances, rates = _logistic(columns @ coefficients)
        inverse = np.linalg.pinv(columns.T @ ((weights * rates)[:, None] * columns), hermitian=True)
        leverages = rates * _leverages(columns, inverse)
        step = inverse @ (columns.T @ (weights * (response - chances + leverages * (0.5 - chances))))
        if (length := np.abs(step).max()) < _CONVERGED:
            break
        coefficients += step * min(1, _LONGEST_STEP / length)
    return _Fit(kept, columns, weights, coefficients, inverse, response - chances, rates, _logistic)
