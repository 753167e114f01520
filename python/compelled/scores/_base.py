"""What every score shares."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice
from compelled._base.names import Names, Node, View
from compelled._base.options import collection
from compelled._base.text import counted, listing, name
from compelled._classes.cpdag import equivalence_class, extend
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core import score as core
from compelled._errors import CompelledError, DataError, warn
from compelled._graphs.graphs import Dag, GraphLike, as_dag, as_graph
from compelled._tables.columns import listed
from compelled._tables.encoded import Encoded
from compelled._tables.encoding import StateNames, encode_discrete
from compelled._tables.rows import Rows, complete_rows
from compelled._tables.table import Table
from compelled.scores._failures import ScoreTranslation

LogPrior = Callable[[EquivalenceClass], float]
Missing = Literal["error", "drop"]


def for_each_child(table: Encoded, build: Callable[[NDArray[np.bool_] | None], core.Score]) -> core.Score:
    """Returns the score that `build` makes of some rows, where a child has those in which it was not set."""
    if not table.set_rows:
        return build(None)
    built: dict[bytes | None, core.Score | None] = {}
    of_child = []
    for variable in table.names:
        rows = table.set_rows.get(variable)
        key = None if rows is None else rows.tobytes()
        if key not in built:
            built[key] = build(None) if rows is None else None if rows.all() else build(~rows)
        of_child.append(built[key])
    targets = np.array([table.names.index(variable) for variable in table.set_rows])
    patterns = np.unique(np.column_stack(list(table.set_rows.values())), axis=0)
    return core.Score.interventional(of_child, [targets[p].tolist() for p in patterns if p.any()])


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
    #: The `Table` that it was made from, if any.
    _source: Table | None = None
    #: Whether it is a bare table's default, what was chosen in words, and its prior odds of an edge.
    _bare = False
    _chosen = ""
    _edge_odds = 1.0
    _options: dict[str, float] = {}  # noqa: RUF012 (replaced, never changed)

    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        rows = complete_rows(data, weights, missing)
        self._source = rows.source
        self._start(self._encode(rows, state_names))

    @property
    def variables(self) -> View[Node]:
        """The names of the columns, without that of the weights."""
        return self._names.view

    @property
    def state_names(self) -> dict[Node, list[Any]]:
        """The states of each discrete variable."""
        pairs = zip(self.variables, self._table.all_states(), strict=True)
        return {variable: list(states) for variable, states in pairs if states is not None}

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
        size = [counted(len(self._names), "variable"), counted(round(self._table.sample_size), "row")]
        options = [f"{option}={value:g}" for option, value in self._options.items()]
        return f"<{type(self).__name__}: {', '.join(size + options)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self._table._asdict(), "options": self._options, "log_prior": self._log_prior}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._options, self._log_prior = state["options"], state["log_prior"]
        self._start(Encoded(**{field: state[field] for field in Encoded._fields if field in state}))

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
                f"The score counts the states in the table, which differ from the network's for {found}. "
                + advice("Correct the table, or declare its states in {state_names}.")
            )

    def _encode(self, rows: Rows, state_names: StateNames | None) -> Encoded:
        return encode_discrete(rows, state_names)

    def _build(self) -> core.Score:
        raise TypeError("Score is only the base of the scores. Use one of them, such as BIC or BDeu.")

    def _start(self, table: Encoded) -> None:
        self._table = table
        self._names = Names(table.names)
        self._errors = ScoreTranslation(table)
        with self._errors:
            self._core = for_each_child(table, self._of_rows)

    def _of_rows(self, used: NDArray[np.bool_] | None) -> core.Score:
        if used is None:
            return self._build()
        part = self._copy()
        part._table = self._table.take(used)
        with ScoreTranslation(self._table, used):
            return part._build()

    def _copy(self) -> Score:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    @property
    def _name(self) -> str:
        """What results call this score."""
        return type(self).__name__

    def _resampled(self, random: np.random.Generator) -> Score:
        """Returns the same score of a bootstrap sample."""
        other = self._copy()
        other._start(self._table.resampled(random))
        return other

    def _codes(self) -> Any:
        return (
            self._table.columns,
            [len(states or ()) for states in self._table.all_states()],
            self._table.weights,
        )

    def _ln_size(self) -> float:
        return math.log(max(1, self._table.sample_size))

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
