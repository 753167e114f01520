"""What the result of a search depends on, besides the score and the knowledge."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from compelled._base.node_order import sort_key


class SearchSettings(NamedTuple):
    """The core reads these by name."""

    max_parents: int
    seed: int
    restarts: int = 0
    #: With the positions of the columns in the order of their names, the search takes the same steps
    #: for any order of the columns.
    by_name: Sequence[int] | None = None


def by_name(names: Sequence[Hashable]) -> list[int]:
    """Returns the positions of `names`, in the order of the names."""
    return sorted(range(len(names)), key=lambda position: sort_key(names[position]))
