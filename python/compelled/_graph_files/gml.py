"""GML, as networkx, igraph, DoWhy and yEd write it: nested lists of keys and values.

Source: Himsolt (1997), "GML: a portable graph file format".
"""

from __future__ import annotations

from typing import NamedTuple

from compelled._files.source import Source, excerpt, unescape_entities
from compelled._graph_files.scanner import Scanner, token_pattern
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.marks import edge_mark, mark_of_ends, says_latent, yfiles_mark

OPENING = r'(?:(?:creator|version|comment)\s+(?:"[^"]*"|[\d.]+)\s*)*graph\s*\[(?!\s*bb\s*=)'

# Strings have no escapes but the entities of HTML.
_TOKEN = token_pattern(comment=r"#[^\r\n]*", word=r'[^\s\[\]"#]+', quoted=r'"[^"]*"')
_ARROWS = {"none": "--", "last": "->", "first": "<-", "both": "<->"}


class _Record(NamedTuple):
    """The plain values and the inner lists between two brackets, under keys in lower case."""

    line: int
    values: dict[str, str]
    lists: dict[str, list[_Record]]


def read_gml(source: Source) -> Drawn:
    """Read the one graph of a file."""
    document = _record(Scanner(source, _TOKEN, escape=None), 0)
    graphs = document.lists.get("graph", [])
    if len(graphs) != 1:
        raise source.error(f"expected one 'graph [ ]', found {len(graphs)}.")
    graph, creator = graphs[0], document.values.get("creator", "").lower()
    directed = graph.values.get("directed", "0")
    if directed not in ("0", "1"):
        raise source.error(f"'directed' is {excerpt(directed)}, not 0 or 1.", graph.line)
    structure, names, groups = Structure(source), {}, set()
    for node in graph.lists.get("node", ()):
        number = _required(source, node, "node", "id")
        if node.values.get("isgroup") == "1":
            groups.add(number)
            continue
        structure.declare(number, None, node.line)
        if says_latent(node.values):
            structure.latents[number] = None
        # For networkx the label is the node and "name" an attribute. For igraph it is the other way round.
        keys = ("name", "label") if "igraph" in creator else ("label", "name")
        name = next(filter(None, map(node.values.get, keys)), number)
        names[number] = " ".join(name.split("\n")) if "yfiles" in creator else name
    for edge in graph.lists.get("edge", ()):
        ends = [_required(source, edge, "edge", end) for end in ("source", "target")]
        if not groups.isdisjoint(ends):
            raise source.error(
                "this edge ends at a group. Draw one for each of the group's nodes.", edge.line
            )
        structure.check_declared(ends, edge.line)
        mark = _drawn_mark(edge, "yfiles" in creator) or edge_mark(
            edge.values, "->" if directed == "1" else "--"
        )
        structure.add_edge(ends[0], mark, ends[1], edge.line)
    owners: dict[str, str] = {}
    for number, name in names.items():
        if owners.setdefault(name, number) != number:
            raise source.error(
                f"the nodes {owners[name]} and {number} are both called {excerpt(name)}. Rename one."
            )
    structure.rename(names)
    return structure.graph()


def _record(tokens: Scanner, depth: int) -> _Record:
    tokens.source.check_nesting(depth)
    record = _Record(tokens.line, {}, {})
    while not (tokens.accept("]") if depth else tokens.kind == "end"):
        if tokens.kind != "word" or not (tokens.text[0].isalpha() or tokens.text[0] == "_"):
            raise tokens.unexpected("a key or ']'" if depth else "a key")
        line, key = tokens.line, tokens.take().lower()
        if tokens.accept("["):
            record.lists.setdefault(key, []).append(_record(tokens, depth + 1)._replace(line=line))
        elif key in record.values and key in ("id", "source", "target", "directed"):
            raise tokens.source.error(f"{excerpt(key)} is given twice.", line)
        elif key in ("node", "edge") and depth == 1:
            raise tokens.unexpected("'['")
        else:
            record.values[key] = unescape_entities(tokens.name())
    return record


def _required(source: Source, record: _Record, kind: str, key: str) -> str:
    if key not in record.values:
        raise source.error(f"this {kind} has no {key!r}.", record.line)
    return record.values[key]


def _drawn_mark(edge: _Record, from_yed: bool) -> str | None:
    """Return the mark of an edge whose arrowheads are given. yEd leaves out those that are "none"."""
    for graphics in edge.lists.get("graphics", ()):
        drawn = graphics.values
        if "arrow" in drawn:
            return _ARROWS.get(drawn["arrow"], drawn["arrow"])
        if from_yed or drawn.keys() & {"sourcearrow", "targetarrow"}:
            return yfiles_mark(drawn.get("sourcearrow", "none"), drawn.get("targetarrow", "none"))
        if drawn.get("source_arrow", "0") != "0":  # Cytoscape
            return mark_of_ends("arrow", "tail" if drawn.get("target_arrow", "0") == "0" else "arrow")
    return None
