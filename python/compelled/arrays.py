"""Labels for pipelines: NumPy arrays in and out, with no Python object for each node or edge."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compelled import _core, _errors
from compelled._base import failures as _failures
from compelled._base import options as _options
from compelled._graphs import matrices as _matrices

__all__ = ["compelled_mask", "cpdag_matrices"]

# The core numbers both ends of every edge with 32 bits.
_MAX_SIZE = 2**31 - 1


def compelled_mask(edges: ArrayLike, num_nodes: int | None = None) -> NDArray[np.bool_]:
    """Tells for each (parent, child) row of `edges` whether that edge is compelled.

    Takes O(V + E) time and releases the GIL. Memory follows the edges, however large the ids.

    Args:
        edges: An (m, 2) array of ids from 0 up, of any integer type and memory layout.
        num_nodes: If given, it must be below 2**31, and every id below it. Leave it out for ids
            that are far apart.

    Returns:
        m booleans, row for row.

    Raises:
        CycleError: The edges form a cycle.
        UnknownNodeError: An id is negative, or not below `num_nodes`.
        LimitError: There are 2**31 nodes or edges, or more.

    Examples:
        >>> compelled.arrays.compelled_mask([[0, 1], [1, 3], [2, 3]])
        array([False,  True,  True])

    References:
        Chickering (1995), Algorithm Find-Compelled.
    """
    array = _edge_array(edges)
    count = 2**64 if num_nodes is None else _options.whole_number("num_nodes", num_nodes)
    if num_nodes is not None and count > _MAX_SIZE:
        raise _errors.LimitError(
            f"A graph can have at most {_MAX_SIZE:,} nodes, not {count:,}. "
            "For a few nodes whose ids are far apart, leave out num_nodes."
        )
    if array.size and not count:
        raise _bad_id(0, int(array[0, 0]), count)
    with _failures.Translation():
        try:
            return _core.mask(array, max(count - 1, 0))
        except _core.failures.BadId as failure:
            raise _bad_id(failure.row, failure.id, count) from None


def cpdag_matrices(adjacency: ArrayLike, *, n_jobs: int | None = None) -> NDArray[np.bool_]:
    """Returns the CPDAG of each DAG in a stack of adjacency matrices. Releases the GIL.

    Args:
        adjacency: An (n, n) matrix or a (k, n, n) stack, where a nonzero [i, j] is the edge i -> j.
        n_jobs: The number of threads. None and -1 mean all cores, -2 all but one, and so on.

    Returns:
        Booleans of the same shape, with a reversible edge set both ways.

    Raises:
        CycleError: A graph has a cycle. In a stack, the error's `graph` says which.
        CompelledError: The matrices are not square.

    Examples:
        >>> compelled.arrays.cpdag_matrices([[0, 1], [0, 0]])
        array([[False,  True],
               [ True, False]])

    References:
        Chickering (1995), Algorithm Find-Compelled.
    """
    jobs = _options.job_count(n_jobs)
    _matrices.check_label_order(adjacency)
    array = _matrices.numeric(adjacency)
    if array.ndim not in (2, 3) or array.shape[-1] != array.shape[-2]:
        raise _errors.CompelledError(f"adjacency must have shape (n, n) or (k, n, n), not {array.shape}.")
    # Rust needs each byte to be 0 or 1, which a boolean view of other data does not promise.
    result: NDArray[np.bool_] = np.not_equal(
        array.view(np.uint8) if array.dtype == bool else array, 0, order="C"
    )
    try:
        with _failures.Translation():
            _core.complete(result.reshape(-1), array.shape[-1], jobs)
    except _errors.CycleError as error:
        if array.ndim == 2:
            raise _failures.cycle_error(error.cycle) from None
        raise
    return result


def _edge_array(edges: ArrayLike) -> NDArray[np.int64]:
    """Returns `edges` as an array that Rust can read in place."""
    if np.ma.is_masked(edges):
        raise _errors.CompelledError("edges has masked entries. Drop those rows.")
    try:
        array = np.asarray(edges)
    except ValueError:
        raise _errors.CompelledError("edges must have shape (m, 2), but its rows differ in length.") from None
    if array.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int64)
    if array.dtype.kind not in "iu":
        raise TypeError(f"edges must hold integer ids, not {array.dtype} values. For names, use label_edges.")
    if array.ndim != 2 or array.shape[1] != 2:
        hint = " Pass its transpose." if array.ndim == 2 and len(array) == 2 else ""
        raise _errors.CompelledError(f"edges must have shape (m, 2), not {array.shape}.{hint}")
    if len(array) > _MAX_SIZE:
        raise _errors.LimitError(f"A graph can have at most {_MAX_SIZE:,} edges, not {len(array):,}.")
    in_place = (
        array.dtype.isnative and array.flags.aligned and not any(s % array.itemsize for s in array.strides)
    )
    return array if in_place else array.astype(array.dtype.newbyteorder("="), order="C")


def _bad_id(row: int, node: int, count: int) -> _errors.CompelledError:
    fault = "Ids cannot be negative." if node < 0 else f"Ids must be below num_nodes, which is {count}."
    return _errors.UnknownNodeError(f"Row {row} of edges has the id {node}. {fault}", node)
