"""Whether the rows are independent observations, and enough of them."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from compelled._base.text import counted, listing, name
from compelled._checking.finding import Finding
from compelled._checking.observations import Observations
from compelled._tables.columns import Column, as_states

# Weights may add up to this many times more or less than they are worth. That is like changing BIC's
# penalty by the same factor, which moves only the weakest edges.
_WEIGHT_SLACK = 1.5
# Rows of measurements seldom recur, so where so many of them each weigh this much, they are no counts.
_SURVEY_ROWS = _SURVEY_WEIGHT = 100

# Labels name groups, such as subjects, where there are more than this many, and no more rows in each.
_GROUPS = 20

# Rows that occur this often, on average, make chance correlations pass for edges.
_REPEATS = 2
# Up to so many different rows may be the combinations of a few grades.
_LEAST_DISTINCT = 30

# With fewer rows than this for each column, and a few to spare, most of a column is a chance fit to others.
_ROWS_PER_COLUMN = 2
_SPARE_ROWS = 10


def weights_that_are_no_counts(data: Observations) -> Iterator[Finding]:
    """Finds weights whose sum, which is taken for the number of observations, is far from their worth."""
    if data.weights is None:
        return
    total, worth = float(data.weights.sum()), data.effective_size
    if data.has_counts:
        measured = any(column.labels is None for column in data.columns)
        if not (measured and data.rows >= _SURVEY_ROWS and np.median(data.weights) >= _SURVEY_WEIGHT):
            return
    elif 1 / _WEIGHT_SLACK <= total / worth <= _WEIGHT_SLACK:
        return
    factor = worth / total
    yield Finding(
        "rows",
        (),
        f"The weights are read as counts of observations, but do not look like counts: {data.rows:,} rows "
        f"add up to {total:,.6g}. That sum decides how many edges are found, so all are in doubt. Rescale "
        f"them: multiply sampling weights by {factor:,.4g}, to add up to the {worth:,.0f} rows that they are "
        "worth, and shares by the number of observations.",
    )


def dependent_rows(data: Observations, among: Container[Hashable]) -> Iterator[Finding]:
    """Finds rows that resemble their neighbours or their group, in two or more columns `among` these.

    One such column does no harm, since its chance correlation with any other is as small as ever.
    """
    # The order of a table of counts is that of its maker's loops.
    if len(data.columns) < 2 or (data.has_counts and data.size > 1.5 * data.rows):
        return
    regimes = _regimes(data)
    for group, order in [(None, np.arange(data.rows)), *_groupings(data)]:
        found = data.sample.autocorrelated(order.astype(np.uint32), regimes)
        alike = {data.names[x]: r for x, r in sorted(found, key=lambda pair: -pair[1])}
        columns = tuple(key for key in alike if key in among and key != group)
        if len(columns) >= 2:
            where = f"in {listing(columns, name, 4)} (correlation up to {alike[columns[0]]:.2f})"
            yield Finding("rows", columns, _in_order(where) if group is None else _in_groups(where, group))
            return


def repeated_rows(data: Observations) -> Iterator[Finding]:
    """Finds rows that recur although they hold measurements, which is what a faulty join leaves."""
    measured = [column for column in data.columns if column.labels is None]
    if len(measured) < 2:
        return
    # In most tables one measurement shows at once that the rows differ, so those come first.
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
            "measurements. Each copy counts as new evidence, so edges may be false. Unless they are separate "
            "cases, keep one of each.",
        )


def too_few_rows(data: Observations) -> Iterator[Finding]:
    """Finds a table that is too short for its width."""
    needed = _ROWS_PER_COLUMN * len(data.names) + _SPARE_ROWS
    # Weights that are no counts may be shares of any number of observations.
    size = data.size if data.has_counts else max(data.rows, 0 if data.weights is None else data.weights.sum())
    if size < needed and len(data.names) > 1:
        yield Finding(
            "few rows",
            (),
            f"The table has too few rows: {size:,.0f} for {counted(len(data.names), 'variable')}. Any edge "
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


def _regimes(data: Observations) -> NDArray[np.uint32]:
    """Numbers the experiment of each row."""
    regimes = np.zeros(data.rows, np.intp)
    for rows in data.set_rows.values():
        regimes = np.unique(2 * regimes + rows, return_inverse=True)[1]
    return regimes.astype(np.uint32)


def _groupings(data: Observations) -> Iterator[tuple[Hashable, NDArray[np.intp]]]:
    """Yields each column that may name groups, with an order of the rows that puts them together."""
    many = [column for column in data.columns if _names_groups(column, data.rows)]
    left_out = [column for column in map(as_states, data.identifiers) if _names_groups(column, data.rows)]
    for column in [*left_out, *many]:
        order = np.argsort(column.values, kind="stable")
        yield column.name, order[column.values[order] >= 0]


def _names_groups(column: Column, rows: int) -> bool:
    return max(_GROUPS, rows / _GROUPS - 1) < len(column.labels or ()) < rows
