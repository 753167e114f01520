"""A quick search, from which a bare table's settings are estimated."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from compelled._base.names import Names
from compelled._core import score as core
from compelled._core.learn import search
from compelled._graphs.knowledge import Knowledge
from compelled._learning.search_settings import SearchSettings, by_name


def pilot_edges(score: core.Score, names: Sequence[Hashable], seed: int = 0) -> list[tuple[int, int]]:
    """Returns the edges of a good DAG, as positions in `names`. It uses no knowledge."""
    anything = Knowledge()._bind(Names(names))
    settings = SearchSettings(len(names) - 1, seed, by_name=by_name(names))
    return search(score, anything, settings, 1, None)[0]
