"""From a table to the class that scores best."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from compelled._base.names import Node
from compelled._base.options import job_count
from compelled._base.progress import progress_bar
from compelled._base.text import listing, name
from compelled._classes.comparison import compare
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import recording, warn
from compelled._graphs.knowledge import Knowledge
from compelled._learning.finish import finish
from compelled._search import prepare


@recording()
def learn(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    max_parents: int | None = None,
    restarts: int | None = None,
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> EquivalenceClass:
    """Learns from data which variables are linked, and which of the arrows the data can direct.

    On up to 12 variables no class scores higher than the answer. On more it is the best that a search
    over orders finds. If other classes tie with it, a warning says so.

    Args:
        source: A table, which gets `scores.Auto`, or a score from `compelled.scores`. For a
            table, the order of the columns makes no difference.
        knowledge: A `Knowledge` or pgmpy's `ExpertKnowledge`. Only DAGs that agree with it are searched.
        max_parents: The most parents that a node may have. If a node truly has more, some of its arrows
            come out backwards, and may be compelled.
        restarts: How often the search over orders disturbs its best answer and climbs again. More never
            give a lower score. The default is chosen by size for a table, and is 0 for a named score.
        seed: Fixes the result, for any `n_jobs`. None draws one.
        n_jobs: The number of threads, by default one for each core.
        progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Returns:
        The best class found, narrowed by the knowledge and by any experiments of the table. Its
        `learned_by` says which score and search were used, and its `provenance` all that went in.

    Raises:
        DataError: The table cannot be scored. The message names the column.
        KnowledgeError: The knowledge requires more parents than `max_parents`.
        CompelledError: The score cannot rank classes, or an option is out of range.

    Examples:
        >>> networks = compelled.learn("examples/lawn.csv")
        >>> networks.direct_cause("rain", "wet_grass")
        Verdict.DEFINITE

    References:
        Silander and Myllymäki (2006) for the exact search. Andrews et al. (2023), Lam et al. (2022) and
        Wienöbst et al. (2025) for that over orders. Hauser and Bühlmann (2012) for experiments.
    """
    jobs, problem = job_count(n_jobs), prepare(source, knowledge, max_parents, seed, progress)
    settings = problem.settings(restarts)
    with progress_bar(progress, "Searching") as report:
        best, *rivals = map(problem.class_of, problem.best_dags(settings, jobs, report))
    if rivals:
        _warn_of_tie(best, rivals)
    return best._made_by(finish(problem, "learn", restarts=settings.restarts))


def _warn_of_tie(best: EquivalenceClass, rivals: Sequence[EquivalenceClass]) -> None:
    disputed: set[Node] = set()
    for comparison in (compare(best, rival) for rival in rivals):
        for side in comparison.only_in_a, comparison.only_in_b:
            disputed.update(*side.adjacencies, *side.arrows)
    warn(
        f"At least {len(rivals) + 1} classes tie for the best score, and this answer is just one of them. "
        f"So its arrows among {listing([x for x in best.nodes if x in disputed], name)} mean nothing, even "
        "where they are compelled. This is usual when a column is a function of others. Knowledge or an "
        "experiment can settle it."
    )
