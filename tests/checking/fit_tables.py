"""Seeded tables for the tests of `check_fit` and of the warnings."""

import numpy as np
import pandas as pd


def collider(rows=600, seed=0):
    """a -> c <- b and c -> d, linear and Gaussian."""
    a, b, u, v = np.random.default_rng(seed).normal(size=(4, rows))
    c = a + b + 0.6 * u
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": c + 0.6 * v})


def discrete_collider(rows=1000, seed=0):
    """The same graph, in labels."""
    random = np.random.default_rng(seed)
    a, b = random.integers(2, size=(2, rows))
    c = np.where(random.random(rows) < 0.8, a + b, random.integers(3, size=rows))
    d = np.where(random.random(rows) < 0.7, c, random.integers(3, size=rows))
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d}).map("pqr".__getitem__)


def mixed_collider(rows=1000, seed=0):
    """The same graph, where a and d are labels."""
    random = np.random.default_rng(seed)
    a, (b, noise) = random.integers(3, size=rows), random.normal(size=(2, rows))
    c = np.array([0, 2, 1])[a] + b + 0.6 * noise
    d = c + random.logistic(size=rows) > 1
    return pd.DataFrame({"a": np.array(list("pqr"))[a], "b": np.exp(b), "c": c, "d": d})


def noise(rows, columns, seed=0):
    values = np.random.default_rng(seed).normal(size=(rows, len(columns)))
    return pd.DataFrame(values, columns=list(columns))


def coins(rows, columns, seed=0):
    return noise(rows, columns, seed) > 0
