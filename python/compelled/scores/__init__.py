"""Scores of network structures on a table, in nats. Higher is better.

Every score but `K2` gives equivalent structures the same value.
"""

from compelled.scores._base import Score
from compelled.scores._discrete import AIC, BIC, K2, MDL1, MDL2, BDe, BDeu, LogLikelihood
from compelled.scores._gaussian import AICGauss, BGe, BICGauss, LogLikelihoodGauss
from compelled.scores._mixed import BICMixed

__all__ = [
    "AIC",
    "BIC",
    "K2",
    "MDL1",
    "MDL2",
    "AICGauss",
    "BDe",
    "BDeu",
    "BGe",
    "BICGauss",
    "BICMixed",
    "LogLikelihood",
    "LogLikelihoodGauss",
    "Score",
]

for _name in __all__:
    globals()[_name].__module__ = __name__
