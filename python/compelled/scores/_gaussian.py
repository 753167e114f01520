"""Scores of linear Gaussian networks, for tables of continuous columns."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from compelled._base.options import finite_number
from compelled._core import score as core
from compelled._errors import DataError
from compelled._tables.as_given import as_given, complete, with_numerals_read
from compelled._tables.dataset import Dataset
from compelled.scores._base import Missing, Score, ln_size
from compelled.scores._data import StateNames, all_continuous


class _Gaussian(Score):
    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        if state_names:
            raise DataError(f"{type(self).__name__} scores continuous columns, so it takes no state_names.")
        self._start(all_continuous(complete(with_numerals_read(as_given(data, weights)), missing)))


class LogLikelihoodGauss(_Gaussian):
    """The maximised log-likelihood, LL, of each node as a linear function of its parents plus noise.

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": [0.1, 0.9, 1.4, 2.2, 3.0], "q": [0.3, 0.7, 1.9, 2.0, 3.3]})
        >>> round(compelled.scores.LogLikelihoodGauss(data).score([("p", "q")]), 3)
        -7.823
    """

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.gaussian(data.moments(), 0.0)


class AICGauss(_Gaussian):
    """LL - Dim, where Dim counts a node's coefficients, its intercept and its variance.

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": [0.1, 0.9, 1.4, 2.2, 3.0], "q": [0.3, 0.7, 1.9, 2.0, 3.3]})
        >>> round(compelled.scores.AICGauss(data).score([("p", "q")]), 3)
        -12.823

    References:
        Akaike (1974).
    """

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.gaussian(data.moments(), 1.0)


class BICGauss(_Gaussian):
    """LL - penalty * Dim * ln(N) / 2. On hundreds of variables, `penalty=2` admits fewer false edges.

    It takes the arguments of `Score`, and these.

    Args:
        penalty: Multiplies the cost of each parameter.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": [0.1, 0.9, 1.4, 2.2, 3.0], "q": [0.3, 0.7, 1.9, 2.0, 3.3]})
        >>> round(compelled.scores.BICGauss(data).score([("p", "q")]), 3)
        -11.846

    References:
        Schwarz (1978).
    """

    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        penalty: float = 1.0,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._options = {"penalty": finite_number("penalty", penalty)}
        super().__init__(data, state_names, weights=weights, missing=missing)

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.gaussian(data.moments(), self._options["penalty"] * ln_size(data) / 2)


class BGe(_Gaussian):
    """The log marginal likelihood under a weak normal-Wishart prior.

    The prior's scale is fixed, so standardise columns whose spread is far from 1.

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": [0.1, 0.9, 1.4, 2.2, 3.0], "q": [0.3, 0.7, 1.9, 2.0, 3.3]})
        >>> round(compelled.scores.BGe(data).score([("p", "q")]), 3)
        -15.024

    References:
        Geiger and Heckerman (2002), as corrected by Kuipers, Moffa and Heckerman (2014).
    """

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.bge(data.moments())
