"""Notes down the data, the score and the options of a run."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from compelled._base.provenance import ColumnReading, Provenance
from compelled._core import __version__
from compelled._errors import recorded_warnings
from compelled._graphs.knowledge import Knowledge
from compelled._tables.table import Table
from compelled.scores import Score


def provenance_of(function: str, score: Score, knowledge: Knowledge, seed: int, **options: Any) -> Provenance:
    """Returns the record of a run, with its warnings so far. Options that are None are left out."""
    table, encoded = score._source, score._table
    origin = None if table is None else table._origin
    warnings = recorded_warnings()
    if origin is not None:
        # A result is for handing on, and a folder's name may be private.
        warnings = [text.replace(origin.name, os.path.basename(origin.name)) for text in warnings]
    parts = ("required", "forbidden", "tiers", "roots", "leaves")
    options["knowledge"] = {part: value for part in parts if (value := getattr(knowledge, part, ()))} or None
    if table is not None:
        options |= _table_options(table)
    return Provenance(
        version=__version__,
        function=function,
        file=origin and os.path.basename(origin.name),
        sha256=origin and origin.sha256,
        rows=round(encoded.sample_size) if encoded.covariance is not None else len(encoded.columns[0]),
        columns=_readings(score),
        score=score._name,
        settings=score._chosen or ", ".join(f"{key}={value:g}" for key, value in score._options.items()),
        options={key: _plain(value) for key, value in options.items() if value is not None},
        seed=seed,
        warnings=warnings,
    )


def readings_of(table: Table) -> list[ColumnReading]:
    """Returns how each column of a table is read."""
    return [
        ColumnReading(str(key), kind, _masked(reason), int(states), int(missing))
        for key, (kind, reason, states, missing) in table._readings.items()
    ]


def _masked(reason: str) -> str:
    """A reason may quote a cell to show how numbers are written. Its form stays, and its digits go."""
    return re.sub(r"(?<=written like )[^;]*", lambda cell: re.sub(r"\d", "#", cell[0]), reason)


def _readings(score: Score) -> list[ColumnReading]:
    """A named score reads each column as its own kind, whatever the table made of it."""
    states, table = score.state_names, score._source
    readings = {} if table is None else dict(zip(table._readings, readings_of(table), strict=True))
    for key in () if score._bare else score.variables:
        kind = "discrete" if key in states else "continuous"
        if key not in readings or readings[key].kind != kind:
            missing = readings[key].missing if key in readings else 0
            reason = f"as {score._name} reads it"
            readings[key] = ColumnReading(str(key), kind, reason, len(states.get(key, ())), missing)
    return list(readings.values())


def _table_options(table: Table) -> dict[str, Any]:
    given = table._options
    options: dict[str, Any] = {role: given.column(role) for role in ("weights", "experiment")}
    for role in "discrete", "continuous", "ignore":
        options[role] = [key for key, its_role in given.roles.items() if its_role == role] or None
    marks = [*given.na, *(f"{key}={mark}" for key, own in given.column_na.items() for mark in own)]
    return options | {"na": marks or None, "targets": given.targets or None}


def _plain(value: Any) -> Any:
    """Returns a value as JSON holds it. A mapping from arrows gets keys such as "x -> y"."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, Mapping):
        keys = (" -> ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in value)
        return dict(zip(keys, map(_plain, value.values()), strict=True))
    return list(map(_plain, value)) if isinstance(value, Iterable) else str(value)
