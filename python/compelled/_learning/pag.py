"""From a table to a PAG: what it shows of the causes if some common causes may be hidden."""

from __future__ import annotations

from typing import Any

from compelled._base.options import job_count, seed_value
from compelled._base.progress import progress_bar
from compelled._core import hidden
from compelled._errors import recording
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.pag import Pag
from compelled._learning.inputs import as_score, bind_knowledge, knowledge_for
from compelled._learning.provenance import provenance_of
from compelled._learning.search import settings_for
from compelled._learning.table_warnings import warn_of_table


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
    fixed_seed, jobs = seed_value(seed), job_count(n_jobs)
    score = as_score(source, progress=progress)
    known = knowledge_for(knowledge, score)
    settings = settings_for(score, max_parents, None, fixed_seed)
    bound = bind_knowledge(known, score, settings.max_parents)
    with progress_bar(progress, "Searching") as report, score._errors:
        found = hidden.learn_pag(score._core, bound, settings, jobs, report)
    warn_of_table(score)
    marks = Pag._wrap(score._names, found)
    marks._provenance = provenance_of("learn_pag", score, known, fixed_seed, max_parents=max_parents)
    return marks
