"""From a table to the class that scores best."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from compelled._base.names import Node
from compelled._base.options import job_count, seed_value, whole_number
from compelled._base.progress import progress_bar
from compelled._base.text import counted, listing, name
from compelled._classes.comparison import compare
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core.learn import MAX_EXACT_NODES, cut_edges, search
from compelled._errors import CompelledError, recording, warn
from compelled._graphs.graphs import Dag
from compelled._graphs.knowledge import Knowledge
from compelled._graphs.states import States
from compelled._learning.inputs import as_score, bind_knowledge, knowledge_for, parent_limit
from compelled._learning.provenance import provenance_of
from compelled._learning.search_settings import SearchSettings, by_name
from compelled._learning.table_warnings import warn_of_table
from compelled.scores import Score

Edges = Sequence[tuple[int, int]]

# On dense simulated networks of 20 to 200 variables, more restarts than this seldom raise the score.
_DEFAULT_RESTARTS = 16
# A score of states reads the table again for each family. Its restarts times the table's cells are
# held to this, so that they add a fraction of a second.
_RESTART_CELLS = 2_000_000
# So many restarts run side by side, and fewer would leave threads idle.
_RESTARTS_AT_ONCE = 4
_MAX_RESTARTS = 2**32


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
        source: A table, which gets the score that suits it, or a score from `compelled.scores`. For a
            table, the order of the columns makes no difference.
        knowledge: A `Knowledge` or pgmpy's `ExpertKnowledge`. Only DAGs that agree with it are searched.
        max_parents: The most parents that a node may have. If a node truly has more, some of its arrows
            come out backwards, and may be compelled.
        restarts: How often the search over orders disturbs its best answer and climbs again. More never
            give a lower score. The default is 0 for a score, and is chosen by size for a table.
        seed: Fixes the result, for any `n_jobs`. None draws one.
        n_jobs: The number of threads, by default one for each core.
        progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Returns:
        The best class found, narrowed by the knowledge and by any experiments of the table. Its
        `learned_by` says which score and search were used.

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
    fixed_seed, jobs = seed_value(seed), job_count(n_jobs)
    score = as_score(source, progress=progress)
    known = knowledge_for(knowledge, score)
    settings = settings_for(score, max_parents, restarts, fixed_seed)
    with progress_bar(progress, "Searching") as report:
        best, *rivals = (
            class_of(dag, score, known) for dag in best_dags(score, known, settings, jobs, report)
        )
    warn_of_table(score)
    if rivals:
        _warn_of_tie(best, rivals)
    best._learned_by = _in_words(best, score, settings)
    best._provenance = provenance_of(
        "learn", score, known, fixed_seed, max_parents=max_parents, restarts=settings.restarts
    )
    return best


def settings_for(score: Score, max_parents: int | None, restarts: int | None, seed: int) -> SearchSettings:
    """Checks the options of a search, and fills in their defaults."""
    count = _default_restarts(score) if restarts is None else whole_number("restarts", restarts)
    if count > _MAX_RESTARTS:
        raise CompelledError(f"restarts must be at most {_MAX_RESTARTS:,}, not {count:,}.")
    order = by_name(score.variables) if score._bare else None
    return SearchSettings(parent_limit(max_parents, score), seed, count, order)


def best_dags(
    score: Score,
    knowledge: Knowledge,
    settings: SearchSettings,
    jobs: int,
    report: Callable[[int, int], None] | None,
) -> Sequence[Edges]:
    """Returns the best DAG found and one from each class that ties, as edges between positions of columns."""
    bound = bind_knowledge(knowledge, score, settings.max_parents)
    with score._errors:
        return search(score._core, bound, settings, jobs, report)


def class_of(edges: Edges, score: Score, knowledge: Knowledge) -> EquivalenceClass:
    """Returns the DAGs that neither the table, its experiments nor the knowledge can tell from this one.

    The class knows the table's numbers of states, so `parameter_count` needs no more.
    """
    counts = {variable: len(states) for variable, states in score.state_names.items()}
    dag = Dag(score._names.edges(edges), score.variables)
    revealed = score._names.edges(cut_edges(score._core, edges))
    networks = EquivalenceClass._of(dag._with_states(States(counts, gaussian=not counts)))
    networks = networks._narrowed(revealed).given(knowledge)
    networks._revealed = frozenset(revealed)
    return networks


def _default_restarts(score: Score) -> int:
    if not score._bare:
        return 0
    if not score.state_names:
        return _DEFAULT_RESTARTS
    cells = len(score._table.columns[0]) * len(score.variables)
    return min(_DEFAULT_RESTARTS, _RESTART_CELLS // (cells * _RESTARTS_AT_ONCE) * _RESTARTS_AT_ONCE)


def _in_words(best: EquivalenceClass, score: Score, settings: SearchSettings) -> str:
    method = f"over orders, with {counted(settings.restarts, 'restart')} and seed {settings.seed}"
    limit = settings.max_parents
    binds = 0 < limit < len(score.variables) - 1 and max(best.member()._core.in_degrees()) >= limit
    bound = f" Some node has all the {counted(limit, 'parent')} allowed, and that can turn arrows." * binds
    options = [f"{option}={value:g}" for option, value in score._options.items()]
    chosen = score._chosen or ", ".join([type(score).__name__, *options])
    method = "exact" if len(score.variables) <= MAX_EXACT_NODES else method
    return f"Score: {chosen}. Search: {method}.{bound}"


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
