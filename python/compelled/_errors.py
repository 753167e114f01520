"""The errors and the warning that users see."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

# Evidence is optional and kept in attributes, so the default pickling of exceptions restores it.


class CompelledError(ValueError):
    """The base of all errors about the values given to `compelled`.

    An argument of the wrong type is a `TypeError` instead.

    Examples:
        >>> try:
        ...     compelled.reverse([("rain", "wet")], "wet", "rain")
        ... except compelled.CompelledError as error:
        ...     print(error)
        The graph has no edge 'wet' -> 'rain'.
    """

    __module__ = "compelled"


class CycleError(CompelledError):
    """The arrows form a cycle or a self-loop.

    Attributes:
        cycle: Its nodes. Each points to the next, and the last to the first.
        graph: For a stack of matrices, the position of the one at fault. For a frame of many graphs, its
            value of `by`, or a tuple of several. Otherwise None.

    Examples:
        >>> try:
        ...     compelled.Dag([("hen", "egg"), ("egg", "hen")])
        ... except compelled.CycleError as error:
        ...     print(error.cycle)
        ['hen', 'egg']
    """

    __module__ = "compelled"

    def __init__(self, message: str, cycle: Iterable[Hashable] = (), graph: Any = None) -> None:
        super().__init__(message)
        self.cycle = list(cycle)
        self.graph = graph


class NoExtensionError(CompelledError):
    """A partially directed graph cannot be directed without a cycle or a new v-structure.

    If its arrows already form a cycle, the error is a `CycleError` too.

    Attributes:
        nodes: The nodes among which it fails.

    Examples:
        >>> square = compelled.Pdag(undirected=[(1, 2), (2, 3), (3, 4), (4, 1)])
        >>> try:
        ...     compelled.extend(square)
        ... except compelled.NoExtensionError as error:
        ...     print(sorted(error.nodes))
        [1, 2, 3, 4]
    """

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
    """An edge cannot be reversed on its own without leaving the equivalence class.

    Attributes:
        edge: That edge.
        parent: A node that is a parent of one of its ends only.

    Examples:
        >>> try:
        ...     compelled.reverse([("rain", "wet"), ("hose", "wet")], "rain", "wet")
        ... except compelled.NotCoveredError as error:
        ...     print(error.edge, error.parent)
        ('rain', 'wet') hose
    """

    __module__ = "compelled"

    def __init__(self, message: str, edge: Any = None, parent: Hashable = None) -> None:
        super().__init__(message)
        self.edge = edge
        self.parent = parent


class NotEquivalentError(CompelledError):
    """Two DAGs are not Markov equivalent, so no covered reversals join them.

    Attributes:
        comparison: The `Comparison` that says how they differ.

    Examples:
        >>> try:
        ...     compelled.transform([("p", "q"), ("q", "r")], [("p", "q"), ("r", "q")])
        ... except compelled.NotEquivalentError as error:
        ...     print(error.comparison.only_in_b.v_structures)
        (('p', 'q', 'r'),)
    """

    __module__ = "compelled"

    def __init__(self, message: str, comparison: Any = None) -> None:
        super().__init__(message)
        self.comparison = comparison


class KnowledgeError(CompelledError):
    """Knowledge contradicts itself or the graph. The message gives the argument.

    Examples:
        >>> networks = compelled.equivalence_class([("rain", "wet"), ("hose", "wet")])
        >>> try:
        ...     networks.given(compelled.Knowledge(required=[("wet", "rain")]))
        ... except compelled.KnowledgeError as error:
        ...     print(error)
        The knowledge asks for 'wet' -> 'rain', but that edge must point the other way:
          1. 'rain' -> 'wet' is part of the v-structure ...
    """

    __module__ = "compelled"


class UnknownNodeError(CompelledError):
    """A node is not in the graph or table.

    Attributes:
        node: What was asked for.
        matches: The nodes that are spelled most like it.

    Examples:
        >>> try:
        ...     compelled.Dag([("rain", "wet")]).parents("Wet")
        ... except compelled.UnknownNodeError as error:
        ...     print(error.node, error.matches)
        Wet ['wet']
    """

    __module__ = "compelled"

    def __init__(self, message: str, node: Hashable = None, matches: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.node = node
        self.matches = list(matches)


class DataError(CompelledError):
    """A table, or a model's parameters, cannot be used as given.

    Examples:
        >>> try:
        ...     compelled.parameter_count([("rain", "wet")], {"rain": 2})
        ... except compelled.DataError as error:
        ...     print(error)
        The number of states is not known for 'wet'. ...
    """

    __module__ = "compelled"


class FormatError(CompelledError):
    r"""A file cannot be read or written.

    Attributes:
        file: Its name, or None.
        line: The line at fault, counted from 1, or None.

    Examples:
        >>> with open("edges.csv", "w") as file:
        ...     print("from,to", "rain,wet", ",slip", sep="\n", file=file)
        >>> try:
        ...     compelled.read("edges.csv")
        ... except compelled.FormatError as error:
        ...     print(error.file, error.line)
        edges.csv 3
    """

    __module__ = "compelled"

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        place = ", ".join(part for part in (file, None if line is None else f"line {line}") if part)
        super().__init__(f"{place}: " + message if place else message)
        self.file = file
        self.line = line


class LimitError(CompelledError):
    """The work or its answer would be too large. The message says what to do instead.

    Examples:
        >>> try:
        ...     compelled.arrays.compelled_mask([[0, 1]], num_nodes=2**31)
        ... except compelled.LimitError as error:
        ...     print(error)
        A graph can have at most 2,147,483,647 nodes, ...
    """

    __module__ = "compelled"


class CompelledWarning(UserWarning):
    """A result that holds, but perhaps not in the way the caller expects.

    Examples:
        A pipeline can stop at each one:

        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", compelled.CompelledWarning)
        ...     compelled.equivalence_class(compelled.Pdag(directed=[("rain", "wet")]))
        Traceback (most recent call last):
        compelled.CompelledWarning: The class leaves 'rain' -> 'wet' reversible, ...
    """

    __module__ = "compelled"


class _Recording(NamedTuple):
    messages: list[str]
    wording: Callable[[str], str]
    silent: bool


# Unlike `warnings.catch_warnings`, this is each thread's own, and hears what a filter hides.
_RECORDING: ContextVar[_Recording | None] = ContextVar("recording", default=None)


@contextlib.contextmanager
def recording(wording: Callable[[str], str] = str, *, silent: bool = False) -> Iterator[None]:
    """Keeps warnings for `recorded_warnings`, and with `silent` only there. It also works as a decorator.

    Inside another recording, it adds to that one, in that one's wording.
    """
    outer = _RECORDING.get() or _Recording([], wording, silent)
    token = _RECORDING.set(outer._replace(silent=silent or outer.silent))
    try:
        yield
    finally:
        _RECORDING.reset(token)


def recorded_warnings(edit: Callable[[str], str]) -> list[str]:
    """Returns each warning since the outermost `recording` began, once, after an `edit` of its message."""
    current = _RECORDING.get()
    return list(dict.fromkeys(current.wording(edit(text)) for text in current.messages)) if current else []


def warn(message: str) -> None:
    """Gives a `CompelledWarning` that points at the user's own line."""
    if current := _RECORDING.get():
        current.messages.append(message)
        if current.silent:
            return
    # A function that records its warnings is wrapped by a context manager.
    inner = os.path.dirname(__file__) + os.sep, contextlib.__file__
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(inner):
        frame, level = frame.f_back, level + 1
    warnings.warn(CompelledWarning(message), stacklevel=level)
