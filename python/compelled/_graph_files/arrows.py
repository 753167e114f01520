"""Lines of arrows, as people type them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.marks import ARROW

_BULLET = re.compile(r"^(?:\d+[.)]|[-*•])\s+")
# Punctuation of other notations, and what is left over of an arrow such as `-.->` or `->>`.
_NO_NAME = re.compile(r'[,;"{}\[\]\t#]|\s[-=.~<]+$|^>+\s|^\|')
_REMARK = re.compile(r"([^(:&]*)(?:\((.*)\)|: (.*)|& (.*))")
_LABELLED_LINK = re.compile(r"\s--\s[^->]*\s-->")


def read_arrows(source: Source) -> Drawn:
    """Read lines such as `rain -> wet grass -- mud`, or a name alone for an isolated node."""
    structure = Structure(source)
    listed = set()
    for line, text in _paths(source):
        parts = [part.strip() for part in ARROW.split(text) if part is not None]
        names = [name[1:-1] if re.fullmatch(r'"[^"]+"', name) else name for name in parts[::2]]
        for name, part in zip(names, parts[::2], strict=True):
            if not name or (name == part and _NO_NAME.search(name)):
                raise source.error(f"expected an edge such as 'x -> y', found {excerpt(text)}.", line)
            structure.add_node(name)
        for x, mark, y in zip(names, parts[1::2], names[1:], strict=False):
            structure.add_edge(x, mark, y, line)
        if len(names) == 1:
            listed.add(names[0])
    _doubt_remarks(structure, listed)
    return structure.typed_graph(listed)


def _doubt_remarks(structure: Structure, listed: set[str]) -> None:
    """Speak up if a name may be another with a label, a weight or a second child after it."""
    source = structure.source
    for name in structure.nodes:
        if name not in listed and (parts := _REMARK.fullmatch(name)):
            remark = parts[2] or parts[3] or parts[4] or ""
            if (
                parts[1].strip() in structure.nodes
                or remark in structure.nodes
                or re.fullmatch(r"[-+]?\d*\.\d+|[-+]", remark)
            ):
                source.warn(f"{excerpt(name)} is read as one name. If it is, list it on a line of its own.")
                return
    if link := _LABELLED_LINK.search(source.text):
        source.warn(
            f"the text in {excerpt(link[0].strip())} is read as a node. For Mermaid, start with 'graph TD'.",
            source.line_at(link.end()),
        )


def _paths(source: Source) -> Iterator[tuple[int, str]]:
    """Yield each path with its line, without comments, bullets and separators."""
    for line, text in source.lines():
        if text.startswith(("#", "//")):
            continue
        text = text.rstrip(";,")
        if ARROW.search(text) and not ARROW.match(rest := _BULLET.sub("", text)):
            text = rest
        pieces = re.split("[;,]", text)
        several = '"' not in text and all(map(ARROW.search, pieces))
        yield from ((line, piece) for piece in (pieces if several else [text]))
