"""Seeded tables with a known network behind them, for the benchmarks and the tests.

Each function returns the table and its true `Dag`. The order of the columns says nothing of the arrows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from compelled import Dag

Random = np.random.Generator
#: Makes a column of so many rows from its parents' columns.
Mechanism = Callable[[list[np.ndarray], int, Random], np.ndarray]

BENDS = (np.positive, np.square, np.cos, lambda x: x.clip(-0.7, 0.7))

SCALE = ["never", "rarely", "sometimes", "often", "always"]


class Simulated(NamedTuple):
    frame: pd.DataFrame
    truth: Dag


def simulated(mechanism: Mechanism, nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Draws a DAG with this mean degree, and then each column in turn."""
    random = np.random.default_rng([seed, nodes])
    pairs = [(x, y) for y in range(nodes) for x in range(y)]
    count = min(len(pairs), round(nodes * degree / 2))
    names = [f"x{number:03}" for number in random.permutation(nodes)]
    edges = [(names[pairs[i][0]], names[pairs[i][1]]) for i in random.choice(len(pairs), count, False)]
    columns: dict[str, np.ndarray] = {}
    for name in names:
        columns[name] = mechanism([columns[x] for x, y in edges if y == name], rows, random)
    return Simulated(pd.DataFrame(columns).sort_index(axis="columns"), Dag(edges, sorted(names)))


def _scaled(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)


def _pull(parents: list[np.ndarray], rows: int, random: Random, bends=(np.positive,)) -> np.ndarray:
    """Adds up the parents' effects. A label's effect is a number of its own."""
    total = np.zeros(rows)
    for parent in parents:
        if parent.dtype.kind == "U":
            labels, codes = np.unique(parent, return_inverse=True)
            effect = random.permutation(len(labels))[codes]
        else:
            effect = bends[random.integers(len(bends))](parent)
        total += random.choice([-1, 1]) * random.uniform(0.45, 0.95) * _scaled(effect)
    return total


def _linear(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    return _scaled(_pull(parents, rows, random) + random.standard_normal(rows))


def _bent(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    return _scaled(_pull(parents, rows, random, BENDS) + random.standard_normal(rows))


def _tight(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    if not parents:
        return _scaled(random.random(rows) if random.random() < 0.5 else random.gamma(1, size=rows))
    return _scaled(_pull(parents, rows, random) + 0.2 * random.standard_normal(rows))


def _choice(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    """The label with the highest utility, which is a multinomial probit model."""
    utilities = [_pull(parents, rows, random) * 0.8 for _ in range(random.integers(1, 4))]
    noisy = np.array([np.zeros(rows), *utilities]) + random.standard_normal((len(utilities) + 1, rows))
    return np.array(["north", "east", "south", "west"])[noisy.argmax(axis=0)]


def _table(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    """Each combination of the parents' labels has a distribution of its own."""
    cells = np.zeros(rows, int)
    for parent in parents:
        cells = np.unique(3 * cells + np.unique(parent, return_inverse=True)[1], return_inverse=True)[1]
    bounds = random.dirichlet([0.6 if parents else 6] * 3, cells.max() + 1).cumsum(axis=1)[:, :2]
    return np.array(["low", "mid", "high"])[(random.random((rows, 1)) > bounds[cells]).sum(axis=1)]


def _step(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    return np.searchsorted([-1.2, -0.4, 0.4, 1.2], _scaled(_linear(parents, rows, random)))


def _either(parents: list[np.ndarray], rows: int, random: Random) -> np.ndarray:
    return (_linear, _choice)[random.integers(2)](parents, rows, random)


def gaussian(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Continuous columns with linear effects and normal noise."""
    return simulated(_linear, nodes, degree, rows, seed)


def curved(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Continuous columns whose effects are lines, valleys, hills and plateaus."""
    return simulated(_bent, nodes, degree, rows, seed)


def discrete(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Categorical columns of three states, whose parents act in combination."""
    return simulated(_table, nodes, degree, rows, seed)


def mixed(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """About as many continuous columns as categorical ones, of two to four states."""
    return simulated(_either, nodes, degree, rows, seed)


def skewed(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Gaussian columns, recorded on log-normal and heavy-tailed scales."""
    frame, truth = gaussian(nodes, degree, rows, seed)
    scales = [lambda x: 300 * 4**x, lambda x: np.sinh(2 * x) / 50]
    return Simulated(pd.DataFrame({name: scales[n % 2](frame[name]) for n, name in enumerate(frame)}), truth)


def graded(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Gaussian columns, recorded as whole numbers on scales of 7 to 19 steps."""
    frame, truth = gaussian(nodes, degree, rows, seed)
    cuts = {name: np.linspace(-2.2, 2.2, 6 + 3 * (n % 5)) for n, name in enumerate(frame)}
    return Simulated(pd.DataFrame({name: cuts[name].searchsorted(frame[name]) for name in frame}), truth)


def strong(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Linear effects with little noise, from roots that are flat or skewed."""
    return simulated(_tight, nodes, degree, rows, seed)


def answers(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """Ordered words on a scale of five steps. Each answer drives its children."""
    frame, truth = simulated(_step, nodes, degree, rows, seed)
    return Simulated(frame.apply(lambda steps: pd.Categorical.from_codes(steps, SCALE, ordered=True)), truth)


def coded(nodes: int, degree: float, rows: int, seed: int) -> Simulated:
    """The columns of `graded` with their numbers shuffled, so that the order means nothing."""
    (frame, truth), random = graded(nodes, degree, rows, seed), np.random.default_rng(seed)
    return Simulated(frame.apply(lambda column: random.permutation(column.max() + 1)[column]), truth)


def with_rare_states(table: Simulated, columns: int = 20) -> Simulated:
    """Adds unrelated columns that are true in one row of a hundred."""
    ticks = np.random.default_rng(0).random((columns, len(table.frame))) < 0.01
    frame = table.frame.assign(**{f"rare{n}": column for n, column in enumerate(ticks)})
    return Simulated(frame, Dag(table.truth.edges, list(frame)))


def with_continuous_child(table: Simulated) -> Simulated:
    """Adds a continuous effect of the first column, which is categorical."""
    first = table.frame.iloc[:, 0]
    frame = table.frame.assign(y=pd.factorize(first)[0] + np.random.default_rng(0).normal(size=len(first)))
    return Simulated(frame, Dag([*table.truth.edges, (first.name, "y")], list(frame)))


def with_selective_missing(table: Simulated) -> Simulated:
    """Loses values of every third column, mostly where a neighbour that stays complete is high."""
    frame, random = table.frame.copy(), np.random.default_rng(0)
    losing = set(frame.columns[::3])
    for parent, child in table.truth.edges:
        if parent in losing and child not in losing:
            frame[parent] = table.frame[parent].where(frame[child] + random.normal(size=len(frame)) < 0.5)
    return Simulated(frame, table.truth)


def with_follow_up(table: Simulated, share: float, seed: int = 0) -> Simulated:
    """Asks three columns in four of only this share of the rows."""
    frame, random = table.frame.copy(), np.random.default_rng(seed)
    columns = random.permutation(frame.columns)[: 3 * frame.shape[1] // 4]
    frame[columns] = frame[columns].where(pd.Series(random.random(len(frame)) < share), axis=0)
    return Simulated(frame, table.truth)


def with_missing(table: Simulated, share: float, seed: int = 0) -> Simulated:
    """Loses this share of the cells, completely at random."""
    kept = np.random.default_rng(seed).uniform(size=table.frame.shape) >= share
    return Simulated(table.frame.where(kept), table.truth)
