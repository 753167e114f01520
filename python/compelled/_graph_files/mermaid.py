"""Mermaid's flowcharts. A node is known by its id, whatever text it shows.

Source: "Flowcharts: basic syntax" in the Mermaid documentation.
"""

from __future__ import annotations

import re

from compelled._files import limits
from compelled._files.source import Source, excerpt
from compelled._graph_files.structure import Drawn, Structure

_HEADING = r"(?:graph|flowchart)[ \t]+(?:TD|TB|BT|LR|RL)[ \t]*(?=[;\n])|flowchart[ \t]*\n"
OPENING = rf"(?:```mermaid\s*)?(?:{_HEADING})"

_STYLING = re.compile(rf"{_HEADING}|(?:classDef|class|style|linkStyle|click|direction)\s+\w.*|end\n|```\w*\n")
_SUBGRAPH = re.compile(r"subgraph\s+(.*)")
# What is only shown: strings, comments, the text in a shape or on a link, and classes.
_SHOWN = re.compile(
    r'"[^"\n]*"|%%.*|\[{1,2}[^\[\]]*\]+|\({1,3}[^()]*\)+|\{{1,2}[^{}]*\}+|(?<=\w)>[^\[\]>]*\]|\|[^|]*\||:::\w+'
)
_TEXT_IN_LINK = re.compile(r"(?<![-=.])(--|==|-\.)\s(?:[^-=.]|[-=.](?![-=>]))*(?=--|==|\.-)")
_LINK = re.compile(r"(<?(?:--+>|---+|==+>|===+|-?\.{1,20}->?)|~~~+)")
_ID = re.compile(r"\w(?:[\w .]|-(?!-))*")


def read_mermaid(source: Source) -> Drawn:
    """Read a flowchart. An open link is an undirected edge, and an invisible one is left out."""
    structure, subgraphs, implied = Structure(source), set(), 0
    for line, text in source.lines():
        for statement in filter(
            None, map(str.strip, _SHOWN.sub("", re.sub(r'"[^"]*"', "", text)).split(";"))
        ):
            if subgraph := _SUBGRAPH.fullmatch(statement):
                subgraphs.add(subgraph[1].strip())
                continue
            if statement == "subgraph" or (_STYLING.match(statement + "\n") and not _LINK.search(statement)):
                continue
            parts = _LINK.split(_TEXT_IN_LINK.sub("", statement))
            groups = [[name.strip() for name in part.split("&")] for part in parts[::2]]
            # `a ---o b` ends in a circle and `a ---x b` in a cross, which say nothing of causes.
            odd_end = any(
                link[-1] != ">" and rest[:1] in ("o", "x")
                for link, rest in zip(parts[1::2], parts[2::2], strict=True)
            )
            if odd_end or not all(_ID.fullmatch(name) for group in groups for name in group):
                raise source.error(
                    f"expected nodes and links such as 'a --> b', found {excerpt(text)}.", line
                )
            structure.nodes.update((name, None) for group in groups for name in group)
            for tails, link, heads in zip(groups, parts[1::2], groups[1:], strict=False):
                implied += len(tails) * len(heads) - 1
                limits.check_implied_edges(source.name, implied)
                mark = ("<" if link[0] == "<" else "-") + "-" + (">" if link[-1] == ">" else "-")
                for x in tails if link[0] != "~" else ():
                    for y in heads:
                        structure.add_edge(x, mark, y, line)
    for name in filter(subgraphs.__contains__, structure.nodes):
        raise source.error(f"{excerpt(name)} is a subgraph. Draw a link for each of its nodes.")
    return structure.typed_graph(())
