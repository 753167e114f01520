"""How to search with `Auto`, and the quick search from which it makes its choices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from compelled import _core
from compelled._base.node_order import sort_key
from compelled._tables.dataset import Dataset

# On dense simulated networks of 20 to 200 variables, more restarts than this seldom raise the score.
_DEFAULT_RESTARTS = 16
# A score of counts reads the table again for each family. Its restarts times the table's cells are
# held to this, so that they add a fraction of a second.
_RESTART_CELLS = 2_000_000
# So many restarts run side by side, and fewer would leave threads idle.
_RESTARTS_AT_ONCE = 4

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


def default_restarts(data: Dataset) -> int:
    if not data.categorical:
        return _DEFAULT_RESTARTS
    rounds = _RESTART_CELLS // (data.rows * len(data.columns) * _RESTARTS_AT_ONCE)
    return min(_DEFAULT_RESTARTS, rounds * _RESTARTS_AT_ONCE)


def pilot_edges(
    score: _core.score.Score, names: Sequence[Hashable], apart: Ids, seed: int = 0, restarts: int = 0
) -> Ids:
    """Returns the edges of a good DAG that joins no pair of `apart`, as positions in `names`."""
    allowed = _core.Knowledge(len(names), [], [], [], None).keeping_apart(apart)
    settings = SearchSettings(len(names) - 1, seed, restarts, by_name(names))
    return _core.learn.search(score, allowed, settings, 1, None)[0]
