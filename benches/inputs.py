"""Seeded graphs, and the networks that ship with pgmpy."""

from __future__ import annotations

import gzip
import os
import pickle
import random
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

Edges = list[tuple[int, int]]


def example_path(name: str) -> Path:
    return Path(str(files("pgmpy") / "utils" / "example_models" / f"{name}.bif.gz"))


def example_model(name: str) -> Any:
    """Returns a network as pgmpy reads it. That takes many seconds, so it is kept under build/."""
    kept = Path(__file__).parents[1] / "build" / "networks" / f"{name}-{version('pgmpy')}.pickle"
    if not kept.exists():
        from pgmpy.readwrite import BIFReader

        model = BIFReader(string=gzip.decompress(example_path(name).read_bytes()).decode()).get_model()
        kept.parent.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(model))
        draft.replace(kept)
    return pickle.loads(kept.read_bytes())


def random_dag(nodes: int, edges: int) -> np.ndarray:
    """Returns distinct, uniformly drawn edges, with both the nodes and the rows shuffled."""
    generator = np.random.default_rng(0)
    pairs = np.sort(generator.integers(nodes, size=(edges + edges // 50 + 100, 2)), axis=1)
    codes = np.unique(pairs[pairs[:, 0] < pairs[:, 1]] @ [nodes, 1])
    codes = generator.permutation(codes)[:edges]
    return generator.permutation(nodes)[np.column_stack(np.divmod(codes, nodes))]


def random_stack(graphs: int, nodes: int) -> np.ndarray:
    """Returns adjacency matrices of DAGs with mean degree 4 and shuffled nodes."""
    generator = np.random.default_rng(0)
    rank = generator.random((graphs, nodes))
    present = generator.random((graphs, nodes, nodes), np.float32) < 4 / (nodes - 1)
    return present & (rank[:, :, None] < rank[:, None, :])


def random_chordal(nodes: int) -> Edges:
    """Returns a connected DAG with no v-structure and about 3.75 edges for each node."""
    generator = random.Random(0)
    families = [[0]]
    for node in range(1, nodes):
        clique = generator.choice(families)
        size = min(len(clique), generator.randint(2, 8))
        families.append([*generator.sample(clique, size), node])
    return [(parent, family[-1]) for family in families for parent in family[:-1]]


def random_tree(nodes: int) -> Edges:
    generator = random.Random(0)
    return [(generator.randrange(node), node) for node in range(1, nodes)]


def small_components(count: int) -> Edges:
    """Returns separate chordal graphs of five nodes, whose class has a size of about `count` digits."""
    one = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
    return [(5 * copy + x, 5 * copy + y) for copy in range(count) for x, y in one]


def shape(kind: str, edges: int) -> np.ndarray:
    """Returns about this many edges in a shape on which a careless algorithm is quadratic."""
    steps, hub = np.arange(edges), np.full(edges, edges)
    if kind == "complete DAG":
        return np.column_stack(np.triu_indices(round((2 * edges) ** 0.5), 1))
    if kind == "clique with many leaves":
        clique = shape("complete DAG", edges // 2)
        last = clique.max()
        leaves = np.column_stack([np.full(edges // 2, last), last + 1 + steps[: edges // 2]])
        return np.vstack([clique, leaves])
    columns = {"chain": (steps, steps + 1), "in-star": (steps, hub), "out-star": (hub, steps)}
    return np.column_stack(columns[kind])
