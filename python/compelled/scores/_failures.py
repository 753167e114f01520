"""Words the failures of the core's scores with the user's columns and states."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from compelled._base.advice import advice, either
from compelled._base.failures import Translation
from compelled._base.text import counted, listing, name
from compelled._core import failures
from compelled._errors import DataError, LimitError
from compelled._tables.columns import listed
from compelled._tables.dataset import Dataset


class ScoreTranslation(Translation):
    """`subset` names the rows that are being scored, among the dataset's `subsets`."""

    __slots__ = ("data", "subset")

    def __init__(self, data: Dataset, subset: int = 0) -> None:
        super().__init__(data.names.__getitem__)
        self.data, self.subset = data, subset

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
        if not self.subset or not np.ptp(self.data.columns[position].values):
            return DataError(f"Column {column} is constant, so it has no Gaussian score. Drop it.")
        child = next(key for key, own in self.data.subsets.of_variable.items() if own == self.subset)
        return _unset_error(child, int((~self.data.set_rows[child]).sum()), f"There {column} is constant")

    def _seldom_unset(self, columns: list[int]) -> DataError | None:
        """Returns the error if a variable has so few rows of its own that any such columns are collinear."""
        unset = {key: int((~rows).sum()) for key, rows in self.data.set_rows.items()}
        if not (few := [key for key, rows in unset.items() if 0 < rows <= len(columns)]):
            return None
        child = min(few, key=unset.__getitem__)
        return _unset_error(child, unset[child], f"Any {unset[child]} columns fit so few rows exactly")

    def _collinear(self, columns: list[int]) -> DataError:
        rows = self.data.rows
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
        def cell(x: int) -> str:
            key, codes, states, *_ = self.data.columns[x]
            return f"{name(key)} = {name((states or ())[codes[row]])}"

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
