"""The ways in which files and other libraries say what kind an edge is, and that a node is latent."""

from __future__ import annotations

import itertools
import re
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from functools import lru_cache

FORWARD = frozenset({"->", "-->", "→", "directed", "compelled"})
BACKWARD = frozenset({"<-", "<--", "←"})
UNDIRECTED = frozenset({"--", "---", "undirected", "reversible"})
BIDIRECTED = frozenset({"<->", "<-->", "↔", "bidirected"})
CIRCLED = frozenset({"o->", "<-o", "o-o", "o--", "--o", "@->", "<-@", "@-@", "@--", "--@"})
CONFOUNDED = BIDIRECTED | CIRCLED
MARKS = FORWARD | BACKWARD | UNDIRECTED | CONFOUNDED

_SYMBOLS = sorted((mark for mark in MARKS if not mark.isalpha()), key=lambda mark: (-len(mark), mark))
# A plain arrow needs no spaces round it. The other marks could be part of a name.
ARROW = re.compile(rf"(?<=\s)({'|'.join(_SYMBOLS)})(?=\s)|(<--?>|--?>|<--?|[→←↔])")

#: What tables of edges call the columns of the tail and the head.
END_HEADINGS = (
    ("from", "to"),
    ("source", "target"),
    ("parent", "child"),
    ("cause", "effect"),
    ("tail", "head"),
    ("src", "dst"),
    ("source", "destination"),
    ("origin", "destination"),
    ("fromnode", "tonode"),
    ("sourcenode", "targetnode"),
    ("parentnode", "childnode"),
    ("node1", "node2"),
    ("variable1", "variable2"),
)

_YES, _NO = ("true", "yes", "1", "1.0"), ("false", "no", "0", "0.0")
_WAYS = {"forward": "->", "back": "<-", "backward": "<-", "none": "--", "both": "<->"}
# What words mean under the headings that speak of direction.
_WORDS = {
    "directed": dict.fromkeys(_YES, "->") | dict.fromkeys(_NO, "--"),
    "undirected": dict.fromkeys(_YES, "--") | dict.fromkeys(_NO, "->"),
    "bidirected": dict.fromkeys(_YES, "<->") | dict.fromkeys(_NO, "->"),
    "dir": _WAYS,
    "direction": _WAYS,
    "dependency": {"-": "--"},  # Bayesys
}
_WORDS |= {"isdirected": _WORDS["directed"], "oriented": _WORDS["directed"]}
KIND_HEADINGS = frozenset({"type", "kind", "edge", "edgetype", "edgekind", "mark", "arrow", "interaction"})
END_PROPERTIES = (("sourceendpoint", "targetendpoint"), ("endpoint1", "endpoint2"))
_ENDS = dict.fromkeys(("line", "tail", "none"), "tail") | {"arrow": "arrow", "circle": "circle"}
_LIKE_AN_ARROW = re.compile(r"<?[-=]+>|<[-=]+|<>|~~|mutual|bi-directed|bi-?directional")
# A "direction" may also be bnlearn's share of resamples, or the sign of an effect.
_SHARE_OR_SIGN = re.compile(
    r"na|nan|[-+]?[\d.,]+(?:e[-+]?\d+)?|[-+]|pos|neg|positive|negative|up|down|(?:in|de)creas.*"
)
_NODE_PROPERTIES = ("observed", "latent", "unobserved", "nodetype")

#: The properties of an edge that `edge_mark` looks at, as `heading` spells them.
EDGE_PROPERTIES = frozenset(
    {*_WORDS, *KIND_HEADINGS, *sum(END_PROPERTIES, ()), "label", "arrowhead", "arrowtail"}
)


@lru_cache(maxsize=1024, typed=True)
def heading(text: Hashable) -> str:
    """Returns the name of a column or a property without its case and punctuation."""
    return re.sub(r"[\s_.#-]", "", str(text).lower())


