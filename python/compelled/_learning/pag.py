"""From a table to a PAG: what it shows of the causes if some common causes may be hidden."""

from __future__ import annotations

from typing import Any

from compelled._base.options import job_count
from compelled._base.progress import progress_bar
from compelled._core import hidden
from compelled._errors import recording
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.pag import Pag
from compelled._learning.finish import finish
from compelled._search import prepare


@recording()
def learn_pag(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    max_parents: int | None = None,
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Pag:
    """Returns what a table shows of the causes, without assuming that every common cause is in it.

    The marks always fit an ancestral graph. They come from a local search for the one that scores best,
    which then gives up the tails on which its independent runs disagree.

    Args:
        source: A table or a score, as for `learn`.
        knowledge: A required arrow gets a tail. A forbidden one, or one against the tiers, gets an
            arrowhead where it would start. A pair that is forbidden both ways may still be `<->`.
        max_parents: The most arrowheads that may meet at a node.
        seed: Fixes the result, for any `n_jobs`. Claims that change with it are in doubt.
        n_jobs: The number of threads, by default one for each core.
        progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Returns:
        A partial ancestral graph on the table's variables.

    Raises:
        DataError: The table cannot be scored.
        KnowledgeError: The knowledge requires more parents than `max_parents`.

    Examples:
        >>> marks = compelled.learn_pag("examples/lawn.csv")
        >>> marks.mark("rain", "wet_grass"), marks.cause("wet_grass", "rain")
        ('arrow', Verdict.IMPOSSIBLE)

    References:
        The score is that of Hu and Evans (2024), "Towards standard imsets for maximal ancestral graphs".
    """
    jobs, problem = job_count(n_jobs), prepare(source, knowledge, max_parents, seed, progress)
    score, allowed = problem.score, problem.constraints()
    with progress_bar(progress, "Searching") as report, score._errors:
        found = hidden.learn_pag(score._core, allowed, problem.settings(None), jobs, report)
    return Pag._wrap(score._names, found)._made_by(finish(problem, "learn_pag"))
