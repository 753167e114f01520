"""How much a file may ask for. Each limit is checked before the memory is spent."""

from compelled._errors import LimitError

MIB = 1 << 20

# Sizes hold both on disk and after decompression.
NETWORK_BYTES = 512 * MIB
TABLE_BYTES = 1024 * MIB

NESTING = 100

# A few bytes can stand for very many of these: `{a b c} -> {d e f}`, or one far cell of a workbook.
IMPLIED_EDGES = 10_000_000
TABLE_CELLS = 200_000_000
# calamine holds a sheet as one block, and reads none that is larger.
SHEET_CELLS = 100_000_000
# Each cell of that block takes 40 bytes, filled or not. Past this size, enough of them must be filled.
SPARSE_SHEET_CELLS = 5_000_000
SPAN_PER_FILLED_CELL = 50


def check_size(size: int, name: str, limit: int) -> None:
    """Refuse content of more than `limit` bytes."""
    if size > limit:
        raise LimitError(
            f"{name} holds more than {limit // MIB:,} MiB, the most that is read from such a file. "
            "Load it yourself and pass the result to the Python functions."
        )


def check_cells(name: str, rows: int, columns: int, limit: int | None = None) -> None:
    """Refuse a table that spans too many cells."""
    limit = limit or TABLE_CELLS
    if rows * columns > limit:
        raise LimitError(f"{name} spans {rows:,} rows and {columns:,} columns; the limit is {limit:,} cells.")


def check_implied_edges(name: str, edges: int) -> None:
    """Refuse groups of nodes that stand for too many edges."""
    if edges > IMPLIED_EDGES:
        raise LimitError(
            f"The groups in {name} stand for more than {IMPLIED_EDGES:,} edges, which is the limit."
        )
