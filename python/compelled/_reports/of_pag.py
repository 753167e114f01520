"""What the page says of a partial ancestral graph."""

from __future__ import annotations

from collections import Counter

from compelled._base.text import counted
from compelled._hidden.edges import PagEdge
from compelled._hidden.pag import Pag
from compelled._reports.answer import (
    MOST_EXPERIMENTS,
    Answer,
    EdgeRow,
    Experiments,
    are,
    paragraphs,
    verdict_grades,
)

# The sign, the verdict and the gist of each kind of edge, the firmest first.
_KINDS = {
    "visible": ("→", "cause, unconfounded", "no hidden common cause fits"),
    "-->": ("→", "cause", "a hidden common cause may add to it"),
    "<->": ("↔", "hidden common cause", "neither causes the other"),
    "o->": ("o→", "cause or confounded", "the second does not cause the first"),
    "o-o": ("o—o", "open", "no independence tells"),
}
_KEY = (
    "A tail says that a variable is a cause of the other end, perhaps through others. An arrowhead says that "
    "it is not, and a circle that either may hold. Two variables are confounded if they have a hidden common "
    "cause."
)
_LEARNED = "The marks come from the best fit that was found, so any of them may be wrong."
_GIVEN = "The marks are what observation could show, if they are right about which variables are independent."
_KINSHIP = (
    "Direct or through others. Definite holds whatever is hidden, and possible in some graph that fits."
)


def pag_answer(marks: Pag) -> Answer:
    """Returns the answer for a PAG. Marks that fit no ancestral graph are listed with no claim."""
    kinds = ["visible" if (x, y) in marks._visible else kind for x, kind, y in marks.edges]
    ordered = sorted(zip(marks.edges, kinds, strict=True), key=lambda pair: list(_KINDS).index(pair[1]))
    summary = [
        f"This graph has {counted(len(marks.nodes), 'variable')} and {counted(len(kinds), 'edge')}, and "
        "allows for common causes that were not measured."
    ]
    if not marks._flaw:
        summary += _claims(Counter(kinds))
    return Answer(
        summary=summary,
        caveat=marks._flaw or (_LEARNED if marks.provenance else _GIVEN),
        edges=[_row(marks, edge, kind) for edge, kind in ordered],
        figures=[],
        key=_KEY,
        experiments=_experiments(marks),
        effects=None if marks._flaw else verdict_grades(marks._core.effects, len(marks.nodes)),
        kinship=_KINSHIP,
    )


def _row(marks: Pag, edge: PagEdge, kind: str) -> EdgeRow:
    (x, _, y), (sign, verdict, gist) = edge, _KINDS[kind]
    if marks._flaw:
        return EdgeRow(x, sign, y, "as given", [], "the marks do not fit together", [marks._flaw])
    why = marks.explain(x, y)
    return EdgeRow(x, sign, y, verdict, [], gist, paragraphs(why), why.because)


def _claims(kinds: Counter[str]) -> list[str]:
    causes, circled = kinds["visible"] + kinds["-->"], kinds["o->"] + kinds["o-o"]
    claims = [
        f"{are(causes, 'arrow is a cause', 'arrows are causes')}, whatever is hidden."
        if causes
        else "No edge is sure to be a cause."
    ]
    if kinds["<->"]:
        claims.append(f"{are(kinds['<->'], 'edge is', 'edges are')} due to a hidden common cause.")
    if circled:
        claims.append(f"{are(circled, 'edge has', 'edges have')} a circle, which observation leaves open.")
    return claims


def _experiments(marks: Pag) -> Experiments:
    circles = Counter(
        node for x, kind, y in marks.edges for node, end in ((x, kind[0]), (y, kind[-1])) if end == "o"
    )
    if not circles:
        return Experiments("No mark is left open, so no experiment is needed to settle one.")
    return Experiments(
        "Setting a variable, as in a randomised trial, shows which of its neighbours it causes. That settles "
        "each circle at its end of an edge.",
        ["Circles settled, at least"],
        [(node, [f"{count:,}"]) for node, count in circles.most_common(MOST_EXPERIMENTS)],
    )
