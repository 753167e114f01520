"""The text graphs of Tetrad and causal-learn."""

from __future__ import annotations

import re

from compelled._files.graphs.structure import Structure
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Pdag
from compelled._graphs.marks import ARROW

OPENING = r"graph nodes:"


_NUMBERED = re.compile(r"\d+\.\s+")


def read_tetrad(source: Source) -> Dag | Pdag:
    """Read the text graphs of Tetrad and causal-learn."""
    structure = Structure(source)
    section = None
    has_edges = False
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
                    structure.latents[name] = None
                structure.declare(name, None, line)
        elif section == "graph edges" and text:
            _tetrad_edge(structure, text, line)
    if not has_edges:
        raise source.error("expected the headings 'Graph Nodes:' and 'Graph Edges:'.")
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
