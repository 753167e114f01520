"""`compelled check`: whether a table contradicts a network, or the assumptions behind any."""

from __future__ import annotations

import math
from argparse import Namespace

from compelled._checking.check_fit import check_fit
from compelled._cli.data import read_data, schema_of
from compelled._cli.knowledge import knowledge_about
from compelled._cli.output import Report
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._graph_files.reading import read


def run(arguments: Namespace) -> Report:
    """Check GRAPH against DATA."""
    graph = read(arguments.graph, format=arguments.input_format, encoding=arguments.encoding)
    table = read_data(arguments)
    schema = schema_of(table)
    fit = check_fit(graph, table, knowledge_about(schema.fields, arguments), level=arguments.level)
    findings = [
        {"kind": kind, "columns": columns, "p_value": None if math.isnan(p) else p, "message": message}
        for kind, columns, message, p in fit._findings
    ]

    def as_csv() -> str:
        rows = [
            [kind, delimited.guard("; ".join(map(str, columns))), "" if math.isnan(p) else repr(p), message]
            for kind, columns, message, p in fit._findings
        ]
        return delimited.join([["kind", "columns", "p_value", "message"], *rows])

    def as_json() -> str:
        source = {"data": schema.origin and schema.origin.name, "rows": table.rows}
        tests = {"level": arguments.level, "tests": fit._tested, "skipped": fit._skipped}
        verdict = {"holds": fit.holds, "findings": findings}
        return json_graphs.dump({"format": json_graphs.VERSION, "kind": "fit", **source, **tests, **verdict})

    return Report(
        {"table": lambda: fit._in_words("--format csv") + "\n", "csv": as_csv, "json": as_json},
        status=int(not fit),
    )
