"""The text graphs of Tetrad and causal-learn."""

from __future__ import annotations

import re

from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.marks import ARROW

OPENING = r"graph nodes:"

#: The text does not say what kind of graph it holds, so a PAG without circles gets this attribute.
PAG_ATTRIBUTE = "Kind: PAG"

_NUMBERED = re.compile(r"\d+\.\s+")

_Lines = list[tuple[int, str]]


def has_heading(source: Source) -> bool:
    """Tell whether a graph starts somewhere in a text, as it does in the log of a search."""
    return "Graph Nodes:" in source.text and bool(
        re.search(r"^[ \t]*Graph Nodes:", source.text, re.MULTILINE)
    )


def read_tetrad(source: Source) -> Drawn:
    """Read the one graph of a text. What stands before it or after it is passed over."""
    structure = Structure(source)
    structure.ancestral = any(text == PAG_ATTRIBUTE for _, text in source.lines())
    nodes, edges = _sections(source)
    for line, text in nodes:
        delimiter = next((mark for mark in ";," if mark in text), None if len(nodes) == 1 else "\n")
        names = list(filter(None, map(str.strip, text.split(delimiter))))
        if delimiter is None and names[1:] and not edges:
            source.warn(f"{excerpt(text)} is read as several nodes. If it is one, end it with ';'.", line)
        for name in names:
            brackets = name[0] + name[-1]
            node = name[1:-1] if brackets in ("()", "[]") else name
            structure.declare(node, None, line)
            if brackets == "()":
                structure.latents[node] = None
            elif brackets == "[]":
                structure.warn_of_selection(node)
    for line, text in edges:
        _tetrad_edge(structure, text, line)
    return structure.graph()


def _sections(source: Source) -> tuple[_Lines, _Lines]:
    """Return the lines of nodes and those of edges."""
    sections: dict[str, _Lines] = {}
    section, last_line = None, 0
    for line, text in source.lines():
        heading, colon, _ = text.lower().partition(":")
        is_edge = bool(_NUMBERED.match(text) and ARROW.search(text))
        if colon and heading in ("graph nodes", "graph edges"):
            if heading in sections:
                raise source.error("a second graph starts here. Keep one in the file.", line)
            section, text = heading, text.partition(":")[2].strip()
            sections[heading] = []
        elif "graph edges" in sections and text.endswith(":") and not _NUMBERED.match(text):
            section = None  # attributes, scores and lists of triples
        elif (
            section == "graph edges"
            and line > last_line + 1
            and not (_NUMBERED.match(text) or ARROW.search(text))
        ):
            continue  # the rest of a log
        elif section is None and is_edge and "graph edges" in sections:
            source.warn(f"{excerpt(text)} is passed over, since it stands under another heading.", line)
        if section and text:
            sections[section].append((line, text))
        last_line = line
    if "graph edges" not in sections:
        raise source.error("expected the headings 'Graph Nodes:' and 'Graph Edges:'.")
    return sections.get("graph nodes", []), sections["graph edges"]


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
    x, y = (name if name in structure.nodes else name.strip("()[]") for name in (x, y))
    structure.check_declared((x, y), line)
    structure.add_edge(x, arrow[0], y, line)
