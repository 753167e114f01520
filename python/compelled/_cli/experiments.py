"""`compelled experiments`: which node to set next, and the fewest experiments that settle every arrow."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection, Hashable
from typing import Any

from compelled._base.text import counted, digits, printable, short_number
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli.inputs import read_networks
from compelled._cli.label import JSON_INTEGERS
from compelled._cli.output import Report, table
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._posterior.beliefs import Beliefs

_KEY = """\
bits:             what setting this node would tell; each bit halves the networks that are left
expected members: the equivalent networks that would be left, on average
worst members:    the most that could be left
worst open edges: the most edges that could still point either way
"""
_SETTLED = "Every edge is compelled, so no experiment is needed.\n"


def run(arguments: Namespace) -> Report:
    """Rank and plan the experiments on GRAPH."""
    networks = read_networks(arguments.graph, arguments)
    ranking = networks.rank_experiments()
    columns = ["node", *map(str, ranking.columns)]
    rows = list(zip(ranking.index.tolist(), *(ranking[title].tolist() for title in ranking), strict=True))

    def as_table() -> str:
        shown = [(node, f"{bits:.3f}", *map(_short, counts)) for node, bits, *counts in rows if bits > 0]
        text = table([title.replace("_", " ") for title in columns], shown, numbers_from=1)
        if not shown:
            return _SETTLED
        if len(shown) < len(rows):
            text += "Setting any other node would tell nothing.\n"
        if isinstance(networks, Beliefs):
            return text + _KEY.splitlines(keepends=True)[0]
        return text + _plans_in_words(networks) + _KEY

    def as_csv() -> str:
        cells = [[delimited.guard(str(node)), *map(_full, figures)] for node, *figures in rows]
        return delimited.join([columns, *cells])

    def as_json() -> str:
        document: dict[str, Any] = {"format": json_graphs.VERSION, "kind": "experiments"}
        records = [(node, *map(_for_json, figures)) for node, *figures in rows]
        document["ranking"] = [dict(zip(columns, record, strict=True)) for record in records]
        if isinstance(networks, EquivalenceClass):
            document["plan"], document["plan_together"] = _plans(networks)
        return json_graphs.dump(document)

    return Report({"table": as_table, "csv": as_csv, "json": as_json})


def _plans(networks: EquivalenceClass) -> list[list[list[Hashable]]]:
    """Return the plans with one node at a time and with several, with nodes in the order of the graph."""
    plans = networks.plan_experiments(), networks.plan_experiments(together=True)
    return [[sorted(nodes, key=networks._names.id) for nodes in plan] for plan in plans]


def _plans_in_words(networks: EquivalenceClass) -> str:
    singly, together = _plans(networks)
    size = short_number(networks.size())
    text = f"To tell all {size} equivalent networks apart, set "
    text += f"{'each of these in turn: ' * (len(singly) > 1)}{_names([node for (node,) in singly])}.\n"
    if len(together) < len(singly):
        sets = "; ".join(map(_names, together))
        text += f"Setting several at once takes {counted(len(together), 'experiment')}: {sets}.\n"
    return text + "\n"


def _names(nodes: Collection[Hashable]) -> str:
    return ", ".join(map(printable, nodes))


def _short(count: float) -> str:
    return f"{count:,.1f}" if isinstance(count, float) and count < 1e15 else short_number(int(count))


def _full(figure: float) -> str:
    return repr(figure) if isinstance(figure, float) else digits(figure)


def _for_json(figure: float) -> float | str:
    return digits(figure) if isinstance(figure, int) and figure >= JSON_INTEGERS else figure
