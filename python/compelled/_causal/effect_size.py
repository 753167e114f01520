"""How large an effect is, across the members of a class or the classes of some beliefs.

The core groups the networks by what must be adjusted for. A source gives an estimate for each group, and
`summary` puts them together. This is IDA (Maathuis, Kalisch and Bühlmann 2009), with optimal adjustment
sets and exact weights.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from compelled import _core
from compelled._base.names import Node
from compelled._base.options import real_number, seed_value
from compelled._base.text import listing, name
from compelled._causal.estimate import Adjustment, Estimate, Source
from compelled._causal.from_model import model_source
from compelled._causal.from_rows import table_source
from compelled._causal.question import Question, ask
from compelled._causal.result import EffectSize
from compelled._causal.summary import Findings, summarise
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, DataError, warn
from compelled._graphs.graphs import GraphLike
from compelled._posterior.beliefs import Beliefs
from compelled._tables.table import checked_dataset

#: The belief in classes that identify an effect, from which it counts as identified.
_IDENTIFIED = 0.95
#: Trouble in networks with less belief than this moves no 95% interval much, so is told and not raised.
_NEGLIGIBLE = 0.01
#: The most adjustments that are estimated for beliefs. A sample of these moves a share by 0.01 or so.
_MOST_ESTIMATES = 2000

#: A group of networks: how to adjust, None for no effect, or why it cannot be done; and its weight.
Group = tuple[Adjustment | DataError | None, float]


def effect_size(
    networks: GraphLike | Beliefs,
    x: Node,
    y: Node,
    data: Any = None,
    *,
    contrast: Sequence[Any] | None = None,
    outcome: Any = None,
    level: float = 0.95,
    seed: int | None = 0,
) -> EffectSize:
    """Returns how much setting x would change y, in each network that may be true.

    The effect is in the data's own units. It is on the mean of a continuous y, or on the probability of one
    state of a discrete y. It assumes that the networks lack no common cause. It never adjusts for a latent
    node, and uses only the rows that have the columns it needs, and in which nothing but x was set.

    Args:
        networks: `Beliefs`, or a graph, which stands for its class. `extensions(dag)` trusts every arrow.
        x: The node to set.
        y: The node to watch.
        data: Any table. Leave it out for a fitted pgmpy model, or its class, to get exact effects.
        contrast: The values (from, to) of x. By default a continuous x rises by one unit, and an x with two
            states goes from the first to the second, in their declared or else sorted order.
        outcome: The state of a discrete y. With two states it defaults to the later.
        level: The coverage of the interval.
        seed: Picks the adjustments to estimate, where beliefs call for more than 2,000.

    Returns:
        The range of the effect, with an interval. Print it to see what may be concluded.

    Raises:
        DataError: A state is unknown or not given, a column that is needed is absent or latent, or the data
            holds nothing to compare. Where the effect must be extrapolated, this warns.
        CompelledError: x and y are the same node.
        LimitError: The members call for too many adjustments, or the model is too dense for exact inference.

    Examples:
        >>> networks = compelled.read("examples/lawn.bif")
        >>> effect = compelled.effect_size(networks, "rain", "wet_grass", "examples/lawn.csv")
        >>> round(effect.low, 2), round(effect.high, 2), effect.identified
        (0.51, 0.58, False)

    References:
        Maathuis, Kalisch and Bühlmann (2009), "Estimating High-Dimensional Intervention Effects from
        Observational Data". Witte, Henckel, Maathuis and Didelez (2020), "On Efficient Adjustment in
        Causal Graphs".
    """
    level, seed = real_number("level", level), seed_value(seed)
    if not 0 < level < 1:
        raise CompelledError(f"level must lie between 0 and 1, as 0.95 does, not {level:g}.")
    of_beliefs = isinstance(networks, Beliefs)
    ours: Beliefs | EquivalenceClass = networks if of_beliefs else equivalence_class(networks)
    pair = ours._names.cause_and_effect(x, y)
    source = _source(ours, x, data)
    question = checked_question(source, x, y, contrast, outcome)

    groups, identified = _groups(ours, pair, source)
    if of_beliefs:
        groups = _thinned(groups, seed)
    estimates, shares, doubts = _estimates(groups, question, source, _NEGLIGIBLE if of_beliefs else 0.0)
    findings = Findings(
        question, estimates, shares, identified >= _IDENTIFIED - 1e-9, of_beliefs, level, source.rows, doubts
    )
    return summarise(findings)


def checked_question(source: Source, x: Node, y: Node, contrast: Any, outcome: Any) -> Question:
    """Returns the question, if the source has numbers for x and y and knows the states that are named."""
    if lack := source.lack(x) or source.lack(y):
        raise DataError(lack)
    return ask(x, y, source.labels(x), source.labels(y), contrast, outcome)


def _source(networks: Beliefs | EquivalenceClass, x: Node, data: Any) -> Source:
    if data is not None:
        return table_source(checked_dataset(data), x)
    if isinstance(networks, Beliefs) or not networks._states._cpds:
        raise DataError("An effect needs numbers. Give a table as data, or a pgmpy model that has its CPDs.")
    return model_source(networks, networks._states._cpds)


def _groups(
    networks: Beliefs | EquivalenceClass, pair: tuple[int, int], source: Source
) -> tuple[list[Group], float]:
    """Returns the groups of networks, and the weight of the classes in which all members agree."""
    nodes = networks.nodes
    latents = set(() if isinstance(networks, Beliefs) else networks.latents)
    lacks = {i: f"{name(z)} is latent." if z in latents else source.lack(z) for i, z in enumerate(nodes)}
    hidden = [i for i, lack in lacks.items() if lack]
    core = networks._parts if isinstance(networks, Beliefs) else networks._core
    with networks._names.errors():
        found, identified = _core.causal.adjustments(len(nodes), core, pair, hidden)
        if isinstance(networks, Beliefs) and networks._subclasses:
            # Odds for single arrows weigh the members of a class, but identify nothing.
            identified = _core.causal.adjustments(len(nodes), networks._classes, pair, hidden)[1]

    def confounded(needed: list[int]) -> DataError:
        x, y = (name(nodes[i]) for i in pair)
        start = "The" if len(found) == 1 else "In some of these networks, the"
        missing = listing([nodes[i] for i in needed], name)
        message = f"{start} effect of {x} on {y} must be adjusted for {missing}, and no other set will do. "
        return DataError(message + (lacks[needed[0]] or ""))

    groups: list[Group] = []
    for sets, needed, parents, share in found:
        if sets is not None:
            groups.append((Adjustment(*(tuple(nodes[i] for i in ids) for ids in (*sets, parents))), share))
        else:
            groups.append((confounded(needed) if needed else None, share))
    return groups, identified


def _thinned(groups: list[Group], seed: int) -> list[Group]:
    """Keeps the weighty groups as they are, and lets a systematic sample stand for the rest."""
    if len(groups) <= _MOST_ESTIMATES:
        return groups
    step = 1 / _MOST_ESTIMATES
    light = [group for group in groups if group[1] < step]
    ends = np.cumsum([share for _, share in light])
    count = max(1, int(ends[-1] / step))
    marks = (np.arange(count) + np.random.default_rng(seed).random()) / count * ends[-1]
    drawn = [(light[position][0], ends[-1] / count) for position in np.searchsorted(ends, marks)]
    return [group for group in groups if group[1] >= step] + drawn


def _estimates(
    groups: list[Group], question: Question, source: Source, negligible: float
) -> tuple[list[Estimate], Any, list[str]]:
    """Returns the distinct estimates, their shares and the doubts about them, of which it warns."""
    shares: dict[Estimate, float] = defaultdict(float)
    failed, doubted, failures = 0.0, 0.0, []
    for adjustment, share in sorted(groups, key=lambda group: -group[1]):
        try:
            if isinstance(adjustment, DataError):
                raise adjustment
            estimate = Estimate(None, 0.0) if adjustment is None else source.estimate(question, adjustment)
        except DataError as error:
            failed += share
            failures.append(error)
            if failed >= negligible:
                raise failures[0] from None
        else:
            shares[estimate] += share
            doubted += share * bool(estimate.doubts)
    estimates = sorted(shares, key=lambda estimate: -shares[estimate])
    doubts = next((list(estimate.doubts) for estimate in estimates if estimate.doubts), [])
    if doubts and doubted >= negligible:
        warn(" ".join(doubts))
    elif doubts:
        doubts = [
            f"In networks with under {negligible:.0%} of the belief, the data is too thin to be sure of it."
        ]
    used, lost = next(((e.rows, e.incomplete) for e in estimates if e.rows), (0, 0))
    if lost > used:
        warn(f"Missing values leave only {used:,} of {used + lost:,} rows for this effect.")
    if failures:
        doubts.append(
            f"Networks with under {negligible:.0%} of the belief gave no estimate, and are left out."
        )
    weights = np.array([shares[estimate] for estimate in estimates])
    return estimates, weights / weights.sum(), doubts
