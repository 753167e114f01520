"""Tells the format of a data file from its bytes, and hands it to that format's reader."""

from __future__ import annotations

import hashlib
import os

from compelled._base.advice import advice
from compelled._errors import FormatError
from compelled._files import limits, storage
from compelled._files.source import Source, collector_paused
from compelled._table_files import parquet, statistical, text, xlsx
from compelled._table_files.contents import Layout, TableFile


@collector_paused()
def read_file(path: storage.Path, layout: Layout | None = None) -> TableFile:
    """Returns what delimited text, a workbook, Parquet or the file of a statistics program holds."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"Expected the path of a file, not {type(path).__name__}. A frame goes to Table().")
    layout = layout or Layout()
    name, data = storage.display_name(path), storage.load(path, limits.TABLE_BYTES)
    digest = hashlib.sha256(data).hexdigest()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FormatError("this is an old or encrypted Excel file. Save it as xlsx or CSV.", name)
    if data.startswith(b"PK\x03\x04"):
        return TableFile(name, digest, xlsx.read(name, data, layout), layout)
    if layout.sheet is not None:
        raise FormatError(advice("this is not a workbook, so leave out {sheet}."), name)
    if data.startswith(b"PAR1") and b"\0" in data:
        return TableFile(name, digest, parquet.read(name, data), layout)
    if (variables := statistical.read(name, data, layout.encoding)) is not None:
        return TableFile(name, digest, variables, layout)
    source = Source.decode(name, data, layout.encoding)
    del data
    return TableFile(name, digest, text.read(source, layout), layout)
