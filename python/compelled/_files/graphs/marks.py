"""The ways in which files say what kind an edge is."""

from __future__ import annotations

import re

FORWARD = frozenset({"->", "-->", "→", "directed", "compelled"})
BACKWARD = frozenset({"<-", "<--", "←"})
UNDIRECTED = frozenset({"--", "---", "undirected", "reversible"})
CONFOUNDED = frozenset(
    {"<->", "<-->", "↔", "bidirected", "o->", "<-o", "o-o", "o--", "--o", "@->", "<-@", "@-@", "@--", "--@"}
)
MARKS = FORWARD | BACKWARD | UNDIRECTED | CONFOUNDED

_SYMBOLS = sorted((mark for mark in MARKS if not mark.isalpha()), key=lambda mark: (-len(mark), mark))
# A plain arrow needs no spaces round it. The other marks could be part of a name.
ARROW = re.compile(rf"(?<=\s)({'|'.join(_SYMBOLS)})(?=\s)|(<--?>|--?>|<--?|[→←↔])")

HIDDEN_CAUSES = "Hidden common causes are outside the model: give a DAG or a partially directed graph."

_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")
_WAYS = {"forward": "->", "back": "<-", "backward": "<-", "none": "--", "both": "<->"}
# What words mean under the headings that speak of direction.
_WORDS = {
    "directed": dict.fromkeys(_YES, "->") | dict.fromkeys(_NO, "--"),
    "undirected": dict.fromkeys(_YES, "--") | dict.fromkeys(_NO, "->"),
    "dir": _WAYS,
    "direction": _WAYS,
}
_LIKE_AN_ARROW = re.compile(r"<?[-=]+>|<[-=]+")
_NUMBER = re.compile(r"na|nan|[-+]?[\d.,]+(?:e[-+]?\d+)?")


def stated_mark(heading: str, value: str) -> str | None:
    """Return what a property of an edge says of its kind, if anything. That may be none of `MARKS`."""
    value = value.lower()
    if value in MARKS or _LIKE_AN_ARROW.fullmatch(value):
        return value
    if heading not in _WORDS or not value:
        return None
    # bnlearn's "direction" is a share of resamples.
    return None if heading == "direction" and _NUMBER.fullmatch(value) else _WORDS[heading].get(value, value)
