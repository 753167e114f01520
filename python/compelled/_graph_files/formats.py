"""The table of graph formats. A new format needs a module in this folder, and a row in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from compelled._classes.equivalence_class import EquivalenceClass
from compelled._files.source import Source, excerpt
from compelled._graph_files import (
    arrows,
    bif,
    csv_graphs,
    dagitty,
    dot,
    gml,
    graphml,
    json_beliefs,
    json_graphs,
    mermaid,
    modelstring,
    net,
    netica,
    tetrad,
    xdsl,
    xml_tree,
    xmlbif,
)
from compelled._graph_files.structure import Drawn
from compelled._posterior.beliefs import Beliefs

#: What a file can hold.
Content = Drawn | EquivalenceClass | Beliefs


class Format(NamedTuple):
    """How one format is read, written and recognised."""

    read: Callable[[Source], Content]
    write: Callable[[Any], str] | None = None
    #: A pattern for how its files start, after any comments. The first row that matches wins.
    opening: str | None = None
    #: Further extensions, which `format=` takes too.
    other_names: tuple[str, ...] = ()
    #: Tells its files by something further in, when no opening matches.
    sign: Callable[[Source], bool] | None = None


_XML_ROOTS = {
    "bif": xmlbif.read_xmlbif,
    "network": xmlbif.read_xmlbif,
    "smile": xdsl.read_xdsl,
    "graphml": graphml.read_graphml,
}


def _read_xml(source: Source) -> Content:
    """Read any XML format, as its root element says."""
    root = xml_tree.parse(source)
    if root.tag not in _XML_ROOTS:
        raise source.error(
            f"the root element is {excerpt(root.tag)}, so this is not XMLBIF, XDSL or GraphML.", root.line
        )
    return _XML_ROOTS[root.tag](source, root)


def _read_json(source: Source) -> Content:
    content: Content = json_graphs.read_json(source, {"beliefs": json_beliefs.read_beliefs})
    return content


FORMATS = {
    "json": Format(_read_json, json_graphs.write_json, json_graphs.OPENING),
    "csv": Format(csv_graphs.read_delimited, csv_graphs.write_csv),
    "tsv": Format(csv_graphs.read_delimited),
    "edgelist": Format(csv_graphs.read_edges, other_names=("edges",)),
    "matrix": Format(partial(csv_graphs.read_matrix, "row-to-column")),
    "pcalg": Format(partial(csv_graphs.read_matrix, "pcalg")),
    "causal-learn": Format(partial(csv_graphs.read_matrix, "causal-learn")),
    "lingam": Format(partial(csv_graphs.read_matrix, "lingam")),
    "dot": Format(dagitty.read_dot_or_dagitty, dot.write_dot, dot.OPENING, ("gv",)),
    "dagitty": Format(dagitty.read_dagitty, dagitty.write_dagitty, sign=dagitty.has_no_heading),
    "gml": Format(gml.read_gml, None, gml.OPENING),
    "mermaid": Format(mermaid.read_mermaid, None, mermaid.OPENING, ("mmd",)),
    "netica": Format(netica.read_netica, None, netica.OPENING, ("dne", "dnet")),
    "graphml": Format(_read_xml, graphml.write_graphml),
    "xmlbif": Format(_read_xml, None, xml_tree.OPENING, ("xml", "bifxml")),
    "xdsl": Format(_read_xml),
    "tetrad": Format(tetrad.read_tetrad, None, tetrad.OPENING, sign=tetrad.has_heading),
    "dsc": Format(bif.read_bif, None, bif.DSC_OPENING),
    "net": Format(net.read_net, None, net.OPENING, ("hugin",)),
    "bif": Format(bif.read_bif, None, bif.OPENING),
    "modelstring": Format(modelstring.read_model_string, None, modelstring.OPENING),
    "arrows": Format(arrows.read_arrows),
}

WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}


def format_named(name: str) -> str | None:
    """Return the format that a name or an extension stands for."""
    return next((key for key, format in FORMATS.items() if name == key or name in format.other_names), None)
