"""One graph that sums up beliefs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compelled._base.names import Edge, Node
from compelled._errors import CycleError
from compelled._graphs.graphs import Dag, Pdag

# A direction is in doubt unless it is this many times as probable as the other.
_CLEAR_ODDS = 2

# Probabilities are compared to so many decimals, so that rounding errors decide nothing.
_DECIMALS = 9


def consensus_graph(
    nodes: Sequence[Node], rows: Iterable[tuple[Node, Node, float, float, float]], threshold: float
) -> Pdag:
    """Returns the graph that `Beliefs.consensus` describes. The rows hold both orders of each pair."""
    figures = {(x, y): [round(figure, _DECIMALS) for figure in row] for x, y, *row in rows}
    least = round(threshold, _DECIMALS)
    edges: list[Edge] = []
    arrows: dict[Edge, float] = {}
    seen = set()
    for (x, y), (along, compelled, adjacent) in figures.items():
        seen.add((x, y))
        if adjacent < least or adjacent == 0:
            continue
        if (y, x) not in seen:
            edges.append((x, y))
        odds_met = round(along - _CLEAR_ODDS * figures[y, x][0], _DECIMALS - 1) >= 0
        if along >= least and odds_met and compelled > adjacent / 2:
            arrows[x, y] = along
    while cycle := _cycle(arrows):
        weakest = min(arrows[edge] for edge in cycle)
        arrows = {edge: p for edge, p in arrows.items() if p > weakest or edge not in cycle}
    return Pdag(
        list(arrows), [(x, y) for x, y in edges if (x, y) not in arrows and (y, x) not in arrows], nodes
    )


def _cycle(arrows: Iterable[Edge]) -> set[Edge]:
    """Returns the arrows of some cycle, or none."""
    try:
        Dag(list(arrows))
    except CycleError as error:
        return set(zip(error.cycle, [*error.cycle[1:], error.cycle[0]], strict=True))
    return set()
