"""BIC beside pybnesian's and pgmpy's, on rows drawn from the networks that ship with pgmpy."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import inputs
from compelled.scores import BIC
from harness import Job, Peer, Run


def simulated(name: str, rows: int = 20_000, seed: int = 0) -> pd.DataFrame:
    """Returns categorical columns, shuffled so that their order tells a search nothing."""
    model, generator = inputs.example_model(name), np.random.default_rng(seed)
    codes: dict[str, np.ndarray] = {}
    for node in nx.lexicographical_topological_sort(model):
        cpd = model.get_cpds(node)
        given = cpd.values[(slice(None), *(codes[parent] for parent in cpd.variables[1:]))]
        bounds = given.reshape(cpd.variable_card, -1).cumsum(axis=0)[:-1]
        codes[node] = (generator.random(rows) > bounds).sum(axis=0)
    names = generator.permutation(sorted(codes)).tolist()
    return pd.DataFrame({node: np.array(model.states[node])[codes[node]] for node in names}).astype(
        "category"
    )


def for_pybnesian(table: pd.DataFrame) -> pd.DataFrame:
    """pybnesian refuses the strings of pandas 3 as categories."""
    return table.apply(lambda column: column.cat.rename_categories(column.cat.categories.astype(object)))


def our_bic(rows: int = 20_000) -> Run:
    table, model = simulated("alarm", rows), inputs.example_model("alarm")
    return Run(lambda: BIC(table).score(model), float)


def pybnesian_bic() -> Run:
    import pybnesian

    table, model = for_pybnesian(simulated("alarm")), inputs.example_model("alarm")
    network = pybnesian.DiscreteBN(list(model.nodes()), list(model.edges()))
    return Run(lambda: pybnesian.BIC(table).score(network), float)


def pgmpy_bic() -> Run:
    from pgmpy.structure_score import BIC

    table, model = simulated("alarm"), inputs.example_model("alarm")
    return Run(lambda: BIC(table).score(model), float)


def hill_climbing(with_ours: bool) -> Run:
    from pgmpy.estimators import HillClimbSearch

    table = simulated("alarm")

    def search() -> Any:
        method = BIC(table).to_pgmpy() if with_ours else "bic-d"
        return HillClimbSearch(table).estimate(scoring_method=method, show_progress=False)

    return Run(search, BIC(table).score)


def within(fraction: float, ours: float, theirs: float) -> bool:
    """Whether our score is higher than theirs, or lower by at most this fraction."""
    return ours >= theirs - fraction * abs(theirs)


def large_family() -> Run:
    table = pd.DataFrame(np.random.default_rng(0).integers(2, size=(20_000, 71)))
    return Run(lambda: BIC(table).local_score(70, range(70)))


JOBS = [
    Job(
        "`BIC(data).score(model)`, alarm, 20,000 rows",
        our_bic,
        [
            Peer("pybnesian's `BIC`", pybnesian_bic, 1 / 4, math.isclose),
            Peer("pgmpy's `BIC`", pgmpy_bic, 1 / 25, math.isclose),
        ],
    ),
    Job(
        "pgmpy's `HillClimbSearch` with our BIC, alarm",
        partial(hill_climbing, True),
        # Rounding decides between equivalent moves, so the two climbs can end at different optima.
        [Peer("with its own", partial(hill_climbing, False), 1 / 4, partial(within, 0.005))],
    ),
    Job("BIC of a family of 70 parents, 20,000 rows", large_family, memory_target=32 << 20),
]
