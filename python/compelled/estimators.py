"""`learn` as one of pgmpy's estimators of structure. Importing this module imports pgmpy."""

from __future__ import annotations

import copy
import importlib
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from compelled._errors import CompelledError
from compelled._graphs import pgmpy_models
from compelled._graphs.other_knowledge import unresolved
from compelled._learning.learn import learn
from compelled.scores import Score
from compelled.scores._choice import score_class

__all__ = ["ClassSearch"]

# pgmpy's scores that have a twin here. The first three are of discrete data.
_TWINS = ("AIC", "BIC", "BDeu", "AICGauss", "BICGauss")


def _base() -> type:
    """Returns pgmpy's base of searches, which older releases lack or keep private."""
    try:
        module = vars(importlib.import_module("pgmpy.causal_discovery._base"))
    except ImportError:
        module = {}
    base: type = module.get("BaseCausalDiscovery") or module.get("_BaseCausalDiscovery") or BaseEstimator
    return base


class ClassSearch(_base()):  # type: ignore[misc]
    """Searches for the equivalence class that scores best, where pgmpy's `GES` or `HillClimbSearch` would.

    It follows scikit-learn's conventions, so it can be cloned, tuned and pickled. `fit` takes every table
    that `compelled.learn` takes, also one with mixed columns or missing cells.

    Args:
        scoring_method: A name such as "bic-d", "bic-g" or "bdeu", one of our scores or its class, or
            pgmpy's `BIC`, `AIC`, `BDeu`, `BICGauss` or `AICGauss`. A score brings its own table. By default
            the score suits the data.
        expert_knowledge: pgmpy's `ExpertKnowledge`, or a `Knowledge`.
        return_type: "pdag" makes `causal_graph_` the completed graph, and "dag" one member of the class.
        max_indegree: The most parents that a node may have.
        restarts: How many more times to search. By default as for `learn`.
        seed: Fixes the result, for any `n_jobs`.
        n_jobs: The number of threads, by default one for each core.
        show_progress: Whether to show a bar. By default long work does, on a terminal or in a notebook.

    Attributes:
        causal_graph_: A pgmpy `PDAG` or `DAG`.
        adjacency_matrix_: A frame with a 1 from each parent's row to its child's column. An undirected
            edge has both.
        equivalence_class_: The `EquivalenceClass`, which says which arrows to trust.
        n_features_in_: The number of columns. Those of an array are called "x0", "x1", ..., as in pgmpy.
        feature_names_in_: Their names, if these are strings.

    Examples:
        >>> import pandas as pd
        >>> from compelled.estimators import ClassSearch
        >>> search = ClassSearch(scoring_method="bic-d").fit(pd.read_csv("examples/lawn.csv"))
        >>> ("rain", "wet_grass") in search.causal_graph_.directed_edges
        True
        >>> search.equivalence_class_.cause("rain", "wet_grass")
        Verdict.DEFINITE
    """

    def __init__(
        self,
        scoring_method: Any = None,
        expert_knowledge: Any = None,
        return_type: str = "pdag",
        max_indegree: int | None = None,
        *,
        restarts: int | None = None,
        seed: int | None = 0,
        n_jobs: int | None = None,
        show_progress: bool | None = None,
    ) -> None:
        self.scoring_method = scoring_method
        self.expert_knowledge = expert_knowledge
        self.return_type = return_type
        self.max_indegree = max_indegree
        self.restarts = restarts
        self.seed = seed
        self.n_jobs = n_jobs
        self.show_progress = show_progress

    def fit(self, X: Any, y: Any = None) -> ClassSearch:
        """Learns the class of the table `X`, and returns this estimator. `y` is not used.

        Raises:
            DataError: The table cannot be scored.
            KnowledgeError: The knowledge cannot be met.
            CompelledError: `return_type` is not known, or the score is not score equivalent.
        """
        if isinstance(X, np.ndarray | list) and np.ndim(X) == 2:
            X = pd.DataFrame(X).add_prefix("x")
        return self._fit(X)

    def _fit(self, X: Any) -> ClassSearch:
        kind = str(self.return_type).lower()
        if kind not in ("pdag", "cpdag", "dag"):
            raise CompelledError(f"return_type must be 'pdag' or 'dag', not {self.return_type!r}.")
        found = learn(
            self._source(X),
            self._knowledge(X),
            max_parents=self.max_indegree,
            restarts=self.restarts,
            seed=self.seed,
            n_jobs=self.n_jobs,
            progress=self.show_progress,
        )
        graph, nodes = found.member() if kind == "dag" else found, list(found.nodes)
        self.equivalence_class_ = found
        self.causal_graph_ = graph.to_pgmpy()
        self.adjacency_matrix_ = pd.DataFrame(graph.to_matrix(), index=nodes, columns=nodes, dtype=int)
        columns = list(getattr(X, "column_names", getattr(X, "columns", nodes)))
        self.variables_, self.n_features_in_ = nodes, len(columns)
        if all(isinstance(column, str) for column in columns):
            self.feature_names_in_ = np.array(columns, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def _source(self, table: Any) -> Any:
        """Returns what `learn` is to be given."""
        method = getattr(self.scoring_method, "scorer", self.scoring_method)  # undoes `to_pgmpy`
        if method is None:
            return table
        if isinstance(method, str):
            return score_class(method)(table)
        if isinstance(method, type) and issubclass(method, Score):
            return method(table)
        if isinstance(method, Score):
            return method
        title = type(method).__name__
        if title not in _TWINS or title not in pgmpy_models.kinds(method):
            raise TypeError(
                f"scoring_method must be a name, one of compelled.scores, or pgmpy's {', '.join(_TWINS)}, "
                f"not {method!r:.80}."
            )
        options = {"state_names": method.state_names} if title in _TWINS[:3] else {}
        if title == "BDeu":
            options["equivalent_sample_size"] = method.equivalent_sample_size
        return score_class(title)(method.data, **options)

    def _knowledge(self, table: Any) -> Any:
        knowledge = self.expert_knowledge
        can_resolve = "ExpertKnowledge" in pgmpy_models.kinds(knowledge) and hasattr(knowledge, "fit")
        if can_resolve and isinstance(table, pd.DataFrame) and unresolved(knowledge):
            return copy.deepcopy(knowledge).fit(table)
        return knowledge

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.scoring_method is None
        tags.input_tags.string = tags.input_tags.categorical = True
        return tags
