"""What every score shares."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from compelled._base.advice import advice, private
from compelled._base.names import Names, Node, View
from compelled._base.options import collection
from compelled._base.text import counted, listing, name
from compelled._classes.cpdag import equivalence_class, extend
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core import score as core
from compelled._errors import CompelledError, DataError, warn
from compelled._graphs.graphs import Dag, GraphLike, as_dag, as_graph
from compelled._tables import stored
from compelled._tables.as_given import as_given, complete
from compelled._tables.columns import listed
from compelled._tables.dataset import Dataset
from compelled.scores._data import StateNames, all_categorical
from compelled.scores._failures import ScoreTranslation

LogPrior = Callable[[EquivalenceClass], float]
Missing = Literal["error", "drop"]


def ln_size(data: Dataset) -> float:
    return math.log(max(1, data.size))


class Score:
    """The base of all scores. A score copies what it needs of the table, and never changes.

    Args:
        data: A `Table`, a pandas, polars or Arrow table, a NumPy array or a path, with a column for each
            variable. With experiments, each variable is scored on the rows in which it was not set.
        state_names: The states of some or all columns. Any other column has the states that occur in it.
        weights: The name of a column that says how many observations each row stands for.
        missing: "drop" leaves out every row that has a missing value.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> score = compelled.scores.BIC("examples/lawn.csv")
        >>> isinstance(score, compelled.scores.Score)
        True
        >>> score.local_score("wet_grass", ["rain"]) > score.local_score("wet_grass", [])
        True
    """

    _equivalent = True
    _log_prior: LogPrior | None = None
    _options: dict[str, float] = {}  # noqa: RUF012 (replaced, never changed)

    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._start(all_categorical(complete(as_given(data, weights), missing), state_names))

    @property
    def variables(self) -> View[Node]:
        """The names of the columns, without that of the weights."""
        return self._names.view

    @property
    def state_names(self) -> dict[Node, list[Any]]:
        """The states of each categorical variable."""
        return {c.name: list(c.labels) for c in self._data.columns if c.labels is not None}

    def score(self, graph: GraphLike) -> float:
        """Returns the sum of the local scores of the graph's nodes, plus any log prior.

        A class or a partially directed graph has the score of any of its DAGs. Columns that are not
        nodes of the graph are left out.

        Raises:
            DataError: A node has no column.
        """
        ours = as_graph(graph)
        dag = extend(ours) if self._equivalent else as_dag(ours)
        if absent := [node for node in dag.nodes if node not in self._names.index]:
            raise DataError(
                f"The table has no column for {listed(absent)}. Its columns are {listed(self.variables)}."
            )
        self._compare_states(dag.cardinalities)
        parents: dict[Node, list[Node]] = {node: [] for node in dag.nodes}
        for parent, child in dag.edges:
            parents[child].append(parent)
        return math.fsum(self.local_score(*family) for family in parents.items()) + self._prior_of(dag)

    def local_score(self, variable: Node, parents: Iterable[Node]) -> float:
        """Returns what one variable adds to the score when it has these parents."""
        child = self._names.id(variable)
        ids = [self._names.id(parent) for parent in collection("parents", parents)]
        if child in ids:
            raise CompelledError(f"{name(variable)} cannot be its own parent.")
        with self._errors:
            return self._core.local(child, ids)

    def to_pgmpy(self) -> Any:
        """Returns this score as an object that every pgmpy search accepts as `scoring_method`."""
        self._require_decomposable("pgmpy's searches")
        from compelled.scores._pgmpy import PgmpyScore

        return PgmpyScore(self)

    def __repr__(self) -> str:
        size = [counted(len(self._names), "variable"), counted(round(self._data.size), "row")]
        return f"<{type(self).__name__}: {', '.join(filter(None, [*size, self._settings]))}>"

    def __getstate__(self) -> dict[str, Any]:
        return stored.state_of(self._data) | {"options": self._options, "log_prior": self._log_prior}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._options, self._log_prior = state["options"], state["log_prior"]
        self._start(stored.dataset_from(state))

    def _compare_states(self, cardinalities: Mapping[Node, int]) -> None:
        states = self.state_names
        if odd := [
            node for node, count in cardinalities.items() if node in states and len(states[node]) != count
        ]:
            found = listing(
                odd,
                lambda node: f"{name(node)} ({listed(states[node])}, not {cardinalities[node]:,} states)",
                3,
            )
            warn(
                "The score counts the states in the table, which differ from the network's for "
                + private(found, listed(odd, 3))
                + ". "
                + advice("Correct the table, or declare its states in {state_names}.")
            )

    @property
    def _settings(self) -> str:
        """Its options in words."""
        return ", ".join(f"{option}={value:g}" for option, value in self._options.items())

    @property
    def _modelled(self) -> Dataset:
        """The columns, each of the kind that the model takes it for."""
        return self._data

    @property
    def _apart(self) -> list[tuple[int, int]]:
        """The pairs of variables of which the table says nothing, and which a search must not join."""
        return []

    def _build(self, data: Dataset) -> core.Score:
        raise TypeError("Score is only the base of the scores. Use one of them, such as BIC or BDeu.")

    def _start(self, data: Dataset) -> None:
        """Builds the core's score, in which each child has the rows in which it was not set."""
        self._data, self._names, self._errors = data, Names(data.names), ScoreTranslation(data)
        subsets = [data.subsets.of_variable.get(key, 0) for key in data.names]
        with self._errors:
            built = {
                subset: self._of_subset(subset) for subset in dict.fromkeys(subsets) if subset is not None
            }
        if not data.set_rows:
            self._core = built[0]
            return
        targets = np.array([self._names.id(key) for key in data.set_rows])
        patterns = np.unique(np.column_stack(list(data.set_rows.values())), axis=0)
        of_child = [None if subset is None else built[subset] for subset in subsets]
        self._core = core.Score.interventional(of_child, [targets[p].tolist() for p in patterns if p.any()])

    def _of_subset(self, subset: int) -> core.Score:
        with ScoreTranslation(self._data, subset):
            return self._build(self._data.subset(subset))

    def _resampled(self, random: np.random.Generator) -> Score:
        """Returns the same score of a bootstrap sample."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._start(self._data.resampled(random))
        return other

    def _set_log_prior(self, log_prior: LogPrior | None) -> None:
        if log_prior is not None and not callable(log_prior):
            raise TypeError(f"log_prior must be a function of an EquivalenceClass, not {log_prior!r:.80}.")
        self._log_prior = log_prior

    def _prior_of(self, dag: Dag) -> float:
        if self._log_prior is None:
            return 0.0
        value = self._log_prior(equivalence_class(dag))
        if not isinstance(value, numbers.Real):
            raise TypeError(f"log_prior must return a number, not {value!r:.80}.")
        if not float(value) < math.inf:
            raise CompelledError(f"log_prior returned {value}, which is the logarithm of no probability.")
        return float(value)

    def _require_decomposable(self, user: str) -> None:
        if self._log_prior is not None:
            raise CompelledError(
                f"A log_prior does not split by node, so {user} cannot use a score that has one. "
                "It counts in score() and in posterior(hypotheses=...)."
            )
