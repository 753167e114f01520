from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias, type_check_only

from compelled._core import Knowledge
from compelled._core.score import Score

__all__ = ["MAX_EXACT_NODES", "cut_edges", "search"]

_Edge: TypeAlias = tuple[int, int]

MAX_EXACT_NODES: int

@type_check_only
class _Settings(Protocol):
    @property
    def max_parents(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def restarts(self) -> int: ...
    @property
    def by_name(self) -> Sequence[int] | None: ...

def search(
    score: Score,
    knowledge: Knowledge,
    settings: _Settings,
    jobs: int,
    progress: Callable[[int, int], object] | None,
) -> list[list[_Edge]]: ...
def cut_edges(score: Score, edges: Sequence[_Edge]) -> list[_Edge]: ...
