"""What the reader of each format is told, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from compelled._base.options import whole_number
from compelled._errors import CompelledError


@dataclass(frozen=True)
class Layout:
    """What settles an ambiguous file. Each is found from the file when it is None."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for option in ("encoding", "delimiter", "decimal", "sheet"):
            if not isinstance(value := getattr(self, option), str | None):
                raise TypeError(f"{option} must be a string, not {value!r}.")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise CompelledError(f"delimiter must be one character, such as ';', not {self.delimiter!r}.")
        if self.decimal not in (None, ".", ","):
            raise CompelledError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.header_line is not None:
            whole_number("header_line", self.header_line, 1)


class Cells(NamedTuple):
    """A column of a file: positions in `texts`, or numbers where that is None."""

    values: NDArray[Any]
    texts: list[str] | None
    #: Among numbers, the marks that were read as NaN.
    marks: Sequence[str] = ()


@dataclass
class Grid:
    """The columns of delimited text or of a sheet. What their text means is not yet decided."""

    columns: Mapping[str, Cells]
    line_of: Callable[[int], int]
    #: The decimal mark that goes with the delimiter, and any that the columns of numbers showed.
    usual_decimal: str = "."
    shown_decimal: str | None = None
    doubts: list[str] = field(default_factory=list)
    #: What the summary says of a column.
    remarks: dict[str, str] = field(default_factory=dict)
    #: The heading of a first column that holds row names. It is passed over unless an option names it.
    row_names: str | None = None


class Variables(NamedTuple):
    """The columns of a statistics program's file, in which the position -1 is a missing value."""

    columns: dict[str, Cells]
    #: For each column that has any, the label of each code.
    value_labels: dict[str, dict[Any, str]]
    #: The columns that refer to value labels which the file lacks.
    lost_labels: list[str]


class Covariance(NamedTuple):
    """A matrix, in which the upper triangle may be NaN."""

    matrix: NDArray[Any]
    names: list[str]
    rows: int


class TableFile(NamedTuple):
    name: str
    sha256: str
    #: A `Grid`, `Variables`, a `Covariance` or an Arrow table.
    content: Any
    layout: Layout

    @property
    def headings(self) -> list[str]:
        if isinstance(self.content, Grid):
            return [heading for heading in self.content.columns if heading != self.content.row_names]
        if isinstance(self.content, Variables):
            return list(self.content.columns)
        return list(self.content.names if isinstance(self.content, Covariance) else self.content.column_names)
