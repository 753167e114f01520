"""`compelled learn`: the best class for a table, or the belief in each direct cause."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

import compelled
from compelled._base.provenance import REAL_DATA
from compelled._cli import doubts
from compelled._cli.beliefs import belief_report
from compelled._cli.data import how_read, read_source, schema_of
from compelled._cli.hidden import pag_report
from compelled._cli.hints import likely_arrows, root_hint
from compelled._cli.knowledge import knowledge_about
from compelled._cli.label import class_report
from compelled._cli.output import Report
from compelled._errors import CompelledError
from compelled._graphs.knowledge import Knowledge
from compelled._search import as_score
from compelled._tables.table import Table
from compelled.scores import Auto, Score

_BELIEF_OPTIONS = ("edge_odds", "draws", "candidates")


def run(arguments: Namespace) -> Report:
    """Learn from DATA."""
    given = {name: value for name in _BELIEF_OPTIONS if (value := getattr(arguments, name)) is not None}
    if given and not arguments.beliefs:
        raise CompelledError("--edge-odds, --draws and --candidates go only with --beliefs.")
    if arguments.threshold is not None and not (arguments.beliefs or arguments.bootstrap):
        raise CompelledError("--threshold goes only with --beliefs or --bootstrap.")
    if arguments.restarts is not None and arguments.beliefs:
        raise CompelledError("--restarts does not go with --beliefs, which weighs all networks.")
    if arguments.restarts is not None and arguments.hidden:
        raise CompelledError("--restarts does not go with --hidden, which chooses its own.")
    data, source = read_source(arguments, beliefs=arguments.beliefs)
    knowledge = knowledge_about(schema_of(data).fields, arguments)
    report = _answer(data, source, knowledge, arguments, given)

    def as_table() -> str:
        return f"{report.formats['table']()}\n{REAL_DATA}\n" + root_hint(
            likely_arrows(report.result, knowledge)
        )

    return replace(report, formats=report.formats | {"table": as_table}, data=data, knowledge=knowledge)


def _answer(
    data: Table,
    source: Table | Score,
    knowledge: Knowledge | None,
    arguments: Namespace,
    given: dict[str, Any],
) -> Report:
    options = {"max_parents": arguments.max_parents, "seed": arguments.seed, "n_jobs": arguments.jobs}
    preface = how_read(data) if source is data else ""
    if arguments.beliefs:
        beliefs = compelled.posterior(source, knowledge, **options, **given)
        return belief_report(beliefs, arguments.threshold, preface)
    if arguments.bootstrap:
        options |= {"resamples": arguments.bootstrap, "restarts": arguments.restarts or 0}
        return belief_report(compelled.bootstrap(source, knowledge, **options), arguments.threshold, preface)
    score = as_score(source)
    if arguments.hidden:
        return pag_report(
            compelled.learn_pag(score, knowledge, **options),
            lambda: compelled.learn(score, knowledge, **options).compelled_edges,
            preface,
            {"score": type(score).__name__},
        )
    networks = compelled.learn(score, knowledge, restarts=arguments.restarts, **options)
    kind, value = type(score).__name__, score.score(networks)
    is_annotated = isinstance(score, Auto) and len(score.variables) <= doubts.MAX_VARIABLES
    annotate = partial(doubts.annotation, score=score, knowledge=knowledge, options=options)
    return class_report(
        networks,
        counts=arguments.counts,
        preface=f"{preface}The best networks found have the {kind} score {value:.3f}.\n"
        f"{networks.learned_by}\n\n",
        annotate=annotate if is_annotated else None,
        extras={"score": kind, "value": value, "learned_by": networks.learned_by},
    )
