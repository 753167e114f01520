"""Graphviz's DOT. An edge is read as Graphviz draws it, and dagitty.py builds on the parser.

Source: "The DOT Language" and "Attributes" in the Graphviz documentation.
"""

from __future__ import annotations

import html
import re
from typing import ClassVar

from compelled._files import limits
from compelled._files.source import Source, excerpt, unescape_entities
from compelled._graph_files.scanner import C_COMMENT, Scanner, token_pattern
from compelled._graph_files.spelling import as_text
from compelled._graph_files.structure import Drawn, Structure
from compelled._graphs.graphs import Graph
from compelled._graphs.marks import MARKS, edge_mark, says_latent
from compelled._pictures.diagram import BELIEF_LEGEND

OPENING = r'(?:strict\s+)?(?:digraph|graph|dag|pdag|mag|pag)\b\s*(?:"[^"]*"\s*|[\w.]+\s*)?(?:\{|/[/*])'

TOKENS = {
    "comment": r"#[^\r\n]*|" + C_COMMENT,
    "word": r"-[\d.]+|(?:[\w.]+|[^\s\x00-\x7f])+",
    "symbol": r"<->|<-@|@->|@-@|@--|--@|->|<-|--|\S",
}
_ESCAPE = re.compile(r'\\(["\\]|(?<=\A\\)%)|\\\n')
_ANGLE = re.compile("[<>]")
_BREAKING_TAG = re.compile(r"/?(?:br|td|tr|hr|vr)\b", re.IGNORECASE)
_LABEL_ESCAPE = re.compile(r"\\([\s\S])")
_PORT_IN_LABEL = re.compile(r"""<\s*([^<>\s]+)\s*>|\bport\s*=\s*["']([^"']*)""", re.IGNORECASE)
_COMPASS = frozenset({"n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"})

_BELIEFS = (
    "this is a picture of beliefs, not one network. Its probabilities are lost, and even its unlikely "
    "edges are read as certain. Store beliefs as JSON, which reads back whole."
)

Attributes = dict[str, str]


