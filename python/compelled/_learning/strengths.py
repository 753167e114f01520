"""How much each edge adds to a score, and whether its ends rise together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core.table import normal_scores
from compelled._errors import DataError
from compelled._graphs.graphs import GraphLike
from compelled._search import as_score
from compelled._tables.columns import aligned, listed
from compelled._tables.dataset import Covariance
from compelled._tables.wording import KEEP_IT, with_reasons
from compelled.scores import Auto, Score

if TYPE_CHECKING:
    import pandas as pd

_Floats = NDArray[np.float64]

# A smaller partial correlation, or share of a variance, is put down to rounding.
_ROUNDING = 1e-9


def edge_strengths(graph: GraphLike, source: Any) -> pd.DataFrame:
    """Says how strongly the data supports each edge, and whether its ends rise or fall together.

    The figures belong to the class, so equivalent graphs get the same. For the size of an effect in its
    own units, use `effect_size`.

    Args:
        graph: A class, or any graph, which stands for its class.
        source: A table, or a score from `compelled.scores`.

    Returns:
        A row for each edge, with these columns. `from`, `to` and `label` are as in the class's
        `to_frame`. `strength` is the least score, in nats, that a member loses without the edge: below 0,
        the data would rather drop it. `sign` is 1 or -1 if the child rises or falls with the parent, given
        its other parents, in every member. Two states count in their declared or sorted order. It is 0 for
        more states without an order, and for a link that is mostly a bend or an interaction. Both are 0
        where the data can say nothing, as of a constant column or an arrow into one that is always set.

    Raises:
        DataError: A node has no column, or the table cannot be scored.
        LimitError: A node has too many possible sets of parents.

    Examples:
        >>> edges = [("rain", "wet_grass"), ("sprinkler", "wet_grass")]
        >>> strengths = compelled.edge_strengths(edges, "examples/lawn.csv")
        >>> bool((strengths["strength"] > 100).all()), strengths["sign"].tolist()
        (True, [1, 1])

    References:
        Scutari (2010) gives this strength for one DAG. The least over a class is our own.
    """
    networks, score = equivalence_class(graph), as_score(source)
    if absent := [node for node in networks.nodes if node not in score._names.index]:
        raise _no_columns(absent, score)
    score._require_decomposable("the strength of one edge")
    trends, apart = _Trends(score), set(map(frozenset, score._names.edges(score._apart)))
    found: dict[frozenset[Node], list[tuple[float, int]]] = {}
    for child, family in _families(networks):
        # The data says nothing of an arrow into a node that was always set.
        is_free = score._data.subsets.of_variable.get(child, 0) is not None
        parents = frozenset(x for x in family if is_free and frozenset((x, child)) not in apart)
        for parent in family - parents:
            found.setdefault(frozenset((parent, child)), []).append((0.0, 0))
        whole = score.local_score(child, parents)
        for parent in parents:
            others = parents - {parent}
            loss = whole - score.local_score(child, others)
            sign = trends.sign(parent, child, others, loss)
            found.setdefault(frozenset((parent, child)), []).append((loss, sign))
    frame = networks.to_frame()
    figures = [np.array(found[frozenset(edge)]).T for edge in networks.member().edges]
    frame["strength"] = np.array([losses.min() for losses, _ in figures], float)
    frame["sign"] = np.array([signs[0] if np.ptp(signs) == 0 else 0 for _, signs in figures], int)
    return frame


def _no_columns(absent: Sequence[Node], score: Score) -> DataError:
    ignored = score._data.schema.ignored_unasked
    if left_out := {node: ignored[node] for node in absent if node in ignored}:
        return DataError(f"The table leaves out {with_reasons(left_out)}. " + KEEP_IT + ".")
    return DataError(
        f"The table has no column for {listed(absent)}. Its columns are {listed(score.variables)}."
    )


def _families(networks: EquivalenceClass) -> list[tuple[Node, frozenset[Node]]]:
    """Returns each node with each set of parents that some member gives it."""
    unsettled = dict.fromkeys(node for edge in networks.reversible_edges for node in edge)
    settled: dict[Node, list[Node]] = {}
    for parent, child in networks.compelled_edges:
        if child not in unsettled:
            settled.setdefault(child, []).append(parent)
    families = [(child, frozenset(parents)) for child, parents in settled.items()]
    return families + [(child, parents) for child in unsettled for parents in networks.parent_sets(child)]


class _Trends:
    """Straight lines through a score's table."""

    def __init__(self, score: Score) -> None:
        self._data, self._names, self._is_auto = score._modelled, score._names, isinstance(score, Auto)
        self._features: dict[int, _Floats] = {}

    def sign(self, parent: Node, child: Node, others: frozenset[Node], loss: float) -> int:
        """Returns the sign of the slope, if a line accounts for at least half of the edge's `loss`."""
        x, y = self._names.id(parent), self._names.id(child)
        ends = [states for end in (x, y) if (states := self._data.columns[end].labels) is not None]
        if any(len(states) != 2 for states in ends):
            return 0
        r = _partial_correlation(self._scatter([x, y, *sorted(map(self._names.id, others))]))
        gain = -self._data.size / 2 * math.log(max(1 - r * r, _ROUNDING))
        # A named score of continuous columns sees nothing but lines.
        is_straight = gain >= loss / 2 or not (self._is_auto or ends)
        return int(np.sign(r)) if is_straight and abs(r) > _ROUNDING else 0

    def _scatter(self, columns: Sequence[int]) -> _Floats:
        """Returns that of the columns' features, in the rows that hold all and do not set the second."""
        data = self._data
        if isinstance(data, Covariance):
            return data.matrix[np.ix_(columns, columns)]
        values = np.hstack([self._features_of(column) for column in columns])
        used = ~np.isnan(values).any(axis=1)
        if (set_rows := data.set_rows.get(data.names[columns[1]])) is not None:
            used &= ~set_rows
        if not used.any():
            return np.zeros((2, 2))
        weights = None if data.weights is None else data.weights[used]
        return np.cov(values[used], rowvar=False, bias=True, aweights=weights)

    def _features_of(self, column: int) -> _Floats:
        """Returns the line of a continuous column, or the indicators of all states but the first."""
        if column not in self._features:
            _, values, states, *_ = self._data.columns[column]
            if states is not None:
                indicators = values[:, None] == np.arange(1, len(states))
                self._features[column] = np.where(values[:, None] < 0, np.nan, indicators)
            else:
                scaled = normal_scores(aligned(values)) if self._is_auto else None
                scaled = values / (np.abs(values).max() or 1.0) if scaled is None else scaled
                self._features[column] = scaled[:, None]
        return self._features[column]


def _partial_correlation(scatter: _Floats) -> float:
    """Returns that of the first two variables given the others, or 0 if those determine one of the two."""
    deviations = np.sqrt(np.diag(scatter))
    deviations[deviations == 0] = 1
    r = scatter / deviations / deviations[:, None]
    left = r[:2, :2] - r[:2, 2:] @ np.linalg.pinv(r[2:, 2:], hermitian=True) @ r[2:, :2]
    return (
        float(left[0, 1] / math.sqrt(left[0, 0] * left[1, 1])) if left.diagonal().min() > _ROUNDING else 0.0
    )
