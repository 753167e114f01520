"""The lower part of a page: the checks, the warnings, the assumptions and what made the result."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from compelled._base.provenance import Provenance
from compelled._base.text import counted
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import LimitError
from compelled._graphs.graphs import Graph
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.pag import Pag
from compelled._pictures.diagram import percent
from compelled._posterior.beliefs import Beliefs

if TYPE_CHECKING:
    from compelled._tables.schema import Origin
    from compelled._tables.table import Table

# On a large table every graph is a little wrong, and the strongest dependences say where.
_MOST_DEPENDENCES = 10

_FUNCTIONS = {
    "learn": "the best class of equivalent networks that a search found",
    "posterior": "all networks, weighed by their probability",
    "bootstrap": "the best class for each of many resamples",
    "learn_pag": "the best graph that a search found, allowing for hidden common causes",
}


class Check(NamedTuple):
    """What `check_fit` found, in sentences. `total` also counts the findings that are not listed."""

    verdict: list[str]
    findings: list[str]
    total: int


def check(result: Graph | Beliefs, table: Table, knowledge: Knowledge | None) -> Check:
    """Checks a class, or the likeliest class of beliefs. Any other result gets the checks of the table."""
    from compelled._checking.check_fit import check_fit, check_table

    verdict, graph = _mismatch(result.provenance, table), result
    if isinstance(result, Beliefs) and result._classes:
        ((graph, probability),) = result.classes(1)
        verdict.append(
            f"The graph checked is the likeliest class, which has {percent(probability)} of the belief."
        )
    if not isinstance(graph, EquivalenceClass):
        found = [finding.message for finding in check_table(result.nodes, table)]
        verdict.append(
            "The table was checked for dependent rows, too few rows and columns that determine others."
        )
        return Check([*verdict, *([] if found else ["Nothing was found."])], found, len(found))
    try:
        fit = check_fit(graph, table, knowledge)
    except LimitError as error:
        return Check([*verdict, f"The checks could not be run. {error}"], [], 0)

    dependences = [finding.message for finding in fit._findings if finding.kind == "dependence"]
    found = [finding.message for finding in fit._findings if finding.kind != "dependence"]
    found += dependences[:_MOST_DEPENDENCES]
    if weaker := dependences[_MOST_DEPENDENCES:]:
        found.append(f"And {counted(len(weaker), 'weaker dependence')}. One fault often shows in several.")
    verdict += [fit._verdict(len(dependences)), *fit._remarks]
    if fit._tested and not dependences:
        verdict.append("That does not prove the graph, since another may fit as well.")
    return Check(verdict, found, len(fit._findings))


def _origin(table: Table) -> Origin | None:
    from compelled._tables.table import dataset_of

    return dataset_of(table).schema.origin


def _mismatch(provenance: Provenance | None, table: Table) -> list[str]:
    origin = _origin(table)
    if provenance is None or origin is None or provenance.sha256 in (None, origin.sha256):
        return []
    return [f"These checks use {os.path.basename(origin.name)}, which is not the file that was learned from."]


def distinct_warnings(messages: Iterable[str]) -> list[str]:
    """Returns each warning once. That of a table has a line for each doubt, which counts as one."""
    return list(dict.fromkeys(part for message in messages for part in re.split(r"\n(?=\S)", message)))


def assumptions(result: Graph | Beliefs, has_data: bool) -> list[tuple[str, str]]:
    """Returns the name and the meaning of each condition under which the arrows are causes."""
    hidden = "No unmeasured variable drives two of these. One that does can add an edge or turn an arrow."
    listed = [] if isinstance(result, Pag) else [("No hidden common cause", hidden)]
    listed += [
        ("No feedback", "No variable affects itself by way of others."),
        (
            "Faithfulness",
            "Variables are independent only where the graph says so, and not because two effects cancel.",
        ),
        ("No selection", "Whether a case was recorded does not depend on the variables."),
    ]
    if has_data:
        listed += [
            (
                "Independent rows",
                "The rows are separate cases, and no series in time or groups of related ones.",
            ),
            (
                "A model that suits the data",
                "A weak effect, or one of a shape that the score lacks, is missed.",
            ),
        ]
    if result.provenance is None and not isinstance(result, Beliefs):
        listed.append(("The right edges", "The graph is right about which variables are independent."))
    given = result.provenance is not None and "knowledge" in result.provenance.options
    if given or (isinstance(result, EquivalenceClass) and result._known):
        listed.append(("True knowledge", "What was given as known, or as set by an experiment, is so."))
    return listed


def record(provenance: Provenance | None, table: Table | None) -> list[tuple[str, str]]:
    """Returns the terms and values that say what made a result, or else which table it was checked on."""
    if provenance is None:
        if table is None:
            return []
        name, sha256, _ = _origin(table) or (None, None, None)
        return _data("Checked against", name and os.path.basename(name), sha256, table.rows)
    method = _FUNCTIONS.get(provenance.function)
    options = "; ".join(f"{key}: {_spelled(value)}" for key, value in provenance.options.items())
    return [
        *_data("Data", provenance.file, provenance.sha256, provenance.rows),
        ("Method", provenance.function + (f": {method}" if method else "")),
        ("Score", provenance.score + (f": {provenance.settings}" if provenance.settings else "")),
        ("Options", options or "none"),
        ("Seed", str(provenance.seed)),
        ("Version", f"compelled {provenance.version}"),
    ]


def _data(term: str, file: str | None, sha256: str | None, rows: int) -> list[tuple[str, str]]:
    hashed = [("SHA-256", sha256)] if sha256 else []
    return [(term, file or "a table in memory"), *hashed, ("Rows", f"{rows:,}")]


def _spelled(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_spelled(part)}" for key, part in value.items())
    if isinstance(value, tuple):
        return f"({', '.join(map(_spelled, value))})"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
