"""`compelled effect`: how much setting X would change Y."""

from __future__ import annotations

import copy
import textwrap
from argparse import Namespace
from collections.abc import Hashable
from typing import Any

import compelled
from compelled._base.matching import Matcher
from compelled._base.names import Names
from compelled._base.text import name
from compelled._causal.effect_size import checked_question, effect_size
from compelled._causal.from_rows import table_source
from compelled._causal.result import COLUMNS, EffectSize
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli.data import read_data
from compelled._cli.hints import likely_arrows, root_hint
from compelled._cli.inputs import read_networks
from compelled._cli.knowledge import knowledge_about
from compelled._cli.output import Report, table
from compelled._errors import CompelledError, DataError
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._pictures.diagram import percent
from compelled._posterior.beliefs import Beliefs
from compelled._tables.dataset import Dataset
from compelled._tables.table import dataset_of

_MOST_SHOWN = 10
_WIDTH = 100


def run(arguments: Namespace) -> Report:
    """Estimate the effect of X on Y in DATA."""
    if arguments.trust_arrows and arguments.graph is None:
        raise CompelledError("--trust-arrows goes only with --graph.")
    data = read_data(arguments)
    dataset = dataset_of(data)
    headings, origin = Names(dataset.schema.fields), dataset.schema.origin
    matcher = Matcher(headings.nodes)
    x, y = matcher.find(arguments.x), matcher.find(arguments.y)
    headings.cause_and_effect(x, y)
    contrast = _contrast(arguments.contrast, x, dataset)
    # A question that cannot be answered should not wait for the posterior.
    checked_question(table_source(dataset, x), x, y, contrast, arguments.outcome)
    if arguments.graph is None:
        knowledge = knowledge_about(headings.nodes, arguments)
        networks: Beliefs | EquivalenceClass = compelled.posterior(
            data, knowledge, max_parents=arguments.max_parents, seed=arguments.seed, n_jobs=arguments.jobs
        )
        hint = root_hint(likely_arrows(networks, knowledge))
    else:
        networks, hint = _named_as_columns(read_networks(arguments.graph, arguments), matcher), ""
    options = {"outcome": arguments.outcome, "level": arguments.level, "seed": arguments.seed}
    effect = effect_size(networks, x, y, data, contrast=contrast, **options)
    about = {"x": x, "y": y, "data": origin and origin.name, "rows": data.rows}
    return _report(effect, about | {"contrast": contrast} | options, hint)


def _contrast(texts: list[str] | None, x: Hashable, data: Dataset) -> list[Any] | None:
    if texts is None or x not in data.names or data.only([x]).categorical:
        return texts
    try:
        return [float(text) for text in texts]
    except ValueError:
        raise DataError(f"{name(x)} is continuous, so --contrast needs two numbers.") from None


def _named_as_columns(networks: Beliefs | EquivalenceClass, columns: Matcher) -> Beliefs | EquivalenceClass:
    """Return the networks with each node spelled like its column, unless another node already is."""
    spelling, taken = {}, set(networks.nodes)
    for node in networks.nodes:
        spelling[node] = node if columns.find(node) in taken else columns.find(node)
        taken.add(spelling[node])
    names = Names(spelling.values())
    if isinstance(networks, EquivalenceClass):
        states = networks._states.with_latents(map(spelling.get, networks.latents))
        return EquivalenceClass._wrap(names, networks._core, states)
    renamed = copy.copy(networks)
    renamed._names = names
    return renamed


def _report(effect: EffectSize, about: dict[str, Any], hint: str) -> Report:
    rows = effect._adjustments

    def as_table() -> str:
        shown = [
            (_in_words(nodes), percent(share), f"{estimate:.4g}", f"{error:.2g}")
            for nodes, share, estimate, error in rows[:_MOST_SHOWN]
        ]
        text = table([title.replace("_", " ") for title in COLUMNS], shown, numbers_from=1)
        if len(rows) > len(shown):
            text += f"These are the weightiest of {len(rows):,} adjustments; --format csv has them all.\n"
        return text + textwrap.fill(str(effect), _WIDTH, break_on_hyphens=False) + "\n" + hint

    def as_csv() -> str:
        cells = [[delimited.guard(_in_words(nodes)), *map(repr, figures)] for nodes, *figures in rows]
        return delimited.join([COLUMNS, *cells])

    def as_json() -> str:
        figures = {key: getattr(effect, key) for key in ("low", "high", "mean", "interval", "identified")}
        adjustments = [dict(zip(COLUMNS, row, strict=True)) for row in rows]
        rest = {"rows_used": effect.rows, "adjustments": adjustments, "text": str(effect)}
        return json_graphs.dump({"format": json_graphs.VERSION, "kind": "effect", **about, **figures, **rest})

    return Report({"table": as_table, "csv": as_csv, "json": as_json})


def _in_words(nodes: tuple[Hashable, ...] | None) -> str:
    return "(no effect)" if nodes is None else ", ".join(map(str, nodes)) or "(nothing)"
