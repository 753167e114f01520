"""Which arrows of a Bayesian network are compelled, why, and how strongly data supports them."""

import importlib as _importlib
import typing as _typing

from compelled._base.provenance import Provenance
from compelled._causal.result import EffectSize
from compelled._causal.verifying import verifying_set
from compelled._classes.comparison import Comparison, Difference, compare, equivalent
from compelled._classes.cpdag import equivalence_class, extend, extensions
from compelled._classes.equivalence_class import EquivalenceClass, Verdict
from compelled._classes.explanation import Explanation
from compelled._classes.labels import label_edges, order_edges
from compelled._core import __version__
from compelled._errors import (
    CompelledError,
    CompelledWarning,
    CycleError,
    DataError,
    FormatError,
    KnowledgeError,
    LimitError,
    NoExtensionError,
    NotCoveredError,
    NotEquivalentError,
    UnknownNodeError,
)
from compelled._graphs.graphs import Dag, Pdag
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.margins import pag
from compelled._hidden.pag import Pag
from compelled._posterior.beliefs import Beliefs
from compelled._transform.invariants import Check, Witness, check_invariant, check_score_equivalence
from compelled._transform.parameters import local_parameter_counts, parameter_count, parent_counts
from compelled._transform.reversals import covered_edges, reversal_sequence, reverse, transform

if _typing.TYPE_CHECKING:
    from compelled import arrays, frames, scores
    from compelled import estimators as estimators
    from compelled._causal.effect_size import effect_size
    from compelled._checking.check_fit import check_fit
    from compelled._checking.fit import Fit
    from compelled._graph_files.knowledge import read_knowledge
    from compelled._graph_files.reading import read
    from compelled._graph_files.writing import write
    from compelled._learning.learn import learn
    from compelled._learning.pag import learn_pag
    from compelled._learning.strengths import edge_strengths
    from compelled._pictures.draw import draw
    from compelled._posterior.bootstrap import bootstrap
    from compelled._posterior.posterior import posterior
    from compelled._reports.report import report
    from compelled._tables.table import Table, read_table

__all__ = [
    "Beliefs",
    "Check",
    "Comparison",
    "CompelledError",
    "CompelledWarning",
    "CycleError",
    "Dag",
    "DataError",
    "Difference",
    "EffectSize",
    "EquivalenceClass",
    "Explanation",
    "Fit",
    "FormatError",
    "Knowledge",
    "KnowledgeError",
    "LimitError",
    "NoExtensionError",
    "NotCoveredError",
    "NotEquivalentError",
    "Pag",
    "Pdag",
    "Provenance",
    "Table",
    "UnknownNodeError",
    "Verdict",
    "Witness",
    "__version__",
    "arrays",
    "bootstrap",
    "check_fit",
    "check_invariant",
    "check_score_equivalence",
    "compare",
    "covered_edges",
    "draw",
    "edge_strengths",
    "effect_size",
    "equivalence_class",
    "equivalent",
    "extend",
    "extensions",
    "frames",
    "label_edges",
    "learn",
    "learn_pag",
    "local_parameter_counts",
    "order_edges",
    "pag",
    "parameter_count",
    "parent_counts",
    "posterior",
    "read",
    "read_knowledge",
    "read_table",
    "report",
    "reversal_sequence",
    "reverse",
    "scores",
    "transform",
    "verifying_set",
    "write",
]

# These need NumPy or more, so they load on first use and `import compelled` stays quick.
_HOMES = {
    "Fit": "_checking.fit",
    "Table": "_tables.table",
    "arrays": "arrays",
    "bootstrap": "_posterior.bootstrap",
    "check_fit": "_checking.check_fit",
    "draw": "_pictures.draw",
    "edge_strengths": "_learning.strengths",
    "effect_size": "_causal.effect_size",
    "estimators": "estimators",  # It imports pgmpy, so `import *` leaves it out.
    "frames": "frames",
    "learn": "_learning.learn",
    "learn_pag": "_learning.pag",
    "posterior": "_posterior.posterior",
    "read": "_graph_files.reading",
    "read_knowledge": "_graph_files.knowledge",
    "read_table": "_tables.table",
    "report": "_reports.report",
    "scores": "scores",
    "write": "_graph_files.writing",
}

if not _typing.TYPE_CHECKING:  # Type checkers would otherwise accept any name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'compelled' has no attribute {name!r}")
        module = _importlib.import_module(f"compelled.{_HOMES[name]}")
        return module if _HOMES[name] == name else getattr(module, name)


def __dir__() -> list[str]:
    return __all__
