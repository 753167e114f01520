"""A command's answer in each format, and how it reaches the terminal or a file."""

from __future__ import annotations

import os
import sys
import unicodedata
from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from compelled._base.text import printable
from compelled._errors import CompelledError
from compelled._files import storage
from compelled._files.graphs.formats import FORMATS, WRITERS
from compelled._files.graphs.writing import format_of
from compelled._pictures.diagram import Diagram
from compelled._pictures.render import FORMATS as PICTURE_FORMATS
from compelled._reports.draw import picture_format, save_picture

# Extensions that would promise something other than a text table.
_OTHER_KINDS = {*FORMATS, *PICTURE_FORMATS, "xml", "xlsx", "xls", "parquet", "html", "jpg"}


@dataclass
class Report:
    """Functions that give the answer's text in each format and its picture, so only one is computed."""

    formats: dict[str, Callable[[], str]]
    diagram: Callable[[], Diagram] | None = None
    status: int = 0


def check_destinations(arguments: Namespace) -> None:
    """Settle the format, and refuse bad destinations before any long work."""
    output, picture = arguments.output, arguments.draw
    if arguments.format is None:
        named = format_of(output)
        if named in _OTHER_KINDS and named not in WRITERS:
            raise CompelledError(
                f"{output}: --output cannot write this kind of file. A picture takes --draw, and this "
                f"answer can be written as {', '.join(arguments.formats)}."
            )
        arguments.format = named if named in WRITERS else "table"
    if arguments.format not in arguments.formats:
        raise CompelledError(
            f"this answer can be written as {', '.join(arguments.formats)}, not {arguments.format}."
        )
    if picture is not None:
        picture_format(picture)
    inputs = [
        path for name in ("graph", "a", "b", "data", "knowledge") if (path := vars(arguments).get(name))
    ]
    if inputs.count("-") > 1:
        raise CompelledError("only one file can come from standard input.")
    for path in {output, picture} - {"-", None}:
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise CompelledError(f"{path}: there is no such folder to write to.")
        if os.path.isfile(path) and any(os.path.exists(p) and os.path.samefile(p, path) for p in inputs):
            raise CompelledError(f"{path} is also an input, and would be lost. Write to another file.")


def deliver(report: Report, arguments: Namespace) -> None:
    """Write the picture, if one is wanted, and the answer."""
    text = report.formats[arguments.format]()
    if arguments.draw is not None and report.diagram:
        save_picture(report.diagram(), arguments.draw)
    if arguments.output == "-" and (arguments.format == "table" or sys.stdout.isatty()):
        # For people, in the terminal's encoding. Programs always get UTF-8 and exact names.
        shown = "\n".join(map(printable, text.split("\n")))
        storage.save(shown.encode(sys.stdout.encoding or "utf-8", "backslashreplace"), "-")
    else:
        storage.save(text.encode(errors="backslashreplace"), arguments.output)


def table(
    header: Sequence[str], rows: Collection[Sequence[object]], *, numbers_from: int | None = None
) -> str:
    """Return aligned columns and a blank line, or nothing if there are no rows. Numbers align right."""
    if not rows:
        return ""
    columns = []
    for index, column in enumerate(zip(header, *rows, strict=True)):
        shown = {cell: printable(cell) for cell in dict.fromkeys(column)}
        width = max(map(_width, shown.values()))
        right = numbers_from is not None and index >= numbers_from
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
