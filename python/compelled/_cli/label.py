"""`compelled label`: which edges are compelled, and how many networks hold each arrow."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from compelled._base.names import Node
from compelled._base.text import counted, digits, short_number
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli import hidden
from compelled._cli.inputs import class_of, read_graph
from compelled._cli.output import Report, table
from compelled._files import delimited
from compelled._graph_files import csv_graphs, json_graphs, spelling
from compelled._graph_files.formats import WRITERS
from compelled._pictures.diagram import percent
from compelled._pictures.draw import diagram_of

# A count of this size or more is given only for the whole class, since it is as long for every edge.
_LONG_COUNT = 10**100
# Python's JSON reader refuses integers of more than 4,300 digits.
JSON_INTEGERS = 10**4000

_KEY = """\
compelled:  points this way in every equivalent network
reversible: points the other way in some, which fit any data just as well
"""


class Annotation(NamedTuple):
    """Further columns of the table of edges, and the lines that explain them."""

    header: list[str]
    rows: list[list[str]]
    key: str


Annotator = Callable[[list[tuple[Node, Node, str]]], Annotation]


def run(arguments: Namespace) -> Report:
    """Label the edges of GRAPH."""
    graph = read_graph(arguments.graph, arguments)
    if hidden.is_wanted(graph, arguments):
        return hidden.pag_report(hidden.pag_of(graph, arguments), partial(hidden.compelled_edges, graph))
    return class_report(class_of(graph, arguments), counts=arguments.counts)


def class_report(
    networks: EquivalenceClass,
    *,
    counts: bool,
    preface: str = "",
    extras: Mapping[str, Any] | None = None,
    annotate: Annotator | None = None,
) -> Report:
    """Return a class in every format. `extras` are added to the JSON.

    `preface` opens the table, and `annotate` is called for more columns only if that is wanted.
    """
    formats = {name: partial(writer, networks) for name, writer in WRITERS.items()}
    return Report(
        {
            **formats,
            "table": lambda: preface + _table(networks, counts, annotate),
            "csv": partial(_counted_csv, networks) if counts else formats["csv"],
            "json": lambda: _json(networks, counts, extras or {}),
        },
        partial(diagram_of, networks, shares=counts),
        result=networks,
    )


def _tallies(networks: EquivalenceClass) -> list[tuple[int | None, float]]:
    """Return the members that hold each edge of `member()`, unless that is a long number, and their share."""
    size, shares = networks.size(), networks._shares()
    is_short = size < _LONG_COUNT
    return [(size // whole * part if is_short else None, part / whole) for part, whole in shares]


def _table(networks: EquivalenceClass, counts: bool, annotate: Annotator | None) -> str:
    edges = spelling.labelled_edges(networks)
    summary = (
        f"{counted(len(networks.nodes), 'node')}, {counted(len(edges), 'edge')}: "
        f"{len(networks.compelled_edges):,} compelled, {len(networks.reversible_edges):,} reversible.\n"
    )
    header, key = ["from", "to", "label"], _KEY
    rows: list[tuple[Any, ...]] = list(edges)
    if counts:
        size = networks.size()
        summary += f"Equivalent networks: {short_number(size)}.\n"
        header, key = (
            [*header, "share"],
            key + "share:      how many of those networks have the edge as listed\n",
        )
        spell = cache(
            lambda count, share: (
                (f"{count:,} of {size:,}  " if size < 10**15 else "") + percent(share).rjust(4)
            )
        )
        rows = [(*row, spell(*tally)) for row, tally in zip(rows, _tallies(networks), strict=True)]
    if annotate and rows:
        added = annotate(edges)
        rows = [(*row, *cells) for row, cells in zip(rows, added.rows, strict=True)]
        header, key = header + added.header, key + added.key
    return (
        table(header, rows, numbers_from=3, last_is_text=header[-1] == "basis")
        + summary
        + (key if rows else "")
    )


def _counted_csv(networks: EquivalenceClass) -> str:
    names = spelling.text_names(networks, delimited.guard)
    rows = [
        [names[x], names[y], label, "" if count is None else str(count), repr(share)]
        for (x, y, label), (count, share) in zip(
            spelling.labelled_edges(networks), _tallies(networks), strict=True
        )
    ]
    return csv_graphs.edge_table(["from", "to", "label", "count", "share"], names.values(), rows)


def _json(networks: EquivalenceClass, counts: bool, extras: Mapping[str, Any]) -> str:
    document = json_graphs.json_document(networks) | dict(extras)
    if counts:
        size = networks.size()
        document["size"] = size if size < JSON_INTEGERS else digits(size)
        document["counts"] = [
            {"from": x, "to": y, "count": count, "share": share}
            for (x, y), (count, share) in zip(networks.member().edges, _tallies(networks), strict=True)
        ]
    return json_graphs.dump(document)
