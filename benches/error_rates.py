"""How often `check_fit` and the warnings of `learn` speak, where they should and where they should not."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import compelled
import inputs

NODES, EDGES, ROWS = 10, 15, 2000
Drawn = tuple[pd.DataFrame, list[tuple[object, object]]]
Shape = Callable[[np.ndarray], np.ndarray]
CURVES: list[Shape] = [np.positive, np.abs, lambda x: np.tanh(2 * x), lambda x: np.sin(2 * x)]


def additive(random: np.random.Generator, shapes: list[Shape], seen: Shape = np.positive) -> Drawn:
    """Each node is noise plus a function of each parent, and the table shows it through `seen`."""
    pairs = random.permutation(np.column_stack(np.triu_indices(NODES, 1)))[:EDGES]
    values = random.normal(size=(NODES, ROWS))
    for child in range(NODES):
        for parent in pairs[pairs[:, 1] == child, 0]:
            effect = shapes[random.integers(len(shapes))](values[parent])
            values[child] += random.choice([-1, 1]) * random.uniform(0.4, 1) * effect / effect.std()
        values[child] = (values[child] - values[child].mean()) / values[child].std()
    names = random.permutation(NODES)
    return pd.DataFrame(seen(values.T), columns=names), list(map(tuple, names[pairs].tolist()))


def network(random: np.random.Generator, name: str) -> Drawn:
    model = inputs.example_model(name)
    table = model.simulate(ROWS, seed=int(random.integers(2**31)), show_progress=False)
    return table[list(nx.lexicographical_topological_sort(model))], list(model.edges)


TABLES: dict[str, Callable[[np.random.Generator], Drawn]] = {
    "Gaussian": partial(additive, shapes=CURVES[:1]),
    "skewed": partial(additive, shapes=CURVES[:1], seen=np.exp),
    "curved": partial(additive, shapes=CURVES),
    "child": partial(network, name="child"),
}


def warns(table: pd.DataFrame) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", compelled.CompelledWarning)
        compelled.learn(table, progress=False)
    return any(warning.category is compelled.CompelledWarning for warning in caught)


def trial(draw: Callable[[np.random.Generator], Drawn], seed: int) -> list[bool]:
    random = np.random.default_rng(seed)
    table, edges = draw(random)
    true = compelled.Dag(edges, table.columns)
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
