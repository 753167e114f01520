"""Words the failures of the core's scores with the user's columns and states."""

from __future__ import annotations

from compelled._base.advice import advice, either
from compelled._base.failures import Translation
from compelled._base.text import listing, name
from compelled._core import failures
from compelled._errors import DataError, LimitError
from compelled._tables.columns import listed
from compelled._tables.encoded import Encoded


class ScoreTranslation(Translation):
    __slots__ = ("table",)

    def __init__(self, table: Encoded) -> None:
        super().__init__(table.names.__getitem__)
        self.table = table

    def _translate(self, failure: failures.Failure) -> Exception | None:
        match failure:
            case failures.Constant():
                column = name(self.node(failure.node))
                return DataError(f"Column {column} is constant, so it has no Gaussian score. Drop it.")
            case failures.Collinear():
                return self._collinear(failure.nodes)
            case failures.Impossible():
                return self._impossible(failure.nodes, failure.row)
            case failures.TooManyStates():
                return LimitError(
                    f"A family of {listed(self.names(failure.nodes))} has more parameters "
                    "than a float can hold."
                )
            case failures.InferenceTooLarge():
                return LimitError(
                    f"The prior network is too densely connected to find the exact distribution of "
                    f"{listed(self.names(failure.nodes))}. Use a sparser one, or BDeu."
                )
        return super()._translate(failure)

    def _collinear(self, columns: list[int]) -> DataError:
        rows = len(self.table.columns[0]) or round(self.table.sample_size)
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
        names, codes, states = self.table.names, self.table.columns, self.table.all_states()

        def cell(column: int) -> str:
            return f"{name(names[column])} = {name((states[column] or ())[codes[column][row]])}"

        return DataError(
            f"The prior network gives probability 0 to {listing(columns, cell)}, but the table has "
            "such a row. Give it a small probability, or drop those rows."
        )
