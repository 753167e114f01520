"""Scores of tables whose columns are categorical."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from compelled._base.options import finite_number
from compelled._core import score as core
from compelled._tables.as_given import as_given, complete
from compelled._tables.dataset import Dataset
from compelled.scores._base import LogPrior, Missing, Score, ln_size
from compelled.scores._data import StateNames, all_categorical
from compelled.scores._prior_network import read_prior


class LogLikelihood(Score):
    """The maximised log-likelihood, LL. No edge ever lowers it.

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.LogLikelihood(data).score([("p", "q")]), 3)
        -4.159

    References:
        Chickering (1995), Theorem 4.
    """

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.penalised(data.core, 0.0, 0.0)


class AIC(Score):
    """LL - Dim, where Dim is the number of parameters (Theorem 4).

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.AIC(data).score([("p", "q")]), 3)
        -7.159

    References:
        Akaike (1974); Chickering (1995), Theorem 4.
    """

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.penalised(data.core, 1.0, 0.0)


class BIC(Score):
    """LL - penalty * Dim * ln(N) / 2, for N rows and Dim parameters (Theorem 5).

    It takes the arguments of `Score`, and these.

    Args:
        penalty: Multiplies the cost of each parameter.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.BIC(data).score([("p", "q")]), 3)
        -6.238

    References:
        Schwarz (1978); Chickering (1995), Theorem 5.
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
        return core.Score.penalised(data.core, self._options["penalty"] * ln_size(data) / 2, 0.0)


class MDL1(Score):
    """The log prior plus BIC (Theorem 6). `log_prior` is a function of an `EquivalenceClass`.

    It takes the arguments of `Score`, and these.

    Args:
        log_prior: A function from an `EquivalenceClass` to the logarithm of its prior weight.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.MDL1(data).score([("p", "q")]), 3)
        -6.238

    References:
        Chickering (1995), Theorem 6.
    """

    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        log_prior: LogPrior | None = None,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._set_log_prior(log_prior)
        super().__init__(data, state_names, weights=weights, missing=missing)

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.penalised(data.core, ln_size(data) / 2, 0.0)


class MDL2(Score):
    """LL - E * ln(N) - c * Dim, for E edges (Theorem 7). `c` is in nats: bits times ln 2.

    It takes the arguments of `Score`, and these.

    Args:
        c: The cost of each parameter.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.MDL2(data, c=1.0).score([("p", "q")]), 3)
        -8.545

    References:
        Chickering (1995), Theorem 7.
    """

    def __init__(
        self,
        data: Any,
        state_names: StateNames | None = None,
        *,
        c: float,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._options = {"c": finite_number("c", c)}
        super().__init__(data, state_names, weights=weights, missing=missing)

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.penalised(data.core, self._options["c"], ln_size(data))


class K2(Score):
    """The marginal likelihood with one imaginary count in every cell. It is not score equivalent.

    It takes the arguments of `Score`.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.K2(data).score([("p", "q")]), 3)
        -6.292

    References:
        Cooper and Herskovits (1992).
    """

    _equivalent = False

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.k2(data.core)


class BDeu(Score):
    """`BDe` with the uniform joint distribution as its prior network.

    It takes the arguments of `Score`, and these.

    Args:
        equivalent_sample_size: How many rows the prior is worth.
        log_prior: A function from an `EquivalenceClass` to the logarithm of its prior weight.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> round(compelled.scores.BDeu(data, 1).score([("p", "q")]), 3)
        -7.114

    References:
        Buntine (1991); Chickering (1995), Theorem 8.
    """

    def __init__(
        self,
        data: Any,
        equivalent_sample_size: float = 10,
        state_names: StateNames | None = None,
        *,
        log_prior: LogPrior | None = None,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._options = _size_option(equivalent_sample_size)
        self._set_log_prior(log_prior)
        super().__init__(data, state_names, weights=weights, missing=missing)

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.bdeu(data.core, self._options["equivalent_sample_size"])


class BDe(Score):
    """The log prior plus the log marginal likelihood under a Dirichlet prior (Theorem 8).

    The prior is worth `equivalent_sample_size` rows drawn from `prior_network`, a discrete pgmpy
    model with CPDs. It declares each column's states, and its nodes without a column are summed out.

    It takes the arguments of `Score`, and these.

    Args:
        prior_network: The model that says what is expected before the data.
        equivalent_sample_size: How many rows the prior is worth.
        log_prior: A function from an `EquivalenceClass` to the logarithm of its prior weight.

    Raises:
        DataError: The table cannot be scored. The message names the column.

    Examples:
        >>> import pandas as pd
        >>> data = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
        >>> from pgmpy.factors.discrete import TabularCPD
        >>> from pgmpy.models import DiscreteBayesianNetwork
        >>> prior = DiscreteBayesianNetwork()
        >>> prior.add_nodes_from("pq")
        >>> for node, states in {"p": ["a", "b"], "q": ["x", "y"]}.items():
        ...     prior.add_cpds(TabularCPD(node, 2, [[0.5], [0.5]], state_names={node: states}))
        >>> round(compelled.scores.BDe(data, prior, 1).score([("p", "q")]), 3)
        -7.114

    References:
        Heckerman, Geiger and Chickering (1995); Chickering (1995), Theorem 8.
    """

    def __init__(
        self,
        data: Any,
        prior_network: Any,
        equivalent_sample_size: float = 10,
        *,
        log_prior: LogPrior | None = None,
        weights: Hashable | None = None,
        missing: Missing = "error",
    ) -> None:
        self._options = _size_option(equivalent_sample_size)
        self._set_log_prior(log_prior)
        rows = complete(as_given(data, weights), missing)
        states, self._network = read_prior(prior_network, rows.names)
        self._start(all_categorical(rows, states))

    def _build(self, data: Dataset) -> core.Score:
        return core.Score.bde(data.core, self._network, self._options["equivalent_sample_size"])

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"prior_network": self._network}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._network = state["prior_network"]
        super().__setstate__(state)


def _size_option(size: float) -> dict[str, float]:
    return {"equivalent_sample_size": finite_number("equivalent_sample_size", size, positive=True)}
