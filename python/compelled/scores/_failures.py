"""Words the failures of the core's scores with the user's columns and states."""

from __future__ import annotations

from typing import Any

from compelled._base.advice import advice, either
from compelled._base.failures import Translation
from compelled._base.text import listing, name
from compelled._errors import DataError, LimitError
from compelled._tables.columns import listed
from compelled._tables.encoding import Table


class ScoreTranslation(Translation):
    __slots__ = ("table",)

    def __init__(self, table: Table) -> None:
        super().__init__(table.names.__getitem__)
        self.table = table

    def _translate(self, kind: str, evidence: Any) -> Exception | None:
        match kind:
            case "constant":
                return DataError(
                    f"Column {name(self.node(evidence))} is constant, so it has no Gaussian score. Drop it."
                )
            case "collinear":
                return self._collinear(evidence)
            case "impossible":
                return self._impossible(*evidence)
            case "too-many-states":
                return LimitError(
                    f"A family of {listed(self.names(evidence))} has more parameters than a float can hold."
                )
            case "inference-too-large":
                return LimitError(
                    f"The prior network is too densely connected to find the exact distribution of "
                    f"{listed(self.names(evidence))}. Use a sparser one, or BDeu."
                )
        return super()._translate(kind, evidence)

    def _collinear(self, columns: list[int]) -> DataError:
        rows = len(self.table.columns[0])
        remedy = (
            "Drop one of them."
            if len(columns) < rows
            else f"With {rows} rows, any {rows} columns are. "
            + advice("Allow fewer parents ({max_parents}), or use ")
            + either("BGe.", advice("{score}.", score="bge"))
        )
        return DataError(
            f"The columns {listed(self.names(columns))} are collinear: "
            f"one is a linear function of the others, so its likelihood has no bound. " + remedy
        )

    def _impossible(self, columns: list[int], row: int) -> DataError:
        names, codes, states, _ = self.table

        def cell(column: int) -> str:
            assert states is not None
            return f"{name(names[column])} = {name(states[column][codes[column][row]])}"

        return DataError(
            f"The prior network gives probability 0 to {listing(columns, cell)}, but the table has "
            "such a row. Give it a small probability, or drop those rows."
        )