def end_pairs(columns: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    """Yields the positions of each tail and head that these headings offer, the likeliest first."""
    headings = list(map(heading, columns))
    for ends in END_HEADINGS:
        if ends[0] in headings:
            tails, heads = ([at for at, title in enumerate(headings) if title == end] for end in ends)
            yield from itertools.product(tails, heads)


def end_columns(columns: Sequence[Hashable]) -> tuple[int, int] | None:
    """Returns the positions of the tail and the head, if these are the headings of a table of edges."""
    return next(end_pairs(columns), None)


def stated_mark(heading: str, value: str) -> str | None:
    """Returns what a property of an edge says of its kind, if anything. That may be none of `MARKS`."""
    value = value.lower()
    if value in MARKS or _LIKE_AN_ARROW.fullmatch(value):
        return value
    if heading not in _WORDS or not value or (_WORDS[heading] is _WAYS and _SHARE_OR_SIGN.fullmatch(value)):
        return None
    return _WORDS[heading].get(value, None if heading == "dependency" else value)


def mark_of_ends(first: str, second: str) -> str:
    """Returns the mark of an edge whose ends are each "tail", "arrow" or "circle"."""
    left = {"tail": "-", "arrow": "<", "circle": "o"}[first]
    return left + "-" + {"tail": "-", "arrow": ">", "circle": "o"}[second]


def drawn_mark(direction: str, tail: str = "", head: str = "") -> str:
    """Returns the mark of an edge that Graphviz draws with this `dir`, `arrowtail` and `arrowhead`."""
    shapes = {"none": "tail", "odot": "circle"}
    return mark_of_ends(
        shapes.get(tail.lower(), "arrow") if direction in ("back", "both") else "tail",
        shapes.get(head.lower(), "arrow") if direction in ("forward", "both") else "tail",
    )


def yfiles_mark(source: str, target: str) -> str:
    """Returns the mark of an edge that yEd draws with these shapes at its ends."""
    shapes = {"none": "tail", "circle": "circle", "transparent_circle": "circle"}
    return mark_of_ends(shapes.get(source, "arrow"), shapes.get(target, "arrow"))


def edge_mark(properties: Mapping[str, object], default: str = "->") -> str:
    """Returns the kind of an edge with these properties. A kind that is not understood is none of `MARKS`."""
    said = _said(properties, EDGE_PROPERTIES)
    for first, second in END_PROPERTIES:
        if said.get(first) or said.get(second):
            ends = [said.get(first) or "tail", said.get(second) or "arrow"]
            unknown = [end for end in ends if end not in _ENDS]
            return unknown[0] if unknown else mark_of_ends(*(_ENDS[end] for end in ends))
    direction = said.get("dir") or ("forward" if default in FORWARD else "none")
    if said.keys() & {"arrowhead", "arrowtail"} and direction in _WAYS:
        return drawn_mark(direction, said.get("arrowtail", ""), said.get("arrowhead", ""))
    # A label such as "--" may be a sign, so only words count there.
    stated = [
        mark
        for key, value in said.items()
        if (key != "label" or value.isalpha()) and (mark := stated_mark(key, value))
    ]
    return next((mark for mark in stated if mark not in FORWARD), "->" if stated else default)


def says_latent(properties: Mapping[str, object]) -> bool:
    """Tells whether a node's properties call it unobserved, as those of DoWhy, dagitty and Tetrad do."""
    said = _said(properties, _NODE_PROPERTIES)
    return (
        said.get("observed") in _NO
        or said.get("latent") in _YES
        or said.get("unobserved") in _YES
        or said.get("nodetype") == "latent"
    )


def _said(properties: Mapping[str, object], wanted: Container[str]) -> dict[str, str]:
    """Returns some properties as plain words. igraph gives NaN for a missing one, and pydot keeps quotes."""
    given = ((heading(key), value) for key, value in properties.items() if value is not None)
    words = {key: str(value).strip('" ').lower() for key, value in given if key in wanted}
    return {key: word for key, word in words.items() if word != "nan"}
