"""Nodes and edges as the text that a writer puts in a file."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

from compelled._base.names import Node
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import FormatError
from compelled._graphs.graphs import Graph

Spelling = TypeVar("Spelling", bound=Hashable)

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def spell(nodes: Iterable[Hashable], spelling: Callable[[Hashable], Spelling]) -> dict[Hashable, Spelling]:
    owners: dict[Spelling, Hashable] = {}
    for node in nodes:
        name = spelling(node)
        if name in owners:
            raise FormatError(
                f"The nodes {owners[name]!r} and {node!r} would both be written as {name!r}. Rename one; "
                "JSON does keep numbers apart from strings."
            )
        owners[name] = node
    return {node: name for name, node in owners.items()}


class Text(NamedTuple):
    """A graph with its nodes spelled out."""

    nodes: list[str]
    directed: list[tuple[str, str]]
    undirected: list[tuple[str, str]]
    latents: list[str]


def text_names(
    graph: Graph, escape: Callable[[str], str], illegal: re.Pattern[str] = _NOT_TEXT
) -> dict[Node, str]:
    """Return each node as escaped text, unless two would be alike or one holds an illegal character."""
    names = spell(graph.nodes, str)
    for node, name in names.items():
        if found := illegal.search(name):
            raise FormatError(f"This format cannot hold the {found[0]!r} in the node {node!r}. Use JSON.")
        names[node] = escape(name)
    return names


def as_text(graph: Graph, escape: Callable[[str], str], illegal: re.Pattern[str] = _NOT_TEXT) -> Text:
    names = text_names(graph, escape, illegal)
    directed, undirected = ([(names[x], names[y]) for x, y in edges] for edges in graph._edges_by_kind())
    return Text(list(names.values()), directed, undirected, [names[node] for node in graph.latents])


def labelled_edges(graph: Graph) -> list[tuple[Node, Node, str]]:
    """Return each edge with its label, or else with whether it is directed."""
    directed, undirected = graph._edges_by_kind()
    if isinstance(graph, EquivalenceClass):
        free = set(undirected)
        return [(*edge, "reversible" if edge in free else "compelled") for edge in graph.member().edges]
    return [(*edge, "directed") for edge in directed] + [(*edge, "undirected") for edge in undirected]
