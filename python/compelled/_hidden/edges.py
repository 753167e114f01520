"""The edges of a PAG as they are written, and as matrices of marks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from compelled._base.names import Node
from compelled._base.text import name
from compelled._errors import CompelledError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

#: (x, kind, y), where the kind is one of `KINDS`.
PagEdge = tuple[Any, str, Any]

KINDS = ("-->", "o->", "o-o", "<->")
_BACKWARDS = {"<--": "-->", "<-o": "o->"}
_SELECTION = ("---", "--o", "o--")

_LEFT = {"tail": "-", "arrow": "<", "circle": "o"}
_RIGHT = {"tail": "-", "arrow": ">", "circle": "o"}

_CODES = {
    "pcalg": {"circle": 1, "arrow": 2, "tail": 3},
    "causal-learn": {"circle": 2, "arrow": 1, "tail": -1},
}


def kind_of(at_x: str, at_y: str) -> str:
    """Returns the symbol of the edge from x to y that has these marks."""
    return f"{_LEFT[at_x]}-{_RIGHT[at_y]}"


def marks_of(kind: str) -> tuple[str, str]:
    """Returns the marks at x and at y of `x kind y`."""
    at_x, at_y = ({"-": "tail", "o": "circle"}.get(end, "arrow") for end in kind[::2])
    return at_x, at_y


def spelled(edge: PagEdge) -> str:
    """Returns an edge as messages show it."""
    return f"{name(edge[0])} {edge[1]} {name(edge[2])}"


def checked(edge: Any) -> PagEdge:
    """Returns an edge that a user gave, turned if it points backwards."""
    if not isinstance(edge, tuple | list) or len(edge) != 3:
        raise TypeError(
            f"An edge of a Pag must be (x, kind, y), such as ('a', 'o->', 'b'), not {edge!r:.80}."
        )
    x, kind, y = edge
    if kind in _SELECTION:
        raise CompelledError(
            f"The edge {spelled((x, kind, y))} has a tail and no arrowhead, which implies selection bias: "
            "rows were chosen by an effect of the variables. A Pag allows for hidden common causes only."
        )
    if kind not in (*KINDS, *_BACKWARDS):
        raise CompelledError(f"The kind of the edge {spelled((x, kind, y))} is none of {', '.join(KINDS)}.")
    return (y, _BACKWARDS[kind], x) if kind in _BACKWARDS else (x, kind, y)


def write_marks(size: int, edges: Iterable[tuple[int, str, int]], convention: str) -> NDArray[np.int8]:
    """Returns the matrix of edges between positions."""
    import numpy as np

    codes = _codes(convention)
    matrix = np.zeros((size, size), np.int8)
    for x, kind, y in edges:
        matrix[y, x], matrix[x, y] = map(codes.__getitem__, marks_of(kind))
    return matrix if convention == "pcalg" else matrix.T.copy()


def read_marks(
    matrix: Any, nodes: Iterable[Node] | None, convention: str
) -> tuple[list[PagEdge], list[Node]]:
    """Returns the edges and the nodes of a matrix of marks."""
    from compelled._graphs.matrices import entries_of

    marks: dict[float, str] = {code: mark for mark, code in _codes(convention).items()}
    entries = entries_of(matrix, nodes)
    names = entries.names
    edges = []
    for i, j, *pair in zip(*(column.tolist() for column in entries[1:]), strict=True):
        if not marks.keys() >= set(pair):
            raise _bad_entries(names[i], names[j], pair, convention)
        at_x, at_y = pair[::-1] if convention == "pcalg" else pair
        if i <= j:
            edges.append((names[i], kind_of(marks[at_x], marks[at_y]), names[j]))
    return edges, names


def _bad_entries(x: Node, y: Node, pair: Sequence[float], convention: str) -> CompelledError:
    known = ", ".join(f"{code} ({mark})" for mark, code in _CODES[convention].items())
    fitting = [other for other, codes in _CODES.items() if set(pair) <= set(codes.values())]
    return CompelledError(
        f"The entries for {name(x)} and {name(y)} are {pair[0]:g} and {pair[1]:g}. In the convention "
        f"{convention!r} both are 0, or each is one of {known}."
        + "".join(f" They would fit convention={other!r}." for other in fitting)
    )


def _codes(convention: str) -> dict[str, int]:
    if convention not in _CODES:
        raise CompelledError(f"convention must be {' or '.join(map(repr, _CODES))}, not {convention!r}.")
    return _CODES[convention]
