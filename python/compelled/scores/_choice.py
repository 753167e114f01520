"""Picks a score by its name, or by what a table holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from compelled._base.advice import advice, either
from compelled._errors import CompelledError, DataError, warn
from compelled._tables.columns import Column, listed
from compelled._tables.encoding import complete_rows, is_fractional, observed_states
from compelled.scores._base import Score
from compelled.scores._discrete import AIC, BIC, K2, MDL1, BDeu, LogLikelihood
from compelled.scores._gaussian import AICGauss, BGe, BICGauss, LogLikelihoodGauss
from compelled.scores._mixed import BICMixed

# MDL2 and BDe are absent because they need more than a table.
SCORES: dict[str, type[Score]] = {
    "ll": LogLikelihood,
    "aic": AIC,
    "bic": BIC,
    "mdl1": MDL1,
    "bdeu": BDeu,
    "k2": K2,
    "ll-g": LogLikelihoodGauss,
    "aic-g": AICGauss,
    "bic-g": BICGauss,
    "bge": BGe,
    "bic-mixed": BICMixed,
}

# Whole numbers are codes if they take no more values than this.
MAX_CODES = 20

# The standard deviations at which the fixed scale of BGe's prior does little harm.
_BGE_SPREADS = (0.2, 100)


def score_class(name: str) -> type[Score]:
    """Looks a score up by its short name, pgmpy's name for it ("bic-d") or its class's."""
    by_class = {cls.__name__.lower(): cls for cls in SCORES.values()}
    key = name.lower().removesuffix("-d")
    if found := SCORES.get(key) or by_class.get(key):
        return found
    raise CompelledError(f"There is no score named {name!r}. Choose from {', '.join(SCORES)}.")


def default_score(
    data: Any,
    discrete: Callable[..., Score] = BIC,
    gaussian: Callable[..., Score] = BICGauss,
    *,
    weights: Any = None,
    missing: str = "error",
) -> Score:
    """Scores states with `discrete` and measurements with `gaussian`. A table with both is refused."""
    rows = complete_rows(data, weights, missing)
    kinds: dict[str, list[Any]] = {"states": [], "measurements": [], "identifier": []}
    for column in rows.columns:
        kinds[_kind(column, rows.sample_size)].append(column.name)
    if kinds["identifier"]:
        raise DataError(
            f"Found an identifier, which names rows and is no variable, in {listed(kinds['identifier'])}. "
            + either("Drop it from the table.", "Leave it out.")
        )
    if kinds["states"] and kinds["measurements"]:
        raise DataError(
            f"The table mixes discrete columns ({listed(kinds['states'])}) with measurements "
            f"({listed(kinds['measurements'])}), and no score here covers both. Bin the measurements, "
            "drop one kind, or, if every column is numeric, choose a Gaussian score yourself."
        )
    score = discrete(rows) if kinds["states"] else gaussian(rows)
    if isinstance(score, BGe):
        _warn_of_units(rows.columns)
    return score


def _warn_of_units(columns: Iterable[Column]) -> None:
    least, most = _BGE_SPREADS
    with np.errstate(over="ignore"):
        odd = [column.name for column in columns if not least <= column.values.std() <= most]
    if odd:
        warn(
            f"BGe's prior expects standard deviations near 1, so the result depends on the units of "
            f"{listed(odd)}. Standardise the columns, or use "
            + either("BICGauss", advice("{score}", score="bic-g"))
            + ", which has no units."
        )


def _kind(column: Column, sample_size: float) -> str:
    if is_fractional(column):
        return "measurements"
    distinct = len(observed_states(column)[2])
    if distinct <= MAX_CODES:
        return "states"
    if column.labels is not None:
        return "identifier" if distinct > 0.9 * sample_size else "states"
    if distinct == sample_size:
        # Measured whole numbers this close together would repeat, and would not come sorted.
        values = column.values
        dense = float(values.max()) - float(values.min()) < 2 * distinct
        if dense or np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]):
            return "identifier"
    return "measurements"
