"""Fits the weights of the order prior to the real tables, and prints them for `_posterior/earliness.py`.

It is a logistic regression with no intercept. Each edge that `learn` finds between two columns of known order
is a case, and its regressors are the features of the earlier column less those of the later.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cache

import numpy as np

import compelled
import real_tables
from compelled._posterior import earliness

FOLDS = 10
# The precision of a normal prior on each weight, in units of its feature's spread. It keeps the weight of a
# feature that seldom errs finite.
RIDGE = 2.0
NEWTON_STEPS = 20
# The regression's own weights left the posterior too timid: its sure arrows were few, and seldom wrong. This
# factor was chosen on the same tables, so only the held-out ones judge it.
SHARPNESS = 1.15


@cache
def cases(name: str) -> np.ndarray:
    score, forward = compelled.scores.Auto(real_tables.table(name)), real_tables.forward_pairs(name)
    features = dict(zip(score.variables, earliness.features(score._modelled), strict=True))
    edges = compelled.learn(score, progress=False).member().edges
    pairs = [pair for x, y in edges for pair in ((x, y), (y, x)) if pair in forward]
    return np.reshape([features[x] - features[y] for x, y in pairs], (-1, len(earliness.WEIGHTS)))


def fit(names: Iterable[str]) -> dict[str, float]:
    differences = np.vstack([cases(name) for name in names])
    spread = np.sqrt((differences**2).mean(axis=0))
    scaled, weights = differences / spread, np.zeros(len(spread))
    for _ in range(NEWTON_STEPS):
        right = 1 / (1 + np.exp(-scaled @ weights))
        curvature = (scaled.T * right * (1 - right)) @ scaled + RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, scaled.T @ (1 - right) - RIDGE * weights)
    return dict(zip(earliness.WEIGHTS, (SHARPNESS * weights / spread).tolist(), strict=True))


def without(name: str) -> dict[str, float]:
    """Returns the weights that the other folds give, which have never seen this table."""
    names = list(real_tables.ENTRIES)
    return fit(other for at, other in enumerate(names) if at % FOLDS != names.index(name) % FOLDS)


def main() -> None:
    warnings.simplefilter("ignore")
    for feature, weight in fit(real_tables.ENTRIES).items():
        print(f"{feature}: {weight:.3g}")
    leads = np.concatenate([cases(name) @ list(without(name).values()) for name in real_tables.ENTRIES])
    print(f"Cross-validated, the prior alone directs {np.mean(leads > 0):.0%} of {len(leads)} edges forward.")


if __name__ == "__main__":
    main()
