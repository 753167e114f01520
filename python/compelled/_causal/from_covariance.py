"""Linear effects from a covariance matrix, by least squares."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from compelled._base.names import Node
from compelled._causal.estimate import (
    Adjustment,
    Estimate,
    Floats,
    collinear_adjusters,
    collinear_cause,
    independent_columns,
    too_few_rows,
)
from compelled._causal.question import Question
from compelled._errors import DataError


class Covariances:
    """A source that has the covariance of any variables, from some `rows` or else exactly."""

    def __init__(
        self,
        covariance: Callable[[Sequence[Node]], Floats],
        lack: Callable[[Node], str | None],
        rows: int | None,
    ) -> None:
        self._covariance, self.lack, self.rows = covariance, lack, rows

    def labels(self, node: Node) -> None:
        return None

    def estimate(self, question: Question, adjustment: Adjustment) -> Estimate:
        try:
            return self._regress(question, adjustment.optimal)
        except DataError:
            return self._regress(question, adjustment.minimal)

    def _regress(self, question: Question, adjusted: tuple[Node, ...]) -> Estimate:
        matrix = self._covariance([*adjusted, question.x, question.y])
        kept = independent_columns(matrix[:-1, :-1])
        freedom = math.inf if self.rows is None else self.rows - len(kept) - 1
        if self.rows is not None and freedom < 1:
            raise too_few_rows(self.rows, adjusted)
        if len(adjusted) not in kept:
            raise collinear_cause(question.x, adjusted)
        scale = np.sqrt(matrix.diagonal()[kept])
        inverse = np.linalg.inv(matrix[np.ix_(kept, kept)] / np.outer(scale, scale)) / np.outer(scale, scale)
        slopes = inverse @ matrix[kept, -1]
        noise = max(matrix[-1, -1] - slopes @ matrix[kept, -1], 0.0)
        units = 1.0 if question.values is None else question.values[1] - question.values[0]
        error = abs(units) * math.sqrt(noise * inverse[-1, -1] / freedom)
        doubts = (collinear_adjusters(adjusted),) if len(kept) <= len(adjusted) else ()
        return Estimate(adjusted, float(units * slopes[-1]), error, freedom, self.rows, doubts=doubts)
