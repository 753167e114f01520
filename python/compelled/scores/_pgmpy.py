"""A score in the form that pgmpy's searches accept. Importing this module imports pgmpy."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, lru_cache
from operator import methodcaller
from typing import Any

import pandas as pd

from compelled._graphs.graphs import Graph
from compelled._graphs.pgmpy_models import kinds
from compelled._tables.dataset import Covariance


def _bases() -> list[type]:
    """Each family of searches insists on a base class of its own, and releases differ in which exist."""
    homes = {"pgmpy.structure_score": "BaseStructureScore", "pgmpy.estimators": "StructureScore"}
    bases = []
    for module, name in homes.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            try:
                bases.append(getattr(importlib.import_module(module), name))
            except (ImportError, AttributeError):
                continue
    return bases


class PgmpyScore(*_bases()):  # type: ignore[misc]
    """Hands every local score to `scorer`. The bases' constructors would encode the table again."""

    def __init__(self, scorer: Any) -> None:
        self.scorer = scorer
        self.variables = list(scorer.variables)
        self.state_names = scorer.state_names
        self._remembered: Callable[..., float] = lru_cache(maxsize=1 << 17)(scorer.local_score)
        types = {"continuous" if c.labels is None else "discrete" for c in scorer._data.columns}
        self._tags = self._tags_dynamic = {
            "name": f"compelled-{type(scorer).__name__.lower()}",
            "supported_datatype": "mixed" if len(types) > 1 else types.pop(),
        }

    @cached_property
    def data(self) -> pd.DataFrame | None:
        """The rows that are scored. A score of a covariance has none."""
        data = self.scorer._data
        if isinstance(data, Covariance):
            return None
        return pd.DataFrame(
            {
                key: values
                if labels is None
                else pd.Categorical.from_codes(values, pd.Index(labels, tupleize_cols=False))
                for key, values, labels, *_ in data.columns
            }
        )

    def local_score(self, variable: Hashable, parents: Iterable[Hashable]) -> float:
        return self._remembered(variable, tuple(parents))

    _local_score = local_score

    def score(self, model: Any) -> float:
        if isinstance(model, Graph) or kinds(model) & {"PDAG", "_CoreGraph"}:
            return float(self.scorer.score(model))  # Its predecessors would count undirected edges twice.
        return sum(self.local_score(node, model.predecessors(node)) for node in model.nodes())

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("to_pgmpy"), (self.scorer,)

    def __sklearn_clone__(self) -> PgmpyScore:
        return self

    def __repr__(self) -> str:
        return f"{self.scorer!r}.to_pgmpy()"
