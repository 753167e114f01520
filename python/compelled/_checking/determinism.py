"""Columns that determine each other. They have independences that no graph shows."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from compelled._base.text import listing, name
from compelled._checking.finding import Finding
from compelled._checking.observations import Observations

_MOST_NAMED = 4


def determined_columns(data: Observations) -> Iterator[Finding]:
    """Finds the indicators of one variable, copies under other labels, and functions of one column."""
    if len(data.columns) < 2:
        return
    groups = [tuple(data.names[x] for x in group) for group in data.sample.indicator_groups(_stems(data))]
    if groups:
        seen = [f"{listing(group, name, _MOST_NAMED)} are one variable" for group in groups]
        yield Finding(
            "deterministic",
            tuple(key for group in groups for key in group),
            f"Columns determine each other: {_clauses(seen)}, since no row has more than one of them. The "
            "edges among them mean nothing, and those that touch them are in doubt. Give each such "
            "variable as one column of labels.",
        )
    group_of = {key: group for group in groups for key in group}
    pairs = [(data.names[x], data.names[y]) for x, y in data.sample.functions()]
    pairs = [(x, y) for x, y in pairs if y not in group_of.get(x, ())]
    if pairs:
        yield functions_found([((x,), y) for x, y in pairs])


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


def _stems(data: Observations) -> list[int]:
    """Numbers what each name has before its first underscore, which `pandas.get_dummies` makes the same."""
    numbers: dict[Hashable, int] = {}
    stems = (key.partition("_")[0] if isinstance(key, str) and "_" in key else (key,) for key in data.names)
    return [numbers.setdefault(stem, len(numbers)) for stem in stems]
