"""Experiments that would direct edges wrongly: those of a few rows, and those that were not declared."""

from __future__ import annotations

from collections.abc import Iterator

from compelled._base.advice import advice
from compelled._base.text import listing, name
from compelled._tables.dataset import Dataset

# Where two variables have a correlation of 0.5, a row that sets one tells the direction by about 0.15 nats.
# So fewer rows than this are little better than a coin.
_LEAST_ROWS = 10


def thin_experiments(data: Dataset) -> Iterator[str]:
    """Words the doubt about variables that were set in only a few rows, or in all but a few."""
    thin = []
    for node, rows in data.set_rows.items():
        sides = (rows, ~rows)
        sizes = [s.sum() if data.weights is None else max(s.sum(), data.weights[s].sum()) for s in sides]
        if any(0 < size < _LEAST_ROWS for size in sizes):
            thin.append(node)
    if thin:
        yield (
            f"Fewer than {_LEAST_ROWS} rows set, or do not set, {listing(thin, name)}. An experiment directs "
            "edges however few its rows are, so the arrows there may be chance, even where they are "
            "compelled. Gather more rows of each kind."
        )


def unnamed_experiments(data: Dataset) -> Iterator[str]:
    """Words the doubt about a variable that is empty in some rows, and in the rest names another."""
    if data.set_rows:
        return
    names = {key for key in data.names if isinstance(key, str)}
    naming = [column for column in data.columns if not names.isdisjoint(column.labels or ())]
    # Where several columns have such states, the letters of states and of names merely coincide.
    if len(naming) == 1:
        (column,) = naming
        labels = set(column.labels or ())
        if (column.missing is not None or "" in labels) and labels - {""} <= names - {column.name}:
            yield f"The cells of {name(column.name)} are names of other columns. " + advice(
                "If they say which variable an experiment set, say {experiment}.", experiment=column.name
            )
