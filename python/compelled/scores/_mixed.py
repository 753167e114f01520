"""The score of tables that mix states with measurements."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from compelled._base.options import finite_number
from compelled._core import score as core
from compelled._tables.encoding import encode_mixed
from compelled._tables.moments import design_of, moments_of_covariance
from compelled._tables.rows import complete_rows
from compelled._tables.table import as_table
from compelled.scores._base import Missing, Score


class BICMixed(Score):
    """BIC for a table of states and measurements: the degenerate Gaussian score.

    A column of r states is taken as r - 1 indicators, which are scored as `BICGauss` would score them. So
    an edge has (r - 1)(s - 1) parameters, where a measurement counts as 2 states. It is score equivalent.

    Args:
        data: A table. A `Table` says which columns are discrete; any other is read as `Table(data)`.
        penalty: Multiplies the cost of each parameter.
        weights: The name of a column that says how many observations each row stands for.
        missing: "drop" leaves out every row that has a missing value.

    Raises:
        DataError: A value is missing, or no column is usable.

    Examples:
        >>> import pandas as pd
        >>> kilos = [4 + 9 * (n % 2) + n / 7 for n in range(40)]
        >>> table = pd.DataFrame({"pet": ["cat", "dog"] * 20, "kilos": kilos})
        >>> score = compelled.scores.BICMixed(table)
        >>> score.local_score("kilos", ["pet"]) > score.local_score("kilos", [])
        True

    References:
        Andrews, Ramsey and Cooper (2019), Learning high-dimensional directed acyclic graphs with mixed
        data-types.
    """

    def __init__(
        self, data: Any, *, penalty: float = 1.0, weights: Hashable | None = None, missing: Missing = "error"
    ) -> None:
        self._options = {"penalty": finite_number("penalty", penalty)}
        self._source = as_table(data) if weights is None else as_table(data, weights=weights)
        self._start(encode_mixed(complete_rows(self._source, None, missing, judged=True)))

    def _build(self) -> core.Score:
        if self._table.covariance is None:
            moments = design_of(self._table, flexible=False).moments(None, 0.0, None)
        else:
            moments = moments_of_covariance(self._table)
        return core.Score.additive(moments, self._options["penalty"] * self._ln_size() / 2, 0.0, False, 1.0)
