"""`compelled label --by`: labels the rows of a table of many graphs, a piece at a time."""

from __future__ import annotations

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from compelled._base.advice import advice
from compelled._base.matching import Matcher
from compelled._base.progress import progress_bar
from compelled._base.text import counted
from compelled._cli.arguments import ROW_FORMATS
from compelled._cli.output import NAMED_KINDS, check_paths
from compelled._core.frames import Pieces
from compelled._edge_files.dialect import Dialect
from compelled._edge_files.signatures import binary_kind
from compelled._errors import CompelledError, warn
from compelled._files import storage
from compelled._frames.labelling import Labelling, key_columns
from compelled._frames.libraries import ArrowFrame
from compelled._frames.request import Request
from compelled._graph_files.formats import format_named
from compelled._table_files.extras import require

if TYPE_CHECKING:
    from compelled._edge_files.reading import EdgeTable

# A piece has at least this many rows, and is one row group of a Parquet file.
PIECE_ROWS = 1 << 17


def run(arguments: Namespace) -> None:
    """Write the rows of GRAPH with their labels, and perhaps a summary of each graph."""
    outputs = _outputs(arguments)
    require("pyarrow", "a table of many graphs")
    from compelled._edge_files.reading import EdgeTable
    from compelled._edge_files.writing import writer

    dialect = Dialect(
        arguments.encoding, arguments.delimiter, [*(arguments.by or ()), arguments.source, arguments.target]
    )
    spoiled = 0
    with contextlib.ExitStack() as stack:
        edges = EdgeTable(arguments.graph, dialect, stack)
        request = _request(arguments, edges.schema.names)
        probe = Labelling(ArrowFrame(edges.empty()), request)
        schemas = [answer(probe).schema for answer, _, _ in outputs]
        # The stack unwinds from the last, so both files are complete before either replaces an old one.
        streams = [stack.enter_context(storage.writing(path)) for _, path, _ in outputs]
        writers = [
            stack.enter_context(writer(stream, storage.display_name(path), format, schema))
            for stream, (_, path, format), schema in zip(streams, outputs, schemas, strict=True)
        ]
        later = stack.enter_context(_in_background())
        lengths = _piece_lengths(edges, request)
        with progress_bar(None, "Labelling") as progress:
            done, total = 0, sum(lengths)
            for piece in edges.pieces(lengths):
                labelling = Labelling(ArrowFrame(piece), request)
                spoiled += len(labelling.faults)
                for write, (answer, _, _) in zip(writers, outputs, strict=True):
                    later(write, answer(labelling))
                if progress:
                    progress(done := done + len(piece), total)
    if spoiled:
        where = "The summary says why." if request.summarize else advice("{summary} would say why.")
        warn(f"{counted(spoiled, 'graph')} could not be labelled. " + where)


def _request(arguments: Namespace, columns: list[str]) -> Request:
    find = Matcher(columns).find
    ends = [end and find(end) for end in (arguments.source, arguments.target)]
    by, errors = list(map(find, arguments.by or ())), arguments.errors or "raise"
    request = Request.of(
        by, ends[0], ends[1], errors, arguments.jobs, summarize=arguments.summary is not None
    )
    return request.settled(columns)


def _piece_lengths(edges: EdgeTable, request: Request) -> list[int]:
    """Read the keys alone, to learn where no graph is cut. That is known only at the last row."""
    if not request.by:
        return [sum(len(table) for table, _ in edges.batches(request.columns[:1]))]
    pieces = Pieces(PIECE_ROWS)
    with progress_bar(None, "Finding the graphs") as progress:
        for table, share in edges.batches(request.columns[:-2]):
            pieces.push(key_columns(ArrowFrame(table), request))
            if progress:
                progress(int(1000 * share), 1000)
    return pieces.lengths()


@contextlib.contextmanager
def _in_background() -> Iterator[Callable[[Callable[[Any], None], Any], None]]:
    """Yield what writes a table on another thread, while this one goes on to the next piece."""
    pending: list[Future[None]] = []
    with ThreadPoolExecutor(1) as thread:

        def later(write: Callable[[Any], None], table: Any) -> None:
            pending.append(thread.submit(write, table))
            if len(pending) > 2:
                pending.pop(0).result()

        yield later
        for future in pending:
            future.result()


def _outputs(arguments: Namespace) -> list[tuple[Callable[[Labelling], Any], str, str]]:
    """Return what gives each output, its path and its format, after refusing what cannot be done."""
    _refuse_other_options(arguments)
    wanted = [(Labelling.labelled, arguments.output, arguments.format)]
    if arguments.summary == arguments.output == "-":
        wanted = [(Labelling.summary, "-", arguments.format)]
    elif arguments.summary is not None:
        wanted.append((Labelling.summary, arguments.summary, None))
    paths = [path for _, path, _ in wanted if path != "-"]
    check_paths(paths, [arguments.graph])
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise CompelledError("--output and --summary name the same file. Give each its own.")
    for path in paths:
        if os.path.realpath(path).startswith(os.path.join(os.path.realpath(arguments.graph), "")):
            raise CompelledError(
                f"{path} would be read as a part of {arguments.graph}. Write outside that folder."
            )
    return [(answer, path, _format(path, format)) for answer, path, format in wanted]


def _format(path: str, stated: str | None) -> str:
    suffix = storage.suffix(path)
    format = stated or ROW_FORMATS.get(suffix, suffix if suffix in NAMED_KINDS else "csv")
    if format not in ROW_FORMATS.values():
        raise CompelledError(
            f"the rows of a table can be written as parquet, arrow, csv or tsv, not {format}."
        )
    if path == "-" and format in ("parquet", "arrow") and sys.stdout.isatty():
        raise CompelledError(f"{format} is not for a terminal. Name a file with --output.")
    return format


def _refuse_other_options(arguments: Namespace) -> None:
    for option in ("knowledge", "root", "leaf", "tiers", "counts", "hidden", "latent", "draw", "around"):
        if getattr(arguments, option):
            raise CompelledError(f"--{option} is for one network, and does not go with {arguments.rows}.")
    format = arguments.input_format or format_named(storage.suffix(arguments.graph))
    # Lines of arrows and a stream of Arrow's share an extension.
    if format not in (None, "csv", "tsv", "edgelist") and binary_kind(arguments.graph) is None:
        raise CompelledError(
            f"{arguments.rows} needs a table of edges as Parquet, Arrow or CSV, not {format}."
        )
