"""What every source of numbers gives for one adjustment: rows, a covariance or a fitted model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node
from compelled._base.text import listing, name
from compelled._causal.question import Labels, Question
from compelled._errors import DataError

Floats = NDArray[np.float64]

#: A column is a function of earlier ones when they leave less than this share of its sum of squares.
_COLLINEAR = 1e-10


class Adjustment(NamedTuple):
    """Three sets that are each valid in some members."""

    optimal: tuple[Node, ...]
    minimal: tuple[Node, ...]
    #: The parents of x in one of them, which may be latent.
    parents: tuple[Node, ...]


class Estimate(NamedTuple):
    """An effect under one adjustment. `adjusted` is None where x cannot cause y."""

    adjusted: tuple[Node, ...] | None
    value: float
    error: float = 0.0
    #: The degrees of freedom of `error`.
    freedom: float = math.inf
    #: The rows that were used, if any.
    rows: int | None = None
    #: The share of the population for which the data holds no comparison.
    uncovered: float = 0.0
    #: Sentences that are worth a warning.
    doubts: tuple[str, ...] = ()
    #: Whether a slope stands for a curve.
    curved: bool = False
    #: The rows that were left out for their missing values.
    incomplete: int = 0


class Source(Protocol):
    """Where the numbers come from."""

    #: The rows at hand, if any.
    rows: int | None

    def lack(self, node: Node) -> str | None:
        """Says why there are no numbers for `node`, if there are none."""

    def labels(self, node: Node) -> Labels: ...

    def estimate(self, question: Question, adjustment: Adjustment) -> Estimate:
        """Raises `DataError` if the numbers cannot give this effect."""


def independent_columns(products: Floats) -> list[int]:
    """Returns the columns that are no linear function of those before them, given their products."""
    left, kept = products.copy(), []
    for column in range(len(left)):
        if left[column, column] > _COLLINEAR * products[column, column] > 0:
            kept.append(column)
            left -= np.outer(left[column], left[column] / left[column, column])
    return kept


def collinear_cause(x: Node, adjusted: Sequence[Node]) -> DataError:
    if not adjusted:
        return DataError(
            f"{name(x)} does not vary in the rows that can be used, so they cannot show its effect."
        )
    return DataError(
        f"{name(x)} is collinear with {listing(adjusted, name)}, which must be adjusted for, so the data "
        "cannot tell their effects apart."
    )


def collinear_adjusters(adjusted: Sequence[Node]) -> str:
    return f"The columns adjusted for ({listing(adjusted, name)}) are collinear, so repeats were left out."


def too_few_rows(rows: float, adjusted: Sequence[Node]) -> DataError:
    task = f"adjust for {listing(adjusted, name)}" if adjusted else "estimate the effect"
    return DataError(f"There are too few usable rows ({rows:g}) to {task}.")


def no_comparison(x: Node, adjusted: Sequence[Node], uncovered: float, whole: str) -> str:
    """Words a failure of positivity, in a share of "the rows" or of "the population"."""
    share = f"{uncovered:.0%}" if uncovered >= 0.01 else "under 1%"
    return (
        f"In some strata of {listing(adjusted, name)}, with {share} of {whole}, one of the two states of "
        f"{name(x)} never occurs. The effect there is extrapolated from the other strata."
    )


def no_overlap(x: Node, adjusted: Sequence[Node]) -> DataError:
    return DataError(
        f"No stratum of {listing(adjusted, name)}, which must be adjusted for, has both states of {name(x)}, "
        "so there is nothing to compare."
    )
