"""A command's answer in each format, and how it reaches the terminal or a file."""

from __future__ import annotations

import os
import sys
import unicodedata
from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from compelled._base.matching import Matcher
from compelled._base.names import Node
from compelled._base.text import printable
from compelled._errors import CompelledError
from compelled._files import storage
from compelled._graph_files.formats import FORMATS, WRITERS
from compelled._graph_files.pags import PAG_WRITERS
from compelled._graph_files.writing import format_of
from compelled._pictures.diagram import THRESHOLD, Diagram
from compelled._pictures.draw import nodes_named, picture_format, save_picture
from compelled._pictures.neighbourhood import neighbourhood
from compelled._pictures.render import FORMATS as PICTURE_FORMATS

if TYPE_CHECKING:
    from compelled._graphs.knowledge import Knowledge
    from compelled._tables.table import Table

# Extensions that would promise something other than a text table.
NAMED_KINDS = {*FORMATS, *PICTURE_FORMATS, "xml", "xlsx", "xls", "parquet", "jpg"}
_WRITTEN = {name: name for name in (*WRITERS, *PAG_WRITERS)} | {"html": "html", "htm": "html"}


@dataclass
class Report:
    """Functions that give the answer's text in each format and its picture, so only one is computed."""

    formats: dict[str, Callable[[], str]]
    diagram: Callable[[], Diagram] | None = None
    status: int = 0
    #: For an HTML page: the graph or beliefs, and the table and knowledge to check them against.
    result: Any = None
    data: Table | None = None
    knowledge: Knowledge | None = None


def check_destinations(arguments: Namespace) -> None:
    """Settle the format, and refuse bad destinations before any long work."""
    output, picture = arguments.output, arguments.draw
    if arguments.format is None:
        named = format_of(output)
        if named in NAMED_KINDS and named not in _WRITTEN:
            raise CompelledError(
                f"{output}: --output cannot write this kind of file. A picture takes --draw, and this "
                f"answer can be written as {', '.join(arguments.formats)}."
            )
        arguments.format = _WRITTEN.get(named, "table")
    if arguments.format not in arguments.formats:
        raise CompelledError(
            f"this answer can be written as {', '.join(arguments.formats)}, not {arguments.format}."
        )
    if arguments.format == "html":
        from compelled._reports.report import require_extra

        require_extra()
    elif arguments.around and picture is None:
        raise CompelledError("--around narrows a picture, so it goes only with --draw or an HTML report.")
    if picture is not None:
        picture_format(picture)
    inputs = [
        path for name in ("graph", "a", "b", "data", "knowledge") if (path := vars(arguments).get(name))
    ]
    if inputs.count("-") > 1:
        raise CompelledError("only one file can come from standard input.")
    check_paths({output, picture} - {"-", None}, inputs)


def check_paths(outputs: Collection[str], inputs: Collection[str]) -> None:
    """Refuse to write into a folder that is missing, or over an input."""
    for path in outputs:
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise CompelledError(f"{path}: there is no such folder to write to.")
        if os.path.isfile(path) and any(os.path.exists(p) and os.path.samefile(p, path) for p in inputs):
            raise CompelledError(f"{path} is also an input, and would be lost. Write to another file.")


def deliver(report: Report, arguments: Namespace) -> None:
    """Write the picture, if one is wanted, and the answer."""
    offered = [name for name in arguments.formats if name in report.formats or name == "html"]
    if arguments.format not in offered:
        # Which of the graph formats apply is known only once the answer is a class or a PAG.
        raise CompelledError(f"this answer can be written as {', '.join(offered)}, not {arguments.format}.")
    text = _page(report, arguments) if arguments.format == "html" else report.formats[arguments.format]()
    if arguments.draw is not None and report.diagram:
        diagram = report.diagram()
        centres = _centres(arguments, diagram.nodes)
        save_picture(neighbourhood(diagram, centres) if centres else diagram, arguments.draw)
    if arguments.output == "-" and (arguments.format == "table" or sys.stdout.isatty()):
        # For people, in the terminal's encoding. Programs always get UTF-8 and exact names.
        shown = "\n".join(map(printable, text.split("\n")))
        storage.save(shown.encode(sys.stdout.encoding or "utf-8", "backslashreplace"), "-")
    else:
        storage.save(text.encode(errors="backslashreplace"), arguments.output)


def _page(report: Report, arguments: Namespace) -> str:
    from compelled._reports.report import page

    threshold, graph = vars(arguments).get("threshold"), vars(arguments).get("graph", "-")
    return page(
        report.result,
        report.data,
        knowledge=report.knowledge,
        threshold=THRESHOLD if threshold is None else threshold,
        around=_centres(arguments, report.result.nodes),
        source="" if graph == "-" else os.path.basename(graph),
    )


def _centres(arguments: Namespace, nodes: Sequence[Node]) -> set[Node]:
    """Return the nodes that --around names."""
    return nodes_named(map(Matcher(nodes).find, arguments.around), nodes) if arguments.around else set()


def table(
    header: Sequence[str],
    rows: Collection[Sequence[object]],
    *,
    numbers_from: int | None = None,
    last_is_text: bool = False,
) -> str:
    """Return aligned columns and a blank line, or nothing if there are no rows. Numbers align right."""
    if not rows:
        return ""
    columns = []
    for index, column in enumerate(zip(header, *rows, strict=True)):
        shown = {cell: printable(cell) for cell in dict.fromkeys(column)}
        width = max(map(_width, shown.values()))
        right = numbers_from is not None and numbers_from <= index < len(header) - last_is_text
        for cell, text in shown.items():
            padding = " " * (width - _width(text))
            shown[cell] = padding + text if right else text + padding
        heading, *cells = map(shown.__getitem__, column)
        columns.append([heading, "-" * width, *cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True)) + "\n"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.category(letter) in ("Mn", "Me", "Cf") for letter in text)
