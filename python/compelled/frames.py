"""Labels for pipelines: a frame of many graphs in, and a frame of the same kind out."""

from __future__ import annotations

import typing as _typing
from collections import abc as _abc

from compelled._frames import engines as _engines
from compelled._frames import request as _request

__all__ = ["label_edges", "summarize"]

_Frame = _typing.TypeVar("_Frame")


def label_edges(
    edges: _Frame,
    *,
    by: _abc.Hashable | _abc.Sequence[_abc.Hashable] | None = None,
    source: _abc.Hashable | None = None,
    target: _abc.Hashable | None = None,
    errors: _typing.Literal["raise", "mark"] = "raise",
    n_jobs: int | None = None,
) -> _Frame:
    """Tells for each row of a frame of many DAGs whether its edge is compelled. Releases the GIL.

    Each row is an arrow from its source to its target. Names are strings, categories or integers, and an
    empty string counts as null. A graph's rows need not be together. A repeated row is one edge, and a
    null target declares a lone node. A cycle or a null source spoils its graph.

    Args:
        edges: A pandas, Polars, Arrow, DuckDB, Dask or Spark frame. A lazy one stays lazy, except DuckDB's.
        by: The column, or a list of those, whose values tell the graphs apart. None means one graph.
        source: The column of the parents. By default it is found by its name, such as "from" or "source".
        target: Likewise, that of the children.
        errors: "raise" stops at the first spoiled graph. "mark" gives it nulls; `summarize` says why.
        n_jobs: The number of threads. None means all cores, or one for each partition on Dask and Spark.

    Returns:
        The same rows in the same kind of frame, with a boolean column "compelled", which is null for a lone
        node. Rows keep their order and index, except on Dask and Spark, which shuffle them by `by`.

    Raises:
        CycleError: A graph has a cycle. The error's `graph` is its value of `by`.
        DataError: A row has no source, or a column is missing, ambiguous or of the wrong type.

    Examples:
        >>> import pandas as pd
        >>> edges = pd.DataFrame({"graph": [1, 1, 2], "source": ["a", "c", "a"], "target": ["b", "b", "b"]})
        >>> compelled.frames.label_edges(edges, by="graph")
           graph source target  compelled
        0      1      a      b       True
        1      1      c      b       True
        2      2      a      b      False

    References:
        Chickering (1995), Algorithm Find-Compelled.
    """
    request = _request.Request.of(by, source, target, errors, n_jobs, summarize=False)
    return _typing.cast(_Frame, _engines.run(edges, request))


def summarize(
    edges: _Frame,
    *,
    by: _abc.Hashable | _abc.Sequence[_abc.Hashable] | None = None,
    source: _abc.Hashable | None = None,
    target: _abc.Hashable | None = None,
    errors: _typing.Literal["raise", "mark"] = "raise",
    n_jobs: int | None = None,
) -> _Frame:
    """Returns a row for each DAG in a frame, with the size and the fingerprint of its equivalence class.

    The arguments and the errors are those of `frames.label_edges`.

    Returns:
        The same kind of frame, with the graphs in order of first appearance, except on Dask and Spark. After
        the `by` columns come the numbers of `nodes`, distinct `edges` and `compelled` edges; the class's
        `size`, which is null from 2**63 up, and its `log2_size`; the `fingerprint`, which is that of
        `EquivalenceClass`; and `error`. For a spoiled graph that gives the cause, and the figures are null.

    Examples:
        >>> import pandas as pd
        >>> edges = pd.DataFrame({"graph": [1, 2, 3], "source": ["a", "b", "a"], "target": ["b", "a", "a"]})
        >>> graphs = compelled.frames.summarize(edges, by="graph", errors="mark")
        >>> graphs["size"].tolist(), graphs["error"][2]
        ([2, 2, <NA>], "The graph has the self-loop 'a' -> 'a'. Remove it.")
        >>> graphs["fingerprint"].nunique()
        1
    """
    request = _request.Request.of(by, source, target, errors, n_jobs, summarize=True)
    return _typing.cast(_Frame, _engines.run(edges, request))
