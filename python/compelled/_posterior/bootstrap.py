"""Beliefs from learning again on resampled tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np

from compelled._base.advice import advice, message_of
from compelled._base.options import job_count, whole_number
from compelled._base.progress import progress_bar
from compelled._errors import DataError, recording
from compelled._graphs.knowledge import Knowledge
from compelled._learning.finish import finish
from compelled._posterior.basis import given_arrows
from compelled._posterior.beliefs import Beliefs
from compelled._search import Problem, prepare
from compelled.scores._pilot import SearchSettings

_Edges = tuple[tuple[int, int], ...]


@recording()
def bootstrap(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    resamples: int = 200,
    max_parents: int | None = None,
    restarts: int | None = 0,
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Beliefs:
    """Shows how much of a learned class survives resampling.

    Runs `learn` on tables drawn from the rows with replacement, and weighs each result alike. The shares
    measure stability. For probabilities, use `posterior`. The work runs through joblib, on threads unless
    `joblib.parallel_config` names another backend, and gives the same numbers on any.

    Args:
        source: A table, or a score from `compelled.scores`.
        knowledge: A `Knowledge` or pgmpy's `ExpertKnowledge`. Only DAGs that agree with it are searched.
        resamples: How many tables to draw.
        max_parents: The most parents that a node may have.
        restarts: Those of each search, as in `learn`. None takes the default of `learn`.
        seed: Fixes the result, for any `n_jobs`. None draws one.
        n_jobs: The number of workers, by default one for each core.
        progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Returns:
        The share of the resamples that give each arrow, with binomial standard errors.

    Raises:
        DataError: The table or a resample cannot be scored.
        KnowledgeError: The knowledge requires more parents than `max_parents`.
        CompelledError: The score cannot rank classes, or an option is out of range.

    Examples:
        >>> beliefs = compelled.bootstrap("examples/lawn.csv", resamples=20)
        >>> beliefs.adjacent("rain", "wet_grass") > 0.9
        True

    References:
        Friedman, Goldszmidt and Wyner (1999).
    """
    count = whole_number("resamples", resamples, 1)
    problem = prepare(source, knowledge, max_parents, seed, progress)
    problem.constraints()
    job = _Job(problem, problem.settings(restarts))
    found: Counter[_Edges] = Counter()
    try:
        with progress_bar(progress, "Resampling") as report:
            for done, edges in enumerate(_run(job, count, n_jobs), start=1):
                found[edges] += 1
                if report:
                    report(done, count)
    finally:
        job.abandoned = True
    made = finish(problem, "bootstrap", resamples=count, restarts=job.settings.restarts)
    origin: dict[str, Any] = {"method": "bootstrap", "score": made.score, "max_parents": problem.max_parents}
    beliefs = Beliefs._from_classes(map(problem.class_of, found), list(found.values()), **origin)
    beliefs._given = given_arrows(problem, beliefs._pairs)
    return beliefs._made_by(made)


@dataclass(eq=False, repr=False)
class _Job:
    """What a worker needs. It draws its own resample, so the table travels but no sample of it does."""

    problem: Problem
    settings: SearchSettings
    abandoned: bool = False

    def check(self, done: int, total: int) -> None:
        """Ends the searches of worker threads, which see no Ctrl-C and which joblib cannot stop."""
        if self.abandoned:
            raise CancelledError


def _relearn(job: _Job, number: int) -> _Edges:
    random = np.random.default_rng([job.settings.seed, number])
    try:
        problem = job.problem._replace(score=job.problem.score._resampled(random))
        settings = job.settings._replace(seed=int(random.integers(2**63)))
        return tuple(problem.best_dags(settings, 1, job.check)[0])
    except DataError as error:
        raise DataError(
            "A resample has too few distinct rows to be scored. It holds about 63% of them, so use more "
            + advice("rows or a lower {max_parents}. In it: ")
            + message_of(error)
        ) from None


def _run(job: _Job, count: int, n_jobs: int | None) -> Iterable[_Edges]:
    backend, configured = joblib.parallel.get_active_backend()
    parallel = joblib.Parallel(
        n_jobs=(configured or -1) if n_jobs is None else job_count(n_jobs),
        prefer="threads",
        return_as="generator" if backend.supports_return_generator else "list",
    )
    results: Iterable[_Edges] = parallel(joblib.delayed(_relearn)(job, number) for number in range(count))
    return results
