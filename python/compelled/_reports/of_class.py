"""What the page says of a class, and of a partially directed graph that has none."""

from __future__ import annotations

from fractions import Fraction

from compelled._base.names import Edge
from compelled._base.text import counted, name, short_number
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._classes.experiments import ranked_outcomes
from compelled._errors import LimitError
from compelled._graphs.graphs import Pdag
from compelled._reports.answer import (
    MOST_EXPERIMENTS,
    NO_HIDDEN_CAUSE,
    Answer,
    EdgeRow,
    Experiments,
    are,
    paragraphs,
    verdict_grades,
)

# Of a longer chain of reversals, the picture marks only the last so many.
_MOST_MARKED = 30

_GISTS = {
    "v-structure": "part of a v-structure",
    "avoids-v-structure": "turning it makes a v-structure",
    "avoids-cycle": "turning it makes a cycle",
    "avoids-both": "turning it makes a cycle or a v-structure",
    "knowledge": "known, or shown by an experiment",
}
_KEY = (
    "Equivalent networks fit any data equally well. A compelled arrow points the same way in all of them, "
    "and a reversible edge does not."
)
_SHARE = (
    " The share is the part of those networks in which the edge runs from the first name to the second. It "
    "does not say how sure the edge itself is."
)
_LEARNED = "This is the best fit that was found. Others may fit nearly as well, so any edge may be wrong."
_KINSHIP = "Direct or through others. Definite holds in every equivalent network, and possible in some."


def class_answer(networks: EquivalenceClass) -> Answer:
    """Returns the answer for a class. If its members are too hard to count, it has no shares."""
    edges = networks.member().edges
    try:
        size, shares = networks.size(), [[part / whole] for part, whole in networks._shares()]
    except LimitError:
        size, shares = None, [[] for _ in edges]
    rows = [_row(networks, edge, share) for edge, share in zip(edges, shares, strict=True)]
    experiments = _experiments(networks)
    summary = _summary(networks, size)
    if experiments.rows:
        summary.append(f"No experiment would tell more than setting {name(experiments.rows[0][0])}.")
    return Answer(
        summary=summary,
        caveat=f"{_LEARNED} {NO_HIDDEN_CAUSE}" if networks.provenance else NO_HIDDEN_CAUSE,
        edges=sorted(rows, key=lambda row: row.verdict),
        figures=[] if size is None else ["Share"],
        key=_KEY if size is None else _KEY + _SHARE,
        experiments=experiments,
        effects=verdict_grades(networks._core.effects, len(networks.nodes)),
        kinship=_KINSHIP,
    )


def drawing_answer(graph: Pdag, fault: str) -> Answer:
    """Returns the answer for a graph that no DAG fits, as is common in another tool's output."""
    why = ["It is shown as it was given.", fault]
    kinds = ("→", "directed", graph.directed), ("—", "undirected", graph.undirected)
    return Answer(
        summary=[
            f"This graph of {counted(len(graph.nodes), 'variable')} has "
            f"{counted(len(graph.directed), 'arrow')} and {counted(len(graph.undirected), 'line')}.",
            "No network fits it, so it cannot say which arrows are compelled.",
        ],
        caveat=fault,
        edges=[
            EdgeRow(x, sign, y, kind, [], "as given", why) for sign, kind, edges in kinds for x, y in edges
        ],
        figures=[],
        key="The edges are as they were given.",
        experiments=Experiments("Experiments cannot be ranked, since no network fits this graph."),
        effects=None,
    )


def _row(networks: EquivalenceClass, edge: Edge, share: list[float]) -> EdgeRow:
    (x, y), why = edge, networks.explain(*edge)
    if why.label == "compelled":
        return EdgeRow(x, "→", y, why.label, share, _GISTS[why.rule], paragraphs(why), why.because)
    before = why.reversals[:-1]
    gist = f"turns after {counted(len(before), 'other')}" if before else "turns on its own"
    return EdgeRow(x, "—", y, why.label, share, gist, paragraphs(why), before[-_MOST_MARKED:])


def _summary(networks: EquivalenceClass, size: int | None) -> list[str]:
    fixed, free = len(networks.compelled_edges), len(networks.reversible_edges)
    opening = (
        f"This network has {counted(len(networks.nodes), 'variable')} and {counted(fixed + free, 'edge')}."
    )
    if not fixed + free:
        return [opening]
    known = " and agree with what is known" if networks._known else ""
    if not free:
        against = ", or go against what is known" if known else ""
        return [
            opening,
            f"Every arrow is compelled: turning one would change what the network implies{against}.",
        ]
    count = "many" if size is None else short_number(size)
    return [
        opening,
        f"It is one of {count} equivalent networks, which fit any data equally well{known}.",
        f"{are(fixed, 'arrow is', 'arrows are')} compelled: the same in all of them."
        if fixed
        else "No arrow is the same in all of them.",
        f"{are(free, 'edge is', 'edges are')} reversible: observation alone cannot tell the direction.",
    ]


def _experiments(networks: EquivalenceClass) -> Experiments:
    if not (free := len(networks.reversible_edges)):
        return Experiments("No direction is left open, so no experiment is needed to settle one.")
    try:
        size, best = networks.size(), ranked_outcomes(networks._names, networks._core)[:MOST_EXPERIMENTS]
    except LimitError as error:
        return Experiments(f"Experiments could not be ranked. {error}")
    return Experiments(
        "Setting a variable, as in a randomised trial, shows which way each of its edges points, and others "
        f"may follow. Now there are {short_number(size)} networks and {counted(free, 'open edge')}. "
        "Each bit of information halves the networks.",
        ["Bits gained", "Networks left, on average", "Open edges left, at worst"],
        [
            (networks.nodes[node], [f"{bits:.2f}", _mean(size * Fraction(share)), f"{free - directed:,}"])
            for node, (bits, share, _, directed) in best
            if bits > 0
        ],
    )


def _mean(count: Fraction) -> str:
    return f"{float(count):.1f}" if count < 100 else short_number(round(count))
