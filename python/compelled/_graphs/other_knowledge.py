"""Knowledge as users hold it: in frames, arrays and graphs, and in pgmpy's and causal-learn's classes."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from itertools import permutations
from typing import Any

from compelled._base.names import Edge, Node, View
from compelled._base.node_order import in_stable_order
from compelled._base.options import collection
from compelled._base.text import listing, name
from compelled._errors import KnowledgeError
from compelled._graphs import marks, pgmpy_models
from compelled._graphs.edge_frames import cells_of, headings_of, is_gap
from compelled._graphs.graphs import Graph
from compelled._graphs.other_libraries import read_object

# The attributes of an ExpertKnowledge that are read, or that say nothing on their own.
_UNDERSTOOD = {
    *("required_edges", "forbidden_edges", "temporal_order", "search_space", "root_nodes"),
    *("temporal_ordering", "significance_level", "ci_test"),
}


def as_arrows(argument: str, given: Any) -> View[Edge]:
    """Returns the distinct arrows in pairs, a frame, an array, a graph or a mapping to children."""
    if hasattr(given, "columns") or hasattr(given, "column_names"):
        given = _frame_arrows(argument, given)
    elif getattr(given, "ndim", 0) == 2 and hasattr(given, "tolist"):
        rows = given.tolist()
        given = _marked(rows, range(len(rows))) if _is_indicator(rows) else rows
    elif isinstance(given, Graph):
        given = _only_arrows(argument, *given._edges_by_kind())
    elif not isinstance(given, str | bytes | None) and (sketch := read_object(given)):
        arrows = [(x, y) for x, children in sketch.adjacency or () for y in children]
        others = sketch.undirected + sketch.bidirected + [(x, y) for x, _, y in sketch.circled]
        given = _only_arrows(argument, arrows + sketch.directed, others)
    pairs: dict[Edge, None] = {}
    for edge in in_stable_order(collection(argument, given)):
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise TypeError(f"{argument} must hold (parent, child) pairs, not {edge!r:.80}.")
        pairs[edge[0], edge[1]] = None
    return View(pairs)


def _only_arrows(argument: str, arrows: Iterable[Edge], others: Iterable[Edge]) -> Iterable[Edge]:
    for x, y in others:
        raise KnowledgeError(
            f"{argument} takes arrows, but the edge between {name(x)} and {name(y)} is none."
        )
    return arrows


def _frame_arrows(argument: str, frame: Any) -> list[Edge]:
    headings = headings_of(frame)
    rows = list(map(list, zip(*(cells_of(frame, each) for each in headings), strict=True)))
    labels = list(getattr(frame, "index", headings))
    ends = marks.end_columns(headings)
    if (
        not ends
        and rows
        and set(labels) == set(headings)
        and all(cell in (0, 1) for row in rows for cell in row)
    ):
        return _marked(rows, headings, labels)
    if not ends and len(headings) != 2:
        raise KnowledgeError(
            f"{argument} needs a frame with the columns 'from' and 'to', or a square one of 0 and 1 with the "
            f"nodes as its labels. This one has {listing(headings, name)}."
        )
    tail, head = ends or (0, 1)
    arrows, others = [], []
    for number, row in enumerate(rows):
        x, y = row[tail], row[head]
        if is_gap(x) or is_gap(y):
            raise KnowledgeError(f"Row {number} of {argument} lacks a node. Drop it.")
        mark = marks.edge_mark({headings[i]: cell for i, cell in enumerate(row) if i not in (tail, head)})
        if mark in marks.FORWARD | marks.BACKWARD:
            arrows.append((x, y) if mark in marks.FORWARD else (y, x))
        else:
            others.append((x, y))
    return list(_only_arrows(argument, arrows, others))


def _is_indicator(rows: list[list[Any]]) -> bool:
    """Whether this is a square of 0 and 1. One of size 2 means the same as pairs if its diagonal is 0."""
    is_square = all(len(row) == len(rows) and all(cell in (0, 1) for cell in row) for row in rows)
    return is_square and (len(rows) != 2 or isinstance(rows[0][0], bool) or not (rows[0][0] or rows[1][1]))


def _marked(
    rows: list[list[Any]], columns: Iterable[Node], labels: Iterable[Node] | None = None
) -> list[Edge]:
    return [
        (x, y)
        for x, row in zip(labels or columns, rows, strict=True)
        for y, cell in zip(columns, row, strict=True)
        if cell and x != y
    ]


def as_nodes(argument: str, given: Any) -> View[Node]:
    """Returns distinct nodes, as Python's own values if they come in an array."""
    nodes = given.tolist() if getattr(given, "ndim", 0) == 1 and hasattr(given, "tolist") else given
    return View(dict.fromkeys(in_stable_order(collection(argument, nodes))))


