"""How every learner starts: from its arguments to a checked `Problem`, and from that to the best classes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from compelled import _core
from compelled._base.options import seed_value, whole_number
from compelled._base.progress import progress_bar
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, recording
from compelled._graphs.graphs import Dag
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._graphs.states import States
from compelled._tables.table import checked_dataset
from compelled._tables.wording import warn_of_reading
from compelled.scores import Auto, Score
from compelled.scores._pilot import SearchSettings, by_name, default_restarts

Edges = Sequence[tuple[int, int]]

_MAX_RESTARTS = 2**32


class Problem(NamedTuple):
    """What is to be learned, and within which limits."""

    score: Score
    #: Only what is known of the score's variables.
    knowledge: Knowledge
    max_parents: int | None
    seed: int

    @property
    def parent_limit(self) -> int:
        others = len(self.score.variables) - 1
        return others if self.max_parents is None else min(others, self.max_parents)

    def constraints(self) -> _core.Knowledge:
        """Returns the arrows that the knowledge and the table allow, if some DAG can meet the knowledge."""
        bound = self.knowledge._bind(self.score._names)
        with self.score._errors:
            bound.check(len(self.score.variables), self.parent_limit)
        return bound.keeping_apart(self.score._apart)

    def settings(self, restarts: int | None) -> SearchSettings:
        """Checks the options of a search, and fills in their defaults."""
        is_auto = isinstance(self.score, Auto)
        usual = default_restarts(self.score._modelled) if is_auto else 0
        count = usual if restarts is None else whole_number("restarts", restarts)
        if count > _MAX_RESTARTS:
            raise CompelledError(f"restarts must be at most {_MAX_RESTARTS:,}, not {count:,}.")
        order = by_name(self.score.variables) if is_auto else None
        return SearchSettings(self.parent_limit, self.seed, count, order)

    def best_dags(
        self, settings: SearchSettings, jobs: int, report: Callable[[int, int], None] | None
    ) -> Sequence[Edges]:
        """Returns the best DAG found and one from each class that ties, by the positions of the variables."""
        allowed = self.constraints()
        with self.score._errors:
            return _core.learn.search(self.score._core, allowed, settings, jobs, report)

    def class_of(self, edges: Edges) -> EquivalenceClass:
        """Returns the DAGs that neither the table, its experiments nor the knowledge can tell from this one.

        The class knows the table's numbers of states, so `parameter_count` needs no more.
        """
        score = self.score
        counts = {variable: len(states) for variable, states in score.state_names.items()}
        dag = Dag(score._names.edges(edges), score.variables)
        revealed = score._names.edges(_core.learn.cut_edges(score._core, edges))
        networks = EquivalenceClass._of(dag._with_states(States(counts, gaussian=not counts)))
        networks = networks._narrowed(revealed).given(self.knowledge)
        networks._revealed = frozenset(revealed)
        return networks


def prepare(
    source: Any,
    knowledge: Knowledge | Any,
    max_parents: int | None,
    seed: int | None,
    progress: bool | None,
    *,
    allow_prior: bool = False,
    check_width: Callable[[int], None] | None = None,
) -> Problem:
    """Checks the arguments that all learners share. What is known of an ignored column is passed over."""
    max_parents = None if max_parents is None else whole_number("max_parents", max_parents)
    fixed_seed, score = seed_value(seed), as_score(source, progress, check_width)
    if not allow_prior:
        score._require_decomposable("a search or a sum over all structures")
    known = as_knowledge(knowledge)._without(score._data.schema.ignored)
    return Problem(score, known, max_parents, fixed_seed)


def as_score(
    source: Any, progress: bool | None = False, check_width: Callable[[int], None] | None = None
) -> Score:
    """Returns a score-equivalent score: `source` itself, or `Auto` of that table.

    `check_width` gets the number of variables, and may refuse them before the slow work.
    """
    if isinstance(source, type) and issubclass(source, Score):
        raise TypeError(f"Give the score its table first: {source.__name__}(data).")
    if not hasattr(type(source), "local_score"):
        data = checked_dataset(source)
        if check_width:
            check_width(len(data.names))
        with progress_bar(bool(data.incomplete) and progress, "Estimating missing values") as report:
            score = Auto._of(data, None, report)
        score._warn_of_pairs()
        return score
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
    if check_width:
        check_width(len(source._names))
    # These were given when the score was made, and belong in the record of the result too.
    with recording(silent=True):
        warn_of_reading(source._data.schema)
        if isinstance(source, Auto):
            source._warn_of_pairs()
    return source
