"""Words the failures of the core's scores with the user's columns and states."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice, either
from compelled._base.failures import Translation
from compelled._base.text import counted, listing, name
from compelled._core import failures
from compelled._errors import DataError, LimitError
from compelled._tables.columns import listed
from compelled._tables.encoded import Encoded


class ScoreTranslation(Translation):
    """`used` marks the rows of a score that is built for a variable which the other rows set."""

    __slots__ = ("table", "used")

    def __init__(self, table: Encoded, used: NDArray[np.bool_] | None = None) -> None:
        super().__init__(table.names.__getitem__)
        self.table, self.used = table, used

    def _translate(self, failure: failures.Failure) -> Exception | None:
        match failure:
            case failures.Constant():
                return self._constant(failure.node)
            case failures.Collinear():
                return self._seldom_unset(failure.nodes) or self._collinear(failure.nodes)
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

    def _constant(self, position: int) -> DataError:
        column = name(self.node(position))
        if self.used is None or not np.ptp(self.table.columns[position]):
            return DataError(f"Column {column} is constant, so it has no Gaussian score. Drop it.")
        child = next(key for key, rows in (self.table.set_rows or {}).items() if (rows != self.used).all())
        return _unset_error(child, int(self.used.sum()), f"There {column} is constant")

    def _seldom_unset(self, columns: list[int]) -> DataError | None:
        """Returns the error if a variable has so few rows of its own that any such columns are collinear."""
        unset = {key: int((~rows).sum()) for key, rows in (self.table.set_rows or {}).items()}
        if not (few := [key for key, rows in unset.items() if 0 < rows <= len(columns)]):
            return None
        child = min(few, key=unset.__getitem__)
        return _unset_error(child, unset[child], f"Any {unset[child]} columns fit so few rows exactly")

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


def _unset_error(child: Hashable, rows: int, trouble: str) -> DataError:
    return DataError(
        f"The experiments set {name(child)} in all but {counted(rows, 'row')}, and it is scored only in "
        f"the rest. {trouble}, so it has no Gaussian score. Gather more rows that do not set it, or "
        + either("give the table itself in place of a score.", "run 'compelled learn' with no score.")
    )
