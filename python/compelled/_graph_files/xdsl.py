"""XDSL, the format of GeNIe and SMILE."""

from __future__ import annotations

from compelled._files.source import Source
from compelled._graph_files.structure import Drawn, Structure
from compelled._graph_files.xml_tree import Element, attribute, only

_XDSL_VARIABLES = ("cpt", "deterministic", "noisymax", "noisyadder", "equation")


def read_xdsl(source: Source, root: Element) -> Drawn:
    """Read the graph under the root element."""
    structure = Structure(source)
    for dynamic in root.all("dynamic"):
        raise source.error(
            "this is a dynamic network. Unroll it in GeNIe, and save the result.", dynamic.line
        )
    nodes = only(source, root, "nodes").children
    for node in nodes:
        name = attribute(source, node, "id")
        if node.tag not in _XDSL_VARIABLES:
            raise structure.not_a_variable(name, node.tag, node.line)
        structure.declare(name, len(node.all("state")), node.line)
    for node in nodes:
        parents = structure.split_names([word for each in node.all("parents") for word in each.text.split()])
        structure.add_family(node.attributes["id"], parents, node.line)
    return structure.graph()
