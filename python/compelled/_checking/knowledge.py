"""Holds the arrows that the data alone gives against what the user knows."""

from __future__ import annotations

from compelled._base.options import job_count
from compelled._base.text import arrow, counted, listing
from compelled._checking.finding import Finding
from compelled._errors import recording
from compelled._graphs.knowledge import Knowledge
from compelled._search import prepare
from compelled._tables.table import Table


def compare_with_knowledge(table: Table, knowledge: Knowledge) -> Finding | str:
    """Returns a finding if any learned arrow runs against the knowledge, and otherwise a sentence."""
    # What reading the table would warn of is said elsewhere.
    with recording(silent=True):
        known = prepare(table, knowledge, None, 0, False)
    score, bound, free = known.score, known.constraints(), known._replace(knowledge=Knowledge())
    arrows = free.class_of(free.best_dags(free.settings(None), job_count(None), None)[0]).compelled_edges
    required = set(known.knowledge.required)

    def is_ruled_out(x: object, y: object) -> bool:
        return (y, x) in required or not bound.allows(score._names.id(x), score._names.id(y))

    against = [(x, y) for x, y in arrows if is_ruled_out(x, y)]
    judged = sum(is_ruled_out(x, y) or is_ruled_out(y, x) for x, y in arrows)
    if not judged:
        return "The knowledge has no say on any arrow that the data alone gives."
    seen = f"Learned without the knowledge, {len(against):,} of {counted(judged, 'arrow')} that it can judge"
    if not against:
        return f"{seen} run against it."
    return Finding(
        "knowledge",
        tuple(dict.fromkeys(node for edge in against for node in edge)),
        f"{seen} {'runs' if len(against) == 1 else 'run'} against it: {listing(against, arrow, 4)}. Unless "
        f"the knowledge is wrong, expect about {len(against) / judged:.0%} of the other learned arrows to "
        "be wrong too, where a coin would get 50%. Learn with the knowledge, and look for hidden causes.",
    )
