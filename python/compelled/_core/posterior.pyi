from collections.abc import Callable, Sequence
from typing import TypeAlias, final

from compelled._core import Class, Knowledge
from compelled._core.score import Score

__all__ = [
    "MAX_EARLINESS",
    "MAX_SAMPLED",
    "MAX_SUMMED",
    "Beliefs",
    "Paths",
    "Posterior",
    "grounds",
    "summarise",
]

MAX_EARLINESS: float
MAX_SAMPLED: int
MAX_SUMMED: int

_Edge: TypeAlias = tuple[int, int]
_Figures: TypeAlias = tuple[float, float, float]
_Packed: TypeAlias = tuple[bytes, bytes, float]
_Progress: TypeAlias = Callable[[int, int], object] | None
_Orders: TypeAlias = tuple[Sequence[float], float, Score] | None

@final
class Beliefs:
    def pairs(self) -> dict[_Edge, _Figures]: ...
    def classes(self) -> list[_Packed]: ...
    def parts(self) -> list[_Packed]: ...
    def standard_errors(self) -> _Figures: ...
    def effective_draws(self) -> float | None: ...

@final
class Paths:
    def __new__(
        cls, node_count: int, classes: Sequence[_Packed], assessments: dict[_Edge, float], jobs: int
    ) -> Paths: ...
    def descendants(self, node: int) -> list[float]: ...

@final
class Posterior:
    def __new__(
        cls,
        score: Score,
        knowledge: Knowledge,
        acausal: dict[_Edge, float] | None,
        odds: tuple[float, dict[_Edge, float]],
        max_parents: int,
    ) -> Posterior: ...
    def weigh(self, hypotheses: Sequence[tuple[Class, float]], progress: _Progress) -> Beliefs: ...
    def exact(self, orders: _Orders, effort: tuple[int, int, int], progress: _Progress) -> Beliefs: ...
    def sample(
        self, orders: _Orders, candidates: int | None, effort: tuple[int, int, int], progress: _Progress
    ) -> tuple[Beliefs, float, int | None, tuple[_Edge, float] | None]: ...

def grounds(
    node_count: int, classes: Sequence[_Packed], stated: Sequence[_Edge], revealed: Sequence[_Edge]
) -> dict[_Edge, _Figures]: ...
def summarise(classes: Sequence[tuple[Class, float]], jobs: int) -> Beliefs: ...
