"""The posterior weights of the user's own hypotheses."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from compelled import _core
from compelled._base.text import counted, name
from compelled._classes.beliefs import as_classes, on_nodes
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, KnowledgeError
from compelled._graphs.graphs import GraphLike
from compelled._graphs.knowledge import Knowledge
from compelled.scores import Score


def weigh_hypotheses(
    hypotheses: Iterable[GraphLike],
    score: Score,
    knowledge: Knowledge,
    max_parents: int,
    edge_odds: float,
    causal: bool,
    report: Callable[[int, int], None] | None,
) -> list[tuple[_core.Class, float]]:
    """Returns the distinct classes that the prior allows, on the score's columns, each with its weight."""
    classes = as_classes("hypotheses", hypotheses)
    log_weights: dict[EquivalenceClass, float] = {}
    objections = []
    for done, hypothesis in enumerate(classes):
        if report is not None:
            report(done, len(classes))
        for node in hypothesis.nodes:
            score._names.id(node)
        try:
            networks = _allowed_members(on_nodes(hypothesis, score._names), knowledge, max_parents)
        except KnowledgeError as objection:
            objections.append(str(objection))
            continue
        if networks not in log_weights:
            member = networks.member()
            log_prior = len(member.edges) * math.log(edge_odds) + (math.log(networks.size()) if causal else 0)
            log_weights[networks] = score.score(member) + log_prior

    if not log_weights:
        raise KnowledgeError(f"Every hypothesis is ruled out. Take the first:\n{objections[0]}")
    best = max(log_weights.values())
    if best == -math.inf:
        raise CompelledError("The log_prior of the score gives every hypothesis a probability of 0.")
    return [(networks._core, math.exp(log_weight - best)) for networks, log_weight in log_weights.items()]


def _allowed_members(networks: EquivalenceClass, knowledge: Knowledge, max_parents: int) -> EquivalenceClass:
    # All members have the same numbers of parents (Theorem 9), so one speaks for them.
    member = networks.member()
    for node in member.nodes:
        if (count := len(member.parents(node))) > max_parents:
            raise KnowledgeError(
                f"{name(node)} has {counted(count, 'parent')}, but max_parents is {max_parents}."
            )
    return networks.given(knowledge)
