"""The beliefs beside each edge that `compelled learn` prints for a table with the default score."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import compelled
from compelled._base.names import Node
from compelled._base.text import counted
from compelled._cli.beliefs import basis_key
from compelled._cli.label import Annotation
from compelled._errors import DataError, LimitError, recording
from compelled._graphs.knowledge import Knowledge
from compelled._pictures.diagram import percent
from compelled._posterior.basis import CLEAR
from compelled.scores import Score

#: Past this, the beliefs would take many times as long as the search that was asked for.
MAX_VARIABLES = 100
# An exact sum scores every set of columns, which past this takes longer than the chains.
_MAX_EXACT = 15

_KEY = """\
adjacent:   the belief that an edge joins the two
arrow:      the belief that it is there and points as listed
"""


def annotation(
    edges: Iterable[tuple[Node, Node, str]],
    score: Score,
    knowledge: Knowledge | None,
    options: dict[str, Any],
) -> Annotation:
    """Return the beliefs in these labelled edges, and their basis."""
    method: Any = "exact" if len(score.variables) <= _MAX_EXACT else "mcmc"
    try:
        # The search has already warned of the table's faults.
        with recording(silent=True):
            beliefs = compelled.posterior(score, knowledge, method=method, **options)
    except (DataError, LimitError):
        return Annotation([], [[] for _ in edges], "No beliefs could be computed; --beliefs says why.\n")
    rows, bases, doubted = [], set(), 0
    for x, y, label in edges:
        belief, found = beliefs.direct_cause(x, y), beliefs.explain(x, y)
        is_reversed = found.basis != "open" and found.arrow != (x, y)
        is_doubted = label == "compelled" and round(belief, 9) < CLEAR
        basis = found.basis + ", for the reverse" * is_reversed + "  (doubted)" * is_doubted
        rows.append([percent(found.adjacent), percent(belief), basis])
        bases.add(found.basis)
        doubted += is_doubted
    key = _KEY + basis_key(bases)
    if doubted:
        key += (
            f"doubted:    compelled in the best networks, but with a belief under {CLEAR:.0%} "
            f"({counted(doubted, 'arrow')})\n"
        )
    if method == "mcmc":
        error = beliefs.standard_errors["direct_cause"]
        key += f"The beliefs are sampled, with standard errors up to {error:.1%}; --beliefs has more.\n"
    return Annotation(["adjacent", "arrow", "basis"], rows, key)
