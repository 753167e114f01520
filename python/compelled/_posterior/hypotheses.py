"""The user's own hypotheses, as classes for the core to weigh."""

from __future__ import annotations

import math
from collections.abc import Iterable

from compelled import _core
from compelled._base.advice import advice, message_of
from compelled._base.names import Edge
from compelled._base.text import counted, name
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import CompelledError, KnowledgeError
from compelled._graphs.graphs import Dag, GraphLike
from compelled._graphs.knowledge import Knowledge
from compelled._posterior.beliefs import as_classes, on_nodes
from compelled.scores import Score


def allowed_hypotheses(
    hypotheses: Iterable[GraphLike], score: Score, knowledge: Knowledge, max_parents: int
) -> list[tuple[_core.Class, float]]:
    """Returns the distinct classes that the prior allows, on the score's columns, each with its log prior."""
    log_priors: dict[EquivalenceClass, float] = {}
    objections = []
    for hypothesis in as_classes("hypotheses", hypotheses, lambda dag: _revealed_arrows(dag, score)):
        for node in hypothesis.nodes:
            score._names.id(node)
        try:
            networks = _allowed_members(on_nodes(hypothesis, score._names), knowledge, max_parents)
        except KnowledgeError as objection:
            objections.append(message_of(objection))
            continue
        if networks not in log_priors:
            score._compare_states(hypothesis.member().cardinalities)
            log_priors[networks] = score._prior_of(networks.member())

    if not log_priors:
        raise KnowledgeError("Every hypothesis is ruled out. Take the first:\n" + objections[0])
    if max(log_priors.values()) == -math.inf:
        raise CompelledError("The log_prior of the score gives every hypothesis a probability of 0.")
    return [(networks._core, value) for networks, value in log_priors.items() if value > -math.inf]


def _revealed_arrows(dag: Dag, score: Score) -> list[Edge]:
    """Returns the arrows that the table's experiments would tell from their reverses."""
    return score._names.edges(_core.learn.cut_edges(score._core, score._names.ids(dag.edges)))


def _allowed_members(networks: EquivalenceClass, knowledge: Knowledge, max_parents: int) -> EquivalenceClass:
    # All members have the same numbers of parents (Theorem 9), so one speaks for them.
    member = networks.member()
    for node in member.nodes:
        if (count := len(member.parents(node))) > max_parents:
            limit = advice("but {max_parents} is ") + f"{max_parents}."
            raise KnowledgeError(f"{name(node)} has {counted(count, 'parent')}, " + limit)
    return networks.given(knowledge)
