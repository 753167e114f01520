"""What made a learned result. The result carries it into its JSON, its pickle and its report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from typing_extensions import Self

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
    """What made a learned result: the data, the score and the options. It is immutable.

    It holds no cell of the data, so a result can be handed on. A result keeps it when it is narrowed, written
    as JSON or pickled. It takes no part in the result's `==` or fingerprint.

    Attributes:
        version: The release of `compelled`.
        function: The function that learned, such as "learn" or "posterior".
        file: The data file's name without its folder, or None for a table in memory.
        sha256: The hash of that file.
        rows: The number of rows that were scored.
        columns: For each column its `name`, and its `kind`, `reason`, `states` and `missing` as in
            `Table.summary`.
        score: The name of the score's class.
        settings: Its options or choices, in words.
        options: The other arguments, also those of the table.
        seed: The seed, also if it was drawn.
        warnings: Those that the run gave.

    Examples:
        >>> made = compelled.learn("examples/lawn.csv", max_parents=3).provenance
        >>> made.file, made.rows, made.score, made.options["max_parents"]
        ('lawn.csv', 1000, 'Auto', 3)
    """

    __module__ = "compelled"

    version: str
    function: str
    file: str | None
    sha256: str | None
    rows: int
    columns: tuple[ColumnReading, ...]
    score: str
    settings: str
    options: Mapping[str, Any]
    seed: int
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", _frozen(self.options))

    def __hash__(self) -> int:
        return hash((self.function, self.sha256, self.columns, self.seed))

    def __getstate__(self) -> dict[str, Any]:
        """Returns the stored form, which has only JSON's types."""
        columns = [column._asdict() for column in self.columns]
        return {key: _thawed(value) for key, value in vars(self).items()} | {"columns": columns}

    def __setstate__(self, document: Any) -> None:
        """Reads the stored form, and passes over keys that a later release added.

        Raises:
            ValueError: A key is absent or of the wrong type. The message names it.
        """
        values = _checked(document, {field.name: _TYPES.get(field.name, str) for field in fields(Provenance)})
        kinds = {key: _TYPES.get(key, str) for key in ColumnReading._fields}
        values["columns"] = tuple(ColumnReading(**_checked(column, kinds)) for column in values["columns"])
        if not all(isinstance(warning, str) for warning in values["warnings"]):
            raise ValueError("warnings")
        vars(self).update(values, options=_frozen(values["options"]), warnings=tuple(values["warnings"]))


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(part) for key, part in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _thawed(part) for key, part in value.items()}
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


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
    return {} if provenance is None else {"provenance": provenance.__getstate__()}


def restored(state: dict[str, Any]) -> Provenance | None:
    """Undoes `stored`."""
    if state.get("provenance") is None:
        return None
    provenance = object.__new__(Provenance)
    provenance.__setstate__(state["provenance"])
    return provenance


class Learned:
    """A result that may have been learned from data."""

    _provenance: Provenance | None = None

    @property
    def provenance(self) -> Provenance | None:
        """What made this result, or None if it was not learned from data."""
        return self._provenance

    def _made_by(self, provenance: Provenance | None) -> Self:
        """Returns the same result with this record."""
        result = object.__new__(type(self))
        vars(result).update(vars(self), _provenance=provenance)
        return result
