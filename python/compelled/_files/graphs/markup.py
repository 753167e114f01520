"""XMLBIF, GeNIe's XDSL and GraphML. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.parsers import expat

from compelled._files.graphs.structure import Structure
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Pdag

_UNDEFINED_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]+);")
_XDSL_VARIABLES = ("cpt", "deterministic", "noisymax", "noisyadder", "equation")


class _Element:
    """An element, with its tag and attribute names in lower case and without a namespace prefix."""

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag.rpartition(":")[2].lower()
        self.attributes = {key.lower(): value for key, value in attributes.items()}
        self.line = line
        self.children: list[_Element] = []
        self.pieces: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list[_Element]:
        return [child for child in self.children if child.tag in tags]

    def descendants(self) -> Iterator[_Element]:
        for child in self.children:
            yield child
            yield from child.descendants()


def read_xml(source: Source) -> Dag | Pdag:
    """Read any of the three formats; the root element tells them apart."""
    document = _parse(source)
    root = document.children[0]
    structure = Structure(source)
    if root.tag in ("bif", "network"):
        _xmlbif(_only(source, root if root.tag == "bif" else document, "network"), structure)
    elif root.tag == "smile":
        _xdsl(root, structure)
    elif root.tag == "graphml":
        _graphml(root, structure)
    else:
        raise source.error(
            f"the root element is {excerpt(root.tag)}, so this is not XMLBIF, XDSL or GraphML.", root.line
        )
    return structure.graph()


def _parse(source: Source) -> _Element:
    parser = expat.ParserCreate()
    text = source.text.lstrip()
    skipped = source.line_at(len(source.text) - len(text)) - 1
    path = [_Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        source.check_nesting(len(path))
        element = _Element(tag, attributes, parser.CurrentLineNumber + skipped)
        path[-1].children.append(element)
        path.append(element)

    def refuse_entity(name: str, *_: object) -> None:
        raise source.error(
            f"the entity {excerpt(name)} is not expanded, for safety. Write its text in its place.",
            parser.CurrentLineNumber + skipped,
        )

    def check_doctype(_name: str, external: str | None, *_: object) -> None:
        # Expat drops from attributes, without a word, the entities that an external DTD might define.
        if external and (entity := _UNDEFINED_ENTITY.search(text)):
            refuse_entity(entity[1])

    parser.StartDoctypeDeclHandler = check_doctype
    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = f"this is not well-formed XML: {expat.ErrorString(error.code)}."
        raise source.error(problem, error.lineno + skipped) from None
    return path[0]


def _only(source: Source, parent: _Element, tag: str) -> _Element:
    found = parent.all(tag)
    if len(found) != 1:
        raise source.error(f"expected one <{tag}> in <{parent.tag}>, found {len(found)}.", parent.line)
    return found[0]


def _attribute(source: Source, element: _Element, name: str) -> str:
    if name not in element.attributes:
        raise source.error(f"<{element.tag}> has no {name!r}.", element.line)
    return element.attributes[name]


def _xmlbif(network: _Element, structure: Structure) -> None:
    source = structure.source
    for variable in network.all("variable"):
        name = _only(source, variable, "name").text
        kind = variable.attributes.get("type", "nature").lower()
        if kind in ("decision", "utility"):
            raise structure.not_a_variable(name, kind, variable.line)
        # Before version 0.3, outcomes were called values and definitions probabilities.
        structure.declare(name, len(variable.all("outcome", "value")), variable.line)
    for family in network.all("definition", "probability"):
        parents = [parent.text for parent in family.all("given")]
        structure.add_family(_only(source, family, "for").text, parents, family.line)


def _xdsl(root: _Element, structure: Structure) -> None:
    source = structure.source
    for dynamic in root.all("dynamic"):
        raise source.error(
            "this is a dynamic network. Unroll it in GeNIe, and save the result.", dynamic.line
        )
    nodes = _only(source, root, "nodes").children
    for node in nodes:
        name = _attribute(source, node, "id")
        if node.tag not in _XDSL_VARIABLES:
            raise structure.not_a_variable(name, node.tag, node.line)
        structure.declare(name, len(node.all("state")), node.line)
    for node in nodes:
        parents = structure.split_names([word for each in node.all("parents") for word in each.text.split()])
        structure.add_family(node.attributes["id"], parents, node.line)


def _graphml(root: _Element, structure: Structure) -> None:
    source = structure.source
    graph = _only(source, root, "graph")
    for element in graph.descendants():
        if element.tag in ("graph", "hyperedge"):
            raise source.error("nested graphs and hyperedges are not read.", element.line)
    keys = {key.attributes.get("id"): key.attributes.get("attr.name", "").lower() for key in root.all("key")}
    labels = {}
    for node in graph.all("node"):
        name = _attribute(source, node, "id")
        if name in structure.nodes:
            raise source.error(f"the node {excerpt(name)} is declared twice.", node.line)
        structure.add_node(name)
        data = {keys.get(item.attributes.get("key")): item.text for item in node.all("data")}
        drawn = (part.text for part in node.descendants() if part.tag == "nodelabel")
        labels[name] = data.get("name") or data.get("label") or next(drawn, "")
    default = graph.attributes.get("edgedefault", "directed")
    marks = {"true": "->", "1": "->", "directed": "->", "false": "--", "0": "--", "undirected": "--"}
    for edge in graph.all("edge"):
        x, y = _attribute(source, edge, "source"), _attribute(source, edge, "target")
        structure.check_declared((x, y), edge.line)
        directed = edge.attributes.get("directed", default).strip().lower()
        if directed not in marks:
            raise source.error(f"{excerpt(directed)} does not say whether the edge is directed.", edge.line)
        structure.add_edge(x, marks[directed], y)
    structure.name_by_labels(labels)
