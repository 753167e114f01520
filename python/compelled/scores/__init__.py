"""Scores of network structures on a table, in nats. Higher is better.

`Auto` is the default for a table. Every score but `K2` gives equivalent structures the same value.
"""

from compelled.scores._auto import Auto
from compelled.scores._base import Score
from compelled.scores._discrete import AIC, BIC, K2, MDL1, MDL2, BDe, BDeu, LogLikelihood
from compelled.scores._gaussian import AICGauss, BGe, BICGauss, LogLikelihoodGauss
from compelled.scores._mixed import BICMixed
from compelled.scores._plan import ScorePlan

__all__ = [
    "AIC",
    "BIC",
    "K2",
    "MDL1",
    "MDL2",
    "AICGauss",
    "Auto",
    "BDe",
    "BDeu",
    "BGe",
    "BICGauss",
    "BICMixed",
    "LogLikelihood",
    "LogLikelihoodGauss",
    "Score",
    "ScorePlan",
]

for _name in __all__:
    globals()[_name].__module__ = __name__
