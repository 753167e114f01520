"""Whether the rows are independent observations, and enough of them."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from compelled._base.text import counted, listing, name
from compelled._checking.finding import Finding
from compelled._core import fit as core
from compelled._tables.columns import Column, as_states
from compelled._tables.dataset import Dataset

# Labels name groups, such as subjects, where there are more than this many, and no more rows in each.
_GROUPS = 20

# Rows that occur this often, on average, make chance correlations pass for edges.
_REPEATS = 2
# Up to so many different rows may be the combinations of a few ordinal values.
_LEAST_DISTINCT = 30

# With fewer rows than this for each column, and a few to spare, most of a column is a chance fit to others.
_ROWS_PER_COLUMN = 2
_SPARE_ROWS = 10


def dependent_rows(data: Dataset, among: Container[Hashable]) -> Iterator[Finding]:
    """Finds rows that resemble their neighbours or their group, in two or more columns `among` these.

    One such column does no harm, since its chance correlation with any other is as small as ever.
    """
    # The order of a table of counts is that of its maker's loops.
    if len(data.columns) < 2 or data.size > 1.5 * data.rows:
        return
    regimes = data.regimes.astype(np.uint32)
    for group, order in [(None, np.arange(data.rows)), *_groupings(data)]:
        found = core.autocorrelated(data.core, order.astype(np.uint32), regimes)
        alike = {data.names[x]: r for x, r in sorted(found, key=lambda pair: -pair[1])}
        columns = tuple(key for key in alike if key in among and key != group)
        if len(columns) >= 2:
            where = f"in {listing(columns, name, 4)} (correlation up to {alike[columns[0]]:.2f})"
            yield Finding("rows", columns, _in_order(where) if group is None else _in_groups(where, group))
            return


def repeated_rows(data: Dataset) -> Iterator[Finding]:
    """Finds rows that recur although they hold continuous values, which is what a faulty join leaves."""
    measured = [column for column in data.columns if column.labels is None]
    if len(measured) < 2:
        return
    # In most tables one continuous column shows at once that the rows differ, so those come first.
    rows = np.zeros(data.rows, np.intp)
    for column in sorted(data.columns, key=lambda column: column.labels is not None):
        codes = np.unique(column.values, return_inverse=True)[1]
        _, rows = np.unique(rows * data.rows + codes, return_inverse=True)
        if _REPEATS * (distinct := int(rows.max()) + 1) > data.rows:
            return
    # Two columns with so many values each would meet in far more ways, were the rows drawn one by one.
    fine = [c.name for c in measured if 2 * len(np.unique(c.present())) >= distinct > _LEAST_DISTINCT]
    if len(fine) >= 2:
        yield Finding(
            "rows",
            tuple(fine),
            f"Rows are repeated: only {distinct:,} of the {data.rows:,} differ, though they hold "
            "continuous values. Each copy counts as new evidence, so edges may be false. Unless they are "
            "separate cases, keep one of each.",
        )


def too_few_rows(data: Dataset, width: int) -> Iterator[Finding]:
    """Finds a table that is too short for so many variables."""
    needed = _ROWS_PER_COLUMN * width + _SPARE_ROWS
    # Weights that are no counts may be shares of any number of observations.
    size = max(data.rows, data.size)
    if size < needed and width > 1:
        yield Finding(
            "few rows",
            (),
            f"The table has too few rows: {size:,.0f} for {counted(width, 'variable')}. Any edge "
            "may be chance, and a missing edge means little. Use fewer variables, or gather more rows: at "
            f"the very least {needed:,}.",
        )


def _in_order(where: str) -> str:
    return (
        f"Rows seem to depend on each other: each resembles the next {where}. If they follow in time or "
        "come in groups, edges among these columns may be false. Use the changes from row to row, or one "
        "row for each group. If the rows were only sorted, or laid out by design, no harm is done."
    )


def _in_groups(where: str, group: Hashable) -> str:
    return (
        f"Rows seem to depend on each other: those with the same {name(group)} resemble each other {where}. "
        "Edges among these columns may be false. Use one row for each group, or subtract each group's mean."
    )


def _groupings(data: Dataset) -> Iterator[tuple[Hashable, NDArray[np.intp]]]:
    """Yields each column that may name groups, with an order of the rows that puts them together."""
    many = [column for column in data.columns if _names_groups(column, data.rows)]
    left_out = [column for column in map(as_states, data.identifiers) if _names_groups(column, data.rows)]
    for column in [*left_out, *many]:
        order = np.argsort(column.values, kind="stable")
        yield column.name, order[column.values[order] >= 0]


def _names_groups(column: Column, rows: int) -> bool:
    return max(_GROUPS, rows / _GROUPS - 1) < len(column.labels or ()) < rows