def as_tiers(given: Any) -> View[tuple[Node, ...]]:
    """Returns tiers from collections in order, or from a mapping or series between nodes and numbers."""
    if isinstance(given, set | frozenset):
        raise TypeError("tiers must be in order, earliest first, and a set has no order.")
    if hasattr(given, "columns"):
        raise TypeError("tiers cannot be a frame. Give a series from each node to the number of its tier.")
    if hasattr(given, "items"):
        items = list(given.items())
        if all(isinstance(number, numbers.Real) for _, number in items):
            by_number: dict[Any, list[Node]] = {}
            for node, number in items:
                if number == number:  # A node whose tier is missing is in none.
                    by_number.setdefault(number, []).append(node)
            given = [by_number[number] for number in sorted(by_number)]
        elif isinstance(given, Mapping) and all(isinstance(number, numbers.Real) for number in given):
            given = [given[number] for number in sorted(given)]
    tiers = ([...] if tier is ... else tier for tier in collection("tiers", given))
    return View(tuple(as_nodes("Each tier", tier)) for tier in tiers)


def unresolved(expert: Any) -> list[str]:
    """Returns the arguments of pgmpy's `ExpertKnowledge` that have a meaning only once it is fitted."""
    if hasattr(expert, "forbidden_edges_"):
        return []
    given = {key: value for key, value in vars(expert).items() if key[0] != "_" and value is not None}
    return [
        key
        for key, value in given.items()
        if (isinstance(value, str) if key == "search_space" else key not in _UNDERSTOOD)
        and value is not False
        and (not hasattr(value, "__len__") or len(value))
    ]


def read_knowledge_object(given: Any) -> tuple[dict[str, Any], Any]:
    """Returns the arguments of the same `Knowledge`, and the only arrows that are allowed, if any."""
    if type(given).__module__.startswith("causallearn.") and hasattr(given, "tier_map"):
        return _causal_learn(given), None
    if "ExpertKnowledge" not in pgmpy_models.kinds(given):
        raise TypeError(f"Expected a Knowledge or pgmpy's ExpertKnowledge, not a {type(given).__name__}.")
    if unknown := unresolved(given):
        raise KnowledgeError(
            f"The ExpertKnowledge has {listing(unknown, str)}, which only pgmpy can turn into arrows. "
            "Call its fit(data) first."
        )

    def read(attribute: str) -> Any:
        """After pgmpy 1.1, `fit` resolves every argument into attributes that end in an underscore."""
        value = getattr(given, f"{attribute}_", getattr(given, attribute, None))
        return () if value is None or isinstance(value, str) else value

    arguments = {"required": read("required_edges"), "forbidden": read("forbidden_edges")}
    return arguments | {"tiers": read("temporal_order"), "roots": read("root_nodes")}, read("search_space")


def _causal_learn(given: Any) -> dict[str, Any]:
    if given.forbidden_pattern_rules_specs or given.required_pattern_rules_specs:
        raise KnowledgeError("The patterns of a BackgroundKnowledge are not read. Give their arrows by node.")
    tiers = {number: sorted(node.get_name() for node in nodes) for number, nodes in given.tier_map.items()}
    required, forbidden = (
        sorted((x.get_name(), y.get_name()) for x, y in rules)
        for rules in (given.required_rules_specs, given.forbidden_rules_specs)
    )
    for number in sorted(getattr(given, "forbidden_within_tiers", ())):
        forbidden += permutations(tiers.get(number, ()), 2)
    return {"required": required, "forbidden": forbidden, "tiers": tiers}
