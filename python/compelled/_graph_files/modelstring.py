"""The model strings of R's bnlearn."""

from __future__ import annotations

import re

from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, Structure

OPENING = r'(?:\[1\] +)?"?\[[^\[\]]+\]\s*(?:\[|"?\s*\Z)'


_FAMILY = re.compile(r"\s*\[([^\[\]|]*)(?:\|([^\[\]|]*))?\]")


def read_model_string(source: Source) -> Drawn:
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
