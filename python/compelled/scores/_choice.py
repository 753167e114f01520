"""Picks a score by its name."""

from __future__ import annotations

from compelled._errors import CompelledError
from compelled.scores._auto import Auto
from compelled.scores._base import Score
from compelled.scores._discrete import AIC, BIC, K2, MDL1, BDeu, LogLikelihood
from compelled.scores._gaussian import AICGauss, BGe, BICGauss, LogLikelihoodGauss
from compelled.scores._mixed import BICMixed

# MDL2 and BDe are absent because they need more than a table.
SCORES: dict[str, type[Score]] = {
    "auto": Auto,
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


def score_class(name: str) -> type[Score]:
    """Looks a score up by its short name, pgmpy's name for it ("bic-d") or its class's."""
    by_class = {cls.__name__.lower(): cls for cls in SCORES.values()}
    key = name.lower().removesuffix("-d")
    if found := SCORES.get(key) or by_class.get(key):
        return found
    raise CompelledError(f"There is no score named {name!r}. Choose from {', '.join(SCORES)}.")
