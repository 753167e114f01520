"""Lines of arrows, as people type them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from compelled._files.graphs.structure import Structure
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Pdag
from compelled._graphs.marks import ARROW

_BULLET = re.compile(r"^(?:\d+[.)]|[-*•])\s+")
_MERMAID_HEADING = re.compile(r"(?:graph|flowchart) (?:TD|TB|BT|LR|RL);?")


def read_arrows(source: Source) -> Dag | Pdag:
    """Read lines such as `rain -> wet grass -- mud`, or a name alone for an isolated node."""
    structure = Structure(source)
    listed = set()
    for line, text in _paths(source):
        parts = [part.strip() for part in ARROW.split(text) if part is not None]
        names = [name[1:-1] if re.fullmatch(r'"[^"]+"', name) else name for name in parts[::2]]
        for name, part in zip(names, parts[::2], strict=True):
            if not name or (name == part and re.search(r'[,;"{}\[\]\t#]', name)):
                raise source.error(f"expected an edge such as 'x -> y', found {excerpt(text)}.", line)
            structure.add_node(name)
        for x, mark, y in zip(names, parts[1::2], names[1:], strict=False):
            structure.add_edge(x, mark, y, line)
        if len(names) == 1:
            listed.add(names[0])
    return structure.typed_graph(listed)


def _paths(source: Source) -> Iterator[tuple[int, str]]:
    """Yield each path with its line, without comments, bullets and separators."""
    for line, text in source.lines():
        if text.startswith(("#", "//")) or _MERMAID_HEADING.fullmatch(text):
            continue
        text = text.rstrip(";,")
        if ARROW.search(text) and not ARROW.match(rest := _BULLET.sub("", text)):
            text = rest
        pieces = re.split("[;,]", text)
        several = '"' not in text and all(map(ARROW.search, pieces))
        yield from ((line, piece) for piece in (pieces if several else [text]))
