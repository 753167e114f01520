"""Checks `order_prior`, and says how the core is to weigh causal orders."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from compelled import _core
from compelled._base.advice import advice
from compelled._base.options import real_number
from compelled._base.text import name
from compelled._errors import CompelledError
from compelled._posterior.earliness import earliness
from compelled.scores import Auto, Score

# Simulated tables that the model suits mostly show a misfit of up to about this.
_HARMLESS_MISFIT = 1.2
# Beyond that, the evidence for an order falls with this power of the misfit. Quasi-likelihood would take the
# first, under which real tables still gave many sure arrows that ran backwards.
_MISFIT_POWER = 4
# The fitted prior is learned from tables that mostly fit badly, and is wrong more often on those that fit
# well. Where the data is trusted in full, it keeps this share of its strength. With more, the intervals
# of effects in simulated mixed tables held too seldom.
_LEAST_STRENGTH = 0.25


class OrderModel(NamedTuple):
    """The core's `OrderModel` says what each is."""

    odds: list[float]
    trust: float
    pooled: _core.score.Score


def uses_orders(order_prior: Any, score: Score, excluding: Mapping[str, bool]) -> bool:
    """Tells whether orders are weighed. `excluding` says which of the options that rule it out are given."""
    given = [option for option, is_given in excluding.items() if is_given]
    if order_prior is None:
        return isinstance(score, Auto) and not given
    is_mapping = hasattr(order_prior, "items")
    if not is_mapping and not isinstance(order_prior, bool | np.bool_):
        raise TypeError(
            "order_prior must be True, False or a mapping from columns to log-odds of coming early, "
            f"not {order_prior!r:.80}."
        )
    is_wanted = is_mapping or bool(order_prior)
    if is_wanted and given:
        raise CompelledError(
            advice("{order_prior} does not go with ")
            + given[0]
            + ", which sets a prior of its own. Drop one."
        )
    return is_wanted


def order_model(order_prior: Any, score: Score) -> OrderModel:
    """Returns the model for a score that is ready for beliefs. A named score is trusted in full."""
    misfit = score.plan.misfit if isinstance(score, Auto) else 1.0
    trust = min(1.0, (_HARMLESS_MISFIT / misfit) ** _MISFIT_POWER)
    if hasattr(order_prior, "items"):
        log_odds = _given(order_prior, score)
    else:
        strength = 1 - trust * (1 - _LEAST_STRENGTH)
        log_odds = [strength * value for value in earliness(score._modelled)]
    with score._errors:
        pooled = score._of_subset(0) if score._data.set_rows and trust < 1 else score._core
    return OrderModel(list(map(math.exp, log_odds)), trust, pooled)


def recorded(order_prior: Any) -> Any:
    """Returns the option as the record of a result holds it: the given log-odds, or `True` for the fitted."""
    return dict(order_prior.items()) if hasattr(order_prior, "items") else True


def _given(order_prior: Any, score: Score) -> list[float]:
    log_odds, most = [0.0] * len(score.variables), _core.posterior.MAX_EARLINESS
    for column, value in order_prior.items():
        if column in score._data.schema.ignored:
            continue
        what, position = f"The order_prior of {name(column)}", score._names.id(column)
        log_odds[position] = real_number(what, value)
        if not abs(log_odds[position]) <= most:
            raise CompelledError(
                f"{what} must be finite, and from {-most:g} to {most:g}, not {value}. "
                + advice("What is certain belongs in {knowledge}.")
            )
    return log_odds
