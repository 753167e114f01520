"""An order and an encoding of nodes that are the same in every process and release."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from compelled._base.text import name
from compelled._core import spell_nodes

# The kinds of node, in their order.
_NUMBER, _STRING, _TUPLE, _OTHER = range(4)

Key = tuple[int, Any]


def sort_key(node: Any) -> Key:
    """Orders numbers by value, then strings by code point, then tuples, then all other nodes."""
    if isinstance(node, str):
        return _STRING, node
    if type(node) is int:
        return _NUMBER, (node, 0)
    if isinstance(node, tuple):
        return _TUPLE, tuple(map(sort_key, node))
    if type(node).__module__ == "numpy" and node.dtype.kind in "biufc":
        node = node.item()
    if isinstance(node, numbers.Number):
        number: Any = node
        return _NUMBER, (number.real, number.imag)
    if type(node).__name__ == "DynamicNode":  # pgmpy's, which equals this tuple
        return sort_key(node.to_tuple())
    members = sorted(map(sort_key, node)) if isinstance(node, frozenset) else []
    return _OTHER, (type(node).__qualname__, members, "" if members else name(node))


def in_stable_order(items: Iterable[Any]) -> Iterable[Any]:
    """Sorts a set of nodes or edges, whose order would depend on the hash seed."""
    return sorted(items, key=sort_key) if isinstance(items, set | frozenset) else items


def encode_nodes(nodes: Sequence[Hashable]) -> tuple[bytes, list[int]]:
    """Returns the encoding of the sorted nodes, and each node's position among them."""
    keys = list(map(sort_key, nodes))
    order = sorted(range(len(keys)), key=keys.__getitem__)
    positions = [0] * len(keys)
    for position, index in enumerate(order):
        positions[index] = position
    return spell_nodes(tuple(_plain(keys[index], nodes[index]) for index in order)), positions


def _plain(key: Key, node: Hashable) -> object:
    """Returns a node in the form that the core spells."""
    kind, value = key
    if kind == _STRING:
        return value
    if kind == _TUPLE:
        return tuple(_plain(item, node) for item in value)
    if kind == _NUMBER:
        return list(map(_ratio, value))
    raise TypeError(
        f"A fingerprint needs nodes that are strings, numbers or tuples of them, not {name(node)}."
    )


def _ratio(number: Any) -> str:
    if number in (math.inf, -math.inf):
        return "inf" if number > 0 else "-inf"
    return "{:x}/{:x}".format(*number.as_integer_ratio())
