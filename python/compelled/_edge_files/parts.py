"""One file of a table of edges, in Parquet or Arrow's IPC format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pyarrow as pa

#: A table of some rows, and the share of the file that has then been read.
Batch = tuple[Any, float]

_ROWS = 1 << 16
_BUFFER_BYTES = 1 << 20


class Part(NamedTuple):
    """A file that can be read more than once. No handle is held, as a folder may have thousands of files."""

    schema: Any
    #: Takes the names of the columns to read, or None for all.
    batches: Callable[[list[str] | None], Iterator[Batch]]


def parquet(path: str) -> Part:
    import pyarrow.parquet as pq

    def batches(columns: list[str] | None) -> Iterator[Batch]:
        # With these options a row group is not held whole, however large it is.
        with pq.ParquetFile(path, pre_buffer=False, buffer_size=_BUFFER_BYTES) as file:
            rows = 0
            for batch in file.iter_batches(_ROWS, columns=columns, use_threads=False):
                rows += len(batch)
                yield pa.Table.from_batches([batch]), rows / max(1, file.metadata.num_rows)

    with pq.ParquetFile(path) as file:
        return Part(file.schema_arrow, batches)


def arrow_file(path: str) -> Part:
    def batches(columns: list[str] | None) -> Iterator[Batch]:
        with pa.OSFile(path) as file:
            reader = pa.ipc.open_file(file)
            for at in range(reader.num_record_batches):
                yield _checked(reader.get_batch(at), columns), (at + 1) / reader.num_record_batches

    with pa.OSFile(path) as file:
        return Part(pa.ipc.open_file(file).schema, batches)


def arrow_stream(path: str) -> Part:
    def batches(columns: list[str] | None) -> Iterator[Batch]:
        with pa.OSFile(path) as file:
            for batch in pa.ipc.open_stream(file):
                yield _checked(batch, columns), file.tell() / file.size()

    with pa.OSFile(path) as file:
        return Part(pa.ipc.open_stream(file).schema, batches)


def _checked(batch: Any, columns: list[str] | None) -> Any:
    """These buffers come straight from the file, so a damaged one could point anywhere."""
    table = pa.Table.from_batches([batch if columns is None else batch.select(columns)])
    table.validate(full=True)
    return table
