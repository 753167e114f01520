"""What each column of a table is taken for, and why. `wording.py` puts this into words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from compelled._table_files.contents import Layout
from compelled._tables.columns import Column
from compelled._tables.options import Options, Role


class Kind(Enum):
    CATEGORICAL = auto()
    #: Labels, or a few numbers, whose order means something. They are modelled as continuous.
    ORDINAL = auto()
    CONTINUOUS = auto()
    #: No variable.
    IGNORED = auto()


class Rule(Enum):
    """What decided a column's kind."""

    #: The user gave it a `Role`.
    DECLARED = auto()
    #: A named score read it as its own kind.
    SCORE = auto()
    COVARIANCE = auto()
    #: It comes from a pickle that holds only the words of the rule.
    STORED = auto()
    # These give a variable.
    CONSTANT = auto()
    LABELS = auto()
    FEW_VALUES = auto()
    ORDERED = auto()
    ORDERED_LABELS = auto()
    MANY_VALUES = auto()
    SELDOM_REPEATED = auto()
    # These give none.
    COMPOUND = auto()
    EMPTY = auto()
    DATE = auto()
    FREE_TEXT = auto()
    IDENTIFIER = auto()
    GROUP_IDENTIFIER = auto()
    COPY = auto()
    LINEAR_FUNCTION = auto()


class Field(NamedTuple):
    """One column's record."""

    kind: Kind
    rule: Rule
    #: The columns that it is a copy or a function of.
    related: tuple[Hashable, ...] = ()
    role: Role | None = None
    states: int = 0
    missing: int = 0
    #: How its cells were interpreted, for the summary.
    remarks: tuple[str, ...] = ()

    @classmethod
    def for_score(cls, column: Column) -> Field:
        kind = Kind.CONTINUOUS if column.labels is None else Kind.CATEGORICAL
        return cls(kind, Rule.SCORE, states=len(column.labels or ()))


class Origin(NamedTuple):
    """The file that a table came from."""

    name: str
    sha256: str
    layout: Layout = Layout()


@dataclass(frozen=True)
class Schema:
    """A record for each column in the table's order, whether it is a variable or not."""

    fields: Mapping[Hashable, Field]
    options: Options = field(default_factory=Options)
    origin: Origin | None = None
    #: A sentence on each reading that may be wrong.
    doubts: tuple[str, ...] = ()

    @classmethod
    def for_score(cls, columns: Iterable[Column]) -> Schema:
        return cls({column.name: Field.for_score(column) for column in columns})

    @property
    def ignored(self) -> dict[Hashable, Field]:
        """The columns that are no variables."""
        return {key: field for key, field in self.fields.items() if field.kind is Kind.IGNORED}

    @property
    def ignored_unasked(self) -> dict[Hashable, Field]:
        """Those of them that a rule left out, and that the user may want back."""
        return {key: field for key, field in self.ignored.items() if field.role is None}
