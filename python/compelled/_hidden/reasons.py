"""What the marks of a PAG claim and why they hold, in plain English."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from compelled._base.names import Edge, Node
from compelled._base.reasons import numbered
from compelled._base.text import name
from compelled._classes.explanation import Explanation
from compelled._hidden.edges import PagEdge, spelled

_CLAIMS = {
    "-->": "{x} causes {y}, perhaps through other variables.",
    "o->": "{y} does not cause {x}. Either {x} causes {y}, or they have a hidden common cause, or both.",
    "o-o": "either may cause the other, and they may have a hidden common cause. No independence tells.",
    "<->": "neither causes the other. They have a hidden common cause, or are linked by several.",
}

_FLAWS = {
    "cycle": "{edge} leads round a cycle of causes",
    "almost-cycle": "{edge} says that {x} does not cause {y}, but other edges say that it does",
    "circles": "the circles at and near {edge} cannot be filled without a cycle or a new v-structure",
    "not-maximal": "no edge joins {x} and {y}, but the edges between them leave no set that separates them",
}


class MarkStep(NamedTuple):
    """The reason for the mark at the second node of `end`. `MarkRule` in the core says what `via` holds."""

    end: Edge
    mark: str
    rule: str
    via: Sequence[Node]
    because: Sequence[Edge]


#: Spells the edge from one node to another.
Speller = Callable[[Node, Node], str]


def explanation(
    edge: PagEdge, steps: Sequence[MarkStep], witness: Sequence[Node], between: Speller
) -> Explanation:
    """Returns the argument for `edge`. `witness` holds the node that makes it visible, if one does."""
    x, kind, y = edge
    lines = [f"{spelled(edge)}: " + _CLAIMS[kind].format(x=name(x), y=name(y))]
    lines += numbered([_reason(step, between) for step in steps])
    if kind == "o->":
        lines.append(f"The circle at {name(x)} stays, since no independence shows whether it is a cause.")
    elif witness:
        lines.append(
            f"The edge is visible: the two have no hidden common cause, since with one, no set would "
            f"separate {name(witness[0])} and {name(y)}."
        )
    elif kind == "-->":
        lines.append("The edge is not visible: the two may also have a hidden common cause.")
    if any("v-structure" in step.rule or step.rule in ("avoids-both", "ancestor") for step in steps):
        lines.append(
            "A v-structure is two arrowheads that meet at a node and come from nodes with no edge between "
            "them. It shows in the data, whatever is hidden."
        )
    own = [step for step in steps if set(step.end) == {x, y} and step.rule != "opposite-tail"]
    # A tail is the stronger claim, so its rule is the edge's.
    main = max(own, key=lambda step: step.mark == "tail", default=None)
    rule, because = (main.rule, tuple(main.because)) if main else ("open", ())
    return Explanation((x, y), kind, rule, because, (), "\n".join(lines))


def _reason(step: MarkStep, between: Speller) -> str:
    (x, y), via = step.end, step.via
    claim = f"{name(y)} {'causes' if step.mark == 'tail' else 'does not cause'} {name(x)}"
    match step.rule:
        case "v-structure":
            why = f"{between(x, y)} and {between(via[0], y)} are a v-structure, as {_apart(x, via[0])}"
        case "avoids-v-structure":
            why = f"or else it would make a new v-structure with {between(via[0], y)}, as {_apart(via[0], x)}"
        case "opposite-tail":
            why = "since it is its effect"
        case "avoids-cycle":
            why = f"that would contradict {between(x, via[0])} and {between(via[0], y)}"
        case "avoids-both":
            why = (
                f"it causes neither {name(via[0])} nor {name(via[1])}, but {name(x)} causes at least one of "
                "them, as the three are no v-structure"
            )
        case "discriminating-path":
            start, middle, end = map(name, via)
            held = "every" if step.mark == "tail" else "no"
            why = f"{middle} is in {held} set that separates {start} and {end} (a discriminating path)"
        case "ancestor" if len(via) == 1:
            why = f"{between(y, via[0])} starts a chain of causes that leads there"
        case "ancestor":
            why = (
                f"it causes {name(via[0])} or {name(via[1])}, as the three are no v-structure, and either "
                "way a chain of causes leads there"
            )
        case _:
            why = "this rests on knowledge or an experiment, and no independence shows it"
    return f"{claim}{', ' if why.startswith(('or else', 'since')) else ': '}{why}."


def _apart(a: Node, b: Node) -> str:
    return f"no edge joins {name(a)} and {name(b)}"


def flaw_text(kind: str, x: Node, y: Node, between: Speller) -> str:
    """Says why marks fit no ancestral graph."""
    edge = "" if kind == "not-maximal" else between(x, y)
    return f"These marks fit no ancestral graph: {_FLAWS[kind].format(edge=edge, x=name(x), y=name(y))}."
