"""The errors and the warning that users see."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Hashable, Iterable
from types import FrameType
from typing import Any

# Evidence is optional and kept in attributes, so the default pickling of exceptions restores it.


class CompelledError(ValueError):
    """The base of all errors about the values given to `compelled`."""

    __module__ = "compelled"


class CycleError(CompelledError):
    """The arrows form a cycle: each node of `cycle` points to the next, and the last to the first.

    For a stack of matrices, `graph` is the position of the one at fault.
    """

    __module__ = "compelled"

    def __init__(self, message: str, cycle: Iterable[Hashable] = (), graph: int | None = None) -> None:
        super().__init__(message)
        self.cycle = list(cycle)
        self.graph = graph


class NoExtensionError(CompelledError):
    """The edges among `nodes` cannot be directed without a cycle or a new v-structure."""

    __module__ = "compelled"

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes = list(nodes)


class CyclicPdagError(CycleError, NoExtensionError):
    """A partially directed graph whose arrows form a cycle, and which so has no extension."""

    def __init__(self, message: str, cycle: Iterable[Hashable] = ()) -> None:
        super().__init__(message, cycle)
        self.nodes = self.cycle


class NotCoveredError(CompelledError):
    """`edge` cannot be reversed on its own, since `parent` is a parent of one of its ends only."""

    __module__ = "compelled"

    def __init__(self, message: str, edge: Any = None, parent: Hashable = None) -> None:
        super().__init__(message)
        self.edge = edge
        self.parent = parent


class NotEquivalentError(CompelledError):
    """Two graphs are not equivalent, and `comparison` says how they differ."""

    __module__ = "compelled"

    def __init__(self, message: str, comparison: Any = None) -> None:
        super().__init__(message)
        self.comparison = comparison


class KnowledgeError(CompelledError):
    """Knowledge contradicts itself or the graph."""

    __module__ = "compelled"


class UnknownNodeError(CompelledError):
    """`node` is not in the graph or table. `matches` holds the nodes that are spelled most like it."""

    __module__ = "compelled"

    def __init__(self, message: str, node: Hashable = None, matches: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.node = node
        self.matches = list(matches)


class DataError(CompelledError):
    """A table, or a model's parameters, cannot be used as given."""

    __module__ = "compelled"


class FormatError(CompelledError):
    """A file cannot be read or written. `file` and `line` say where, if known."""

    __module__ = "compelled"

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        place = ", ".join(part for part in (file, None if line is None else f"line {line}") if part)
        super().__init__(f"{place}: " + message if place else message)
        self.file = file
        self.line = line


class LimitError(CompelledError):
    """The work or its answer would be too large."""

    __module__ = "compelled"


class CompelledWarning(UserWarning):
    """A result that holds, but perhaps not in the way the caller expects."""

    __module__ = "compelled"


def warn(message: str) -> None:
    """Gives a `CompelledWarning` that points at the user's own line."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(CompelledWarning(message), stacklevel=level)
