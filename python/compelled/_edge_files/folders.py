"""A folder of Parquet files, whose subfolders may name the value of a column, as Hive's do."""

from __future__ import annotations

import os
import re
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from compelled._edge_files.signatures import binary_kind
from compelled._errors import FormatError

_NULL = "__HIVE_DEFAULT_PARTITION__"
# Only these read back as they are written, so that "007" stays apart from "7".
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def parquet_files(folder: str) -> dict[str, dict[str, Any]]:
    """Returns each file, with the Arrow scalars that its path gives for further columns."""
    # These keep old versions of their rows beside the current ones.
    for log, kind in {"_delta_log": "Delta", ".hoodie": "Hudi", "metadata": "Iceberg"}.items():
        inner = os.path.join(folder, log)
        if os.path.isdir(inner) and (
            log != "metadata" or any(".metadata.json" in n for n in os.listdir(inner))
        ):
            raise FormatError(
                f"this is a table of {kind}, whose files may hold deleted rows. Read it with its own "
                "library, and pass the frame to compelled.frames.",
                folder,
            )
    found = _walk(folder, {}, set())
    if not found:
        raise FormatError("the folder holds no Parquet file.", folder)
    texts = {(column, text) for values in found.values() for column, text in values.items() if text != _NULL}
    worded = {column for column, text in texts if not _INTEGER.fullmatch(text)}

    def scalar(column: str, text: str) -> Any:
        value = pa.scalar(None if text == _NULL else text, pa.string())
        return value if column in worded else value.cast(pa.int64())

    return {path: {key: scalar(key, text) for key, text in values.items()} for path, values in found.items()}


def _walk(folder: str, values: dict[str, str], seen: set[str]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    if (real := os.path.realpath(folder)) in seen:
        return found
    seen.add(real)
    for entry in sorted(os.listdir(folder), key=_in_natural_order):
        path, (column, equals, text) = os.path.join(folder, entry), entry.partition("=")
        if entry.startswith((".", "_")) and not equals:
            continue
        if os.path.isdir(path):
            found |= _walk(path, values | ({unquote(column): unquote(text)} if equals else {}), seen)
        elif entry.lower().endswith((".parquet", ".pq")) or binary_kind(path) == "parquet":
            found[path] = values
    return found


def _in_natural_order(entry: str) -> list[Any]:
    """Puts part.2 before part.10."""
    return [int(piece) if at % 2 else piece for at, piece in enumerate(re.split(r"([0-9]+)", entry))]
