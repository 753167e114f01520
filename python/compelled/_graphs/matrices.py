"""Adjacency matrices in the conventions of other tools. Reading looks only at the nonzero entries."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Node
from compelled._base.options import collection, finite_number
from compelled._base.text import link, listing, name
from compelled._errors import CompelledError, warn
from compelled._graphs.sketch import Sketch

Ids = tuple[int, int]

_CONVENTIONS = ("row-to-column", "pcalg", "causal-learn", "lingam")
# A weight this small beside the largest is what an optimiser leaves of a zero.
_NEGLIGIBLE = 1e-4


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


class _Entries(NamedTuple):
    """The nonzero entries of a matrix, each with the one across the diagonal from it."""

    names: list[Node]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: NDArray[np.float64]
    opposite: NDArray[np.float64]

    def edge(self, index: Any) -> tuple[Node, Node]:
        return self.names[self.rows[index]], self.names[self.columns[index]]


def read_matrix(
    matrix: Any, nodes: Iterable[Node] | None, convention: str, min_weight: float = 0.0
) -> Sketch:
    """Reads a matrix as `Pdag.from_matrix` describes."""
    _check_convention(convention)
    least = finite_number("min_weight", min_weight)
    if least and convention == "causal-learn":
        raise CompelledError("The entries of causal-learn's matrices are marks, so min_weight cannot apply.")
    entries = entries_of(matrix, nodes, least)
    names, rows, columns, values, opposite = entries
    if convention == "causal-learn":
        _check_causal_learn(entries)
        arcs, mutual = values == -1, opposite == -1
    elif convention != "lingam" and not least and _holds_pcalg_marks(entries, convention):
        # [i, j] is the mark at j, so a tail there is the arc j -> i, as in pcalg's other matrices.
        arcs, mutual = values == 3, opposite == 3
    else:
        arcs, mutual = values != 0, opposite != 0
        if not least:
            _check_weights(entries, convention)
    tails, heads = (columns, rows) if convention in ("pcalg", "lingam") else (rows, columns)

    def edges(chosen: NDArray[np.bool_]) -> list[tuple[Node, Node]]:
        pairs = sorted(zip(tails[chosen].tolist(), heads[chosen].tolist(), strict=True))
        return [(names[x], names[y]) for x, y in pairs]

    return Sketch(names, edges(arcs & (~mutual | (tails == heads))), edges(arcs & mutual & (tails < heads)))


def entries_of(matrix: Any, nodes: Iterable[Node] | None, least: float = 0.0) -> _Entries:
    """Returns the entries of a square matrix or data frame that are at least so large."""
    if hasattr(matrix, "columns"):
        matrix, labels = _aligned(matrix)
        nodes = labels if nodes is None else nodes
        if isinstance(nodes, list | tuple) and _reorders(nodes, labels):
            raise CompelledError("nodes has the frame's labels in another order. Leave it out.")
        if labels and all(getattr(kind, "fill_value", None) == 0 for kind in matrix.dtypes):
            matrix = matrix.sparse.to_coo()
    size, rows, columns, values = _nonzero(matrix)
    if isinstance(nodes, set | frozenset):
        raise TypeError("nodes must be in the order of the matrix's rows, and a set has no order.")
    names = list(range(size) if nodes is None else collection("nodes", nodes))
    if len(names) != size or len(set(names)) != len(names):
        raise CompelledError(f"The matrix needs {size} distinct nodes, not {listing(names, name)}.")
    kept = (values != 0) & (np.abs(values) >= least)
    rows, columns, values = rows[kept].astype(np.intp), columns[kept].astype(np.intp), values[kept]
    places, mirrored = rows * size + columns, columns * size + rows
    found = np.searchsorted(places, mirrored).clip(max=max(len(places) - 1, 0))
    return _Entries(names, rows, columns, values, np.where(places[found] == mirrored, values[found], 0))


def _nonzero(matrix: Any) -> tuple[int, NDArray[Any], NDArray[Any], NDArray[np.float64]]:
    """Returns the size of a square matrix, and the places and values of its entries, row by row."""
    sparse = hasattr(matrix, "tocoo")
    array = matrix if sparse else numeric(matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise CompelledError(f"An adjacency matrix must be square, but this one has shape {array.shape}.")
    if not sparse:
        rows, columns = np.nonzero(array)
        return len(array), rows, columns, array[rows, columns].astype(float)
    by_row = matrix.tocsr(copy=True)
    by_row.sum_duplicates()
    stored = by_row.tocoo()
    for index in np.flatnonzero(stored.data != stored.data)[:1]:
        raise CompelledError(
            f"The matrix has NaN at [{stored.row[index]}, {stored.col[index]}]. Use 0 for no edge."
        )
    return matrix.shape[0], stored.row, stored.col, numeric(stored.data).astype(float)


def _check_causal_learn(entries: _Entries) -> None:
    """In causal-learn, [i, j] is the mark at i of the edge to j: -1 for a tail and 1 for a head."""
    *_, values, opposite = entries
    valid = (np.abs(values) == 1) & (np.abs(opposite) == 1) & (values + opposite <= 0)
    for index in np.flatnonzero(~valid)[:1]:
        raise CompelledError(
            f"The marks {values[index]:g} and {opposite[index]:g} on {link(entries.edge(index))} are neither "
            "an arrow (-1 and 1) nor an undirected edge (-1 and -1). Hidden common causes need "
            "Pag.from_matrix."
        )


def _holds_pcalg_marks(entries: _Entries, convention: str) -> bool:
    """Whether the entries are pcalg's marks for the ends of edges: 1 a circle, 2 a head and 3 a tail."""
    *_, values, opposite = entries
    coded = np.isin(opposite, (1, 2, 3)).all() and (values != opposite).any()
    two_heads = (values == 2) & (opposite == 2)
    if (coded and (values == 1).any()) or (two_heads.any() and (coded or convention == "pcalg")):
        raise CompelledError(
            "The matrix holds pcalg's marks for circles (1) or for a bidirected edge (2 and 2). "
            "Hidden common causes need Pag.from_matrix. If these are weights, pass matrix != 0."
        )
    if coded and convention != "pcalg":
        raise CompelledError(
            "Each edge has a 2 or a 3 at both ends. If these are marks of pcalg or Tetrad, pass "
            'convention="pcalg". If they are weights, pass matrix != 0.'
        )
    return bool(coded)


