"""What a user may say of a table of edges that is text."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple


class Dialect(NamedTuple):
    encoding: str | None = None
    delimiter: str | None = None
    #: Columns that the header must have, by which it is told from a title above it.
    headings: Collection[str | None] = ()
