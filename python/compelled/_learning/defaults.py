"""Chooses the score, the penalty and the prior for a bare table. docs/scores.md gives the reasons."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from compelled._base.text import counted, listing, name
from compelled._core import score as core
from compelled._core.table import MIN_PAIR_SIZE
from compelled._errors import warn
from compelled._learning.bare_score import BareScore, Settings
from compelled._learning.pilot import pilot_edges
from compelled._learning.statistics import Report, Statistics
from compelled._tables.encoding import encode_judged
from compelled._tables.table import Table

# The equivalent sample sizes that BDeu may be given. Its fit changes little within a factor of 2.
_SAMPLE_SIZES = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)

# Misfit does not make a long table count as fewer rows than this. Below it, real tables lost their strong
# arrows along with their doubtful ones, and the share that were right rose no further.
_LEAST_ROWS = 300
# A short table can fit badly too, so its rows may always be divided by this.
_LEAST_LIMIT = 2.0

Edges = Sequence[tuple[int, int]]


def bare_score(table: Table, report: Report | None, *, beliefs: bool) -> BareScore:
    """Returns the score with which to search `table`, or with `beliefs` that for its posterior."""
    table._warn()
    statistics = Statistics(encode_judged(table), report)
    _warn_of_unseen_pairs(statistics)
    score = BareScore(statistics, _for_search(statistics))
    if beliefs:
        score = _for_beliefs(score)
    score._source, score._chosen = table, _in_words(score)
    return score


def _for_search(statistics: Statistics) -> Settings:
    columns = len(statistics.table.names)
    # Each variable has so many others with which to be correlated by chance.
    per_edge = math.log(max(1, columns - 1))
    if len(statistics.discrete) == columns:
        return Settings("discrete")
    return Settings("tabular" if _states_interact(statistics) else "additive", per_edge)


def _states_interact(statistics: Statistics) -> bool:
    """Tells whether a network of the discrete columns alone needs full tables of probabilities."""
    if len(statistics.discrete) < 3:
        return False
    counts = statistics.counts
    per_parameter = math.log(statistics.table.sample_size) / 2
    score = core.Score.penalised(counts.of(), per_parameter, 0.0, counts.row_weight)
    edges = pilot_edges(score, [statistics.table.names[x] for x in statistics.discrete])
    return core.interactions(counts.of(), edges, counts.row_weight) > 0


def _for_beliefs(search: BareScore) -> BareScore:
    """Fits the prior to the network that a search finds, which is empirical Bayes."""
    statistics, names = search._statistics, search._table.names
    with search._errors:
        edges = pilot_edges(search._core, names)
        row_weight = statistics.observed_share / _overdispersion(search, edges)
    settings = search._settings._replace(per_edge=0.0, row_weight=row_weight)
    if settings.term == "discrete":
        scores = (BareScore(statistics, settings._replace(equivalent_sample_size=s)) for s in _SAMPLE_SIZES)
        score = max(scores, key=lambda score: _total(score, edges))
    else:
        score = BareScore(statistics, settings)
    # Half an imaginary edge keeps the odds of a table of independent columns above 0.
    score._edge_odds = (len(edges) + 0.5) / (math.comb(len(names), 2) + 1)
    return score


def _overdispersion(score: BareScore, edges: Edges) -> float:
    """Returns how many times larger than chance the statistics are of effects that the model leaves out.

    Evidence of that size can come from the model's being wrong, so all evidence is divided by it.
    """
    statistics = score._statistics
    if score._settings.term == "discrete":
        counts = statistics.counts
        kinds = [[(counts.row_weight * g, freedom) for g, freedom in core.omitted_edges(counts.of(), edges)]]
    else:
        edge_tests = statistics.moments(None).omitted_edges(edges)
        counted_nodes = statistics.discrete if score._settings.term == "tabular" else ()
        kinds = [[test for node, test in enumerate(edge_tests) if node not in counted_nodes]]
        if statistics.table.covariance is None:
            kinds.append(statistics.design.omitted_products(edges))
    ratio = 1.0
    for tests in kinds:
        total, freedom = np.sum([(0.0, 0.0), *tests], axis=0)
        # Two standard deviations of the total are put down to chance.
        ratio *= max(1.0, float(total - 2 * math.sqrt(2 * freedom)) / max(1.0, freedom))
    return min(ratio, max(_LEAST_LIMIT, statistics.table.sample_size / _LEAST_ROWS))


def _total(score: BareScore, edges: Edges) -> float:
    parents: list[list[int]] = [[] for _ in score.variables]
    for parent, child in edges:
        parents[child].append(parent)
    return math.fsum(score._core.local(*family) for family in enumerate(parents))


def _warn_of_unseen_pairs(statistics: Statistics) -> None:
    if statistics.unseen_pairs is not None:
        names = statistics.table.names
        pairs = np.argwhere(np.triu(statistics.unseen_pairs)).tolist()
        warn(
            f"Fewer than {MIN_PAIR_SIZE:g} rows hold both columns of {counted(len(pairs), 'pair')}, so "
            f"the data cannot say whether they are linked, and they get no edge: "
            f"{listing(pairs, lambda pair: ' with '.join(name(names[x]) for x in pair), 4)}."
        )


def _in_words(score: BareScore) -> str:
    statistics, settings, table = score._statistics, score._settings, score._table
    size = settings.equivalent_sample_size
    parts = [
        {
            "discrete": "BIC of counts"
            if size is None
            else f"BDeu with an equivalent sample size of {size:g}",
            "additive": "BIC of an additive model",
            "tabular": "BIC of counts, with measurements additive given them",
        }[settings.term]
    ]
    if settings.term != "discrete" and table.covariance is None:
        widths = np.delete(statistics.design.widths(), statistics.discrete)
        if ranked := sum(statistics.design.ranked()):
            parts.append(f"normal scores for {counted(ranked, 'column')}")
        if curved := np.count_nonzero(widths > 1):
            parts.append(f"curves for {counted(int(curved), 'column')}")
    if statistics.pair_sizes is not None:
        parts.append("gaps estimated as missing at random")
    if settings.per_edge:
        parts.append(f"{settings.per_edge:.2g} nats more for each edge")
    if round(counting := table.sample_size * settings.row_weight) < round(table.sample_size):
        parts.append(f"rows counted as {counting:,.0f}")
    return "; ".join(parts)
