"""How every learner ends: it warns of what the table breaks, and notes down what made the result."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from compelled._base.advice import shareable
from compelled._base.provenance import ColumnReading, Provenance
from compelled._checking.table_checks import warn_of_table
from compelled._core import __version__
from compelled._errors import recorded_warnings
from compelled._search import Problem
from compelled._tables.dataset import Dataset
from compelled._tables.options import SINGLE_ROLES, Role
from compelled._tables.schema import Field, Kind, Schema
from compelled._tables.wording import reading


def finish(problem: Problem, function: str, **options: Any) -> Provenance:
    """Returns the record of a run, with all its warnings. Options that are None are left out."""
    score, data = problem.score, problem.score._data
    warn_of_table(data.ranked())
    warnings, origin = recorded_warnings(shareable), data.schema.origin
    if origin is not None:
        # A result is for handing on, and a folder's name may be private.
        warnings = [text.replace(origin.name, os.path.basename(origin.name)) for text in warnings]
    options |= {
        "max_parents": problem.max_parents,
        "knowledge": problem.knowledge._record() or None,
        **_reading_options(data.schema),
    }
    return Provenance(
        version=__version__,
        function=function,
        file=origin and os.path.basename(origin.name),
        sha256=origin and origin.sha256,
        rows=data.rows,
        columns=readings_of(score._modelled),
        score=type(score).__name__,
        settings=score._settings,
        options={key: _plain(value) for key, value in options.items() if value is not None},
        seed=problem.seed,
        warnings=tuple(warnings),
    )


def readings_of(data: Dataset) -> tuple[ColumnReading, ...]:
    """Returns how each column is read. A named score reads it as its own kind."""
    fields = dict(data.schema.fields)
    for column in data.columns:
        if (fields[column.name].kind is Kind.CATEGORICAL) != (column.labels is not None):
            fields[column.name] = Field.for_score(column)._replace(missing=fields[column.name].missing)
    rows = {key: reading(field) for key, field in fields.items()}
    return tuple(ColumnReading(str(key), r.kind, str(shareable(r.reason)), *r[2:]) for key, r in rows.items())


def _reading_options(schema: Schema) -> dict[str, Any]:
    given = schema.options
    options: dict[str, Any] = {role.value: given.columns(role) or None for role in Role}
    options |= {role.value: key for key, role in given.roles.items() if role in SINGLE_ROLES}
    marks = [*given.na, *(f"{key}={mark}" for key, own in given.column_na.items() for mark in own)]
    options |= {
        "na": marks or None,
        "targets": given.targets or None,
        "ordered": given.scales or None,
        "drop_missing": given.drop_missing or None,
    }
    return options | (vars(schema.origin.layout) if schema.origin else {})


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
