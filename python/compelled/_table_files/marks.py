"""Other tools' ways to write a missing value, in lower case."""

NEVER_STATES = frozenset({"nan", "#n/a", "<na>", "\\n", "#div/0!", "#value!", "#ref!", "#num!", "#name?"})
#: Among words, these may be a state such as "not applicable".
MAYBE_STATES = frozenset({"?", "n/a", "null"})
#: Among words, these are missing values if the same table has them among numbers.
SIGNS = frozenset({"*", ".", "n.a."})
_AMONG_NUMBERS = NEVER_STATES | MAYBE_STATES | SIGNS | {"", "na", "none", "missing", "..", "-", "--"}
_AMONG_NUMBERS |= {"\u2013", "\u2014"}


def marks_missing(cell: object) -> bool:
    """Tells whether a cell among numbers means that there is none."""
    return str(cell).strip().lower() in _AMONG_NUMBERS
