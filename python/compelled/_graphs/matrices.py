"""Adjacency matrices in the conventions of other tools."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node
from compelled._base.options import collection
from compelled._base.text import link, listing, name
from compelled._errors import CompelledError

Ids = tuple[int, int]

_CONVENTIONS = ("row-to-column", "pcalg", "causal-learn")


def numeric(matrix: Any) -> NDArray[Any]:
    """Returns a matrix or a stack of them as an array of real numbers, with none missing."""
    if np.ma.is_masked(matrix):
        raise CompelledError("The matrix has masked entries. Fill them with 0 for no edge.")
    try:
        array = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    except ValueError:
        raise CompelledError("The rows of the matrix differ in length.") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"A matrix must hold numbers or booleans, not {array.dtype} values.")
    if array.dtype.kind == "f" and array.size and np.isnan(array.min()):
        place = np.argwhere(np.isnan(array))[0].tolist()
        raise CompelledError(f"The matrix has NaN at {place}. Use 0 for no edge.")
    return array


def check_label_order(matrix: Any) -> None:
    """Refuses a data frame whose positions and labels mean different graphs."""
    if hasattr(matrix, "columns") and hasattr(matrix, "index") and _reorders(matrix.index, matrix.columns):
        raise CompelledError("The rows and columns are in different orders. Pass frame[frame.index].")


def _reorders(labels: Collection[Node], others: Collection[Node]) -> bool:
    """Whether these are the same labels in another order."""
    return list(labels) != list(others) and set(labels) == set(others)


def read_matrix(
    matrix: Any, nodes: Iterable[Node] | None, convention: str
) -> tuple[list[Node], list[Ids], list[Ids]]:
    """Returns the nodes, and the arrows and undirected edges by position."""
    _check_convention(convention)
    if hasattr(matrix, "columns"):
        matrix, labels = _aligned(matrix)
        nodes = labels if nodes is None else nodes
        if isinstance(nodes, list | tuple) and _reorders(nodes, labels):
            raise CompelledError("nodes has the frame's labels in another order. Leave it out.")
    array = numeric(matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise CompelledError(f"An adjacency matrix must be square, but this one has shape {array.shape}.")
    if isinstance(nodes, set | frozenset):
        raise TypeError("nodes must be in the order of the matrix's rows, and a set has no order.")
    names = list(range(len(array)) if nodes is None else collection("nodes", nodes))
    if len(names) != len(array) or len(set(names)) != len(names):
        raise CompelledError(f"The matrix needs {len(array)} distinct nodes, not {listing(names, name)}.")

    if convention == "causal-learn":
        arcs = _tails(array, names)
    elif (array == -1).any():
        raise CompelledError(
            'The matrix has a -1 entry. If it comes from causal-learn, pass convention="causal-learn". '
            "If it holds weights, pass matrix != 0."
        )
    else:
        arcs = array.T != 0 if convention == "pcalg" else array != 0
    undirected = np.triu(arcs & arcs.T, 1)
    return names, _positions(arcs & ~undirected & ~undirected.T), _positions(undirected)


def write_matrix(
    size: int, directed: Sequence[Ids], undirected: Sequence[Ids], convention: str
) -> NDArray[np.int8]:
    _check_convention(convention)
    arcs = np.zeros((size, size), np.int8)
    for x, y in [*directed, *undirected, *((y, x) for x, y in undirected)]:
        arcs[x, y] = 1
    if convention == "causal-learn":
        return np.where(arcs, -arcs, arcs.T)
    return arcs.T.copy() if convention == "pcalg" else arcs


def _check_convention(convention: str) -> None:
    if convention not in _CONVENTIONS:
        raise CompelledError(
            f"convention must be one of {', '.join(map(repr, _CONVENTIONS))}, not {convention!r}."
        )


def _aligned(frame: Any) -> tuple[Any, list[Node]]:
    """Puts the labelled rows of a data frame in the order of its columns."""
    columns = list(frame.columns)
    rows = list(getattr(frame, "index", columns))
    if len(rows) == len(columns) and _reorders(rows, columns):
        return frame.loc[columns], columns
    if rows not in (columns, list(range(len(rows)))):
        raise CompelledError("The rows and the columns of the matrix have different labels.")
    return frame, columns


def _tails(array: NDArray[Any], names: Sequence[Node]) -> NDArray[np.bool_]:
    """In causal-learn, [i, j] is the mark at i of the edge to j: -1 for a tail and 1 for a head."""
    tails: NDArray[np.bool_] = array == -1
    valid = (array == 0) & (array.T == 0) | tails & (np.abs(array.T) == 1)
    for i, j in _positions(~(valid | valid.T))[:1]:
        raise CompelledError(
            f"The marks {array[i, j]} and {array[j, i]} on {link((names[i], names[j]))} are neither an arrow "
            "(-1 and 1) nor an undirected edge (-1 and -1). Hidden common causes are outside the model."
        )
    return tails


def _positions(flags: NDArray[np.bool_]) -> list[Ids]:
    rows, columns = np.nonzero(flags)
    return list(zip(rows.tolist(), columns.tolist(), strict=True))
