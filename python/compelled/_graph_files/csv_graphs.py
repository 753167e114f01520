"""Graphs in delimited text, which hold an edge list or a matrix."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from compelled import _core
from compelled._base.advice import advice
from compelled._base.matching import look_alikes, unicode_twins
from compelled._base.text import listing, name
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import warn
from compelled._files import delimited
from compelled._files.source import Source
from compelled._graph_files import edge_lists, matrices
from compelled._graph_files.long_edge_lists import long_edge_list
from compelled._graph_files.spelling import labelled_edges, text_names
from compelled._graph_files.structure import Drawn
from compelled._graphs.graphs import Dag, Graph
from compelled._graphs.marks import edge_mark, end_columns

_ATTRIBUTE = re.compile(r"'(\w+)': '?([^',}]*)")


def _rows(source: Source) -> list[delimited.Row]:
    # networkx ends each line of an edge list with a dictionary of attributes.
    if re.match(r"\S+ \S+ \{(?:'.*)?\}[ \t]*(?:\n|\Z)", source.text):
        source = Source(source.name, "\n".join(map(_without_attributes, source.text.split("\n"))))
    delimiter, rows = delimited.split(source)
    return [row for row in rows if delimiter != " " or not row[1][0].startswith("#")]


def _without_attributes(line: str) -> str:
    """Return a line of networkx's, with the kind of its edge in place of its attributes."""
    ends, _, attributes = line.partition(" {")
    mark = edge_mark(dict(_ATTRIBUTE.findall(attributes))) if len(attributes) > 2 else "->"
    return f"{ends} {mark}" if attributes else line


def read_edges(source: Source) -> Drawn:
    """Read an edge list."""
    return long_edge_list(source) or edge_lists.edge_list(source, _rows(source))


def read_matrix(convention: str, source: Source) -> Drawn:
    """Read a matrix, with or without names, in a convention of `Pdag.from_matrix`."""
    rows = _rows(source)
    square = matrices.nameless_square(rows) or matrices.find_square(rows, certain=True)
    if square is None:
        matrices.refuse_other_labels(source, rows)
        raise source.error(
            "expected a square matrix, with the same names above its columns and beside its rows."
        )
    return matrices.matrix_graph(source, square, convention)


def read_delimited(source: Source) -> Drawn:
    """Read an edge list or a matrix, whichever the file holds."""
    if dag := long_edge_list(source):
        return dag
    rows = _rows(source)
    if matrices.nameless_square(rows):
        raise source.error(
            "this looks like a matrix without names. A matrix needs the names of the nodes above its "
            + advice("columns, or its convention, as in {format}.", format="matrix"),
            rows[0][0],
        )
    square = matrices.find_square(rows, certain=False)
    if square and (len(square.names) > 3 or not end_columns(square.names) or not rows[0][1][0]):
        return matrices.matrix_graph(source, square, "row-to-column")
    if rows and not end_columns(rows[0][1]):
        matrices.refuse_other_labels(source, rows)
    return edge_lists.edge_list(source, rows)


def edge_table(header: list[str], nodes: Collection[str], rows: list[list[str]]) -> str:
    """Return CSV for rows that start with two guarded names, and a row for each node that is in none."""
    degrees = Counter(node for row in rows for node in row[:2])
    alone = _node_rows(nodes, [degrees[node] for node in nodes], len(header))
    return delimited.join([header, *rows, *alone])


def _node_rows(nodes: Collection[str], degrees: Sequence[int], width: int) -> list[list[str]]:
    # Unless they are listed too, an edge from "from" would pass for a header, and a look-alike for a slip.
    plain = list(map(delimited.unguard, nodes))
    alike = [*look_alikes(plain), *unicode_twins(plain)]
    doubtful = {"from", *(delimited.guard(name) for pair in alike for name in pair)}
    alone = [node for node, degree in zip(nodes, degrees, strict=True) if not degree or node in doubtful]
    return [[node] + [""] * (width - 1) for node in alone]


def write_csv(graph: Graph) -> str:
    """Return a graph as an edge list with a header."""
    if graph.latents:
        warn(f"CSV cannot mark {listing(graph.latents, name)} as latent. JSON, DOT, dagitty and GraphML can.")
    if isinstance(graph, EquivalenceClass):
        return _write_edges(["from", "to", "label"], graph.member(), graph._core)
    if isinstance(graph, Dag):
        return _write_edges(["from", "to"], graph, None)
    names = text_names(graph, delimited.guard)
    rows = [[names[x], names[y], label] for x, y, label in labelled_edges(graph)]
    return edge_table(["from", "to", "label"], names.values(), rows)


def _write_edges(header: list[str], dag: Dag, labels: _core.Class | None) -> str:
    """As `edge_table`, with no object for each edge, and with none for each node if all are plain words."""
    names: Sequence[str] = dag.nodes
    cells = names
    if set(map(type, names)) != {str} or "" in names or not re.fullmatch(r"[\w.]*", "".join(names)):
        names = list(text_names(dag, delimited.guard).values())
        cells = [delimited.join([[text]])[:-1] for text in names]
    alone = _node_rows(names, dag._core.degrees(), len(header))
    return delimited.join([header]) + _core.write_edge_list(dag._core, cells, labels) + delimited.join(alone)
