"""From the weighted estimates of an effect to its range, its interval and a sentence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from compelled._base.text import counted, listing, name
from compelled._causal.estimate import Estimate, Floats
from compelled._causal.question import Question
from compelled._causal.result import EffectSize

#: For beliefs, the share beyond each of `low` and `high`.
_TAIL = 0.025
#: Enough halvings to exhaust the digits of a float.
_BISECTIONS = 64


class Findings(NamedTuple):
    """The estimates of one effect, each with a share. The shares sum to 1, and the largest comes first."""

    question: Question
    estimates: Sequence[Estimate]
    shares: Floats
    identified: bool
    of_beliefs: bool
    level: float
    #: The rows of the table, or None for a fitted model.
    rows: int | None
    doubts: Sequence[str]


def summarise(findings: Findings) -> EffectSize:
    estimates, shares, tail = findings.estimates, findings.shares, (1 - findings.level) / 2
    values, errors, freedoms = np.array([(e.value, e.error, e.freedom) for e in estimates]).T
    # Student's t is normal long before 1e9 degrees of freedom, and not defined for infinitely many.
    margins = -stdtrit(np.clip(freedoms, 1, 1e9), tail) * errors
    if findings.of_beliefs:
        order = np.argsort(values)
        low, high = values[order][np.searchsorted(np.cumsum(shares[order]), [_TAIL, 1 - _TAIL])]
        spreads = margins / -ndtri(tail)
        start = _mixture_quantile(values, spreads, shares, tail)
        end = -_mixture_quantile(-values, spreads, shares, tail)
    else:
        low, high, start, end = values.min(), values.max(), (values - margins).min(), (values + margins).max()
    mean = np.clip(shares @ values, values.min(), values.max())
    rows = min((estimate.rows for estimate in estimates if estimate.rows is not None), default=None)
    table = tuple((e.adjusted, float(s), e.value, e.error) for e, s in zip(estimates, shares, strict=True))
    # Adding 0.0 turns -0.0 into 0.0.
    low, high, mean, start, end = (float(figure) + 0.0 for figure in (low, high, mean, start, end))
    text = " ".join([_conclusion(findings, low, high, mean, (start, end)), *_remarks(findings, rows)])
    return EffectSize(low, high, mean, (start, end), findings.identified, rows, table, text)


def _mixture_quantile(means: Floats, spreads: Floats, shares: Floats, chance: float) -> float:
    """Returns a quantile of a mixture of normal distributions, some of which are single points."""
    points = spreads == 0
    divisors = np.where(points, 1.0, spreads)

    def below(value: float) -> float:
        return float(shares @ np.where(points, means <= value, ndtr((value - means) / divisors)))

    own = means + ndtri(chance) * spreads
    start, end = own.min(), own.max()
    for _ in range(_BISECTIONS):
        middle = (start + end) / 2
        start, end = (start, middle) if below(middle) >= chance else (middle, end)
    reached = means[points & (start <= means) & (means <= end)]
    return float(reached[0] if len(reached) else end)


def _conclusion(findings: Findings, low: float, high: float, mean: float, interval: Sequence[float]) -> str:
    question, estimates = findings.question, findings.estimates
    x, y = name(question.x), name(question.y)
    none = sum(share for e, share in zip(estimates, findings.shares, strict=True) if e.adjusted is None)
    if all(estimate.adjusted is None for estimate in estimates):
        return f"{x} cannot cause {y} in any of these networks, so its effect is 0."
    claim = f"{question.action} changes {question.target} by"
    within = ""
    if findings.rows is not None:
        within = f" ({100 * findings.level:g}% interval {_figure(interval[0])} to {_figure(interval[1])})"
    if findings.of_beliefs:
        text = f"Averaged over the networks, {claim} {_figure(mean)}{within}."
        if none >= 0.005:
            text += f" The belief that {x} does not cause {y} at all is {_percent(none)}."
        if not findings.identified:
            text += (
                " Some equivalent networks give other values. More rows of the same kind cannot settle that."
            )
        return text
    claim = claim[0].upper() + claim[1:]
    if findings.identified:
        adjusted = estimates[0].adjusted
        how = f", adjusting for {listing(adjusted, name)}" if adjusted else ""
        doubt = (
            " The data cannot tell that from no effect." if within and interval[0] < 0 < interval[1] else ""
        )
        return f"{claim} {_figure(mean)}{within}{how}.{doubt}"
    text = (
        f"{claim} between {_figure(low)} and {_figure(high)}{within}, depending on which of the equivalent "
        "networks is true. Only knowledge or an experiment can tell."
    )
    return text + (f" In {_percent(none)} of them {x} does not cause {y}." if none else "")


def _remarks(findings: Findings, rows: int | None) -> list[str]:
    remarks = list(findings.doubts)
    if sum(share for e, share in zip(findings.estimates, findings.shares, strict=True) if e.curved) >= _TAIL:
        remarks.append("The relation is curved, so this is an average slope. A contrast follows the curve.")
    if rows is not None and findings.rows is not None and rows < findings.rows:
        varies = any(estimate.rows not in (None, rows) for estimate in findings.estimates)
        remarks.append(f"This uses {'at least ' * varies}{rows:,} of the {counted(findings.rows, 'row')}.")
    return remarks


def _figure(value: float) -> str:
    return f"{value:+,.0f}" if 100 <= abs(value) < 1e15 else f"{value:+.3g}" if value else "0"


def _percent(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if share > 0.995 else f"{share:.0%}"
