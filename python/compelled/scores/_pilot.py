"""A quick search, from which `Auto` makes its choices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from compelled import _core
from compelled._base.node_order import sort_key

Ids = list[tuple[int, int]]


class SearchSettings(NamedTuple):
    """What a search depends on, besides the score and the knowledge. The core reads these by name."""

    max_parents: int
    seed: int
    restarts: int = 0
    #: With the positions of the columns in the order of their names, the search takes the same steps
    #: for any order of the columns.
    by_name: Sequence[int] | None = None


def by_name(names: Sequence[Hashable]) -> list[int]:
    """Returns the positions of `names`, in the order of the names."""
    return sorted(range(len(names)), key=lambda position: sort_key(names[position]))


def pilot_edges(score: _core.score.Score, names: Sequence[Hashable], apart: Ids, seed: int = 0) -> Ids:
    """Returns the edges of a good DAG that joins no pair of `apart`, as positions in `names`."""
    allowed = _core.Knowledge(len(names), [], [], [], None).keeping_apart(apart)
    settings = SearchSettings(len(names) - 1, seed, by_name=by_name(names))
    return _core.learn.search(score, allowed, settings, 1, None)[0]
