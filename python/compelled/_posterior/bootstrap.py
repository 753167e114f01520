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
from compelled._base.options import job_count, seed_value, whole_number
from compelled._base.progress import progress_bar
from compelled._errors import DataError, recording
from compelled._graphs.knowledge import Knowledge
from compelled._learning.inputs import as_score, bind_knowledge, knowledge_for
from compelled._learning.provenance import provenance_of
from compelled._learning.search import best_dags, class_of, settings_for
from compelled._learning.search_settings import SearchSettings
from compelled._learning.table_warnings import warn_of_table
from compelled._posterior.beliefs import Beliefs
from compelled.scores import Score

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
    fixed_seed = seed_value(seed)
    max_parents = None if max_parents is None else whole_number("max_parents", max_parents)
    score = as_score(source, progress=progress)
    known = knowledge_for(knowledge, score)
    bind_knowledge(known, score, max_parents)
    job = _Job(score, known, settings_for(score, max_parents, restarts, fixed_seed))
    found: Counter[_Edges] = Counter()
    try:
        with progress_bar(progress, "Resampling") as report:
            for done, edges in enumerate(_run(job, count, n_jobs), start=1):
                found[edges] += 1
                if report:
                    report(done, count)
    finally:
        job.abandoned = True
    warn_of_table(score)
    classes = [class_of(edges, score, known) for edges in found]
    beliefs = Beliefs._from_classes(
        classes, list(found.values()), method="bootstrap", score=score._name, max_parents=max_parents
    )
    options = {"resamples": count, "max_parents": max_parents, "restarts": job.settings.restarts}
    beliefs._provenance = provenance_of("bootstrap", score, known, fixed_seed, **options)
    return beliefs


@dataclass(eq=False, repr=False)
class _Job:
    """What a worker needs. It draws its own resample, so the table travels but no sample of it does."""

    score: Score
    knowledge: Knowledge
    settings: SearchSettings
    abandoned: bool = False

    def check(self, done: int, total: int) -> None:
        """Ends the searches of worker threads, which see no Ctrl-C and which joblib cannot stop."""
        if self.abandoned:
            raise CancelledError


def _relearn(job: _Job, number: int) -> _Edges:
    random = np.random.default_rng([job.settings.seed, number])
    try:
        score = job.score._resampled(random)
        settings = job.settings._replace(seed=int(random.integers(2**63)))
        return tuple(best_dags(score, job.knowledge, settings, 1, job.check)[0])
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
