"""Says in words how a table was read."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from compelled._base.advice import Message, advice, joined
from compelled._base.text import counted, listing, name
from compelled._errors import warn
from compelled._tables.columns import listed
from compelled._tables.options import Role
from compelled._tables.schema import Field, Kind, Rule, Schema

_WIDTH = 100

KEEP_IT = advice("To keep a column, name it in {discrete} or {continuous}")

# What `Table.summary()` and stored results call each kind.
_KINDS = {
    Kind.CATEGORICAL: "discrete",
    Kind.ORDINAL: "continuous",
    Kind.CONTINUOUS: "continuous",
    Kind.IGNORED: "ignored",
}
_ROLES = {
    Role.IGNORE: "as asked",
    Role.WEIGHTS: "the weights",
    Role.SAMPLING_WEIGHTS: "the sampling weights",
    Role.EXPERIMENT: "the experiments",
}
_RULES = {
    Rule.DECLARED: "as declared",
    Rule.SCORE: "as the score reads it",
    Rule.COVARIANCE: "a covariance matrix",
    Rule.CONSTANT: "constant",
    Rule.LABELS: "labels",
    Rule.FEW_VALUES: "a few numbers that act as codes",
    Rule.ORDERED: "a few numbers whose order matters",
    Rule.ORDERED_LABELS: "labels in their declared order",
    Rule.MANY_VALUES: "numbers with many values",
    Rule.SELDOM_REPEATED: "numbers that seldom repeat",
    Rule.COMPOUND: "lists or other compound values",
    Rule.EMPTY: "empty",
    Rule.DATE: "a date",
    Rule.FREE_TEXT: "free text",
    Rule.IDENTIFIER: "an identifier",
    Rule.GROUP_IDENTIFIER: "an identifier of groups",
    Rule.COPY: "a copy of ",
    Rule.LINEAR_FUNCTION: "a linear function of ",
}


class Reading(NamedTuple):
    """A row of a table's summary."""

    kind: str
    reason: str
    states: int
    missing: int


def _reasons(field: Field) -> list[str]:
    """Returns the words for a column's rule, and then any remarks."""
    if field.rule is Rule.STORED:
        return list(field.remarks)
    rule = _ROLES[field.role] if field.role in _ROLES else _RULES[field.rule] + listed(field.related, 4)
    return ["two values" if (field.rule, field.states) == (Rule.FEW_VALUES, 2) else rule, *field.remarks]


def reason(field: Field) -> str:
    return _reasons(field)[0]


def reading(field: Field) -> Reading:
    return Reading(_KINDS[field.kind], joined("; ", _reasons(field)), field.states, field.missing)


def with_reasons(fields: Mapping[Hashable, Field], most: int = 10) -> str:
    """Spells "'id' (an identifier) and 'day' (a date)"."""
    return listing([f"{name(key)} ({reason(field)})" for key, field in fields.items()], str, most)


def in_words(schema: Schema, rows: int, most: int = 12) -> str:
    """Returns a few lines that name the columns of each kind, up to `most` in a line."""
    variables = {key: field for key, field in schema.fields.items() if field.kind is not Kind.IGNORED}
    kinds: dict[str, list[str]] = {}
    remarks: dict[str, list[str]] = {}
    for key, field in variables.items():
        first, *others = _reasons(field)
        kinds.setdefault(f"{field.kind.name.capitalize()} ({first})", []).append(str(key))
        for remark in others:
            remarks.setdefault(remark[0].upper() + remark[1:], []).append(str(key))
    groups = {
        **dict(sorted(kinds.items())),
        "Ignored": [f"{key} ({reason(field)})" for key, field in schema.ignored.items()],
        **remarks,
    }
    if missing := {key: field.missing for key, field in variables.items() if field.missing}:
        share = sum(missing.values()) / (rows * len(variables))
        groups[f"Missing, {share:.1%} of cells"] = [f"{key} ({count:,})" for key, count in missing.items()]
    lines = [wrapped(f"{head}: {listing(keys, str, most)}.") for head, keys in groups.items() if keys]
    return "\n".join([f"{counted(rows, 'row')} of {counted(len(variables), 'variable')}.", *lines])


def wrapped(line: str) -> str:
    return textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def left_out(schema: Schema) -> list[Message]:
    """Returns the sentence on the columns that were ignored unasked, if there are any."""
    named = with_reasons(schema.ignored_unasked, 100)
    return [f"Left out {named}. " + KEEP_IT + advice("; {ignore} confirms the rest.")] if named else []


def warn_of(*sentences: str) -> None:
    """Gives one warning with a line for each sentence, or none."""
    if sentences:
        warn(joined("\n", sentences))


def warn_of_reading(schema: Schema) -> None:
    """Gives the one warning about ignored columns, constant columns and doubts."""
    constant = [key for key, f in schema.fields.items() if f.rule is Rule.CONSTANT and f.role is None]
    subject = "is constant, so it gets" if len(constant) == 1 else "are constant, so they get"
    edgeless = [f"{listing(constant, name, 100)} {subject} no edges."] if constant else []
    warn_of(*left_out(schema), *edgeless, *schema.doubts)
