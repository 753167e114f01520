"""What is noticed while a table is read, and where its rows stand in the user's file."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from compelled._errors import CompelledError, DataError, FormatError
from compelled._tables.columns import Column


@dataclass
class Notes:
    """Collects remarks for the summary, and doubts for the one warning."""

    #: The name of the file, or None for a table in memory.
    file: str | None = None
    #: Gives the line of a row, in a file that has lines.
    line_of: Callable[[int], int] | None = None
    #: The decimal mark that the user stated, and the one that goes with the file's delimiter.
    decimal: str | None = None
    usual_decimal: str = "."
    remarks: dict[Hashable, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    #: The text of a frame's columns that were read as numbers. If these prove to be states, they keep it.
    spelling: dict[Hashable, Column] = field(default_factory=dict)

    def remark(self, column: Hashable, remark: str) -> None:
        self.remarks.setdefault(column, []).append(remark)

    def doubt(self, sentence: str) -> None:
        self.doubts.append(sentence)

    def place(self, row: int) -> str:
        """Says where a row is, as the user would count."""
        return f"line {self.line_of(row)}" if self.line_of else f"row {row}"

    def error(self, problem: str, row: int) -> CompelledError:
        """Returns the error for a fault in one row."""
        if self.file is not None and self.line_of:
            return FormatError(problem, self.file, self.line_of(row))
        return DataError((f"In row {row}: " if self.file is None else f"{self.file}, row {row}: ") + problem)
