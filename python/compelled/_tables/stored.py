"""A dataset in a pickle: only built-in types and arrays, so that any later release can open it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import astuple
from typing import Any

from compelled._base.advice import private, shareable
from compelled._table_files.contents import Layout
from compelled._tables.columns import Column, labelled, numeric
from compelled._tables.dataset import Covariance, Dataset
from compelled._tables.options import Options, Role
from compelled._tables.schema import Field, Kind, Origin, Rule, Schema

State = dict[str, Any]


def state_of(data: Dataset) -> State:
    """Returns the stored form."""
    schema, origin = data.schema, data.schema.origin
    return {
        "names": data.names,
        "columns": [column.values for column in data.columns],
        "states": [column.labels for column in data.columns],
        "ordered": [column.name for column in data.columns if column.ordered],
        "weights": data.weights,
        "set_rows": dict(data.set_rows),
        "covariance": (data.matrix, data.rows) if isinstance(data, Covariance) else None,
        "identifiers": list(map(tuple, data.identifiers)),
        "schema": {
            "fields": {
                key: (f.kind.name, f.rule.name, f.related, f.states, f.missing, _texts(f.remarks))
                for key, f in schema.fields.items()
            },
            "options": vars(schema.options)
            | {"roles": {k: r.value for k, r in schema.options.roles.items()}},
            "origin": origin and (origin.name, origin.sha256, astuple(origin.layout)),
            "doubts": _texts(schema.doubts),
        },
    }


def dataset_from(state: State) -> Dataset:
    """Undoes `state_of`. A score of format 1 has no schema."""
    names, states = state["names"], state["states"] or [None] * len(state["names"])
    if state.get("covariance") is not None:
        fields = dict.fromkeys(names, Field(Kind.CONTINUOUS, Rule.COVARIANCE))
        return Covariance.of(_schema(state) or Schema(fields), names, *state["covariance"])
    ordered = set(state.get("ordered", ()))
    columns = tuple(
        numeric(key, values) if labels is None else labelled(key, values, labels, key in ordered)
        for key, values, labels in zip(names, state["columns"], states, strict=True)
    )
    identifiers = tuple(Column(*column) for column in state.get("identifiers", ()))
    schema = _schema(state) or Schema.for_score(columns)
    return Dataset(schema, columns, state["weights"], state.get("set_rows") or {}, identifiers)


def migrated(table: State) -> State:
    """Takes a `Table` of format 1, which has only the words of each rule."""
    kinds = {"discrete": Kind.CATEGORICAL, "continuous": Kind.CONTINUOUS, "ignored": Kind.IGNORED}
    fields: dict[Hashable, Any] = {}
    for key, (kind, words, states, missing) in table["readings"].items():
        rule, *remarks = words.split("; ")
        texts = [(rule, rule), *((remark, "some cells were interpreted") for remark in remarks)]
        fields[key] = (kinds[kind].name, Rule.STORED.name, (), states, missing, texts)
    names = [key for key, field in fields.items() if field[0] != Kind.IGNORED.name]
    return table | {
        "names": names,
        "columns": [column[1] for column in table["columns"]],
        "states": [column[2] for column in table["columns"]],
        "covariance": None if table["covariance"] is None else (table["covariance"], table["rows"]),
        "cells": table["all"],
        "schema": {
            "fields": fields,
            "options": table["options"],
            "origin": table["origin"] and (*table["origin"], ()),
            "doubts": [
                (doubt, "A reading is in doubt. Print the table to see.") for doubt in table["doubts"]
            ],
        },
    }


def _texts(messages: Iterable[str]) -> list[tuple[str, str]]:
    return [(str(message), str(shareable(message))) for message in messages]


def _schema(state: State) -> Schema | None:
    if (stored := state.get("schema")) is None:
        return None
    roles = {key: Role(role) for key, role in stored["options"]["roles"].items()}
    fields = {
        key: Field(
            Kind[kind],
            Rule[rule],
            related,
            roles.get(key),
            states,
            missing,
            tuple(private(*t) for t in texts),
        )
        for key, (kind, rule, related, states, missing, texts) in stored["fields"].items()
    }
    origin = (file := stored["origin"]) and Origin(file[0], file[1], Layout(*file[2]))
    doubts = tuple(private(*texts) for texts in stored["doubts"])
    return Schema(fields, Options(**stored["options"] | {"roles": roles}), origin, doubts)
