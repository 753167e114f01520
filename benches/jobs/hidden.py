"""`pag` and `learn_pag` beside their peers, and at ten times the size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import compelled
import inputs
from harness import Job, Peer, Run
from hidden_causes import confounded, fci


def munin_pag() -> Run:
    model = inputs.example_model("munin")
    return Run(partial(compelled.pag, model, latents=list(model)[::20]))


def munin_pdag() -> Run:
    return Run(inputs.example_model("munin").to_pdag)


def sparse_pag(nodes: int) -> Run:
    dag = compelled.Dag(inputs.random_dag(nodes, 2 * nodes), range(nodes))
    return Run(partial(compelled.pag, dag, latents=range(0, nodes, 20)))


def our_search(nodes: int) -> Run:
    return Run(partial(compelled.learn_pag, confounded(nodes, nodes // 10, 10_000, 0)[0], progress=False))


def fci_search(nodes: int) -> Run:
    return Run(partial(fci, confounded(nodes, nodes // 10, 10_000, 0)[0]))


def tenfold(work: str, unit: str, size: int, prepare: Callable[[int], Run]) -> Job:
    smaller = Peer(f"{size:,} {unit}", partial(prepare, size), 150, None)
    return Job(f"{work}, {10 * size:,} {unit}", partial(prepare, 10 * size), [smaller])


JOBS = [
    Job(
        "`pag`, munin, every 20th node latent",
        munin_pag,
        [Peer("pgmpy's `to_pdag()`", munin_pdag, 0.1, None)],
    ),
    Job(
        "`learn_pag`, 50 variables, 10,000 rows",
        partial(our_search, 50),
        [Peer("causal-learn's FCI", partial(fci_search, 50), 0.1, None)],
    ),
    tenfold("`pag`, sparse", "nodes", 10_000, sparse_pag),
    tenfold("`learn_pag`", "variables", 50, our_search),
]
