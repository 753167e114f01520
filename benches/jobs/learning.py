"""`learn` beside other searches. Our score must be at least as high as each one's, and the true network's."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import compelled
import inputs
from compelled.scores import BIC, BICGauss
from harness import Job, Peer, Run
from jobs.scores import for_pybnesian, simulated, within


def our_search(name: str, rows: int = 20_000) -> Run:
    table = simulated(name, rows)
    score = BIC(table)
    truth = score.score(inputs.example_model(name))
    return Run(partial(compelled.learn, table, progress=False), lambda found: (score.score(found), truth))


def pybnesian_search(name: str) -> Run:
    import pybnesian

    table = for_pybnesian(simulated(name))
    search = partial(pybnesian.hc, table, bn_type=pybnesian.DiscreteBNType(), score="bic", operators=["arcs"])
    return Run(search, lambda found: BIC(table).score(compelled.Dag(found.arcs(), table.columns)))


def pyagrum_search(name: str) -> Run:
    import pyagrum

    table = simulated(name)

    def search() -> list[tuple[str, str]]:
        learner = pyagrum.BNLearner(table)
        learner.useScoreBIC()
        learner.useNoPrior()
        learner.useGreedyHillClimbing()
        return [(learner.nameFromId(x), learner.nameFromId(y)) for x, y in learner.learnDAG().arcs()]

    # The time includes the CSV file through which pyAgrum reads a data frame.
    return Run(search, lambda edges: BIC(table).score(compelled.Dag(edges, table.columns)))


def is_highest(ours: tuple[float, float], theirs: float) -> bool:
    found, truth = ours
    return within(1e-12, found, max(truth, theirs))


def gaussian_rows(nodes: int, rows: int = 2000) -> np.ndarray:
    """Returns standardised draws from a linear model on a random DAG of mean degree 4."""
    generator = np.random.default_rng(0)
    x, y = inputs.random_dag(nodes, 2 * nodes).T
    coefficients = np.zeros((nodes, nodes))
    coefficients[x, y] = generator.uniform(0.25, 1, len(x)) * generator.choice([-1, 1], len(x))
    noise = generator.normal(size=(rows, nodes)) * generator.uniform(0.5, 2, nodes) ** 0.5
    values = noise @ np.linalg.inv(np.eye(nodes) - coefficients)
    return (values - values.mean(axis=0)) / values.std(axis=0)


def our_gaussian_search(nodes: int) -> Run:
    table = pd.DataFrame(gaussian_rows(nodes))
    return Run(
        lambda: compelled.learn(BICGauss(table, penalty=2), progress=False), BICGauss(table, penalty=2).score
    )


def flop_search(nodes: int, restarts: int = 0) -> Run:
    import flopsearch

    values = gaussian_rows(nodes)

    def score(marks: Any) -> float:
        # A directed edge is marked 1, and an undirected one 2.
        graph = compelled.Pdag.from_matrix((marks > 0) | (marks.T == 2))
        return BICGauss(pd.DataFrame(values), penalty=2).score(graph)

    return Run(partial(flopsearch.flop, values, 2.0, restarts=restarts), score)


def correlations(nodes: int) -> Run:
    return Run(partial(np.corrcoef, gaussian_rows(nodes), rowvar=False))


def our_default_search(nodes: int) -> Run:
    table = pd.DataFrame(gaussian_rows(nodes))
    return Run(partial(compelled.learn, table, progress=False))


JOBS = [
    *(
        Job(
            f"`learn`, {name}, 20,000 rows",
            partial(our_search, name),
            [
                Peer("pybnesian's `hc`", partial(pybnesian_search, name), 1, is_highest),
                Peer("pyAgrum's hill climbing", partial(pyagrum_search, name), None, is_highest),
            ],
        )
        for name in ("alarm", "insurance", "hailfinder")
    ),
    *(
        Job(
            f"`learn`, Gaussian, {nodes} variables, 2,000 rows",
            partial(our_gaussian_search, nodes),
            [Peer("`flopsearch.flop`, no restarts", partial(flop_search, nodes), 1, partial(within, 1e-4))],
        )
        for nodes in (200, 500)
    ),
    *(
        Job(
            f"`learn`, `Auto`, {nodes} variables, 2,000 rows",
            partial(our_default_search, nodes),
            [Peer(f"`flopsearch.flop`, {restarts} restarts", partial(flop_search, nodes, restarts), 1, None)],
        )
        for nodes, restarts in ((50, 20), (200, 2))
    ),
    Job(
        "`learn`, Gaussian, 2,000 variables, 2,000 rows",
        partial(our_gaussian_search, 2000),
        [Peer("`numpy.corrcoef`", partial(correlations, 2000), 15, agree=None)],
    ),
]
