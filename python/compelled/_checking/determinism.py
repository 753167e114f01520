"""Columns that determine each other. They have independences that no graph shows."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Sequence

import numpy as np

from compelled._base.text import listing, name
from compelled._checking.finding import Finding
from compelled._core import fit as core
from compelled._core.table import Moments
from compelled._tables.columns import Floats, complete_rows
from compelled._tables.dataset import Dataset

_MOST_NAMED = 4
# Bounds that keep the search for rounded functions far cheaper than that for a graph.
_MOST_COLUMNS, _MOST_ROWS = 300, 600
# Rows beyond the number of columns. With fewer, a small residual may be luck.
_SPARE_ROWS = 30
_MOST_DECIMALS = 6


def determined_columns(data: Dataset) -> Iterator[Finding]:
    """Finds the indicators of one variable, copies under other labels, and functions of one column."""
    if len(data.columns) < 2:
        return
    groups = [tuple(data.names[x] for x in group) for group in core.indicator_groups(data.core, _stems(data))]
    if groups:
        seen = [f"{listing(group, name, _MOST_NAMED)} are one variable" for group in groups]
        yield Finding(
            "deterministic",
            tuple(key for group in groups for key in group),
            f"Columns determine each other: {_clauses(seen)}, since no row has more than one of them. The "
            "edges among them mean nothing, and those that touch them are in doubt. Give each such "
            "variable as one categorical column.",
        )
    group_of = {key: group for group in groups for key in group}
    pairs = [(data.names[x], data.names[y]) for x, y in core.functions(data.core)]
    pairs = [(x, y) for x, y in pairs if y not in group_of.get(x, ())]
    if pairs:
        yield functions_found([((x,), y) for x, y in pairs])


def rounded_functions(data: Dataset, known: Container[Hashable]) -> Iterator[Finding]:
    """Finds the continuous columns that earlier ones give to their last digit, apart from those `known`."""
    columns = [column for column in data.columns if column.labels is None and column.name not in known]
    if not 2 <= len(columns) <= _MOST_COLUMNS:
        return
    rows = np.flatnonzero(complete_rows(columns))
    rows = rows[:: 1 + len(rows) // _MOST_ROWS]
    if len(rows) < len(columns) + _SPARE_ROWS:
        return
    cells = np.array([column.values[rows] for column in columns], float)
    steps = _last_digits(cells)
    kept = [x for x in np.flatnonzero(steps) if np.ptp(cells[x]) > 0]
    if len(kept) < 2:
        return
    names, covariance = [columns[x].name for x in kept], np.cov(cells[kept], bias=True)
    rounding = steps[kept] ** 2 / 12 / covariance.diagonal()
    if found := Moments(covariance.ravel(), len(rows)).linear_relations(rounding.tolist()):
        yield functions_found([([names[x] for x in terms], names[y]) for y, terms in found])


def _last_digits(cells: Floats) -> Floats:
    """Returns the unit of each column's last decimal, or 0 if it was not rounded."""
    steps = np.zeros(len(cells))
    # Past 2**53, floats hold no fractions.
    rounded = np.flatnonzero(np.abs(cells).max(axis=1) < 2.0**53)
    for decimals in range(_MOST_DECIMALS, -1, -1):
        rounded = rounded[(cells[rounded].round(decimals) == cells[rounded]).all(axis=1)]
        steps[rounded] = 10.0**-decimals
    return steps


def functions_found(functions: Sequence[tuple[Sequence[Hashable], Hashable]]) -> Finding:
    """Words the finding that each column is a function of those that it is paired with."""
    single = {(sources[0], y) for sources, y in functions if len(sources) == 1}
    seen: dict[frozenset[Hashable], str] = {}
    for sources, y in functions:
        clause = f"{name(y)} is a function of {listing(sources, name, _MOST_NAMED)}"
        if len(sources) == 1 and (y, sources[0]) in single:
            clause = f"{name(y)} and {name(sources[0])} are one variable"
        seen.setdefault(frozenset([*sources, y]), clause)
    return Finding(
        "deterministic",
        tuple(dict.fromkeys(key for sources, y in functions for key in (y, *sources))),
        f"Columns determine each other: {_clauses(list(seen.values()))}. One can then stand in for another, "
        "so the data cannot place the edges that touch them. Leave out each column that was worked out "
        "from others.",
    )


def _clauses(clauses: list[str]) -> str:
    rest = len(clauses) - _MOST_NAMED
    return "; ".join(clauses[:_MOST_NAMED] + [f"and {rest:,} more like these"] * (rest > 0))


def _stems(data: Dataset) -> list[int]:
    """Numbers what each name has before its first underscore, which `pandas.get_dummies` makes the same."""
    numbers: dict[Hashable, int] = {}
    stems = (key.partition("_")[0] if isinstance(key, str) and "_" in key else (key,) for key in data.names)
    return [numbers.setdefault(stem, len(numbers)) for stem in stems]
