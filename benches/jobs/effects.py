"""Effects and experiments, each beside work that a user would have done anyway."""

from __future__ import annotations

from functools import partial

import pandas as pd

import compelled
import inputs
from harness import Job, Peer, Run
from jobs import classes, labels, learning

VARIABLES, ROWS = 1000, 5000


def wide_table() -> pd.DataFrame:
    return pd.DataFrame(learning.gaussian_rows(VARIABLES, ROWS))


def effect_size() -> Run:
    """The effect is along a reversible edge, so the members must be counted."""
    networks = compelled.equivalence_class(compelled.Dag(inputs.random_dag(VARIABLES, 2 * VARIABLES)))
    return Run(partial(compelled.effect_size, networks, *networks.reversible_edges[0], wide_table()))


def learn() -> Run:
    return Run(partial(compelled.learn, wide_table(), progress=False))


def adjustment_set() -> Run:
    """Starts from the model, and takes the node with the most ancestors and the first of its causes."""
    import networkx as nx

    munin = inputs.example_model("munin")
    y = max(munin, key=lambda node: len(nx.ancestors(munin, node)))
    networks = compelled.equivalence_class(munin)
    x = next(x for x in networks.nodes if x != y and networks.adjustment_set(x, y))
    return Run(lambda: compelled.equivalence_class(munin).adjustment_set(x, y))


def experiments(query: str, nodes: int) -> Run:
    edges = inputs.random_chordal(nodes)
    return Run(lambda: getattr(compelled.equivalence_class(edges), query)())


JOBS = [
    Job(
        "`effect_size`, Gaussian, 1,000 variables, 5,000 rows",
        effect_size,
        [Peer("`learn` on that table", learn, 1, None)],
    ),
    Job(
        "`adjustment_set`, munin",
        adjustment_set,
        [Peer("pgmpy `to_pdag()`", labels.pgmpy_to_pdag, 1 / 100, None)],
    ),
    Job(
        "`rank_experiments`, chordal, 1,000 nodes",
        partial(experiments, "rank_experiments", 1000),
        [Peer("its `edge_counts`", partial(classes.edge_counts, "chordal", 1000), 50, None)],
    ),
    Job(
        "`plan_experiments`, chordal, 10,000 nodes",
        partial(experiments, "plan_experiments", 10_000),
        [Peer("a tenth of the size", partial(experiments, "plan_experiments", 1000), 20, None)],
    ),
]
