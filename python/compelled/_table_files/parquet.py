"""Parquet files, through pyarrow."""

from __future__ import annotations

from typing import Any

from compelled._files import limits
from compelled._table_files.extras import require, unreadable


def read(name: str, data: bytes) -> Any:
    """Returns an Arrow table. Of an index that pandas stored, only named levels are columns."""
    arrow, parquet = require("pyarrow", "Parquet"), require("pyarrow.parquet", "Parquet")
    with unreadable(name, "Parquet file"):
        about = parquet.read_metadata(arrow.BufferReader(data))
        limits.check_cells(name, about.num_rows, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(size, name, limits.TABLE_BYTES)
        # Text stays coded, as it is in the file. Written out, a long label would be held once for each row.
        texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
        table = parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=texts).read()
        table.validate(full=True)
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        return table.select(sorted(range(table.num_columns), key=lambda i: table.field(i).name not in index))
