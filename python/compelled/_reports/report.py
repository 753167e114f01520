"""`report`: a result as one page that can be sent to a colleague.

`of_class`, `of_beliefs` and `of_pag` word the result, `inline_svg` draws it, `background` adds the checks
and the provenance, and `template` pours all that into the files of page/.
"""

from __future__ import annotations

import os
from collections.abc import Collection
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from compelled._base.advice import shareable
from compelled._base.names import Node
from compelled._base.provenance import REAL_DATA
from compelled._base.text import counted, printable
from compelled._classes.cpdag import equivalence_class
from compelled._errors import CompelledError, LimitError, NoExtensionError, recorded_warnings, recording
from compelled._files import storage
from compelled._graphs.graphs import Graph, Pdag, as_diagram
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.pag import Pag
from compelled._pictures.diagram import THRESHOLD, Diagram, graph_diagram
from compelled._pictures.draw import diagram_of
from compelled._pictures.neighbourhood import neighbourhood
from compelled._posterior.beliefs import Beliefs
from compelled._reports import background
from compelled._reports.answer import Answer, runs
from compelled._reports.of_beliefs import beliefs_answer
from compelled._reports.of_class import class_answer, drawing_answer
from compelled._reports.of_pag import pag_answer

if TYPE_CHECKING:
    from compelled._tables.table import Table

SUFFIXES = ("html", "htm")

# A page holds every edge's reason and every node's effects, which can grow with the square of these.
_MOST_NODES, _MOST_EDGES = 3_000, 10_000


@recording()
def report(result: Any, path: str | os.PathLike[str], *, table: Any = None) -> None:
    """Writes one HTML file that says which arrows can be trusted, why, and what to test next.

    The page has a picture to explore, a table of edges, the best experiments and the assumptions. For a
    learned result it adds how each column was read, the warnings, and the data file, score, options and
    seed. It fetches nothing and holds no row of the data. Needs the extra compelled[draw].

    Args:
        result: A graph, which stands for its class, a class, a `Pag` or `Beliefs`.
        path: A file whose name ends in .html. If writing fails, an older file of that name is left whole.
        table: The data. With it, the page also says what `check_fit` finds.

    Raises:
        DataError: A node has no column in `table`.
        LimitError: The result has over 3,000 nodes or 10,000 edges.
        ImportError: The extra is not installed.

    Examples:
        >>> table = compelled.read_table("examples/lawn.csv")
        >>> compelled.report(compelled.posterior(table), "lawn.html", table=table)
        >>> compelled.report([("rain", "wet"), ("hose", "wet")], "drawn.html")
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    if storage.suffix(path) not in SUFFIXES:
        raise CompelledError(f"The name of a report must end in .html, unlike {os.fsdecode(path)!r}.")
    require_extra()
    if table is not None:
        from compelled._tables.table import as_table

        table = as_table(table)
    storage.save(page(result, table).encode(errors="backslashreplace"), path)


def require_extra() -> None:
    """Refuses to start without the libraries that a page needs."""
    if not all(map(find_spec, ["jinja2", "pygraphviz"])):
        raise ImportError("A report needs the extra compelled[draw]: pip install jinja2 'pygraphviz>=2'")


def page(
    given: Any,
    table: Table | None = None,
    *,
    knowledge: Knowledge | None = None,
    threshold: float = THRESHOLD,
    around: Collection[Node] = (),
    source: str = "",
) -> str:
    """Returns the page. `around` narrows only the picture, and `source` names the graph's file."""
    from compelled._reports.inline_svg import picture
    from compelled._reports.template import fill

    result, diagram, answer = _interpreted(
        given if isinstance(given, Beliefs) else as_diagram(given), threshold
    )
    provenance = result.provenance
    columns = provenance.columns if provenance else ()
    checked = None
    if table is not None:
        from compelled._learning.finish import readings_of
        from compelled._tables.table import dataset_of

        columns = columns or readings_of(dataset_of(table).ranked())
        # Whoever learned has heard these before, and the page repeats them.
        with recording(silent=True):
            checked = background.check(result, table, knowledge)
    if provenance:
        answer.caveat += f" {REAL_DATA}"
        source = ", ".join(filter(None, [provenance.file, counted(provenance.rows, "row")]))
    shown = neighbourhood(diagram, around) if around else diagram
    return fill(
        subject=source,
        answer=answer,
        picture=picture(shown, result.nodes, answer.edges, threshold),
        threshold=threshold,
        columns=columns,
        check=checked,
        warnings=background.distinct_warnings(
            [*(provenance.warnings if provenance else ()), *recorded_warnings(shareable)]
        ),
        assumptions=background.assumptions(result, has_data=bool(columns)),
        record=background.record(provenance, table),
        data=_for_script(result, answer),
    )


def _interpreted(given: Graph | Beliefs, threshold: float) -> tuple[Graph | Beliefs, Diagram, Answer]:
    """Returns what the page is about, which for a graph is its class, with its picture and its answer."""
    if isinstance(given, Beliefs):
        # The reader can bring back edges that a high threshold hides.
        floor = min(threshold, THRESHOLD)
        diagram = _within_limits(diagram_of(given, threshold=floor))
        # The page has a control for the threshold, so the legend must not name one.
        diagram.legend[-1] = (*diagram.legend[-1][:2], "belief in an edge either way")
        return given, diagram, beliefs_answer(given, [(x, y) for x, y, _ in diagram.edges], floor)
    if isinstance(given, Pag):
        return given, _within_limits(diagram_of(given)), pag_answer(given)
    try:
        networks = equivalence_class(given)
    except NoExtensionError as error:
        assert isinstance(given, Pdag)
        return given, _within_limits(diagram_of(given)), drawing_answer(given, str(error))
    diagram = graph_diagram(networks.nodes, *networks._edges_by_kind(), labelled=True)
    return networks, _within_limits(diagram), class_answer(networks)


def _within_limits(diagram: Diagram) -> Diagram:
    if len(diagram.nodes) > _MOST_NODES or len(diagram.edges) > _MOST_EDGES:
        raise LimitError(
            f"A report takes at most {_MOST_NODES:,} nodes and {_MOST_EDGES:,} edges, and this has "
            f"{len(diagram.nodes):,} and {len(diagram.edges):,}. Draw a part of it, or write it as CSV."
        )
    return diagram


def _for_script(result: Graph | Beliefs, answer: Answer) -> dict[str, Any]:
    """Returns what the script needs besides the markup. Nodes and edges go by their positions."""
    ids = result._names.id
    positions = {frozenset((row.x, row.y)): number for number, row in enumerate(answer.edges)}
    edges = []
    for row in answer.edges:
        premises = [positions[pair] for pair in map(frozenset, row.premises) if pair in positions]
        edges.append([ids(row.x), ids(row.y), round(row.weight, 9), premises])
    return {
        "nodes": list(map(printable, result.nodes)),
        "edges": edges,
        "effects": None if answer.effects is None else list(map(runs, answer.effects)),
        "graded": isinstance(result, Beliefs),
        "kinship": answer.kinship,
    }
