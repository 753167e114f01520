"""What is asked of a frame of many graphs, and which of its columns that concerns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from compelled._base.advice import advice
from compelled._base.options import job_count
from compelled._base.text import listing, name
from compelled._errors import CompelledError, DataError
from compelled._graphs.marks import end_pairs

_SUMMARY_COLUMNS = ("nodes", "edges", "compelled", "size", "log2_size", "fingerprint", "error")


@dataclass(frozen=True)
class Request:
    """The arguments of `frames.label_edges` or `frames.summarize`. It travels to a cluster's workers."""

    by: tuple[Any, ...]
    source: Hashable | None
    target: Hashable | None
    mark: bool
    n_jobs: int | None
    summarize: bool

    @classmethod
    def of(
        cls, by: Any, source: Any, target: Any, errors: str, n_jobs: int | None, *, summarize: bool
    ) -> Request:
        if errors not in ("raise", "mark"):
            raise CompelledError(f"errors must be 'raise' or 'mark', not {errors!r:.80}.")
        job_count(n_jobs)
        keys = [] if by is None else by if isinstance(by, list | tuple) else [by]
        for option, columns in {"by": keys, "source": [source], "target": [target]}.items():
            # Series and expressions are no names, and some cannot even be compared with one.
            if odd := [each for each in columns if hasattr(each, "alias") or not isinstance(each, Hashable)]:
                raise TypeError(f"{option} takes a column's name, not a {type(odd[0]).__name__}.")
        return cls(tuple(dict.fromkeys(keys)), source, target, errors == "mark", n_jobs, summarize)

    @property
    def columns(self) -> list[Any]:
        """The columns that are read."""
        return [*self.by, self.source, self.target]

    def settled(self, columns: Sequence[Hashable]) -> Request:
        """Returns the request with both ends named, after checking it against a frame's columns."""
        given = [*self.by, *(end for end in (self.source, self.target) if end is not None)]
        for column in given:
            if column not in columns:
                raise DataError(f"There is no column {name(column)}. {_listed(columns)}")
            if given.count(column) > 1:
                twice = advice("is given for more than one of {by}, {source} and {target}.")
                raise DataError(f"The column {name(column)} " + twice)
        request = self if len(given) == len(self.columns) else self._with_ends(columns)
        for column in request.columns:
            if columns.count(column) > 1:
                raise DataError(f"Two columns are called {name(column)}. Rename one.")
        added = _SUMMARY_COLUMNS if self.summarize else ("compelled",)
        for column in self.by if self.summarize else request.columns:
            if column in added:
                raise DataError(f"The result has its own column {name(column)}. Rename that of the edges.")
        return request

    def _with_ends(self, columns: Sequence[Hashable]) -> Request:
        free = [column for column in dict.fromkeys(columns) if column not in self.by]
        found = [(free[tail], free[head]) for tail, head in end_pairs(free)]
        pairs = [(x, y) for x, y in found if self.source in (None, x) and self.target in (None, y)]
        if len(pairs) == 1:
            return replace(self, source=pairs[0][0], target=pairs[0][1])
        if pairs:
            choices = " or ".join(f"from {name(x)} to {name(y)}" for x, y in pairs)
            problem = f"The edges may run {choices}. "
        else:
            problem = f"No two columns but the key are named like 'source' and 'target'. {_listed(columns)} "
        raise DataError(problem + advice("Name the two with {source} and {target}."))


def _listed(columns: Sequence[Hashable]) -> str:
    return f"The columns are {listing(columns, name, 20)}." if columns else "There are no columns."
