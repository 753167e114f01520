from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from compelled._core import Dag
from compelled._core.table import Dataset, Moments

__all__ = ["autocorrelated", "functions", "indicator_groups", "is_function_of", "test_independences"]

# Each dependence with its given nodes, p-value and strength; the tests made; those skipped, by column.
_Verdicts: TypeAlias = tuple[list[tuple[tuple[int, int], list[int], float, float]], int, list[int]]

def test_independences(
    dag: Dag,
    data: Dataset | Moments,
    set_rows: Sequence[NDArray[np.bool_] | None],
    straight: Sequence[bool],
    level: float,
    jobs: int,
) -> _Verdicts: ...
def autocorrelated(
    data: Dataset, order: NDArray[np.uint32], regimes: NDArray[np.uint32]
) -> list[tuple[int, float]]: ...
def functions(data: Dataset) -> list[tuple[int, int]]: ...
def is_function_of(data: Dataset, y: int, set: Sequence[int]) -> bool: ...
def indicator_groups(data: Dataset, stems: Sequence[int]) -> list[list[int]]: ...
