"""How many observations a sample with unequal weights is worth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from compelled._tables.columns import Column, Floats, Mask, is_constant

# A column's design effect passes Kish's by chance, but seldom by this factor.
_BEYOND_CHANCE = 1.5
# A state with a smaller share of the weight may owe its design effect to a few rows.
_LEAST_SHARE = 0.05


def to_effective_size(weights: Floats, used: Mask | slice = slice(None)) -> Floats:
    """Scales sampling weights to add up, in the `used` rows, to their effective sample size (Kish 1965)."""
    shares = weights / weights.max()
    scaled: Floats = shares * (shares[used].sum() / (shares[used] ** 2).sum())
    return scaled.clip(np.finfo(float).tiny)


def excess_design_effect(columns: Sequence[Column], weights: Floats) -> tuple[float, Column | None]:
    """Returns how many times Kish's size overstates the evidence on the worst column, and that column.

    Kish assumes that the weights are unrelated to the values. If a small group has large weights,
    chance differences between it and the rest are larger than his size allows for.
    """
    effects = [_design_effect(column, weights) for column in columns]
    worst = max(effects, default=1.0)
    return (worst, columns[effects.index(worst)]) if worst > _BEYOND_CHANCE else (1.0, None)


def _design_effect(column: Column, weights: Floats) -> float:
    """The mean design effect of a column's contrasts (Rao and Scott 1981), as a multiple of Kish's."""
    if is_constant(column):
        return 1.0
    values, weights = column.present(), weights if column.missing is None else weights[~column.missing]
    shares, squares = weights / weights.sum(), weights**2 / (weights**2).sum()
    if column.labels is None:
        values = values / np.abs(values).max()
        deviations = (values - shares @ values) ** 2
        return float(squares @ deviations / (shares @ deviations))
    share, square = (np.bincount(values, each)[np.bincount(values) > 0] for each in (shares, squares))
    square = np.where(share < _LEAST_SHARE, share, square)
    return float(np.sum(square / share - 2 * square + share) / (len(share) - 1))
