"""`compelled compare`: whether two networks are equivalent, and how they differ."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from compelled._base.text import counted, printable
from compelled._classes.comparison import Difference, compare
from compelled._cli.inputs import read_class
from compelled._cli.output import Report, table
from compelled._files import delimited, storage
from compelled._graph_files import json_graphs

# Each part of a `Difference`: what one of its items is called, and how it is drawn.
_PARTS = {
    "nodes": ("node", "{}"),
    "adjacencies": ("adjacency", "{} -- {}"),
    "v_structures": ("v-structure", "{} -> {} <- {}"),
    "arrows": ("compelled arrow", "{} -> {}"),
}


def run(arguments: Namespace) -> Report:
    """Compare A with B."""
    comparison = compare(read_class(arguments.a, arguments), read_class(arguments.b, arguments))
    sides = {"a": comparison.only_in_a, "b": comparison.only_in_b}
    files = {"a": storage.display_name(arguments.a), "b": storage.display_name(arguments.b)}

    def as_table() -> str:
        pair = f"{printable(files['a'])} and {printable(files['b'])}"
        if comparison.equivalent:
            return f"{pair} are equivalent: they fit any data equally well.\n"
        rows = [
            (files[side], _PARTS[part][0], _PARTS[part][1].format(*nodes))
            for side, difference in sides.items()
            for part, nodes in _items(difference)
        ]
        return table(["only in", "kind", "difference"], rows) + (
            f"{pair} are not equivalent.\n"
            f"Their classes differ in how they join {counted(comparison.distance, 'pair')} of nodes.\n"
        )

    def as_csv() -> str:
        rows = [
            [side, _PARTS[part][0], *(delimited.guard(str(node)) for node in nodes), *[""] * (3 - len(nodes))]
            for side, difference in sides.items()
            for part, nodes in _items(difference)
        ]
        return delimited.join([["only_in", "kind", "x", "y", "z"], *rows])

    def as_json() -> str:
        document = {"format": json_graphs.VERSION, "kind": "comparison"}
        document |= {"equivalent": comparison.equivalent, "distance": comparison.distance}
        for side, difference in sides.items():
            document[f"only_in_{side}"] = {part: getattr(difference, part) for part in _PARTS}
        return json_graphs.dump(document)

    return Report(
        {"table": as_table, "csv": as_csv, "json": as_json}, status=0 if comparison.equivalent else 1
    )


def _items(difference: Difference) -> list[tuple[str, tuple[Any, ...]]]:
    return [
        (part, (item,) if part == "nodes" else item) for part in _PARTS for item in getattr(difference, part)
    ]
