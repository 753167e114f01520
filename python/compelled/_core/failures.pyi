"""What the core raises. Nodes are ids, and `_base/failures.py` words each with the user's names."""

from typing import TypeAlias

__all__ = [
    "AncestralGraphTooLarge",
    "BadId",
    "Collinear",
    "Constant",
    "Contradiction",
    "CountingTooHard",
    "CountsTooLarge",
    "Cycle",
    "CycleInStack",
    "Failure",
    "GraphTooLarge",
    "Impossible",
    "InferenceTooLarge",
    "MixedEdge",
    "NanNode",
    "NoEdge",
    "NoExtension",
    "NoSource",
    "NotANode",
    "NotAPair",
    "NotCovered",
    "NotEquivalent",
    "RequiredButForbidden",
    "TooManyAdjustments",
    "TooManyCandidates",
    "TooManyOutcomes",
    "TooManyParentSets",
    "TooManyParts",
    "TooManyRequired",
    "TooManyRows",
    "TooManyStates",
    "TooManyToSample",
    "TooManyToSum",
    "TooManyVStructures",
    "UnfitColumn",
    "UnknownNode",
]

_Edge: TypeAlias = tuple[int, int]

class Failure(Exception): ...

# Graphs and classes

class BadId(Failure):
    row: int
    id: int

class Contradiction(Failure):
    arrow: _Edge
    steps: list[tuple[_Edge, str, list[_Edge]]]

class Cycle(Failure):
    cycle: list[int]

class CycleInStack(Failure):
    graph: int
    cycle: list[int]

class MixedEdge(Failure):
    edge: _Edge

class NanNode(Failure): ...

class NoEdge(Failure):
    edge: _Edge

class NoExtension(Failure):
    nodes: list[int]

class NotANode(Failure):
    value: object

class NotAPair(Failure):
    value: object

class NotCovered(Failure):
    edge: _Edge
    parent: int

class NotEquivalent(Failure): ...

class UnknownNode(Failure):
    node: int

# Frames, whose failures hold names. So does a `Cycle` among them.

class NoSource(Failure):
    target: str | int | None

class UnfitColumn(Failure): ...

# Limits

class AncestralGraphTooLarge(Failure): ...
class CountingTooHard(Failure): ...
class CountsTooLarge(Failure): ...
class GraphTooLarge(Failure): ...
class TooManyAdjustments(Failure): ...
class TooManyOutcomes(Failure): ...
class TooManyParentSets(Failure): ...
class TooManyRows(Failure): ...
class TooManyVStructures(Failure): ...

# Scores

class Collinear(Failure):
    nodes: list[int]

class Constant(Failure):
    node: int

class Impossible(Failure):
    nodes: list[int]
    row: int

class InferenceTooLarge(Failure):
    nodes: list[int]

class TooManyStates(Failure):
    nodes: list[int]

# Search and posterior

class RequiredButForbidden(Failure):
    arrow: _Edge

class TooManyCandidates(Failure):
    most: int

class TooManyParts(Failure):
    most: int

class TooManyRequired(Failure):
    node: int
    required: int
    most: int

class TooManyToSample(Failure):
    most: int

class TooManyToSum(Failure):
    most: int
