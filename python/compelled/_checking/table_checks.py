"""All checks of a table alone."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from compelled._checking.determinism import determined_columns
from compelled._checking.finding import Finding
from compelled._checking.observations import Observations
from compelled._checking.rounding import rounded_functions
from compelled._checking.rows import (
    dependent_rows,
    repeated_rows,
    too_few_rows,
    weights_that_are_no_counts,
)


def table_findings(data: Observations, nodes: Sequence[Hashable] | None = None) -> list[Finding]:
    """Returns what is wrong with the table, or with these of its variables. What harms most comes first."""
    used = data if nodes is None else data.only(nodes)
    determined = list(determined_columns(used))
    return [
        *weights_that_are_no_counts(data),
        # The table may be sorted by a column that is no node.
        *(list(dependent_rows(data, set(used.names))) or repeated_rows(data)),
        *too_few_rows(used),
        *determined,
        *rounded_functions(used, {key for finding in determined for key in finding.columns}),
    ]
