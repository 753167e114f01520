"""Gives all columns of a table the kind that a named score needs, in a copy of its own."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compelled._base.advice import advice, either
from compelled._errors import DataError, LimitError, warn
from compelled._tables.columns import Column, as_states, is_whole, listed
from compelled._tables.dataset import Covariance, Dataset
from compelled._tables.options import Role

StateNames = Mapping[Any, Iterable[Any]]

#: The most columns of which every correlation is held. Their matrix takes 800 MB.
MAX_CORRELATED = 10_000
# Without declared states, more fractions than this are continuous, and so are more numbers of any kind.
_MAX_FRACTIONAL_LEVELS = 20
_MAX_UNDECLARED_STATES = 100

_MIXED = either("BICMixed.", advice("{score}.", score="bic-mixed"))


def all_continuous(data: Dataset) -> Dataset:
    if wrong := data.schema.options.columns(Role.CATEGORICAL):
        raise DataError(f"A Gaussian score cannot take {listed(wrong)} as discrete. Use " + _MIXED)
    if wrong := [data.names[x] for x in data.categorical]:
        raise DataError(
            f"A Gaussian score needs numbers, but found text, categories or booleans in {listed(wrong)}. "
            "Convert or drop those columns, or use a discrete score or " + _MIXED
        )
    if len(data.columns) > MAX_CORRELATED:
        raise LimitError(
            f"A Gaussian score holds every correlation, so it takes at most {MAX_CORRELATED:,} "
            f"columns. This table has {len(data.columns):,}."
        )
    return replace(data, columns=tuple(c._replace(values=np.array(c.values, float)) for c in data.columns))


def all_categorical(data: Dataset, state_names: StateNames | None) -> Dataset:
    """A column's states are those declared for it, or else those that occur in it."""
    state_names = {} if state_names is None else state_names
    if not isinstance(state_names, Mapping):
        raise TypeError(f"state_names must map columns to their states, not be {type(state_names).__name__}.")
    options = data.schema.options
    if wrong := data.names if isinstance(data, Covariance) else options.columns(Role.CONTINUOUS):
        raise DataError(
            f"A discrete score cannot take {listed(wrong)} as continuous. Use a Gaussian score or " + _MIXED
        )
    if unused := [name for name in state_names if name not in data.names]:
        warn(f"state_names has states for {listed(unused)}, but the table has no such column.")

    def encoded(column: Column) -> Column:
        key, codes, labels, *_ = as_states(column, sort=False)
        seen = list(labels or ())
        if key not in state_names:
            if key not in options.roles:
                _check_undeclared(column, seen, data.size)
            return Column(key, codes.copy(), seen, None)
        states = _declared(key, state_names[key])
        return Column(key, np.array(_positions(key, seen, states), np.int32).take(codes), states, None)

    return replace(data, columns=tuple(map(encoded, data.columns)))


def _check_undeclared(column: Column, states: list[Any], sample_size: float) -> None:
    many = len(states) > _MAX_UNDECLARED_STATES
    if (many or not is_whole(column.values)) if column.labels is None else _are_continuous(states):
        raise DataError(
            f"Column {column.name!r} looks continuous or like an identifier, not categorical: it has "
            f"{len(states):,} different numbers ({listed(states, 3)}). Use a Gaussian score, bin or drop "
            + advice("the column, or declare its states in {state_names}.")
        )
    if many and 2 * len(states) > sample_size:
        raise DataError(
            f"Column {column.name!r} looks like an identifier: it has {len(states):,} different values "
            f"in {sample_size:,.0f} rows. " + advice("Drop it, or declare its states in {state_names}.")
        )


def _are_continuous(labels: list[Any]) -> bool:
    """Tells numbers that were stored as text or categories from a few levels, such as doses."""
    try:
        numbers = [float(label) for label in labels] if len(labels) > _MAX_FRACTIONAL_LEVELS else []
    except (TypeError, ValueError, OverflowError):
        return False
    return not all(number.is_integer() for number in numbers)


def _declared(name: Hashable, given: Iterable[Any]) -> list[Any]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"The states of {name!r} must be a list of values, not {given!r}.")
    states = sorted(given, key=repr) if isinstance(given, set | frozenset) else list(given)
    if len(set(states)) < len(states):
        raise DataError(f"A state of {name!r} is declared twice: {listed(states)}.")
    return states


def _positions(name: Hashable, values: list[Any], states: list[Any]) -> list[int]:
    position = {state: i for i, state in enumerate(states)}
    if outside := [value for value in values if value not in position]:
        alike = str(outside[0]) in map(str, states)
        raise DataError(
            f"Column {name!r} holds {listed(outside)}, outside its declared states ({listed(states)})."
            + (" The spelling matches but the type does not: convert the column." if alike else "")
        )
    return [position[value] for value in values]
