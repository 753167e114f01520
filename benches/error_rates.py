"""How often `check_fit` and the warnings of `learn` speak, where they should and where they should not."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import compelled
import inputs
import simulate
from jobs.scores import simulated

NODES, DEGREE, ROWS = 10, 3, 2000
Draw = Callable[[int], simulate.Simulated]


def network(name: str, seed: int) -> simulate.Simulated:
    return simulate.Simulated(simulated(name, ROWS, seed), compelled.Dag(inputs.example_model(name)))


KINDS = (simulate.gaussian, simulate.skewed, simulate.curved, simulate.mixed, simulate.graded)
TABLES: dict[str, Draw] = {kind.__name__: partial(kind, NODES, DEGREE, ROWS) for kind in KINDS}
TABLES["child"] = partial(network, "child")


def warns(table: pd.DataFrame) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", compelled.CompelledWarning)
        compelled.learn(table, progress=False)
    return any(warning.category is compelled.CompelledWarning for warning in caught)


def trial(draw: Draw, seed: int) -> list[bool]:
    random = np.random.default_rng(seed)
    table, true = draw(seed)
    edges = list(true.edges)
    edges.pop(random.integers(len(edges)))
    fits = [compelled.check_fit(graph, table) for graph in (true, compelled.Dag(edges, table.columns))]
    in_order = table.sort_values(table.columns[random.integers(table.shape[1])])
    return [not fits[0], not fits[1], warns(table), warns(in_order)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=40)
    seeds = parser.parse_args().seeds
    print("| Table | True graph | One edge left out | `learn` | `learn`, sorted |\n|---|---|---|---|---|")
    for name, draw in TABLES.items():
        counts = np.sum([trial(draw, seed) for seed in range(seeds)], axis=0)
        print(f"| {name} | {' | '.join(f'{count} of {seeds}' for count in counts)} |", flush=True)


if __name__ == "__main__":
    main()
