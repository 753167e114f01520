"""Checks what `learn`, `posterior` and `bootstrap` are given to learn from."""

from __future__ import annotations

from typing import Any

from compelled import _core
from compelled._base.options import whole_number
from compelled._base.progress import progress_bar
from compelled._errors import CompelledError
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._learning.defaults import bare_score
from compelled._tables.table import as_table
from compelled.scores import Score


def as_score(
    source: Any, *, beliefs: bool = False, allow_prior: bool = False, progress: bool | None = False
) -> Score:
    """Returns a score-equivalent score: `source` itself, or the default for that table.

    Its `_core` is the core's score, `_names` its columns, and `_errors` the context that words failures.
    A table's default for `beliefs` differs from that for a search.
    """
    if isinstance(source, type) and issubclass(source, Score):
        raise TypeError(f"Give the score its table first: {source.__name__}(data).")
    if not hasattr(type(source), "local_score"):
        table = as_table(source)
        has_gaps = any(column.missing is not None for column in table._columns)
        with progress_bar(has_gaps and progress, "Estimating gaps") as report:
            return bare_score(table, report, beliefs=beliefs)
    # The core computes local scores itself, so it would pass over any that Python code defines.
    if not isinstance(source, Score) or type(source).local_score is not Score.local_score:
        raise TypeError(
            f"Expected a table or a score from compelled.scores, but {type(source).__name__} has a "
            "local_score of its own. Use one such as compelled.scores.BIC(data)."
        )
    if not source._equivalent:
        raise CompelledError(
            f"{type(source).__name__} is not score equivalent: it gives the members of one class different "
            "values, so a class has no score. BDeu is its nearest relative that is."
        )
    if not allow_prior:
        source._require_decomposable("a search or a sum over all structures")
    return source


def parent_limit(max_parents: int | None, score: Score) -> int:
    """Returns the most parents that a node can have."""
    others = len(score.variables) - 1
    return others if max_parents is None else min(others, whole_number("max_parents", max_parents))


def knowledge_for(knowledge: Knowledge | Any, score: Score) -> Knowledge:
    """Converts a knowledge argument, and passes over what it says of columns that the table leaves out."""
    known = as_knowledge(knowledge)
    return known if score._source is None else known._without(score._source._left_out)


def bind_knowledge(knowledge: Knowledge, score: Score, max_parents: int | None = None) -> _core.Knowledge:
    """Returns the knowledge on the score's columns, if a DAG within `max_parents` can meet it."""
    bound = knowledge._bind(score._names)
    with score._errors:
        bound.check(len(score._names), parent_limit(max_parents, score))
    return bound