def _check_weights(entries: _Entries, convention: str) -> None:
    *_, values, opposite = entries
    if convention != "lingam" and (values == -1).any() and np.isin(values, (-1, 1, 2, 4, 5)).all():
        raise CompelledError(
            'The matrix has a -1 entry. If it comes from causal-learn, pass convention="causal-learn". '
            "If it holds weights, pass matrix != 0."
        )
    remedy = "To drop weak entries, give min_weight to Pdag.from_matrix."
    sizes = np.abs(values)
    if (uneven := np.flatnonzero((opposite != 0) & ~np.isclose(values, opposite, atol=0))).size:
        index = uneven[np.argmax(sizes[uneven] / np.abs(opposite[uneven]))]
        warn(
            f"{link(entries.edge(index))} is read as undirected, though its weight is {values[index]:g} "
            f"one way and {opposite[index]:g} the other. {remedy}"
        )
    elif sizes.size and sizes.min() < _NEGLIGIBLE * min(sizes.max(), 1):
        index = np.argmin(sizes)
        warn(
            f"{link(entries.edge(index))} is read as an edge, though its weight is only {values[index]:g}. "
            + remedy
        )


def write_matrix(
    size: int, directed: Sequence[Ids], undirected: Sequence[Ids], convention: str
) -> NDArray[np.int8]:
    _check_convention(convention)
    arcs = np.zeros((size, size), np.int8)
    for x, y in [*directed, *undirected, *((y, x) for x, y in undirected)]:
        arcs[x, y] = 1
    if convention == "causal-learn":
        return np.where(arcs, -arcs, arcs.T)
    return arcs.T.copy() if convention in ("pcalg", "lingam") else arcs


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
