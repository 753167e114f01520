"""XMLBIF, the XML form of the Bayesian Interchange Format."""

from __future__ import annotations

from compelled._files.source import Source
from compelled._graph_files.structure import Drawn, Structure
from compelled._graph_files.xml_tree import Element, only, warn_of_others


def read_xmlbif(source: Source, root: Element) -> Drawn:
    """Read the graph under the root element."""
    structure = Structure(source)
    network = only(source, root, "network") if root.tag == "bif" else root
    warn_of_others(source, network, "name", "property", "variable", "definition", "probability")
    for variable in network.all("variable"):
        name = only(source, variable, "name").text
        kind = variable.attributes.get("type", "".join(tag.text for tag in variable.all("type"))).lower()
        if kind in ("decision", "utility"):
            raise structure.not_a_variable(name, kind, variable.line)
        warn_of_others(source, variable, "name", "outcome", "value", "property", "type")
        # Before version 0.3, outcomes were called values and definitions probabilities.
        structure.declare(name, len(variable.all("outcome", "value")), variable.line)
    for family in network.all("definition", "probability"):
        warn_of_others(source, family, "for", "given", "table", "property", "entry", "default", "dpis")
        parents = [parent.text for parent in family.all("given")]
        structure.add_family(only(source, family, "for").text, parents, family.line)
    return structure.graph()
