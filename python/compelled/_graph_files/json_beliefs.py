"""`Beliefs` in our JSON: a record for each ordered pair, and the classes that they were summed from.

There can be tens of thousands of classes, so their edges are positions in "nodes", end to end.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Hashable
from typing import Any

from compelled._base.provenance import stored
from compelled._errors import CompelledError
from compelled._graph_files.json_graphs import VERSION, Fields, dump, json_node
from compelled._graph_files.spelling import spell
from compelled._posterior.basis import Given
from compelled._posterior.beliefs import FIGURES, METHODS, Beliefs, Packed

# Probabilities that were rounded for another tool may miss a sum of 1 by this much.
_ROUNDING = 1e-6


def beliefs_document(beliefs: Beliefs) -> dict[str, Any]:
    """Return what `write` puts in a JSON file."""
    names = list(spell(beliefs.nodes, json_node).values())
    # Rounding keeps the order of equal beliefs from depending on their last bits.
    pairs = sorted(beliefs._pairs.items(), key=lambda pair: -round(pair[1][0], 9))
    optional = {
        "chosen": beliefs._chosen or None,
        "candidates": beliefs.candidates,
        "reversible": [
            {"from": names[x], "to": names[y], "probability": probability}
            for (x, y), probability in beliefs._assessments.items()
        ]
        or None,
        **{
            key: [{"from": names[x], "to": names[y]} for x, y in sorted(arrows)] or None
            for key, arrows in beliefs._given._asdict().items()
        },
    }
    classes = {"classes": beliefs._classes, "parts": beliefs._subclasses}
    return {
        "format": VERSION,
        "kind": "beliefs",
        "nodes": names,
        "score": beliefs.score,
        "method": beliefs.method,
        "max_parents": beliefs.max_parents,
        **{key: value for key, value in optional.items() if value is not None},
        **stored(beliefs.provenance),
        "standard_errors": beliefs.standard_errors,
        "beliefs": [
            {"from": names[x], "to": names[y], **dict(zip(FIGURES, figures, strict=True))}
            for (x, y), figures in pairs
        ],
        **{key: list(map(_record, packed)) for key, packed in classes.items() if packed},
    }


def write_beliefs(beliefs: Beliefs) -> str:
    """Return beliefs as our JSON."""
    return dump(beliefs_document(beliefs))


def _record(packed: Packed) -> dict[str, Any]:
    edges, known = (struct.unpack(f"<{len(ids) // 4}I", ids) for ids in packed[:2])
    return {"probability": packed[2], "edges": edges} | ({"required": known} if known else {})


def read_beliefs(fields: Fields) -> Beliefs:
    """Return the beliefs in a document. One without "classes" still has the figures of each pair."""
    reader = _Reader(fields)
    beliefs = Beliefs._from_state(
        {
            "nodes": tuple(reader.ids),
            "pairs": reader.pairs(),
            "classes": reader.classes("classes"),
            "parts": reader.classes("parts"),
            "errors": reader.errors(),
            "assessments": {pair: p for pair, (p,) in reader.by_pair("reversible", ["probability"]).items()},
            **{key: reader.by_pair(key, []) for key in Given._fields},
            "method": reader.method(),
            "score": reader.optional("score", str),
            "chosen": reader.optional("chosen", str) or "",
            "max_parents": reader.optional("max_parents", int),
            "candidates": reader.optional("candidates", int),
        }
    )
    for key, classes in ("classes", beliefs._classes), ("parts", beliefs._subclasses):
        try:
            beliefs._paths_of(classes)
        except CompelledError as error:
            raise fields.source.error(f'one of the "{key}" is no class. {error}') from None
    return beliefs


class _Reader:
    """Checks each key of a document."""

    def __init__(self, fields: Fields) -> None:
        self.fields, self.document, self.error = fields, fields.document, fields.source.error
        self.ids: dict[Hashable, int] = {node: at for at, node in enumerate(fields.nodes("nodes"))}

    def optional(self, key: str, kind: type) -> Any:
        value = self.document.get(key)
        negative = isinstance(value, int) and value < 0
        if value is not None and (type(value) is not kind or negative):
            raise self.error(f'"{key}" must be {"text" if kind is str else "a whole number"} or null.')
        return value

    def method(self) -> Any:
        if self.document.get("method") not in METHODS:
            raise self.error(f'"method" must be one of {", ".join(METHODS)}.')
        return self.document["method"]

    def errors(self) -> list[float]:
        record = self.document.get("standard_errors")
        return [self._probability(record, figure, '"standard_errors"') for figure in FIGURES]

    def pairs(self) -> dict[tuple[int, int], tuple[float, ...]]:
        self.fields.items("beliefs")
        pairs = self.by_pair("beliefs", FIGURES)
        for (x, y), (along, compelled, adjacent) in pairs.items():
            against, _, same = pairs.get((y, x), (math.inf,) * 3)
            if max(abs(along + against - adjacent), abs(same - adjacent), compelled - along) > _ROUNDING:
                nodes = list(self.ids)
                raise self.error(
                    f'the "beliefs" about {nodes[x]!r} and {nodes[y]!r} do not add up. Both directions must '
                    "be there, and their direct causes must sum to their adjacency."
                )
        return dict(sorted(pairs.items()))

    def by_pair(self, key: str, figures: Any) -> dict[tuple[int, int], tuple[float, ...]]:
        found: dict[tuple[int, int], tuple[float, ...]] = {}
        for place, record in self._records(key):
            values = tuple(self._probability(record, figure, place) for figure in figures)
            if "from" not in record or "to" not in record:
                raise self.error(f'{place} needs "from" and "to".')
            ends = self.fields.node(record["from"]), self.fields.node(record["to"])
            for node in ends:
                self.fields.check_known(key, node, self.ids)
            pair = self.ids[ends[0]], self.ids[ends[1]]
            if pair in found or pair[0] == pair[1]:
                raise self.error(f"{place} repeats a node or an earlier pair.")
            found[pair] = values
        return found

    def classes(self, key: str) -> list[Packed]:
        found = []
        for place, record in self._records(key):
            probability = self._probability(record, "probability", place)
            edges, known = (
                self._pack(record.get("edges"), place),
                self._pack(record.get("required", []), place),
            )
            found.append((edges, known, probability))
        if key in self.document and abs(math.fsum(packed[2] for packed in found) - 1) > _ROUNDING:
            raise self.error(f'the probabilities of the "{key}" do not sum to 1.')
        return sorted(found, key=lambda packed: -packed[2])

    def _records(self, key: str) -> list[tuple[str, Any]]:
        records = self.fields.items(key) if key in self.document else []
        return [(f'entry {number} of "{key}"', record) for number, record in enumerate(records, 1)]

    def _probability(self, record: Any, key: str, place: str) -> float:
        value = record.get(key) if isinstance(record, dict) else None
        if not isinstance(value, int | float) or isinstance(value, bool) or not 0 <= value <= 1:
            raise self.error(f'{place} needs a "{key}" from 0 to 1.')
        return float(value)

    def _pack(self, ids: Any, place: str) -> bytes:
        whole = isinstance(ids, list) and len(ids) % 2 == 0 and set(map(type, ids)) <= {int}
        if not whole or (ids and not 0 <= min(ids) <= max(ids) < len(self.ids)):
            raise self.error(f'{place} must list its edges as pairs of positions in "nodes", end to end.')
        return struct.pack(f"<{len(ids)}I", *ids)
