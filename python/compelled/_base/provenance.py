"""What made a learned result. The result carries it into its JSON, its pickle and its report."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

#: Said beside each learned result, for readers who never see the manual. docs/benchmarks.md has the evidence.
REAL_DATA = "From real data, many arrows come out backwards, so check each against what you know."


class ColumnReading(NamedTuple):
    """A row of a table's summary, with the column's name as text."""

    name: str
    kind: str
    reason: str
    states: int
    missing: int


@dataclass(frozen=True)
class Provenance:
    """Holds only what JSON can, and no row of the data. It takes no part in `==` or fingerprints."""

    #: The release, and its function that learned.
    version: str
    function: str
    #: The data file's name without its folder, and the hash of its bytes. None for a table in memory.
    file: str | None
    sha256: str | None
    #: Those that were scored.
    rows: int
    columns: list[ColumnReading]
    #: The score's name, and its settings in words.
    score: str
    settings: str
    options: dict[str, Any]
    seed: int
    warnings: list[str]

    def to_document(self) -> dict[str, Any]:
        """Returns the stored form, which has only built-in types."""
        return vars(self) | {"columns": [column._asdict() for column in self.columns]}

    @staticmethod
    def from_document(document: Any) -> Provenance:
        """Reads the stored form, and passes over keys that a later release added.

        Raises:
            ValueError: A key is absent or of the wrong type. The message names it.
        """
        values = _checked(document, {field.name: _TYPES.get(field.name, str) for field in fields(Provenance)})
        kinds = {key: _TYPES.get(key, str) for key in ColumnReading._fields}
        values["columns"] = [ColumnReading(**_checked(column, kinds)) for column in values["columns"]]
        if not all(isinstance(warning, str) for warning in values["warnings"]):
            raise ValueError("warnings")
        return Provenance(**values)


# The keys that hold anything but text.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(["file", "sha256"], str | None),
    **dict.fromkeys(["rows", "seed", "states", "missing"], int),
    **dict.fromkeys(["columns", "warnings"], list),
    "options": dict,
}


def _checked(record: Any, kinds: dict[str, Any]) -> dict[str, Any]:
    values = {key: record.get(key) if isinstance(record, dict) else None for key in kinds}
    for key, value in values.items():
        if not isinstance(value, kinds[key]):
            raise ValueError(key)
    return values


def stored(provenance: Provenance | None) -> dict[str, Any]:
    """Returns the entry for a result's JSON or pickle, which is none if it was not learned."""
    return {} if provenance is None else {"provenance": provenance.to_document()}


def restored(state: dict[str, Any]) -> Provenance | None:
    """Undoes `stored`."""
    return None if state.get("provenance") is None else Provenance.from_document(state["provenance"])
