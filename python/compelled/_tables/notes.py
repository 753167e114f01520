"""What is noticed while a table is read, and where its rows stand in the user's file."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from compelled._errors import CompelledError, DataError, FormatError
from compelled._table_files.contents import Grid
from compelled._tables.columns import Column


@dataclass
class Notes:
    """Collects remarks for the summary, and doubts for the one warning."""

    #: The name of the file, or None for a table in memory.
    file: str | None = None
    #: The cells of delimited text or of a sheet. Other tables have types of their own, and no lines.
    grid: Grid | None = None
    #: The decimal mark that the user stated.
    decimal: str | None = None
    #: The marks for missing values in each column that a file's reader has already turned into numbers.
    marks: dict[Hashable, Sequence[str]] = field(default_factory=dict)
    #: The label of each code, in the columns to which a statistics program gave any.
    value_labels: dict[Hashable, Mapping[Any, str]] = field(default_factory=dict)
    #: The column and code of each value label that a doubt already takes for a missing value.
    doubted_codes: set[tuple[Hashable, Any]] = field(default_factory=set)
    #: Whether the cells come from a `Table`, which has already settled which labels are missing values.
    settled: bool = False
    remarks: dict[Hashable, list[str]] = field(default_factory=dict)
    #: Each doubt, after the column that it concerns if there is one. It lapses if that column is left out.
    doubts: list[tuple[tuple[Hashable, ...], str]] = field(default_factory=list)
    #: The text of a frame's columns that were read as numbers. If these prove categorical, they keep it.
    spelling: dict[Hashable, Column] = field(default_factory=dict)

    def remark(self, column: Hashable, remark: str) -> None:
        self.remarks.setdefault(column, []).append(remark)

    def doubt(self, sentence: str, *column: Hashable) -> None:
        self.doubts.append((column, sentence))

    def place(self, row: int) -> str:
        """Says where a row is, as the user would count."""
        return f"line {self.grid.line_of(row)}" if self.grid else f"row {row}"

    def error(self, problem: str, row: int) -> CompelledError:
        """Returns the error for a fault in one row."""
        if self.grid:
            return FormatError(problem, self.file, self.grid.line_of(row))
        return DataError((f"In row {row}: " if self.file is None else f"{self.file}, row {row}: ") + problem)
