"""Which effect is asked for: of what change in x, and on what of y."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from compelled._base.advice import advice, either
from compelled._base.names import Node
from compelled._base.options import real_number
from compelled._base.text import listing, name
from compelled._errors import DataError, warn

#: The states of a variable, or None for a continuous one.
Labels = Sequence[Any] | None


class Question(NamedTuple):
    """An effect, with any states given as positions among the variable's own."""

    x: Node
    y: Node
    #: The two states of a discrete x.
    states: tuple[int, int] | None
    #: The two values of a continuous x, unless the effect is for each unit.
    values: tuple[float, float] | None
    #: The state of a discrete y.
    outcome: int | None
    #: The change and what it acts on, in words.
    action: str
    target: str


class Ordered(list[Any]):
    """States in a declared order, from low to high."""


def ask(x: Node, y: Node, of_x: Labels, of_y: Labels, contrast: Any, outcome: Any) -> Question:
    """Checks `contrast` and `outcome` against the states of x and y, and fills in their defaults."""
    states = values = None
    if of_x is not None:
        states = _two_states(x, of_x, contrast)
        action = f"setting {name(x)} to {name(of_x[states[1]])} in place of {name(of_x[states[0]])}"
    elif contrast is not None:
        values = _two_values(x, contrast)
        action = f"setting {name(x)} to {values[1]:g} in place of {values[0]:g}"
    else:
        action = f"raising {name(x)} by one unit"
    if of_y is None:
        if outcome is not None:
            raise DataError(
                f"{name(y)} is continuous, so the effect is on its mean. "
                + advice("Leave out {outcome}, or read it as states with {discrete}.", discrete=[y])
            )
        return Question(x, y, states, values, None, action, f"the mean of {name(y)}")
    if len(of_y) == 1:
        raise DataError(
            f"{name(y)} is constant: it has only the value {name(of_y[0])}, so it shows no effect."
        )
    if outcome is None and len(of_y) > 2:
        wanted = advice("Say which one's probability you want, as in {outcome}.", outcome=of_y[-1])
        raise _several_states(y, of_y, wanted)
    state = _ascending(y, of_y, advice("{outcome}"))[-1] if outcome is None else _position(y, of_y, outcome)
    return Question(
        x, y, states, values, state, action, f"the probability that {name(y)} is {name(of_y[state])}"
    )


def _two_states(x: Node, labels: Sequence[Any], contrast: Any) -> tuple[int, int]:
    if contrast is None:
        if len(labels) > 2:
            example = either(
                f"contrast=({name(labels[0])}, {name(labels[1])})", f"--contrast {labels[0]} {labels[1]}"
            )
            raise _several_states(x, labels, "Say which two to compare, as in " + example + ".")
        positions = _ascending(x, labels, advice("{contrast}"))
        return positions[0], positions[-1]
    start, end = (_position(x, labels, state) for state in _pair(contrast))
    if start == end:
        raise DataError(
            advice("{contrast} names ") + f"{name(labels[start])} twice. Give two different states."
        )
    return start, end


def _two_values(x: Node, contrast: Any) -> tuple[float, float]:
    start, end = (real_number(f"Each contrast of the continuous {name(x)}", v) for v in _pair(contrast))
    if start == end or not math.isfinite(end - start):
        raise DataError(
            advice("{contrast} needs two different finite values, ") + f"not {start:g} and {end:g}."
        )
    return start, end


def _pair(contrast: Any) -> list[Any]:
    unordered = isinstance(contrast, str | bytes | set | frozenset | dict)
    if unordered or not hasattr(contrast, "__len__") or len(contrast) != 2:
        raise TypeError(f"contrast must be a pair (from, to), not {contrast!r:.80}.")
    return list(contrast)


def _position(node: Node, labels: Sequence[Any], state: Any) -> int:
    """Finds a state by its value, or else by its spelling, since files and commands hold only text."""
    for same in (lambda label: label == state, lambda label: _spelling(label) == _spelling(state)):
        if matches := [position for position, label in enumerate(labels) if same(label)]:
            return matches[0]
    raise DataError(f"{name(node)} has no state {name(state)}. Its states are {listing(labels, name)}.")


def _spelling(state: Any) -> str:
    return str(state).removesuffix(".0")


def _ascending(node: Node, labels: Sequence[Any], option: str) -> list[int]:
    """Returns the positions of the states in their declared order, or else sorted."""
    given = list(range(len(labels)))
    try:
        ascending = sorted(given, key=labels.__getitem__)
    except TypeError:
        return given
    if not isinstance(labels, Ordered):
        return ascending
    if ascending != given:
        warn(
            f"The effect follows the declared order of {name(node)}, {' < '.join(map(name, labels))}, "
            "and not the alphabetical one. Give " + option + " to confirm that or to change it."
        )
    return given


def _several_states(node: Node, labels: Sequence[Any], remedy: str) -> DataError:
    message = f"{name(node)} has the states {listing(labels, name)}. " + remedy
    if all(isinstance(label, int | float) for label in labels):
        message += advice(" If they are amounts, read the table with {continuous}.", continuous=[node])
    return DataError(message)
