"""Tells the binary tables from text, without pyarrow."""

from __future__ import annotations

import os
from typing import Literal

Kind = Literal["parquet", "arrow_file", "arrow_stream"]

_SIGNATURES: dict[bytes, Kind] = {
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "arrow_file",
    b"\xff\xff\xff\xff": "arrow_stream",
}


def binary_kind(path: str | os.PathLike[str]) -> Kind | None:
    """Returns the format that a regular file's first bytes show, if it is one of these."""
    if path == "-" or not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        head = file.read(8)
    return next((kind for signature, kind in _SIGNATURES.items() if head.startswith(signature)), None)
