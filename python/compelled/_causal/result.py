"""The range of an effect, and what may be concluded from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from compelled._base.names import Node

if TYPE_CHECKING:
    import pandas as pd

#: What to adjust for, or None where there is no effect; the share, the estimate and its standard error.
Row = tuple[tuple[Node, ...] | None, float, float, float]

COLUMNS = ("adjust_for", "share", "estimate", "standard_error")


@dataclass(frozen=True, repr=False)
class EffectSize:
    """How much setting x changes y, as `effect_size` found it. `str()` says what may be concluded.

    Attributes:
        low: The least estimate across the members. For beliefs, the 2.5% quantile of the estimates.
        high: The greatest estimate, or the 97.5% quantile.
        mean: The mean estimate, weighted by members or by belief.
        interval: Spans the confidence interval of every adjustment. For beliefs, it is the central
            interval of their mixture. A fitted model has no error, so there it is `(low, high)`.
        identified: Whether all members have the same effect, whatever the parameters. For beliefs,
            whether that holds in classes with 95% of the belief.
        rows: The fewest rows that any estimate used, or None if none used rows.

    Examples:
        >>> table = compelled.Table.from_covariance([[1, 2], [2, 5]], 1000, ["x", "y"])
        >>> effect = compelled.effect_size([("x", "y")], "x", "y", table)
        >>> effect.low, effect.mean, effect.high, effect.identified
        (0.0, 1.0, 2.0, False)
    """

    __module__ = "compelled"

    low: float
    high: float
    mean: float
    interval: tuple[float, float]
    identified: bool
    rows: int | None
    _adjustments: tuple[Row, ...]
    _text: str

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each adjustment, the weightiest first.

        `adjust_for` is a frozenset of nodes, or None where x cannot cause y. `share` is the share of the
        members, or of the belief. The other columns are `estimate` and `standard_error`.
        """
        import pandas as pd

        rows = [(None if nodes is None else frozenset(nodes), *rest) for nodes, *rest in self._adjustments]
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        span = f"{self.mean:.3g}" if self.low == self.high else f"{self.low:.3g} to {self.high:.3g}"
        interval = "{:.3g} to {:.3g}".format(*self.interval)
        return f"<EffectSize: {span}, interval {interval}, {'' if self.identified else 'not '}identified>"
