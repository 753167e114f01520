"""Labels a frame that is in memory and holds whole graphs, and words what is wrong with it."""

from __future__ import annotations

import contextlib
from typing import Any

from compelled._base.advice import advice
from compelled._base.failures import LIMITS, cycle_error
from compelled._base.options import job_count
from compelled._base.text import name
from compelled._core import failures
from compelled._core.frames import Answers, Column
from compelled._errors import CompelledError, CycleError, DataError, LimitError, warn
from compelled._frames.libraries import Frame
from compelled._frames.request import Request
from compelled._graphs.edge_frames import cells_of, is_gap
from compelled._graphs.edge_tables import several_graphs
from compelled._graphs.marks import EDGE_PROPERTIES, FORWARD, edge_mark, heading

# A column of the kinds of edges has only a few distinct cells.
_MOST_KINDS = 100


class Labelling:
    """The core's answers for one frame."""

    def __init__(self, frame: Frame, request: Request) -> None:
        self._frame = frame
        self._request = request = request.settled(frame.headings())
        keys, ends = key_columns(frame, request), _end_columns(frame, request)
        _doubt(frame, request)
        try:
            self._answers = Answers(keys, ends, request.summarize, job_count(request.n_jobs))
        except failures.TooManyRows:
            raise LimitError(LIMITS[failures.TooManyRows]) from None
        #: The first row of each spoiled graph, and what spoils it.
        self.faults = self._answers.faults()
        if self.faults and not request.mark:
            raise self._error_at(*self.faults[0])

    def labelled(self) -> Any:
        if "compelled" in self._frame.headings():
            kind = self._frame.type_of("compelled").lower()
            # The labels of an earlier run are replaced, but nothing else is.
            if not kind.startswith(("bool", "null", "empty")):
                raise DataError("The result has its own column 'compelled'. Rename that of the edges.")
        return self._frame.labelled(self._answers.labels)

    def summary(self) -> Any:
        figures = self._answers.summaries([str(_error(failure)) for _, failure in self.faults])
        return self._frame.summary(list(self._request.by), self._answers.first_rows(), figures)

    def _error_at(self, row: int, failure: failures.Failure) -> CompelledError:
        key = {column: self._frame.cell(column, row) for column in self._request.by}
        if not key:
            return _error(failure)
        place = " and ".join(f"{column} = {name(value)}" for column, value in key.items())
        error = _error(failure, f"The graph with {place}")
        error.args = (str(error) + advice(" To go on with the other graphs, use {errors}.", errors="mark"),)
        if isinstance(error, CycleError):
            error.graph = tuple(key.values()) if len(key) > 1 else next(iter(key.values()))
        return error


def _error(failure: failures.Failure, subject: str = "The graph") -> CompelledError:
    if isinstance(failure, failures.Cycle):
        return cycle_error(failure.cycle, subject=subject)
    if isinstance(failure, failures.NoSource):
        target = "no target" if failure.target is None else f"the target {name(failure.target)}"
        return DataError(
            f"{subject} has a row with no source and {target}. Name the source, or drop the row."
        )
    return LimitError(f"{subject} is too large. {LIMITS[type(failure)]}")


def key_columns(frame: Frame, request: Request) -> list[Column]:
    """Returns the columns that tell graphs apart."""
    keys = []
    for column in request.by:
        try:
            keys.append(frame.column(column, key=True))
        except failures.UnfitColumn:
            raise DataError(
                f"The column {name(column)} has the type {frame.type_of(column)}, which cannot tell graphs "
                "apart. Cast it to strings or integers."
            ) from None
    return keys


def _end_columns(frame: Frame, request: Request) -> list[Column]:
    ends, kinds = [], []
    for column in (request.source, request.target):
        kind = "other"
        with contextlib.suppress(failures.UnfitColumn):
            ends.append(frame.column(column, key=False))
            kind = ends[-1].names()
        if kind == "other":
            raise DataError(
                f"The column {name(column)} has the type {frame.type_of(column)}, but the names of nodes "
                "must be all strings or all integers of up to 64 bits. Cast it to one of those."
            )
        kinds.append(kind)
    if set(kinds) == {"strings", "integers"}:
        raise DataError(
            f"The column {name(request.source)} holds {kinds[0]} and {name(request.target)} holds "
            f"{kinds[1]}, so no source could be a target. Cast both to one type."
        )
    return ends


def _doubt(frame: Frame, request: Request) -> None:
    """Speaks up if a further column says that the rows are not the arrows of the graphs asked for."""
    headings = frame.headings()
    others = [column for column in headings if column not in request.columns and headings.count(column) == 1]

    def distinct(column: Any) -> Any:
        try:
            return frame.distinct(column)
        except Exception:  # Each library has its own error for cells that cannot be compared, such as lists.
            return ()

    if not request.by and (doubt := several_graphs(others, lambda each: len(distinct(each)), len(frame))):
        warn("The frame of edges: " + doubt)
    for column in others:
        if heading(column) in EDGE_PROPERTIES and len(kinds := distinct(column)[:_MOST_KINDS]):
            cells = [cell for cell in cells_of(kinds, column) if not is_gap(cell)]
            for cell in [cell for cell in cells if edge_mark({column: cell}) not in FORWARD][:1]:
                warn(
                    f"The column {name(column)} holds {name(cell)}, but each row is read as an arrow from "
                    f"{name(request.source)} to {name(request.target)}. If that is meant, drop the column."
                )