class DotParser:
    """Reads one graph. The hooks that dagitty's dialect overrides come last."""

    pattern: ClassVar = token_pattern(**TOKENS)
    kinds: ClassVar[tuple[str, ...]] = ("digraph", "graph")

    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = self._scanner()
        self.structure = Structure(source)
        self.kind = ""
        self.described: dict[str, Attributes] = {}
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.implied_edges = 0
        self.last_line = 0
        # Unquoted names that stand beside another statement with nothing between, and their lines.
        self.beside_edge: list[tuple[str, int]] = []
        self.beside_node: list[tuple[str, int]] = []
        self.ports: dict[tuple[str, str], int] = {}

    def read(self) -> Drawn:
        """Read the whole file."""
        tokens = self.tokens
        tokens.accept("strict")
        if not tokens.at(*self.kinds):
            raise tokens.unexpected("'digraph', 'graph', 'dag' or 'pdag'")
        self.kind = tokens.take().lower()
        self.structure.ancestral = self.kind in ("mag", "pag")
        if not tokens.at("{"):
            self._name()
        self._body({"node": {}, "edge": {}}, 1)
        tokens.accept(";")
        if tokens.kind != "end":
            raise tokens.unexpected("the end of the file after one graph")
        self._doubt_names()
        for node, attributes in self.described.items():
            self._describe(node, attributes)
        for key in ("name", "label"):  # igraph numbers its nodes, and gives each a name.
            names = {
                node: attributes[key] for node, attributes in self.described.items() if key in attributes
            }
            if self.structure.name_by_labels({node: _shown(text, node) for node, text in names.items()}):
                break
        return self.structure.graph()

    def _doubt_names(self) -> None:
        structure = self.structure
        invisible = [
            node for node, attributes in self.described.items() if "invis" in attributes.get("style", "")
        ]
        edges = (structure.directed, structure.undirected, structure.bidirected)
        joined = (
            {node for each in edges for edge in each for node in edge}
            if self.beside_node or invisible
            else ()
        )
        for name, line in [*self.beside_edge, *(lone for lone in self.beside_node if lone[0] not in joined)][
            :1
        ]:
            self.source.warn(
                f"{excerpt(name)} is read as a node of its own. If it is part of a name with spaces, "
                "put that name in double quotes.",
                line,
            )
        fields = {a or b for a, b in _PORT_IN_LABEL.findall(self.source.text)} if self.ports else set()
        for (node, port), line in [item for item in self.ports.items() if item[0][1] not in fields][:1]:
            self.source.warn(
                f"{excerpt(f'{node}:{port}')} is read as a port of the node {excerpt(node)}. If the colon is "
                "part of a name, put that name in double quotes.",
                line,
            )
        for node in invisible:
            if node in joined:
                self.source.warn(f"{excerpt(node)} is read as a node, though it is invisible.")
            else:  # It only steers the layout.
                del structure.nodes[node], self.described[node]

    def _body(self, inherited: dict[str, Attributes], depth: int) -> dict[str, None]:
        """Read `{ statements }` and return the nodes that they mention."""
        self.source.check_nesting(depth)
        tokens = self.tokens
        members: dict[str, None] = {}
        defaults = dict(inherited)
        opening = tokens.line
        tokens.expect("{")
        previous, previous_word = "", ""
        while not tokens.accept("}"):
            if tokens.accept(";", ","):
                previous = ""
            elif self._at_defaults():
                subject, previous = tokens.take().lower(), ""
                defaults[subject] = defaults.get(subject, {}) | self._attributes()
                if subject == "graph" and BELIEF_LEGEND in defaults[subject].get("label", ""):
                    self.source.warn(_BELIEFS)
            else:
                word, line, runs_on = tokens.text, tokens.line, tokens.line == self.last_line
                kind = self._statement(members, defaults, depth)
                if runs_on and self._expects_separators(line, opening, depth):
                    if {previous, kind} == {"node", "edge"}:
                        self.beside_edge.append((word if kind == "node" else previous_word, line))
                    elif previous == "node" and kind != "other" and depth == 1 and line > opening:
                        self.beside_node.append((previous_word, line))
                previous, previous_word = kind, word
        return members

    def _statement(self, members: dict[str, None], defaults: dict[str, Attributes], depth: int) -> str:
        """Read one statement. Return "edge", "node" or "described node" for a bare name, or "other"."""
        tokens = self.tokens
        line, bare = tokens.line, tokens.kind == "word" and not tokens.at("subgraph")
        groups = [self._group(defaults, depth)]
        operators = []
        while tokens.kind == "symbol" and tokens.text in MARKS:
            self._check_operator()
            operators.append(tokens.take())
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        for group in groups:
            members.update(dict.fromkeys(group))
        for operator, tails, heads in zip(operators, groups, groups[1:], strict=False):
            if len(tails) * len(heads) > 1:
                self._spend(len(tails) * len(heads))
            if mark := self._mark(operator, defaults["edge"] | attributes, line):
                for x in tails:
                    for y in heads:
                        self.structure.add_edge(x, mark, y, line)
        if operators:
            return "edge"
        for node in groups[0] if attributes else ():
            self.described[node] = self.described.get(node, {}) | attributes
        return "other" if not (bare and groups[0]) else "described node" if attributes else "node"

    def _group(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """Read a subgraph or a list of nodes. A setting such as `rankdir=LR` gives no nodes."""
        tokens = self.tokens
        if self.kind in DotParser.kinds and tokens.accept("subgraph"):
            members = {} if tokens.at("{") else self.subgraphs.setdefault(self._name(), {})
            if tokens.at("{"):
                members.update(self._body(defaults, depth + 1))
            self._spend(len(members))
            return list(members)
        if tokens.at("{"):
            return list(self._body(defaults, depth + 1))
        nodes: list[str] = []
        while True:
            bare, name = tokens.kind == "word", self._name()
            if tokens.accept("="):
                self._name()
                return nodes
            if defaults["node"] and name not in self.structure.nodes:
                self.described[name] = defaults["node"]
            self.structure.add_node(name)
            nodes.append(name)
            if not self._continues_list(name, bare):
                return nodes

    def _name(self, *, raw: bool = False) -> str:
        """Read a name. If `raw`, its backslashes stay, and any in an HTML string are doubled to match."""
        tokens = self.tokens
        self.last_line = tokens.line
        if tokens.at("<"):
            text = self._html()
            return text.replace("\\", "\\\\") if raw else html.unescape(text)
        parts: list[str] = []
        quoted = tokens.kind == "quoted"
        while not parts or (quoted and tokens.accept("+")):
            written = tokens.raw
            name = tokens.name()
            parts.append(written if raw else name)
        return "".join(parts)

    def _html(self) -> str:
        """Read a string in angle brackets, and return its text without the tags."""
        tokens, text = self.tokens, self.source.text
        depth, parts, position = 0, [], tokens.start
        for angle in _ANGLE.finditer(text, tokens.start):
            if depth == 1:
                parts.append(text[position : angle.start()])
            elif depth == 2 and _BREAKING_TAG.match(text, position):
                parts.append(" ")
            position = angle.end()
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                tokens.jump(position)
                return " ".join("".join(parts).split())
        raise self.source.error("this '<' is never closed.", tokens.line)

    def _attributes(self) -> Attributes:
        tokens = self.tokens
        attributes = {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                key = self._name()
                attributes[key] = self._name(raw=key in ("label", "name")) if tokens.accept("=") else "true"
                tokens.accept(",", ";")
        return attributes

    def _spend(self, edges: int) -> None:
        self.implied_edges += edges
        limits.check_implied_edges(self.source.name, self.implied_edges)

    def _scanner(self) -> Scanner:
        return Scanner(self.source, self.pattern, _ESCAPE)

    def _at_defaults(self) -> bool:
        return self.tokens.at("graph", "node", "edge")

    def _expects_separators(self, line: int, opening: int, depth: int) -> bool:
        """Tell whether statements that run on here are more likely one name with spaces."""
        return True

    def _check_operator(self) -> None:
        tokens, operator = self.tokens, "--" if self.kind == "graph" else "->"
        if tokens.text in ("->", "<-") and tokens.text != operator:
            raise tokens.unexpected(f"{operator!r} in this kind of DOT graph")

    def _continues_list(self, node: str, bare: bool) -> bool:
        """Move past the port of a node, and past a comma if another node follows it."""
        tokens, ports = self.tokens, []
        while tokens.accept(":"):
            bare &= tokens.kind == "word"
            ports.append(self._name())
        if bare and ports and ports[-1] not in _COMPASS:
            self.ports.setdefault((node, ports[0]), self.last_line)
        return tokens.accept(",") and tokens.at_name()

    def _mark(self, operator: str, style: Attributes, line: int) -> str | None:
        """Return the mark for an edge as Graphviz would draw it, or None if it only steers the layout."""
        if not style or operator not in ("->", "--"):
            return operator
        if "invis" in style.get("style", "") or style.get("color") in ("invis", "transparent", "none"):
            return None
        if style.get("dir", "").lower() not in ("", "forward", "back", "both", "none"):
            raise self.source.error(f"dir is {excerpt(style['dir'])}, not forward, back, both or none.", line)
        if style.get("lhead") or style.get("ltail"):
            self.source.warn("this edge is drawn to a cluster, but is read as one between two nodes.", line)
        return edge_mark(style | {"label": ""}, operator)  # A label is only shown.

    def _describe(self, node: str, attributes: Attributes) -> None:
        if says_latent(attributes):
            self.structure.latents[node] = None


def _shown(label: str, node: str) -> str:
    """Return a label as Graphviz shows it, on one line."""
    meanings = {"N": node, "n": "\n", "l": "\n", "r": "\n", "\n": "", '"': '"', "\\": "\\", "%": "%"}
    text = _LABEL_ESCAPE.sub(lambda escape: meanings.get(escape[1], escape[0]), label)
    return " ".join(filter(None, map(str.strip, unescape_entities(text).split("\n"))))


def quote(name: str) -> str:
    """Return a name in DOT's quotation marks."""
    # Graphviz discards a name that starts with a bare "%", and shows an escaped one as it is meant.
    start = '"\\' if name.startswith("%") else '"'
    return start + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def declarations(nodes: list[str]) -> list[str]:
    """Return the statements for quoted nodes."""
    # Graphviz would show "&lt;" as the character that it stands for.
    lines = [f"{node} [label={node.replace('&', '&amp;')}]" if "&" in node else node for node in nodes]
    if any("&" in node for node in nodes):  # pygraphviz would leave the other nodes blank.
        lines.insert(0, 'node [label="\\N"]')
    return lines


def write_dot(graph: Graph) -> str:
    """Return a graph as DOT."""
    text = as_text(graph, quote)
    lines = declarations(text.nodes)
    lines += [f'{node} [observed="no"]' for node in text.latents]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -> {y} [dir=none, style=dashed]" for x, y in text.undirected]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
