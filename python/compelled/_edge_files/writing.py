"""Tables written piece by piece, as Parquet, Arrow's IPC format or delimited text."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import pyarrow as pa

from compelled._errors import FormatError
from compelled._files import delimited, storage


@contextlib.contextmanager
def writer(stream: IO[bytes], name: str, format: str, schema: Any) -> Iterator[Callable[[Any], None]]:
    """Yields what writes a table. After an error the file gets no footer, so it cannot pass for whole."""
    sink = _Sink(stream)
    try:
        write, close = _WRITERS[format](sink, schema)
        try:
            yield write
        except BaseException:
            sink.stream = None
            raise
        finally:
            with contextlib.suppress(*(() if sink.stream else (Exception,))):
                close()
    except pa.ArrowException as error:
        if isinstance(error, MemoryError):
            raise
        raise FormatError(f"these columns cannot be written as {format} ({error}).", name) from None
    stream.flush()


class _Sink:
    """What pyarrow needs of a file. It never closes the stream, and discards what comes once that is gone."""

    closed = False

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream: IO[bytes] | None = stream

    def write(self, data: Any) -> None:
        if self.stream is not None:
            storage.write_all(self.stream, data)


_Writer = tuple[Callable[[Any], None], Callable[[], None]]


def _parquet(sink: _Sink, schema: Any) -> _Writer:
    import pyarrow.parquet as pq

    file = pq.ParquetWriter(sink, schema)
    return file.write_table, file.close


def _arrow(sink: _Sink, schema: Any) -> _Writer:
    # A file can have only one dictionary for a column, where each piece may bring its own.
    plain = _without_dictionaries(schema)
    file = pa.ipc.new_file(sink, plain)
    return lambda table: file.write_table(table.cast(plain) if plain != schema else table), file.close


def _text(delimiter: str) -> Callable[[_Sink, Any], _Writer]:
    def start(sink: _Sink, schema: Any) -> _Writer:
        import pyarrow.csv

        def lines(table: Any, quoting: str) -> Any:
            buffer = pa.BufferOutputStream()
            options = pyarrow.csv.WriteOptions(
                include_header=False, delimiter=delimiter, quoting_style=quoting
            )
            pyarrow.csv.write_csv(table, buffer, options)
            return buffer.getvalue()

        def write(table: Any) -> None:
            for batch in table.cast(plain).to_batches(1 << 16):
                try:
                    text = lines(batch, "none")
                except pa.ArrowInvalid:  # pyarrow quotes all strings or none
                    text = lines(batch, "needed")
                sink.write(header.pop() + text.to_pybytes() if header else text)

        plain = _without_dictionaries(schema)
        # The header waits for the first rows, so that an early error prints nothing.
        header = [(delimiter.join(delimited.join([[each]])[:-1] for each in schema.names) + "\n").encode()]
        return write, lambda: sink.write(b"".join(header))

    return start


def _without_dictionaries(schema: Any) -> Any:
    fields = [
        field.with_type(field.type.value_type) if pa.types.is_dictionary(field.type) else field
        for field in schema
    ]
    return pa.schema(fields, schema.metadata)


_WRITERS = {"parquet": _parquet, "arrow": _arrow, "csv": _text(","), "tsv": _text("\t")}
