from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

__all__ = ["MIN_PAIR_SIZE", "Completion", "Design", "FeatureMoments", "grade_evidence", "pair_sizes"]

_Floats: TypeAlias = NDArray[np.float64]
# Measurements with NaN in gaps, or codes with 2**32 - 1 in gaps and the number of states.
_Columns: TypeAlias = Iterable[_Floats | tuple[NDArray[np.uint32], int]]

MIN_PAIR_SIZE: float

def grade_evidence(given: _Columns, doubtful: Sequence[int], weights: _Floats | None) -> list[float]: ...
def pair_sizes(gaps: Sequence[NDArray[np.uint32]], weights: _Floats) -> _Floats: ...

@final
class Design:
    def __new__(cls, given: _Columns, weights: _Floats | None, flexible: bool) -> Self: ...
    def widths(self) -> list[int]: ...
    def ranked(self) -> list[bool]: ...
    def omitted_products(self, edges: Sequence[tuple[int, int]]) -> list[tuple[float, float]]: ...
    def moments(
        self, used: NDArray[np.bool_] | None, rare: float, progress: Callable[[int, int], None] | None
    ) -> FeatureMoments: ...

@final
class FeatureMoments:
    def __new__(cls, covariance: _Floats, sample_size: float) -> Self: ...
    def omitted_edges(self, edges: Sequence[tuple[int, int]]) -> list[tuple[float, float]]: ...

@final
class Completion:
    def __new__(cls, given: _Columns, rows: NDArray[np.uintp], weights: _Floats | None) -> Self: ...
    def redraw(self, edges: Sequence[tuple[int, int]], stream: int) -> list[NDArray[Any]]: ...
