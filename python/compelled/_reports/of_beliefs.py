"""What the page says of beliefs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from compelled._base.names import Edge, Node
from compelled._base.text import arrow, counted, listing, name
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._classes.experiments import ranked_bits
from compelled._classes.explanation import Explanation
from compelled._errors import LimitError
from compelled._pictures.diagram import percent
from compelled._posterior.beliefs import Beliefs, Packed
from compelled._reports.answer import (
    MOST_EXPERIMENTS,
    NO_HIDDEN_CAUSE,
    Answer,
    EdgeRow,
    Experiments,
    are,
    paragraphs,
)

# The beliefs from which the page calls a thing well supported, and likely.
_SURE, _LIKELY = 0.9, 0.5
# A less probable cause is not listed at a node, and an experiment that gains fewer bits is not advised.
_LEAST_CAUSE, _LEAST_BITS = 0.05, 0.005
# A rarer case would round to 0%.
_LEAST_CASE = 0.005
# The reason for an edge is sought in so many of the most probable classes.
_MOST_CLASSES = 30
_MOST_NAMED = 4
# Paths among so many pairs of nodes, summed over the classes, take about a second to count. The least
# sample of classes has a standard error of at most 0.016.
_MOST_PAIRS, _LEAST_SAMPLE = 10_000_000, 1_000

_SUPPORTED, _OPEN = "well supported", "direction uncertain"
_PROBABLE, _DOUBTFUL = "likely edge", "doubtful edge"
_KEY = (
    "Forward is the {figure} that the first variable directly causes the second, backward the opposite, and "
    "either way their sum. Compelled is the part of forward in which no equivalent network turns the arrow. "
    f"An arrow is well supported if forward is at least {_SURE:.0%} and its direction is no mere guess. "
    "Pairs below {floor} are left out."
)


def beliefs_answer(beliefs: Beliefs, pairs: Iterable[Edge], floor: float) -> Answer:
    """Returns the answer for `pairs`: those that reach `floor`, each in its likelier direction."""
    classes = beliefs.classes(_MOST_CLASSES) if beliefs._classes else []
    rows = [_row(beliefs, x, y, classes) for x, y in pairs]
    rows.sort(key=lambda row: (row.verdict != _SUPPORTED, -round(row.weight, 2), -round(row.figures[0], 9)))
    experiments = _experiments(beliefs)
    summary = _summary(beliefs, rows)
    if experiments.rows:
        summary.append(f"No experiment would tell more than setting {name(experiments.rows[0][0])}.")
    figure = "share of resamples which say" if beliefs.method == "bootstrap" else "probability"
    return Answer(
        summary=summary,
        caveat=_precision(beliefs) + NO_HIDDEN_CAUSE,
        edges=rows,
        figures=["Forward", "Backward", "Either way", "Compelled"],
        key=_KEY.format(figure=figure, floor=percent(floor)),
        experiments=experiments,
        effects=_effects(beliefs),
        kinship=f"Each figure is the {figure} that one causes the other, directly or through others. "
        f"Those below {_LEAST_CAUSE:.0%} are left out.",
        floor=floor,
    )


def _row(beliefs: Beliefs, x: Node, y: Node, classes: Sequence[tuple[EquivalenceClass, float]]) -> EdgeRow:
    (forward, compelled, adjacent), backward = beliefs._figures(x, y), beliefs.direct_cause(y, x)
    opposed = beliefs.compelled(y, x)
    reversible = max(0.0, adjacent - compelled - opposed)
    # The prior can favour a direction of which the data says nothing.
    explained = beliefs.explain(x, y)
    is_directed = explained.basis not in ("prior", "open")
    if forward >= _SURE and is_directed:
        verdict = _SUPPORTED
    else:
        verdict = _OPEN if adjacent >= _SURE else _PROBABLE if adjacent >= _LIKELY else _DOUBTFUL
    cases = [
        (compelled, f"{arrow((x, y))} is compelled", "compelled"),
        (opposed, f"{arrow((y, x))} is compelled", "compelled backward"),
        (reversible, "the edge can point either way", "reversible"),
        (max(0.0, 1 - adjacent), "there is no edge", "absent"),
    ]
    cases.sort(key=lambda case: -case[0])
    parts = [f"in {percent(share)}, {case}" for share, case, _ in cases if share >= _LEAST_CASE]
    whole = "the resamples" if beliefs.method == "bootstrap" else "the networks, weighed by probability"
    why = [f"Of {whole}: {'; '.join(parts)}.", *str(explained).splitlines()[1:]]
    if found := _first_explanation(x, y, classes):
        why += [f"In the likeliest class of equivalent networks that has the edge ({percent(found[1])}):"]
        why += paragraphs(found[0])
    gist = f"{cases[0][2]} in {percent(cases[0][0])}"
    sign = "→" if forward >= _SURE * adjacent and is_directed else "—"
    figures = [forward, backward, adjacent, compelled]
    return EdgeRow(x, sign, y, verdict, figures, gist, why, found[0].because if found else (), adjacent)


def _first_explanation(
    x: Node, y: Node, classes: Sequence[tuple[EquivalenceClass, float]]
) -> tuple[Explanation, float] | None:
    for networks, probability in classes:
        if networks._core.edge(networks._names.id(x), networks._names.id(y)):
            return networks.explain(x, y), probability
    return None


def _summary(beliefs: Beliefs, rows: Sequence[EdgeRow]) -> list[str]:
    variables, counts = counted(len(beliefs.nodes), "variable"), Counter(row.verdict for row in rows)
    summary = [
        f"A network of {variables} was learned again on many resamples of the rows."
        if beliefs.method == "bootstrap"
        else f"Many networks could link these {variables}, and each was weighed by how probable it is."
    ]
    if supported := [f"{row.x} → {row.y}" for row in rows if row.verdict == _SUPPORTED]:
        named = f": {listing(supported, str)}" if len(supported) <= _MOST_NAMED else ""
        summary.append(f"{are(len(supported), 'arrow is', 'arrows are')} well supported{named}.")
    else:
        summary.append("No arrow is well supported in its direction.")
    if counts[_OPEN]:
        summary.append(
            f"{are(counts[_OPEN], 'edge is', 'edges are')} very likely, but of uncertain direction."
        )
    if counts[_PROBABLE]:
        summary.append(f"{are(counts[_PROBABLE], 'edge is', 'edges are')} only more likely than not.")
    return summary


def _precision(beliefs: Beliefs) -> str:
    if beliefs.method == "bootstrap":
        return "The figures are shares of the resamples, which show stability and are no probabilities. "
    error = max(beliefs.standard_errors.values())
    return f"The figures were sampled, with standard errors up to {error:.0%}. " if error >= 0.01 else ""


def _thinned(classes: Sequence[Packed], nodes: int) -> Sequence[Packed]:
    """Returns the classes, or a systematic sample of them if their paths would take long to count."""
    size = max(_LEAST_SAMPLE, _MOST_PAIRS // max(1, nodes) ** 2)
    if len(classes) <= size:
        return classes
    reached = [0, *(round(size * total) for total in accumulate(packed[2] for packed in classes))]
    steps = zip(classes, pairwise(reached), strict=True)
    return [(edges, known, (end - start) / size) for (edges, known, _), (start, end) in steps if end > start]


def _effects(beliefs: Beliefs) -> list[bytes] | None:
    if not beliefs._classes:
        return None
    count = len(beliefs.nodes)
    try:
        paths = beliefs._paths_of(_thinned(beliefs._parts, count))
        with beliefs._names.errors():
            causes = [paths.descendants(x) for x in range(count)]
    except LimitError:
        return None
    # As in `Beliefs.cause`, a direct cause may be exact where the paths come from draws.
    for (x, y), (direct, _, _) in beliefs._pairs.items():
        causes[x][y] = max(causes[x][y], direct)
    for x in range(count):
        causes[x][x] = 0
    return [bytes(round(100 * p) if p >= _LEAST_CAUSE else 0 for p in row) for row in causes]


def _experiments(beliefs: Beliefs) -> Experiments:
    if not beliefs._classes:
        return Experiments("Experiments cannot be ranked, since the file held only the figures of each pair.")
    try:
        best = ranked_bits(beliefs._names, _thinned(beliefs._classes, len(beliefs.nodes)))[:MOST_EXPERIMENTS]
    except LimitError as error:
        return Experiments(f"Experiments could not be ranked. {error}")
    if not (rows := [(beliefs.nodes[node], [f"{bits:.2f}"]) for node, bits in best if bits >= _LEAST_BITS]):
        return Experiments("No experiment is needed: more observed rows could settle what is in doubt.")
    return Experiments(
        "Setting a variable, as in a randomised trial, shows which way each of its edges points. The figure "
        "counts what only an experiment can tell. Each bit halves the networks that fit equally well.",
        ["Bits gained"],
        rows,
    )
