from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .table import FeatureMoments

__all__ = ["Score", "interactions", "omitted_edges"]

_Floats: TypeAlias = NDArray[np.float64]
_Encoded: TypeAlias = tuple[Sequence[NDArray[Any]], Sequence[int], _Floats | None]

def interactions(table: _Encoded, edges: Sequence[tuple[int, int]], row_weight: float) -> float: ...
def omitted_edges(table: _Encoded, edges: Sequence[tuple[int, int]]) -> list[tuple[float, float]]: ...

@final
class Score:
    @staticmethod
    def penalised(
        table: _Encoded, per_parameter: float, per_edge: float, row_weight: float = 1.0
    ) -> Score: ...
    @staticmethod
    def bdeu(table: _Encoded, equivalent_sample_size: float, row_weight: float = 1.0) -> Score: ...
    @staticmethod
    def bde(
        table: _Encoded, prior: Sequence[tuple[int, Sequence[int], _Floats]], equivalent_sample_size: float
    ) -> Score: ...
    @staticmethod
    def k2(table: _Encoded) -> Score: ...
    @staticmethod
    def gaussian(columns: Sequence[_Floats], weights: _Floats | None, per_parameter: float) -> Score: ...
    @staticmethod
    def bge(columns: Sequence[_Floats], weights: _Floats | None) -> Score: ...
    @staticmethod
    def bge_of(moments: FeatureMoments) -> Score: ...
    @staticmethod
    def additive(
        moments: FeatureMoments, per_parameter: float, per_edge: float, small_sample: bool, row_weight: float
    ) -> Score: ...
    @staticmethod
    def tabular(discrete: Score, nodes: Sequence[int], additive: Score) -> Score: ...
    @staticmethod
    def barred(score: Score, pairs: NDArray[np.bool_], size: float) -> Score: ...
    @staticmethod
    def interventional(of_child: Sequence[Score | None], experiments: Sequence[Sequence[int]]) -> Score: ...
    def local(self, child: int, parents: Sequence[int]) -> float: ...
