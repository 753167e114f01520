"""`--hidden`: the marks that hold if common causes may be hidden, and which compelled arrows remain."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from compelled._base.matching import Matcher
from compelled._base.names import Edge
from compelled._base.text import arrow, counted, listing
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli.knowledge import knowledge_option
from compelled._cli.output import Report, table
from compelled._errors import CompelledError
from compelled._graph_files import json_graphs
from compelled._graph_files.pags import PAG_WRITERS
from compelled._graphs.graphs import Dag, Graph, Pdag
from compelled._hidden.margins import pag
from compelled._hidden.pag import Pag
from compelled._pictures.draw import diagram_of

_KEY = {
    "-->": "'from' causes 'to', perhaps through other variables. If visible, nothing hidden causes both.",
    "o->": "'to' does not cause 'from'. A cause, or a hidden common cause, or both.",
    "o-o": "a cause either way, or a hidden common cause",
    "<->": "neither causes the other: something hidden links them",
}


def is_wanted(graph: Graph, arguments: Namespace) -> bool:
    """Tell whether the options or the file ask for a PAG."""
    return bool(arguments.hidden or arguments.latent) or isinstance(graph, Pag)


def pag_of(graph: Graph, arguments: Namespace) -> Pag:
    """Return the PAG of a file's graph, without the nodes that it or `--latent` calls latent."""
    if option := knowledge_option(arguments):
        raise CompelledError(
            f"{option} cannot narrow the PAG of a graph, which shows what the independences alone can "
            "tell. 'compelled learn --hidden' takes it."
        )
    if getattr(arguments, "counts", False):
        raise CompelledError("--counts does not go with a PAG, which stands for endlessly many networks.")
    return pag(graph, latents=[*graph.latents, *map(Matcher(graph.nodes).find, arguments.latent)])


def compelled_edges(graph: Graph) -> Iterable[Edge]:
    """Return the arrows that would be compelled if every node were observed."""
    if isinstance(graph, Pag):
        return ()
    if isinstance(graph, EquivalenceClass):
        return graph.compelled_edges
    # A copy declares no latent nodes, of which `equivalence_class` would warn.
    directed, undirected = graph._edges_by_kind()
    copy = Dag(directed) if isinstance(graph, Dag) else Pdag(directed, undirected)
    return equivalence_class(copy).compelled_edges


def pag_report(
    marks: Pag,
    compelled: Callable[[], Iterable[Edge]],
    preface: str = "",
    extras: Mapping[str, Any] | None = None,
) -> Report:
    """Return a PAG in every format. `compelled` gives the arrows to compare it with."""

    def arrows() -> list[Edge]:
        observed = set(marks.nodes)
        return [edge for edge in compelled() if observed.issuperset(edge)]

    def as_json() -> str:
        fates = [{"from": x, "to": y, "keeps_tail": marks.mark(y, x) == "tail"} for x, y in arrows()]
        visible = [edge[::2] for edge in marks.edges if edge[::2] in marks._visible]
        found = {"visible": visible, "compelled": fates}
        return json_graphs.dump(json_graphs.json_document(marks) | found | dict(extras or {}))

    formats = {name: partial(writer, marks) for name, writer in PAG_WRITERS.items()}
    return Report(
        {**formats, "table": lambda: preface + _table(marks, arrows()), "json": as_json},
        partial(diagram_of, marks),
        result=marks,
    )


def _table(marks: Pag, compelled: list[Edge]) -> str:
    lost = [(x, y) for x, y in compelled if marks.mark(y, x) != "tail"]
    fates = dict.fromkeys(map(frozenset, compelled), "keeps its tail")
    fates |= dict.fromkeys(map(frozenset, lost), "loses its tail")
    rows = [
        (x, kind, y, "yes" if (x, y) in marks._visible else "", fates.get(frozenset((x, y)), ""))
        for x, kind, y in marks.edges
    ]
    header = ["from", "edge", "to", "visible", "compelled arrow"][: 5 if compelled else 4]
    text = table(header, [row[: len(header)] for row in rows])
    text += f"{counted(len(marks.nodes), 'node')}, {counted(len(rows), 'edge')}.\n"
    if compelled:
        text += (
            f"Compelled arrows that keep their tail: {len(compelled) - len(lost):,} of {len(compelled):,}.\n"
        )
    if lost:
        text += f"Causes only if nothing is hidden: {listing(lost, arrow)}.\n"
    kinds = {kind for _, kind, _ in marks.edges}
    return text + "".join(f"{kind}  {meaning}\n" for kind, meaning in _KEY.items() if kind in kinds)
