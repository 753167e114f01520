from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from compelled._core import Dag

__all__ = ["Sample", "test_correlations"]

_Floats: TypeAlias = NDArray[np.float64]
# Each dependence with its given nodes, p-value and strength; the tests made; those skipped, by column.
_Verdicts: TypeAlias = tuple[list[tuple[tuple[int, int], list[int], float, float]], int, list[int]]

def test_correlations(
    dag: Dag, matrix: Sequence[_Floats], rows: float, level: float, jobs: int
) -> _Verdicts: ...

@final
class Sample:
    def __new__(cls, columns: Sequence[tuple[NDArray[Any], int]], weights: _Floats | None) -> Sample: ...
    def test(
        self, dag: Dag, set_rows: Sequence[NDArray[np.bool_] | None], level: float, jobs: int
    ) -> _Verdicts: ...
    def autocorrelated(
        self, order: NDArray[np.uint32], regimes: NDArray[np.uint32]
    ) -> list[tuple[int, float]]: ...
    def functions(self) -> list[tuple[int, int]]: ...
    def is_function_of(self, y: int, set: Sequence[int]) -> bool: ...
    def indicator_groups(self, stems: Sequence[int]) -> list[list[int]]: ...
