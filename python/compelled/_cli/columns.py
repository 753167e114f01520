"""`compelled columns`: how each column of a table would be read."""

from __future__ import annotations

from argparse import Namespace

from compelled._base.text import counted
from compelled._cli.data import read_data, schema_of
from compelled._cli.output import Report, table
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._tables import wording

_FIELDS = ("column", "kind", "reason", "states", "missing")
_KEY = "--discrete, --continuous and --ignore overrule a reading, here and in the other commands.\n"


def run(arguments: Namespace) -> Report:
    """Describe DATA."""
    data = read_data(arguments)
    schema = schema_of(data)
    wording.warn_of(*schema.doubts)
    rows = [(column, *wording.reading(field)) for column, field in schema.fields.items()]

    def as_table() -> str:
        shown = [
            (*words, *(f"{n:,}" if n else "" for n in (states, missing))) for *words, states, missing in rows
        ]
        size = f"{counted(data.rows, 'row')} of {counted(len(data.variables), 'variable')}.\n"
        return table(_FIELDS, shown, numbers_from=3) + size + _KEY

    def as_csv() -> str:
        return delimited.join([_FIELDS, *([delimited.guard(str(cell)) for cell in row] for row in rows)])

    def as_json() -> str:
        columns = [dict(zip(_FIELDS, row, strict=True)) for row in rows]
        document = {"format": json_graphs.VERSION, "kind": "columns", "rows": data.rows, "columns": columns}
        return json_graphs.dump(document)

    return Report({"table": as_table, "csv": as_csv, "json": as_json})
