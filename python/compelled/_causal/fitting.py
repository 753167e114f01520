"""Least squares, and Firth's (1993) logistic regression, with weights that count rows.

Firth's estimate stays finite where a column separates the outcomes. The standard errors of least squares
allow for unequal variances (HC2; MacKinnon and White 1985), with fewer degrees of freedom where a few rows
carry the estimate (after Bell and McCaffrey 2002).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from compelled._causal.estimate import Floats, independent_columns

#: The usual rule of thumb for how many rows a regression needs.
ROWS_FOR_EACH_SLOPE = 10
#: Newton's method takes about 6 steps, and some dozens where a column separates the outcomes.
_MOST_STEPS, _CONVERGED, _LONGEST_STEP = 200, 1e-8, 5.0


class Fitted(NamedTuple):
    """A regression, with what its standard errors need."""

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
        if size < ROWS_FOR_EACH_SLOPE * (len(self.kept) + 2):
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


def fit(design: Floats, response: Floats, weights: Floats, logistic: bool) -> Fitted:
    """Regresses `response` on the independent columns of `design`, the first of which is a constant."""
    products = design.T @ (weights[:, None] * design)
    kept = independent_columns(products)
    columns = design[:, kept]
    if not logistic:
        response = response - response.mean()
        inverse = np.asarray(np.linalg.inv(products[np.ix_(kept, kept)]), float)
        coefficients = inverse @ (columns.T @ (weights * response))
        residuals = response - columns @ coefficients
        return Fitted(
            kept, columns, weights, coefficients, inverse, residuals, np.ones_like(weights), _identity
        )
    coefficients = np.zeros(len(kept))
    for _ in range(_MOST_STEPS):
        chances, rates = _logistic(columns @ coefficients)
        information = columns.T @ ((weights * rates)[:, None] * columns)
        inverse = np.asarray(np.linalg.pinv(information, hermitian=True), float)
        leverages = rates * _leverages(columns, inverse)
        step = inverse @ (columns.T @ (weights * (response - chances + leverages * (0.5 - chances))))
        if (length := np.abs(step).max()) < _CONVERGED:
            break
        coefficients += step * min(1, _LONGEST_STEP / length)
    return Fitted(kept, columns, weights, coefficients, inverse, response - chances, rates, _logistic)
