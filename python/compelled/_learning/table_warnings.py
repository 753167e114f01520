"""The warnings of `learn`, `posterior` and `bootstrap` about their table."""

from __future__ import annotations

from compelled._checking.experiments import thin_experiments, unnamed_experiments
from compelled._checking.observations import Observations, identifiers_of
from compelled._checking.table_checks import table_findings
from compelled._errors import warn
from compelled.scores import Score


def warn_of_table(score: Score) -> None:
    """Warns of each assumption that the score's table breaks, whatever the graph."""
    table, source = score._table, score._source
    rows = round(table.sample_size) if table.covariance is not None else len(table.columns[0])
    # A score that dropped rows with gaps no longer lines up with the columns that it left out.
    identifiers = identifiers_of(source) if source is not None and source.rows == rows else []
    data = Observations(
        table.names, rows, table.as_columns(), table.weights, table.set_rows or {}, identifiers
    )
    for finding in table_findings(data):
        warn(finding.message)
    for message in [*thin_experiments(data), *(unnamed_experiments(data) if score._bare else ())]:
        warn(message)
