"""The reason for an edge's label, in plain English."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from typing import Any

from compelled._base.reasons import Edge, Step, argument, numbered
from compelled._base.text import arrow, name


@dataclass(frozen=True)
class Explanation:
    """Why an edge is compelled, or how it can be turned. `str()` gives the whole argument.

    Attributes:
        edge: The edge, as it points in `member()`.
        label: "compelled" or "reversible".
        rule: "v-structure", "avoids-v-structure" (Meek's rule 1), "avoids-cycle" (rule 2),
            "avoids-both" (rules 3 and 4), "knowledge" or "reversible".
        because: The other compelled edges that force this one.
        reversals: For a reversible edge, covered reversals that turn it in `member()`, itself last.

    For an edge of a `Pag`, the label is its kind, such as "o->". The rule is that of its tail, or else of
    an arrowhead, and may also be "discriminating-path", "ancestor" or "open".

    Examples:
        >>> networks = compelled.equivalence_class([("rain", "wet"), ("hose", "wet"), ("wet", "slip")])
        >>> why = networks.explain("wet", "slip")
        >>> why.label, why.rule, why.because
        ('compelled', 'avoids-v-structure', (('rain', 'wet'),))

    References:
        Meek (1995) for the rules, and Chickering (1995), Theorem 2, for the reversals.
    """

    __module__ = "compelled"

    edge: Edge
    label: str
    rule: str
    because: tuple[Edge, ...]
    reversals: tuple[Edge, ...] = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._text)


def explain_compelled(
    steps: Sequence[Step], ground: Callable[[Edge], str | None], revealed: Container[Edge]
) -> Explanation:
    """`revealed` holds the arrows that an experiment fixed, which the core takes for knowledge."""
    edge, rule, because = steps[0]
    scope = " that agrees with what is known" if any(step[1] == "knowledge" for step in steps) else ""
    text = f"{arrow(edge)} is compelled: it points this way in every equivalent network{scope}.\n"
    steps = [(e, "experiment" if r == "knowledge" and e in revealed else r, why) for e, r, why in steps]
    return Explanation(edge, "compelled", rule, tuple(because), (), text + argument(steps, ground))


def explain_reversible(reversals: Sequence[Edge]) -> Explanation:
    x, y = edge = reversals[-1]
    lines = [f"{arrow(edge)} is reversible: a network with {arrow((y, x))} fits any data just as well."]
    if len(reversals) == 1:
        lines.append(f"It can be turned on its own, since {_same_parents(edge)}.")
    else:
        lines.append(
            "An arrow can be turned when its two ends have the same parents, apart from that arrow. "
            "This holds for each of these in turn:"
        )
        lines += numbered([f"Turn {arrow((a, b))} into {arrow((b, a))}." for a, b in reversals])
    return Explanation(edge, "reversible", "reversible", (), tuple(reversals), "\n".join(lines))


def _same_parents(edge: Edge) -> str:
    return f"{name(edge[0])} and {name(edge[1])} have the same parents, apart from this arrow"
