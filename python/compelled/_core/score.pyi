from collections.abc import Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .table import Dataset, Moments

__all__ = ["Score", "interactions", "omitted_edges"]

_Floats: TypeAlias = NDArray[np.float64]

def interactions(data: Dataset, edges: Sequence[tuple[int, int]], row_weight: float) -> float: ...
def omitted_edges(data: Dataset, edges: Sequence[tuple[int, int]]) -> list[tuple[float, float]]: ...

@final
class Score:
    @staticmethod
    def penalised(data: Dataset, per_parameter: float, per_edge: float, row_weight: float = 1.0) -> Score: ...
    @staticmethod
    def bdeu(data: Dataset, equivalent_sample_size: float, row_weight: float = 1.0) -> Score: ...
    @staticmethod
    def bde(
        data: Dataset, prior: Sequence[tuple[int, Sequence[int], _Floats]], equivalent_sample_size: float
    ) -> Score: ...
    @staticmethod
    def k2(data: Dataset) -> Score: ...
    @staticmethod
    def gaussian(moments: Moments, per_parameter: float) -> Score: ...
    @staticmethod
    def bge(moments: Moments) -> Score: ...
    @staticmethod
    def additive(
        moments: Moments, per_parameter: float, per_edge: float, small_sample: bool, row_weight: float
    ) -> Score: ...
    @staticmethod
    def tabular(discrete: Score, nodes: Sequence[int], additive: Score) -> Score: ...
    @staticmethod
    def interventional(of_child: Sequence[Score | None], experiments: Sequence[Sequence[int]]) -> Score: ...
    def local(self, child: int, parents: Sequence[int]) -> float: ...
