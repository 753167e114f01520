"""Time and memory at ten times the size of the other jobs, beside our own at their size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from harness import Job, Peer, Run
from jobs import classes, labels, learning, scores


def tenfold(
    work: str, unit: str, size: int, prepare: Callable[[int], Run], target: float | None = None
) -> Job:
    smaller = Peer(f"{size:,} {unit}", partial(prepare, size), target, agree=None)
    return Job(f"{work}, {10 * size:,} {unit}", partial(prepare, 10 * size), [smaller])


def mask(edges: int) -> Run:
    return labels.mask(edges // 4, edges)


JOBS = [
    tenfold("`equivalence_class`", "nodes", 10_000, labels.equivalence_class),
    tenfold("`label_edges`", "nodes", 1000, labels.label_edges),
    tenfold("`compelled_mask`", "edges", 4 * 10**6, mask),
    tenfold("`cpdag_matrices`", "DAGs", 100_000, labels.matrices),
    tenfold("`size`, chordal", "nodes", 4000, partial(classes.size, "chordal")),
    tenfold("`edge_counts`, chordal", "nodes", 4000, partial(classes.edge_counts, "chordal")),
    tenfold("`BIC(data).score(model)`, alarm", "rows", 20_000, scores.our_bic),
    tenfold("`learn`, alarm", "rows", 20_000, partial(learning.our_search, "alarm")),
    tenfold("`learn`, Gaussian", "variables", 200, learning.our_gaussian_search, 40),
    tenfold("`learn`, Gaussian", "variables", 500, learning.our_gaussian_search, 40),
]
