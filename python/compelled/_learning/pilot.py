"""A quick search, from which a bare table's settings are estimated."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from compelled._base.names import Names
from compelled._core import score as core
from compelled._core.learn import best_dag
from compelled._graphs.knowledge import Knowledge


def pilot_edges(score: core.Score, names: Sequence[Hashable], seed: int = 0) -> list[tuple[int, int]]:
    """Returns the edges of a good DAG, as positions in `names`. It uses no knowledge."""
    anything = Knowledge()._bind(Names(names))
    return best_dag(score, anything, len(names) - 1, seed, 1, None).edges(tuple(range(len(names))))
