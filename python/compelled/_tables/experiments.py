"""Which variables were set in which rows, from a column of labels and what those labels stand for."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._base.matching import Matcher
from compelled._base.options import collection
from compelled._base.text import name
from compelled._errors import DataError
from compelled._tables.columns import Column, as_states, labelled, listed

Targets = Mapping[Any, Iterable[Hashable]]

_BETWEEN_NAMES = re.compile(r"\s*[,;+&|]\s*")
# Fewer cells may all be missing by chance, and so thin an experiment gets a warning of its own.
_LEAST_BLANKS = 10


def checked_targets(targets: Targets | None) -> dict[Any, list[Hashable]]:
    """Returns a copy of the argument `targets`."""
    if targets is not None and not isinstance(targets, Mapping):
        raise TypeError(
            f"targets must map labels to collections of columns, not be {type(targets).__name__}."
        )
    return {
        label: list(collection(f"The targets of {name(label)}", names))
        for label, names in (targets or {}).items()
    }


def listed_names(key: Hashable, cells: Iterable[Any]) -> Column:
    """Returns an experiment column whose cells are lists, with a tuple for each label. None is missing."""
    seen: dict[Hashable, int] = {}
    codes = []
    for row, cell in enumerate(cells):
        items = cell.tolist() if isinstance(cell, np.ndarray) else cell
        items = sorted(items, key=str) if isinstance(items, set) else items
        names = tuple(v for v in (items if isinstance(items, list | tuple) else [items]) if v is not None)
        try:
            codes.append(seen.setdefault(names[0] if len(names) == 1 else names, len(seen)) if names else -1)
        except TypeError:
            raise DataError(
                f"Row {row} of the experiment column {name(key)} holds neither a name nor a list of names."
            ) from None
    return labelled(key, np.array(codes), list(seen))


def set_rows(
    experiment: Column, targets: Mapping[Any, Sequence[Hashable]], columns: Sequence[Hashable]
) -> dict[Hashable, NDArray[np.bool_]]:
    """Returns the rows in which each of `columns` was set, for those that were set in any."""
    matcher, known_labels = Matcher(columns), Matcher(targets)
    for label, names in targets.items():
        if absent := [key for key in names if matcher.find(key) not in matcher.nodes]:
            raise DataError(
                f"The targets of {name(label)} include {listed(absent)}, but the table has no such variable. "
                f"Its columns are {listed(columns)}."
            )
    experiment = as_states(experiment)
    codes: dict[Hashable, list[int]] = {}
    unknown = []
    for code, label in enumerate(experiment.labels or ()):
        known = known_labels.find(label)
        found = [
            matcher.find(key) for key in (targets[known] if known in targets else _names(label, matcher))
        ]
        if not all(key in matcher.nodes for key in found):
            unknown.append(label)
        for key in found:
            codes.setdefault(key, []).append(code)
    if unknown:
        example = {unknown[0]: list(columns[:1])}
        raise DataError(
            f"The experiment column {name(experiment.name)} holds {listed(unknown)}, which "
            f"{'names' if len(unknown) == 1 else 'name'} no column. Say which variables each label sets, "
            + either(advice("as in {targets}", targets=example), advice("in the file of {targets}"))
            + ", with an empty list for rows that were only observed."
        )
    return {key: np.isin(experiment.values, codes[key]) for key in columns if key in codes}


def check_set_values(columns: Iterable[Column], rows_set: Mapping[Hashable, NDArray[np.bool_]]) -> None:
    """Refuses a variable that is blank wherever it was set. Its values would be filled as if it were not."""
    for column in columns:
        if column.name in rows_set and column.missing is not None:
            blank = column.missing[rows_set[column.name]]
            if len(blank) >= _LEAST_BLANKS and blank.all():
                raise DataError(
                    f"{name(column.name)} has no value in any of the {len(blank):,} rows that set it, so "
                    "they would turn arrows the wrong way. Fill in the value that it was set to, such as 0 "
                    "for a knockout, or leave those rows out."
                )


def _names(label: Any, matcher: Matcher) -> list[Hashable]:
    """Returns the names in a cell, which may list several."""
    if not isinstance(label, str):
        return list(label) if isinstance(label, tuple | frozenset) and label not in matcher.nodes else [label]
    if matcher.find(label) in matcher.nodes:
        return [label]
    if inside := re.fullmatch(r"\s*\[(.*)\]\s*", label):  # a list, once it has been written to a text file
        return [part.strip("'\"") for part in _BETWEEN_NAMES.split(inside[1].strip()) if part]
    return [part for part in _BETWEEN_NAMES.split(label.strip()) if part]
