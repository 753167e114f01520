"""The scales that the user gives as `ordered`, and labels that look as if they were on one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from compelled._base.advice import advice, either, private
from compelled._base.matching import fold
from compelled._base.options import collection
from compelled._base.text import name
from compelled._errors import DataError
from compelled._tables.columns import Column, as_states, listed, with_labels
from compelled._tables.notes import Notes

Scales = Iterable[Iterable[Any]]

# The usual answers of questionnaires, from low to high.
_USUAL_SCALES = [
    "never|almost never|very rarely|rarely|seldom|occasionally|sometimes|often|frequently|usually|very often"
    "|almost always|always",
    "strongly disagree|disagree|somewhat disagree|slightly disagree|neutral|undecided"
    "|neither agree nor disagree|slightly agree|somewhat agree|agree|strongly agree",
    "very dissatisfied|dissatisfied|somewhat dissatisfied|neutral|somewhat satisfied|satisfied"
    "|very satisfied",
    "very unlikely|unlikely|somewhat unlikely|neutral|somewhat likely|likely|very likely",
    "very poor|very bad|poor|bad|fair|average|good|very good|excellent",
    "not at all|a little|slightly|somewhat|moderately|quite a bit|very|very much|extremely",
    "none|very low|low|mild|medium|moderate|high|severe|very high|very severe",
]
# With fewer labels, little is lost by reading them as categorical.
_LEAST_HINTED = 4


def checked_scales(scales: Scales) -> list[list[Any]]:
    """Returns a copy of the argument `ordered`."""
    checked = []
    for scale in [scales] if isinstance(scales, str) else collection("ordered", scales):
        if isinstance(scale, str | set | frozenset) or not isinstance(scale, Iterable):
            raise TypeError(
                "ordered must be a list of scales, each a list of labels from low to high, "
                f"as in [['low', 'medium', 'high']]. One of its items is {scale!r:.80}."
            )
        checked.append(labels := list(scale))
        if len(labels) < 2 or len(set(map(_key, labels))) < len(labels):
            example = advice("{ordered}", ordered=[["low", "high"]]), advice("{ordered}", ordered="low<high")
            raise DataError(
                f"The scale {_spelled(labels) or '[]'} must have two labels or more, and none twice, as in "
                + either(*example)
                + "."
            )
    return checked


def on_scales(columns: Sequence[Column], scales: Sequence[Sequence[Any]], notes: Notes) -> dict[Any, Column]:
    """Returns each column whose labels all lie in one of the `scales`, with its labels in that order."""
    found: dict[Any, Column] = {}
    near: list[tuple[Column, Sequence[Any], list[Any]]] = []
    for scale in scales:
        step, is_matched = {_key(label): number for number, label in enumerate(scale)}, False
        for column in columns:
            if len(set(column.present()[:100].tolist())) > 2 * len(scale):
                continue
            column = as_states(notes.spelling.get(column.name, column))
            labels = column.labels or []
            outside = [label for label in labels if _key(label) not in step]
            if len(labels) > 1 and not outside:
                order = sorted(range(len(labels)), key=lambda code: step[_key(labels[code])])
                column = with_labels(column, order)._replace(ordered=True)
                if found.setdefault(column.name, column).labels != column.labels:
                    raise DataError(f"Two scales put the labels of {name(column.name)} in different orders.")
            elif len(labels) > 2 * len(outside) > 0:
                near.append((column, scale, outside))
            is_matched |= len(labels) > max(1, 2 * len(outside))
        if not is_matched:
            notes.doubt(f"The scale {_spelled(scale)} matches no column.")
    for column, scale, outside in near:
        if column.name not in found:
            lacks = f"The scale {_spelled(scale)} lacks " + private(listed(outside), "a label")
            remedy = advice("Add what it lacks, or mark that as missing with {na}.", na=outside)
            notes.doubt(lacks + f" of {name(column.name)}, so it is not used there. " + remedy, column.name)
    return found


def doubt_overruled(columns: Iterable[Column], notes: Notes) -> None:
    """Notes the `columns` that `ordered` covers, but that stayed categorical."""
    if names := [column.name for column in columns if len(set(column.present().tolist())) > 2]:
        notes.doubt(
            f"Other columns do not change smoothly along the scale of {listed(names)}, so its order is not "
            + advice("used there. Check that {ordered} runs from low to high, or confirm {discrete}.")
        )


def hint_at_scales(columns: Iterable[Column], notes: Notes) -> None:
    """Notes the categorical columns whose labels are the usual answers of a questionnaire."""
    long = [c for c in columns if not c.ordered and _LEAST_HINTED <= len(c.labels or ()) < 20]
    keys = {column.name: {_key(label): label for label in column.labels or ()} for column in long}
    for steps in (scale.split("|") for scale in _USUAL_SCALES):
        if names := [key for key, labels in keys.items() if labels.keys() <= set(steps)]:
            spelling = {step: label for key in names for step, label in keys.pop(key).items()}
            scale = [spelling[step] for step in steps if step in spelling]
            option = either(
                advice("{ordered}", ordered=[scale]), advice("{ordered}", ordered="<".join(scale))
            )
            notes.doubt(
                f"The labels of {listed(names)} look like a scale, but are read without an order, which "
                "finds fewer edges. Say "
                + private(option, advice("{ordered}"))
                + advice(", or confirm {discrete}.")
            )


def _key(label: Any) -> str:
    """The command gives every label as text."""
    return fold(label).removesuffix(".0").replace("_", " ")


def _spelled(scale: Sequence[Any]) -> str:
    return " < ".join(map(name, scale))
