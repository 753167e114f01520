"""From a table to the class that scores best."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from compelled._base.options import job_count, seed_value
from compelled._base.progress import progress_bar
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core.learn import best_dag
from compelled._graphs.graphs import Dag
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._graphs.states import States
from compelled._learning.inputs import as_score, bind_knowledge, parent_limit
from compelled.scores import Score


def learn(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    max_parents: int | None = None,
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> EquivalenceClass:
    """Returns the best class found. On up to 12 variables, no class scores higher.

    Args:
        source: A score-equivalent score, or a table, which gets `BIC` or `BICGauss`.
        knowledge: Only DAGs that agree with it are searched, and the class is narrowed to them.
        max_parents: The most parents that a node may have.
        seed: Fixes the result, for any `n_jobs`. Another seed may find a better class.
        n_jobs: The number of threads, by default one for each core.
        progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Raises:
        DataError: The table mixes states with measurements, has an identifier, or cannot be scored.
        KnowledgeError: The knowledge requires more parents than `max_parents`.
    """
    known, fixed_seed, jobs = as_knowledge(knowledge), seed_value(seed), job_count(n_jobs)
    score = as_score(source)
    with progress_bar(progress, "Searching") as report:
        edges = best_edges(score, known, max_parents, fixed_seed, jobs, report)
    return class_of(edges, score, known)


def best_edges(
    score: Score,
    knowledge: Knowledge,
    max_parents: int | None,
    seed: int,
    jobs: int,
    report: Callable[[int, int], None] | None,
) -> list[tuple[int, int]]:
    """Returns the edges of the best DAG found, as positions of columns."""
    bound = bind_knowledge(knowledge, score, max_parents)
    with score._errors:
        found = best_dag(score._core, bound, parent_limit(max_parents, score), seed, jobs, report)
    return found.edges(tuple(range(len(score.variables))))


def class_of(edges: Iterable[tuple[int, int]], score: Score, knowledge: Knowledge) -> EquivalenceClass:
    """The class knows the table's numbers of states, so `parameter_count` needs no more."""
    counts = {variable: len(states) for variable, states in score.state_names.items()}
    dag = Dag(score._names.edges(edges), score.variables)
    return EquivalenceClass._of(dag._with_states(States(counts, gaussian=not counts))).given(knowledge)
