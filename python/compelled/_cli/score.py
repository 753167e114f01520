"""`compelled score`: how well a network fits a table, and whether equivalent networks score alike."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from compelled._classes.cpdag import extend
from compelled._cli.data import read_score
from compelled._cli.output import Report, table
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._graph_files.reading import read
from compelled._transform.invariants import Check, check_score_equivalence


def run(arguments: Namespace) -> Report:
    """Score GRAPH on DATA."""
    graph = read(arguments.graph, format=arguments.input_format, encoding=arguments.encoding)
    dag = extend(graph)
    _, score = read_score(arguments, dag.nodes)
    kind, total = type(score).__name__, score.score(graph)
    families = [(node, dag.parents(node), score.local_score(node, dag.parents(node))) for node in dag.nodes]
    check = check_score_equivalence(score, graph) if arguments.check else None

    def as_table() -> str:
        rows = [(node, ", ".join(map(str, parents)), f"{value:.3f}") for node, parents, value in families]
        text = table(["node", "parents", "local score"], rows, numbers_from=2)
        text += f"{kind} score: {total:.6f} (in nats; higher is better)\n"
        return text if check is None else text + f"Do equivalent networks score alike? {check}\n"

    def as_csv() -> str:
        verdict = {} if check is None else {"holds": check.holds, "exhaustive": check.exhaustive}
        cells = [kind, repr(total), *(str(flag).lower() for flag in verdict.values())]
        return delimited.join([["score", "value", *verdict], cells])

    def as_json() -> str:
        document: dict[str, Any] = {
            "format": json_graphs.VERSION,
            "kind": "score",
            "score": kind,
            "value": total,
        }
        document["local"] = [{"node": node, "parents": parents, "value": v} for node, parents, v in families]
        return json_graphs.dump(document if check is None else document | {"check": _check_document(check)})

    return Report(
        {"table": as_table, "csv": as_csv, "json": as_json}, status=int(check is not None and not check)
    )


def _check_document(check: Check) -> dict[str, Any]:
    witness = check.witness
    return {
        "holds": check.holds,
        "exhaustive": check.exhaustive,
        "witness": witness
        and {
            "edges": witness.dag.edges,
            "edge": witness.edge,
            "before": witness.before,
            "after": witness.after,
        },
    }
