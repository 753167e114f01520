"""Prints how often the 95% interval of `effect_size` holds the true effect, as a Markdown table.

Each table comes from a random network of its own. A continuous node is linear in its parents, and a yes or no
is logistic in them. The true effect is found by setting x in a large population with the same noise.
"""

from __future__ import annotations

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd

import compelled

NODES, EDGES, POPULATION = 8, 10, 40_000
#: The share of the variables that are a yes or no.
KINDS = {"Gaussian": 0.0, "Mixed": 0.5, "Binary": 1.0}
COLUMNS = ("The true DAG", "Its class", "The learned class", "`posterior`", "`posterior`, no effect")


class Network:
    def __init__(self, binary_share: float, generator: np.random.Generator) -> None:
        self.generator = generator
        self.binary = generator.random(NODES) < binary_share
        pairs = generator.permutation(np.column_stack(np.triu_indices(NODES, 1)))[:EDGES]
        self.dag = compelled.Dag(pairs, range(NODES))
        self.weights = np.zeros((NODES, NODES))
        self.weights[tuple(pairs.T)] = generator.uniform(0.4, 1, EDGES) * generator.choice([-1, 1], EDGES)

    def noise(self, rows: int) -> np.ndarray:
        draws = self.generator.logistic, self.generator.normal
        return np.array([draws[not binary](size=rows) for binary in self.binary])

    def values(self, noise: np.ndarray, x: int | None = None, setting: float | np.ndarray = 0) -> np.ndarray:
        values = np.zeros_like(noise)
        for node, binary in enumerate(self.binary):
            # A yes or no acts as 1 or -1, so that it is about as strong as a continuous node.
            drive = self.weights[:node, node] @ np.where(self.binary[:, None], 2 * values - 1, values)[:node]
            values[node] = (
                setting if node == x else drive + noise[node] > 0 if binary else drive + noise[node]
            )
        return values

    def effect(self, x: int, y: int) -> float:
        noise, step = self.noise(POPULATION), 0.25
        if self.binary[x]:
            settings, units = (0, 1), 1.0
        else:
            seen = self.values(noise)[x]
            settings, units = (seen - step, seen + step), 2 * step
        before, after = (self.values(noise, x, setting)[y].mean() for setting in settings)
        return (after - before) / units


def trial(binary_share: float, rows: int, seed: int) -> Iterator[tuple[str, bool]]:
    """Tells, for each column, whether the interval held in one table."""
    generator = np.random.default_rng(seed)
    network = Network(binary_share, generator)
    table = compelled.Table(pd.DataFrame(network.values(network.noise(rows)).T))
    paths = nx.transitive_closure(network.dag.to_networkx())
    causal, null = (generator.choice(list(graph.edges)).tolist() for graph in (paths, nx.complement(paths)))
    truth, beliefs = network.effect(*causal), compelled.posterior(table, draws=1000, progress=False)
    learned = compelled.learn(table, progress=False)
    given = [compelled.extensions(network.dag), network.dag, learned, beliefs]
    questions = [*((networks, causal, truth) for networks in given), (beliefs, null, 0.0)]
    for column, (networks, pair, effect) in zip(COLUMNS, questions, strict=True):
        start, end = compelled.effect_size(networks, *pair, table).interval
        yield column, start <= effect <= end


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=100, help="for each row of the output")
    parser.add_argument("--rows", type=int, default=500, help="of each table")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", compelled.CompelledWarning)
    print(f"| Columns | {' | '.join(COLUMNS)} |\n{'|---' * (len(COLUMNS) + 1)}|")
    for kind, share in KINDS.items():
        held = defaultdict(list)
        for seed in range(arguments.tables):
            for column, holds in trial(share, arguments.rows, seed):
                held[column].append(holds)
        figures = " | ".join(f"{np.mean(held[column]):.0%}" for column in COLUMNS)
        print(f"| {kind} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
