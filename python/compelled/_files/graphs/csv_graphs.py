"""Graphs in delimited text, which hold an edge list or a matrix."""

from __future__ import annotations

import re
from collections.abc import Collection

from compelled._base.matching import look_alikes
from compelled._files import delimited
from compelled._files.graphs import edge_lists, matrices
from compelled._files.graphs.spelling import labelled_edges, text_names
from compelled._files.source import Source
from compelled._graphs.graphs import Dag, Graph, Pdag


def _rows(source: Source) -> list[delimited.Row]:
    # networkx ends each line of an edge list with a dictionary of attributes.
    if re.match(r"\S+ \S+ \{(?:'.*)?\}[ \t]*(?:\n|\Z)", source.text):
        source = Source(source.name, "\n".join(line.partition(" {")[0] for line in source.text.split("\n")))
    delimiter, rows = delimited.split(source)
    return [row for row in rows if delimiter != " " or not row[1][0].startswith("#")]


def read_edges(source: Source) -> Dag | Pdag:
    return edge_lists.edge_list(source, _rows(source))


def read_matrix(convention: str, source: Source) -> Dag | Pdag:
    square = matrices.find_square(_rows(source), certain=True)
    if square is None:
        raise source.error(
            "expected a square matrix, with the same names above its columns and beside its rows."
        )
    return matrices.matrix_graph(source, square, convention)


def read_delimited(source: Source) -> Dag | Pdag:
    rows = _rows(source)
    square = matrices.find_square(rows, certain=False)
    if square and (len(square.names) > 3 or not edge_lists.names_the_ends(square.names) or not rows[0][1][0]):
        return matrices.matrix_graph(source, square, "row-to-column")
    return edge_lists.edge_list(source, rows)


def edge_table(header: list[str], nodes: Collection[str], rows: list[list[str]]) -> str:
    """Return CSV for rows that start with two guarded names, and a row for each node that is in none."""
    # Unless they are listed too, an edge from "from" would pass for a header, and a look-alike for a slip.
    alike = look_alikes(map(delimited.unguard, nodes))
    doubtful = {"from", *(delimited.guard(name) for pair in alike for name in pair)}
    joined = {name for row in rows for name in row[:2]} - doubtful
    alone = [[node] + [""] * (len(header) - 1) for node in nodes if node not in joined]
    return delimited.join([header, *rows, *alone])


def write_csv(graph: Graph) -> str:
    """Return a graph as an edge list with a header."""
    names = text_names(graph, delimited.guard)
    if isinstance(graph, Dag):
        return edge_table(["from", "to"], names.values(), [[names[x], names[y]] for x, y in graph.edges])
    rows = [[names[x], names[y], label] for x, y, label in labelled_edges(graph)]
    return edge_table(["from", "to", "label"], names.values(), rows)
