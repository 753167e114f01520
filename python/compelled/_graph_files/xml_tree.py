"""XML as a tree whose elements know their lines. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.parsers import expat

from compelled._files.source import Source, excerpt

OPENING = r"<(?:\?xml|!--|!doctype|(?:\w+:)?(?:bif|network|smile|graphml)[\s>])"


# pyAgrum 2 writes comments with one dash at each end.
_SHORT_COMMENT = re.compile(r"<!-(?!-)[^<\n]*->")
_UNDEFINED_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]+);")


class Element:
    """An element, with its tag and attribute names in lower case and without a namespace prefix."""

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag.rpartition(":")[2].lower()
        self.attributes = {key.lower(): value for key, value in attributes.items()}
        self.line = line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list[Element]:
        return [child for child in self.children if child.tag in tags]

    def descendants(self) -> Iterator[Element]:
        for child in self.children:
            yield child
            yield from child.descendants()


def parse(source: Source) -> Element:
    """Return the root element."""
    parser = expat.ParserCreate()
    text = source.text.lstrip()
    skipped = source.line_at(len(source.text) - len(text)) - 1
    text = _SHORT_COMMENT.sub("", text)
    path = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        source.check_nesting(len(path))
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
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
    return path[0].children[0]


def only(source: Source, parent: Element, tag: str) -> Element:
    found = parent.all(tag)
    if len(found) != 1:
        raise source.error(f"expected one <{tag}> in <{parent.tag}>, found {len(found)}.", parent.line)
    return found[0]


def attribute(source: Source, element: Element, name: str) -> str:
    if name not in element.attributes:
        raise source.error(f"<{element.tag}> has no {name!r}.", element.line)
    return element.attributes[name]


def warn_of_others(source: Source, parent: Element, *known: str) -> None:
    """Speak up about a child that the format does not have, since it might hold edges."""
    if other := next((child for child in parent.children if child.tag not in known), None):
        source.warn(f"<{other.tag}> is not understood in <{parent.tag}>, and is passed over.", other.line)
