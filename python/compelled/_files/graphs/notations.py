"""Graphs typed as plain text: Tetrad's graphs, lines of arrows, and bnlearn's model strings."""

from __future__ import annotations

import re
from collections.abc import Iterator

from compelled._files.graphs.marks import MARKS
from compelled._files.graphs.structure import Structure
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Pdag

_SYMBOLS = sorted((mark for mark in MARKS if not mark.isalpha()), key=lambda mark: (-len(mark), mark))
# A plain arrow needs no spaces round it. The other marks could be part of a name.
ARROW = re.compile(rf"(?<=\s)({'|'.join(_SYMBOLS)})(?=\s)|(<--?>|--?>|<--?|[→←↔])")

_NUMBERED = re.compile(r"\d+\.\s+")
_BULLET = re.compile(r"^(?:\d+[.)]|[-*•])\s+")
_MERMAID_HEADING = re.compile(r"(?:graph|flowchart) (?:TD|TB|BT|LR|RL);?")
_FAMILY = re.compile(r"\s*\[([^\[\]|]*)(?:\|([^\[\]|]*))?\]")


def read_tetrad(source: Source) -> Dag | Pdag:
    """Read the text graphs of Tetrad and causal-learn."""
    structure = Structure(source)
    section = None
    has_edges = False
    latents = []
    for line, text in source.lines():
        heading, colon, rest = text.partition(":")
        if colon and heading.lower() in ("graph nodes", "graph edges"):
            section, text = heading.lower(), rest.strip()
            has_edges |= section == "graph edges"
        elif has_edges and text.endswith(":") and not _NUMBERED.match(text):
            section = None  # attributes, scores and lists of triples
        if section == "graph nodes" and text:
            for name in filter(None, map(str.strip, text.split(";" if ";" in text else ","))):
                if name.startswith("(") and name.endswith(")"):
                    name = name[1:-1]
                    latents.append(name)
                structure.declare(name, None, line)
        elif section == "graph edges" and text:
            _tetrad_edge(structure, text, line)
    if not has_edges:
        raise source.error("expected the headings 'Graph Nodes:' and 'Graph Edges:'.")
    structure.warn_of_latents(latents)
    return structure.graph()


def _tetrad_edge(structure: Structure, text: str, line: int) -> None:
    number = _NUMBERED.match(text)
    arrow = ARROW.search(text)
    if not arrow:
        raise structure.source.error(f"expected an edge such as '1. X --> Y', found {excerpt(text)}.", line)
    x = text[number.end() if number else 0 : arrow.start()].strip()
    # Properties of the edge may follow its head, whose name may itself hold spaces.
    words = text[arrow.end() :].strip().split(" ", 50)
    heads = (" ".join(words[:count]) for count in range(len(words), 0, -1))
    y = next((head for head in heads if head in structure.nodes), words[0])
    structure.check_declared((x, y), line)
    structure.add_edge(x, arrow[0], y, line)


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


def read_model_string(source: Source) -> Dag | Pdag:
    """Read `[a][b|a][c|a:b]`, bare or as R prints it."""
    structure = Structure(source)
    text = source.text.rstrip().removesuffix('"')
    opening = re.match(r'(?:\s*#.*\n)*\s*(?:(?:\[1\] +)?")?', text)
    position = opening.end() if opening else 0
    families = []
    line = source.line_at(position)
    while position < len(text):
        family = _FAMILY.match(text, position)
        if not family:
            rest = text[position:].lstrip()
            problem = f"expected a node such as [c|a:b], found {excerpt(rest)}."
            raise source.error(problem, source.line_at(len(text) - len(rest)))
        line += family[0].count("\n")
        child = family[1].strip()
        structure.declare(child, None, line)
        parents = [] if family[2] is None else [parent.strip() for parent in family[2].split(":")]
        families.append((child, parents, line))
        position = family.end()
    for child, parents, line in families:
        structure.add_family(child, parents, line)
    return structure.graph()
