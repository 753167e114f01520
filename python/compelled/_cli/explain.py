"""`compelled explain`: why one edge is compelled, or how to reverse it."""

from __future__ import annotations

from argparse import Namespace

from compelled._base.matching import Matcher
from compelled._cli import hidden
from compelled._cli.inputs import class_of, read_graph
from compelled._cli.output import Report
from compelled._files import delimited
from compelled._graph_files import json_graphs
from compelled._hidden.pag import Pag
from compelled._pictures.diagram import Diagram
from compelled._pictures.draw import diagram_of


def run(arguments: Namespace) -> Report:
    """Explain the edge between X and Y."""
    graph = read_graph(arguments.graph, arguments)
    networks = (
        hidden.pag_of(graph, arguments) if hidden.is_wanted(graph, arguments) else class_of(graph, arguments)
    )
    matcher = Matcher(networks.nodes)
    explanation = networks.explain(matcher.find(arguments.x), matcher.find(arguments.y))

    def as_json() -> str:
        return json_graphs.dump(
            {
                "format": json_graphs.VERSION,
                "kind": "explanation",
                "edge": explanation.edge,
                "label": explanation.label,
                "rule": explanation.rule,
                "because": explanation.because,
                "reversals": explanation.reversals,
                "text": str(explanation),
            }
        )

    def as_csv() -> str:
        roles = [(explanation.edge, "edge", explanation.label, explanation.rule)]
        premise = "" if isinstance(networks, Pag) else "compelled"
        roles += [(edge, "because", premise, "") for edge in explanation.because]
        roles += [(edge, "reversal", "reversible", "") for edge in explanation.reversals]
        rows = [[*(delimited.guard(str(node)) for node in edge), *rest] for edge, *rest in roles]
        return delimited.join([["from", "to", "role", "label", "rule"], *rows])

    def diagram() -> Diagram:
        stressed = {explanation.edge, *explanation.reversals}
        if explanation.label == "compelled" and not isinstance(networks, Pag):
            (ids,) = networks._names.ids([explanation.edge])
            stressed.update(edge for _, _, because in networks._reasons(ids) for edge in because)
        return diagram_of(networks, stressed=stressed)

    return Report(
        {
            "table": lambda: f"{explanation}\n",
            "csv": as_csv,
            "json": as_json,
            "dot": lambda: diagram().to_dot(),
        },
        diagram,
    )
