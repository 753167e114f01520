"""`check_fit` beside the same tests in pgmpy, the warnings beside `learn`, `separated` beside networkx."""

from __future__ import annotations

from functools import partial

import networkx as nx

import compelled
import inputs
from compelled._checking.table_checks import warn_of_table
from compelled._tables.table import dataset_of
from harness import Job, Peer, Run
from jobs.scores import simulated

LEVEL = 0.05


def our_check() -> Run:
    return Run(
        partial(compelled.check_fit, inputs.example_model("alarm"), simulated("alarm"), level=LEVEL), bool
    )


def pgmpy_check() -> Run:
    from pgmpy.estimators.CITests import g_sq

    model, table = inputs.example_model("alarm"), simulated("alarm")
    order = list(nx.topological_sort(model))
    tests = [(x, y, model.get_parents(y)) for i, y in enumerate(order) for x in order[:i]]
    tests = [(x, y, given) for x, y, given in tests if x not in given]
    # pgmpy's textbook degrees of freedom are not ours, so its verdict is not compared.
    return Run(lambda: [g_sq(x, y, given, table, boolean=False)[1] for x, y, given in tests])


def table_warnings() -> Run:
    return Run(partial(warn_of_table, dataset_of(simulated("alarm"))))


def search() -> Run:
    return Run(partial(compelled.learn, simulated("alarm"), progress=False))


def separated(edges: int, *, networkx: bool = False) -> Run:
    """The ends of a chain, so that the search must visit every node."""
    chain = inputs.shape("chain", edges).tolist()
    if networkx:
        return Run(partial(nx.is_d_separator, nx.DiGraph(chain), {0}, {edges}, set()), bool)
    return Run(partial(compelled.equivalence_class(chain).separated, 0, edges), bool)


JOBS = [
    Job("`check_fit`, alarm, 20,000 rows", our_check, [Peer("pgmpy's `g_sq`", pgmpy_check, 1 / 20, None)]),
    # The time of `learn` includes the warnings, which may add a tenth to the rest.
    Job("The table's warnings, alarm, 20,000 rows", table_warnings, [Peer("`learn`", search, 1 / 11, None)]),
    Job(
        "`separated`, chain of 10^6 edges",
        partial(separated, 10**6),
        [
            Peer("networkx", partial(separated, 10**6, networkx=True)),
            Peer("10^5 edges", partial(separated, 10**5)),
        ],
    ),
]
