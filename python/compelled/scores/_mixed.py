"""The score of tables that mix categorical and continuous columns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from compelled._base.options import finite_number
from compelled._core import score as core
from compelled._tables.as_given import complete
from compelled._tables.columns import as_states
from compelled._tables.dataset import Dataset
from compelled._tables.table import as_table, checked_dataset
from compelled.scores._base import Missing, Score, ln_size
from compelled.scores._stages import coverage_of, features_of


class BICMixed(Score):
    """BIC for categorical and continuous columns together: the degenerate Gaussian score.

    A column of r states is taken as r - 1 indicators, which are scored as `BICGauss` would score them. So
    an edge has (r - 1)(s - 1) parameters, where a continuous column counts as 2 states. It is score
    equivalent.

    Args:
        data: A table. A `Table` says which columns are categorical; any other is read as `Table(data)`.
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
        table = as_table(data) if weights is None else as_table(data, weights=weights)
        rows = complete(checked_dataset(table), missing)
        columns = (column if column.labels is None else as_states(column) for column in rows.columns)
        self._start(
            replace(rows, columns=tuple(c._replace(values=c.values.copy(), ordered=False) for c in columns))
        )

    def _build(self, data: Dataset) -> core.Score:
        (moments,) = features_of(replace(data, set_rows={}) if data.set_rows else data, None).moments
        return core.Score.additive(moments, self._options["penalty"] * ln_size(data) / 2, 0.0, False, 1.0)

    @property
    def _apart(self) -> list[tuple[int, int]]:
        return coverage_of(self._data).apart(list(range(len(self._names))))
