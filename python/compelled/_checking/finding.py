"""One way in which data breaks an assumption."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Literal, NamedTuple

Kind = Literal["dependence", "rows", "few rows", "deterministic", "knowledge"]


class Finding(NamedTuple):
    """Its message says what was seen, which arrows that puts in doubt, and what to do."""

    kind: Kind
    columns: tuple[Hashable, ...]
    message: str
    p_value: float = math.nan
