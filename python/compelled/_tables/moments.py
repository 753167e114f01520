"""Hands an encoded table to the core's linear models."""

from __future__ import annotations

from compelled._core.table import Design, FeatureMoments
from compelled._errors import LimitError
from compelled._tables.columns import for_core
from compelled._tables.encoded import Encoded
from compelled._tables.encoding import MAX_GAUSSIAN_COLUMNS


def design_of(table: Encoded, *, flexible: bool) -> Design:
    """Returns each column's features: its values or indicators, or with `flexible` whatever fits best."""
    width = sum(1 if states is None else len(states) - 1 for states in table.all_states())
    if width > MAX_GAUSSIAN_COLUMNS:
        raise LimitError(
            f"Every correlation is held, so a table with measurements may have at most "
            f"{MAX_GAUSSIAN_COLUMNS:,} of them and of states. This one has {width:,}."
        )
    return Design(map(for_core, table.as_columns()), table.weights, flexible)


def moments_of_covariance(table: Encoded) -> FeatureMoments:
    """Returns the moments of a table that is only a covariance."""
    assert table.covariance is not None
    matrix, rows = table.covariance
    return FeatureMoments((matrix * ((rows - 1) / rows)).ravel(), rows)
