"""The causal diagrams of dagitty: a dialect of DOT with more kinds of edge, and an older adjacency list.

Source: the grammar and the parser of dagitty's JavaScript library (Textor et al. 2016).
"""

from __future__ import annotations

import re
from urllib.parse import unquote

from compelled._errors import FormatError
from compelled._files.source import Source, excerpt
from compelled._graph_files.dot import TOKENS, Attributes, DotParser
from compelled._graph_files.scanner import Scanner, token_pattern
from compelled._graph_files.spelling import as_text
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.graphs import Graph

# dagitty lets users leave out `dag { }`, and then only the attributes tell it from lines of arrows.
_ATTRIBUTE = re.compile(r"\[\s*(?:(?:exposure|outcome|latent|unobserved|adjusted|selected)\s*[,\]]|pos\s*=)")
_OLD_NODE = re.compile(r"(\S+) +(1|[EOAU]{1,4})( +@[-\d.]+,[-\d.]+)?")
_BLANK_LINE = re.compile(r"\n[ \t]*\n")
_ESCAPE = re.compile(r'\\(")|\\\n')
# Its strings hold no control character, and have no escape for a backslash before the closing quote.
ILLEGAL = re.compile(r"[\0-\x1f\x7f\ud800-\udfff]|\\\Z")
_KEYWORDS = ("graph", "node")

# pgmpy's name for each role, with dagitty's attributes for it. The last is its letter in the old format.
_ROLES = {
    "exposures": ("exposure", "source", "e"),
    "outcomes": ("outcome", "target", "o"),
    "adjustment": ("adjusted", "a"),
}
_LATENT = ("latent", "unobserved", "l", "u")


def read_dot_or_dagitty(source: Source) -> Drawn:
    """Read either language, as the first word says."""
    tokens = Scanner(source, DotParser.pattern)
    tokens.accept("strict")
    return (_Parser if tokens.at(*_Parser.kinds) else DotParser)(source).read()


def read_dagitty(source: Source) -> Drawn:
    """Read a diagram in any of the forms that dagitty takes."""
    if _old_blocks(source):
        return _read_old(source)
    tokens = Scanner(source, _Parser.pattern)
    if tokens.accept("strict", "digraph", "graph", "dag", "pdag", "mag", "pag") and (
        tokens.at("{") or tokens.at_name()
    ):
        return read_dot_or_dagitty(source)
    return _Parser(Source(source.name, "dag {" + source.text + "\n}")).read()


def has_no_heading(source: Source) -> bool:
    """Tell whether a text is a diagram of dagitty's without `dag { }` round it."""
    start = source.text[:4096]
    return bool(_old_blocks(source) or (_ATTRIBUTE.search(start) and re.search("->|<-", source.text)))


class _Parser(DotParser):
    pattern = token_pattern(**TOKENS, quoted=r'"[^"\\]*(?:\\(?:"|(?!"))[^"\\]*)*"')
    kinds = ("dag", "pdag", "mag", "pag")

    def _scanner(self) -> Scanner:
        return Scanner(self.source, self.pattern, _ESCAPE)

    def _at_defaults(self) -> bool:
        return self.tokens.text in _KEYWORDS and self.tokens.at(*_KEYWORDS) and self.tokens.is_before("[")

    def _expects_separators(self, line: int, opening: int, depth: int) -> bool:
        # People type `dag { a -> b c }`. pgmpy writes a statement a line, and never quotes a name.
        return depth == 1 and line > opening

    def _check_operator(self) -> None:
        pass

    def _continues_list(self, node: str, bare: bool) -> bool:
        return False

    def _mark(self, operator: str, style: Attributes, line: int) -> str | None:
        return None if "invis" in style.get("style", "") else operator

    def _describe(self, node: str, attributes: Attributes) -> None:
        super()._describe(node, attributes)
        _give_roles(self.structure, node, set(attributes))


def _give_roles(structure: Structure, node: str, words: set[str]) -> None:
    if not words.isdisjoint(_LATENT):
        structure.latents[node] = None
    if not words.isdisjoint(("selected", "s")):
        structure.warn_of_selection(node)
    for role, names in _ROLES.items():
        if not words.isdisjoint(names):
            structure.roles.setdefault(role, []).append(node)


def _old_blocks(source: Source) -> bool:
    """Tell whether this is a line such as `x E @0,1` for each node, a blank line, and then their edges."""
    text = source.text.strip()
    if not _OLD_NODE.fullmatch(text[:200].partition("\n")[0].strip()):
        return False
    first, *rest = _BLANK_LINE.split(text, 1)
    nodes = [_OLD_NODE.fullmatch(line.strip()) for line in first.split("\n")]
    names = {node[1] for node in nodes if node}
    if len(names) < len(nodes):
        return False
    words = set("".join(rest).split())
    return any(node[3] for node in nodes if node) or (bool(words) and (words <= names or words <= {"0", "1"}))


def _read_old(source: Source) -> Drawn:
    structure, lines = Structure(source), list(source.lines())
    count = _BLANK_LINE.split(source.text.strip(), 1)[0].count("\n") + 1
    for line, text in lines[:count]:
        name, letters, *_ = text.split()
        structure.declare(unquote(name), None, line)
        _give_roles(structure, unquote(name), set(letters.lower()))
    nodes = list(structure.nodes)
    rows = [
        (line, [unquote(word) for word in text.split() if word[0] != "@"]) for line, text in lines[count:]
    ]
    if rows and all(len(row) == count == len(rows) and set(row) <= {"0", "1"} for _, row in rows):
        rows = [
            (line, [x, *(y for y, entry in zip(nodes, row, strict=True) if entry == "1")])
            for x, (line, row) in zip(nodes, rows, strict=True)
        ]
    arrows: dict[tuple[str, str], None] = {}
    for line, row in rows:
        structure.check_declared(row, line)
        arrows |= {(row[0], y): None for y in row[1:]}
    for x, y in arrows:
        structure.add_edge(x, "<->" if (y, x) in arrows else "->", y)
    return structure.graph()


def spelled(name: str) -> str:
    """Return a name as dagitty reads it."""
    if name in _KEYWORDS:
        raise FormatError(f"dagitty has no node called {excerpt(name)}. Rename it, or use JSON.")
    return name if re.fullmatch(r"[A-Za-z0-9_.]+", name) else '"' + name.replace('"', '\\"') + '"'


def write_dagitty(graph: Graph) -> str:
    """Return a graph in dagitty's language."""
    text = as_text(graph, spelled, ILLEGAL)
    names = dict(zip(graph.nodes, text.nodes, strict=True))
    words: dict[str, list[str]] = {node: ["latent"] for node in text.latents}
    for role, (word, *_) in _ROLES.items():
        for node in graph._states.roles.get(role, ()):
            words.setdefault(names[node], []).append(word)
    lines = ["pdag {" if text.undirected else "dag {"]
    lines += [f"{node} [{','.join(words[node])}]" if node in words else node for node in text.nodes]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -- {y}" for x, y in text.undirected]
    return "\n".join([*lines, "}\n"])
