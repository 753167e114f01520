"""Columns of ticks, which hold one value such as "x" and are otherwise blank.

The blanks may be a second state, or gaps in a constant. They are gaps unless the column is declared discrete.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np

from compelled._base.advice import advice
from compelled._tables.columns import Column, as_states, labelled, listed
from compelled._tables.kinds import DISCRETE, Judgement, is_constant
from compelled._tables.notes import Notes


def with_blank_state(column: Column, declared: Mapping[Hashable, str], notes: Notes) -> Column:
    """Returns the column, with the state "" in its blanks if it holds ticks and is declared discrete."""
    gaps = column.missing
    if declared.get(column.name) != DISCRETE or gaps is None or gaps.all() or not is_constant(column):
        return column
    (tick,) = as_states(notes.spelling.get(column.name, column)).labels or ()
    if tick == "":
        return column
    notes.spelling.pop(column.name, None)
    notes.remark(column.name, "blanks read as a state")
    return labelled(column.name, (~gaps).astype(np.int8), ["", tick])


def doubt_blanks(
    judged: Mapping[Hashable, Judgement], declared: Mapping[Hashable, str], notes: Notes
) -> None:
    """Speaks up if a column is constant only because its blanks are gaps."""
    if keys := [
        key
        for key, (_, reason, column) in judged.items()
        if reason == "constant" and column.missing is not None and key not in declared
    ]:
        notes.doubt(
            f"The blanks in {listed(keys)} are read as gaps, which leaves one value. "
            + advice("If they are a second state, as of a checkbox, say {discrete}.", discrete=keys)
        )
