"""All checks of a table alone."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from compelled._checking.determinism import determined_columns, rounded_functions
from compelled._checking.experiments import thin_experiments, unnamed_experiments
from compelled._checking.finding import Finding
from compelled._checking.rows import dependent_rows, repeated_rows, too_few_rows
from compelled._checking.weights import as_counts, weights_that_are_no_counts
from compelled._errors import warn
from compelled._tables.dataset import Covariance, Dataset


def table_findings(data: Dataset, nodes: Sequence[Hashable]) -> list[Finding]:
    """Returns what is wrong with these variables of a table. What harms most comes first."""
    if isinstance(data, Covariance):
        return list(too_few_rows(data, len(nodes)))
    counted = as_counts(data)
    used = counted.only(nodes)
    determined = list(determined_columns(used))
    return [
        *weights_that_are_no_counts(data),
        # The table may be sorted by a column that is no node.
        *(list(dependent_rows(counted, set(nodes))) or repeated_rows(data)),
        *too_few_rows(data, len(nodes)),
        *determined,
        *rounded_functions(used, {key for finding in determined for key in finding.columns}),
    ]


def warn_of_table(data: Dataset) -> None:
    """Warns of each assumption that a table breaks, whatever the graph."""
    for finding in table_findings(data, data.names):
        warn(finding.message)
    for message in [*thin_experiments(data), *unnamed_experiments(data)]:
        warn(message)
