"""Rankings and plans of experiments, as the frames and sets that classes and beliefs return."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from compelled import _core
from compelled._base.names import Names, Node
from compelled._base.text import counted, short_number
from compelled._errors import warn

if TYPE_CHECKING:
    import pandas as pd

#: Figures that agree to this many decimals tie, so that rounding errors do not order equal nodes.
_DECIMALS = 10


class _HugeCount(int):
    """An integer past the range of a float, which prints short so that its frame can be printed."""

    def __repr__(self) -> str:
        return short_number(int(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)


def ranked_outcomes(names: Names, networks: _core.Class) -> list[tuple[int, tuple[float, float, int, int]]]:
    """Returns the id of each node, best first, with what setting it would show.

    That is the bits, the mean share of members left, the most members left and the fewest edges directed.
    """
    with names.errors():
        found = _core.causal.outcomes(networks)
    return sorted(enumerate(found), key=lambda row: (-round(row[1][0], _DECIMALS), row[1][2], -row[1][3]))


def ranked_bits(names: Names, classes: Sequence[tuple[bytes, bytes, float]]) -> list[tuple[int, float]]:
    """Returns the id of each node, best first, with its bits averaged over packed classes."""
    with names.errors():
        bits = _core.causal.mean_bits(len(names), classes)
    return sorted(enumerate(bits), key=lambda row: -round(row[1], _DECIMALS))


def ranking(names: Names, networks: _core.Class, size: int) -> pd.DataFrame:
    """Returns what setting each node would show of a class with `size` members."""
    ranked = ranked_outcomes(names, networks)
    found: list[tuple[Any, ...]] = [row for _, row in ranked]
    bits, shares, worst, directed = ([row[i] for row in found] for i in range(4))
    if size > sys.float_info.max:
        expected: list[Any] = [_HugeCount(size * Fraction(share)) for share in shares]
        worst, kinds = [_HugeCount(count) for count in worst], ["object", "object"]
    else:
        expected = [size * share for share in shares]
        kinds = ["float64", "int64" if size < 2**63 else "object"]
    reversible = networks.reversible_count()
    return _frame(
        names,
        [node for node, _ in ranked],
        bits=(bits, "float64"),
        expected_members=(expected, kinds[0]),
        worst_members=(worst, kinds[1]),
        worst_open_edges=([reversible - count for count in directed], "int64"),
    )


def mean_ranking(names: Names, classes: Sequence[tuple[bytes, bytes, float]]) -> pd.DataFrame:
    """Returns the bits of each node, averaged over the packed classes of some beliefs."""
    ranked = ranked_bits(names, classes)
    return _frame(names, [node for node, _ in ranked], bits=([bits for _, bits in ranked], "float64"))


def plan(names: Names, networks: _core.Class, together: bool) -> list[frozenset[Node]]:
    """Returns experiments that cut every reversible edge."""
    experiments, is_shortest = _core.causal.plan(networks, bool(together))
    if not is_shortest:
        warn(
            f"This plan of {counted(len(experiments), 'experiment')} settles every arrow, but the "
            "knowledge makes it too hard to prove that none is shorter."
        )
    return [frozenset(names.nodes[node] for node in ids) for ids in experiments]


def _frame(names: Names, order: list[int], **columns: tuple[list[Any], str]) -> pd.DataFrame:
    import pandas as pd

    # pandas would turn the 1 among [1, 2.5] into 1.0, and tuples into levels.
    mixed = len(set(map(type, names.nodes))) != 1
    nodes = [names.nodes[i] for i in order]
    index = pd.Index(nodes, dtype=object if mixed else None, name="node", tupleize_cols=False)
    series = {title: pd.Series(values, dtype=kind) for title, (values, kind) in columns.items()}
    return pd.DataFrame(series).set_axis(index)
