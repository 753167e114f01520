"""The steps that compel an arrow, in plain English. Explanations and contradictions both list them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from compelled._base.text import arrow, collider, name

Edge = tuple[Any, Any]

#: A compelled arrow, the rule that compels it, and the arrows that the rule starts from.
Step = tuple[Edge, str, Sequence[Edge]]

# Longer chains are cut in the middle.
_MOST_STEPS = 30


def argument(steps: Sequence[Step], ground: Callable[[Edge], str | None] = lambda _: None) -> str:
    """Numbers the reason for the first arrow, then the reasons for that reason.

    `ground` names the piece of knowledge that fixed an arrow, where that is known.
    """
    lines = numbered([_reason(*step, ground) for step in steps])
    if any(step[1] in ("v-structure", "avoids-v-structure", "avoids-both") for step in steps):
        lines.append(
            "A v-structure is two arrows that meet at a node and come from nodes with no edge between "
            "them. It shows in the data, so equivalent networks can neither gain nor lose one."
        )
    return "\n".join(lines)


def numbered(lines: Sequence[str]) -> list[str]:
    shown = [f"  {number}. {line}" for number, line in enumerate(lines, 1)]
    if len(shown) > _MOST_STEPS:
        kept = _MOST_STEPS // 2 - 1
        shown[kept:-kept] = [f"  ... {len(lines) - 2 * kept:,} more steps ..."]
    return shown


def _reason(edge: Edge, rule: str, because: Sequence[Edge], ground: Callable[[Edge], str | None]) -> str:
    x, y = edge
    if rule == "knowledge" and (piece := ground(edge)):
        return f"{arrow(edge)} is fixed by the knowledge that {piece}."
    if rule == "knowledge":
        return f"{arrow(edge)} is fixed by the knowledge or the experiments that were given."
    if rule == "experiment":
        return f"{arrow(edge)} is fixed by an experiment that set one of its ends and not the other."
    w, v = because[0]
    if rule == "v-structure":
        return f"{arrow(edge)} is part of the v-structure {collider((x, y, w))}: {_apart(x, w)}."
    premises = " and ".join(map(arrow, because))
    start = f"{arrow(edge)} follows from {premises}: turning it would make"
    if rule == "avoids-v-structure":
        return f"{start} the new v-structure {collider((w, x, y))}, as {_apart(w, y)}."
    if rule == "avoids-cycle":
        return f"{start} the cycle {arrow((x, v))} -> {arrow((y, x))}."
    # Meek's rule 3 has two arrows into y, and rule 4 a path to y.
    other = because[1][0] if v == y else y
    return f"{start} either a cycle or the new v-structure {collider((w, x, other))}, as {_apart(w, other)}."


def _apart(a: Any, b: Any) -> str:
    return f"no edge joins {name(a)} and {name(b)}"
