"""Graphviz's DOT, and dagitty, which is a dialect of it with more kinds of edge."""

from __future__ import annotations

import html
import re

from compelled._files import limits
from compelled._files.graphs.scanner import C_COMMENT, Scanner, token_pattern
from compelled._files.graphs.spelling import as_text
from compelled._files.graphs.structure import Structure
from compelled._files.source import Source, excerpt
from compelled._graphs.graphs import Dag, Graph, Pdag
from compelled._graphs.marks import HIDDEN_CAUSES, MARKS, says_latent

OPENING = r'(?:strict\s+)?(?:digraph|graph|dag|pdag|mag|pag)\b\s*(?:"[^"]*"\s*|[\w.]+\s*)?(?:\{|/[/*])'

_TOKEN = token_pattern(
    comment=r"#[^\r\n]*|" + C_COMMENT,
    word=r"-[\d.]+|(?:[\w.]+|[^\s\x00-\x7f])+",
    symbol=r"<->|<-@|@->|@-@|@--|--@|->|<-|--|\S",
)
_ANGLE = re.compile("[<>]")

# The mark for what is drawn at the tail and at the head of an edge.
_MARK_OF_ENDS = {"--": "--", "->": "->", "<-": "<-", "<>": "<->"}

_LATENT = frozenset({"latent", "unobserved", "l", "u"})
_MEANINGFUL = _LATENT | {"observed", "label", "dir", "arrowhead", "arrowtail", "style"}

Attributes = dict[str, str]


def read_dot(source: Source) -> Dag | Pdag:
    """Read either dialect; the first word tells them apart."""
    return _Dot(source).read()


class _Dot:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = Scanner(source, _TOKEN)
        self.structure = Structure(source)
        self.labels: dict[str, str] = {}
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.implied_edges = 0
        self.dagitty = False
        self.operator = "->"
        self.last_line = 0
        # Unquoted names that follow another statement on the same line, with that line.
        self.run_on: list[tuple[str, int]] = []

    def read(self) -> Dag | Pdag:
        tokens = self.tokens
        tokens.accept("strict")
        if tokens.at("pag", "mag"):
            raise self.source.error(f"this is a {tokens.text.upper()}. {HIDDEN_CAUSES}", tokens.line)
        if not tokens.at("digraph", "graph", "dag", "pdag"):
            raise tokens.unexpected("'digraph', 'graph', 'dag' or 'pdag'")
        self.dagitty = tokens.at("dag", "pdag")
        self.operator = "--" if tokens.at("graph") else "->"
        tokens.take()
        if not tokens.at("{"):
            self._name()
        self._body({}, 1)
        tokens.accept(";")
        if tokens.kind != "end":
            raise tokens.unexpected("the end of the file after one graph")
        if self.run_on:
            name, line = self.run_on[0]
            self.source.warn(
                f"{excerpt(name)} is read as a node of its own. If it is part of a name with spaces, "
                "put that name in double quotes.",
                line,
            )
        self.structure.name_by_labels(self.labels)
        return self.structure.graph()

    def _body(self, inherited: Attributes, depth: int) -> dict[str, None]:
        """Read `{ statements }` and return the nodes that they mention."""
        self.source.check_nesting(depth)
        tokens = self.tokens
        members: dict[str, None] = {}
        defaults = dict(inherited)
        opening = tokens.line
        tokens.expect("{")
        previous = ""
        while not tokens.accept("}"):
            if tokens.accept(";", ","):
                previous = ""
            elif not self.dagitty and tokens.at("graph", "node", "edge"):
                of_edges = tokens.take().lower() == "edge"
                attributes = self._attributes()
                defaults.update(attributes if of_edges else {})
            else:
                word, line, joined = tokens.text, tokens.line, tokens.line == self.last_line
                kind = self._statement(members, defaults, depth)
                # pgmpy writes one statement a line and never quotes: `a -> blood pressure`.
                lone = joined and {previous, kind} == {"node", "edge"}
                if lone and self.dagitty and depth == 1 and line > opening:
                    self.run_on.append((word, line))
                previous = kind
        return members

    def _statement(self, members: dict[str, None], defaults: Attributes, depth: int) -> str:
        """Read one statement, and return "edge", "node" for a bare name, or "other"."""
        tokens = self.tokens
        line, bare = tokens.line, tokens.kind == "word"
        groups = [self._group(defaults, depth)]
        operators = []
        while tokens.kind == "symbol" and tokens.text in MARKS:
            if not self.dagitty and tokens.text not in (self.operator, "--"):
                raise self._wrong_operator()
            operators.append(tokens.take())
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        for group in groups:
            members.update(dict.fromkeys(group))
        for operator, tails, heads in zip(operators, groups, groups[1:], strict=False):
            self._connect(tails, operator, heads, defaults | attributes, line)
        if operators:
            return "edge"
        for node in groups[0]:
            if "label" in attributes:
                self.labels[node] = attributes["label"].replace("\\N", node)
            if (self.dagitty and attributes.keys() & _LATENT) or says_latent(attributes):
                self.structure.latents[node] = None
        return "node" if bare and groups[0] and not attributes else "other"

    def _wrong_operator(self) -> Exception:
        tokens = self.tokens
        if tokens.text in ("->", "<-"):
            return tokens.unexpected(f"{self.operator!r} in this kind of DOT graph")
        return self.source.error(f"{tokens.text!r} allows for a hidden cause. {HIDDEN_CAUSES}", tokens.line)

    def _group(self, defaults: Attributes, depth: int) -> list[str]:
        """Read a subgraph or a list of nodes. A setting such as `rankdir=LR` gives no nodes."""
        tokens = self.tokens
        if not self.dagitty and tokens.accept("subgraph"):
            members = {} if tokens.at("{") else self.subgraphs.setdefault(self._name(), {})
            if tokens.at("{"):
                members.update(self._body(defaults, depth + 1))
            self._spend(len(members))
            return list(members)
        if tokens.at("{"):
            return list(self._body(defaults, depth + 1))
        nodes: list[str] = []
        while True:
            name = self._name()
            if tokens.accept("="):
                self._name()
                return nodes
            while not self.dagitty and tokens.accept(":"):
                self._name()  # a port, which only says where on the node the edge is drawn
            self.structure.add_node(name)
            nodes.append(name)
            if self.dagitty or not tokens.accept(",") or not tokens.at_name():
                return nodes

    def _name(self) -> str:
        tokens = self.tokens
        self.last_line = tokens.line
        if tokens.at("<"):
            return self._html()
        quoted = tokens.kind == "quoted"
        parts = [tokens.name()]
        while quoted and tokens.accept("+"):
            parts.append(tokens.name())
        return "".join(parts)

    def _html(self) -> str:
        """Read a string in angle brackets, and return its text without the tags."""
        tokens = self.tokens
        depth, parts, position = 0, [], tokens.start
        for angle in _ANGLE.finditer(self.source.text, tokens.start):
            if depth == 1:
                parts.append(self.source.text[position : angle.start()])
            position = angle.end()
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                tokens.jump(position)
                return html.unescape("".join(parts)).strip()
        raise self.source.error("this '<' is never closed.", tokens.line)

    def _attributes(self) -> Attributes:
        tokens = self.tokens
        attributes = {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                key = self._name()
                value = self._name() if tokens.accept("=") else "true"
                if key in _MEANINGFUL:
                    attributes[key] = value
                tokens.accept(",", ";")
        return attributes

    def _connect(
        self, tails: list[str], operator: str, heads: list[str], style: Attributes, line: int
    ) -> None:
        if "invis" in style.get("style", ""):
            return  # such an edge only steers the layout
        if len(tails) * len(heads) > 1:
            self._spend(len(tails) * len(heads))
        mark = operator if self.dagitty else self._drawn_mark(operator, style, line)
        for x in tails:
            for y in heads:
                self.structure.add_edge(x, mark, y, line)

    def _spend(self, edges: int) -> None:
        self.implied_edges += edges
        limits.check_implied_edges(self.source.name, self.implied_edges)

    def _drawn_mark(self, operator: str, style: Attributes, line: int) -> str:
        """Return the mark for an edge as Graphviz would draw it."""
        direction = style.get("dir", "").lower() or ("forward" if operator == "->" else "none")
        if direction not in ("forward", "back", "both", "none"):
            raise self.source.error(f"dir is {excerpt(direction)}, not forward, back, both or none.", line)
        tail = _end(style.get("arrowtail"), "<") if direction in ("back", "both") else "-"
        head = _end(style.get("arrowhead"), ">") if direction in ("forward", "both") else "-"
        return _MARK_OF_ENDS.get(tail + head, f"{tail}-{head}")


def _end(shape: str | None, arrow: str) -> str:
    return {"none": "-", "odot": "o"}.get((shape or "").lower(), arrow)


def quote(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def write_dot(graph: Graph) -> str:
    """Return a graph as DOT."""
    text = as_text(graph, quote)
    # Graphviz would show a name such as "&lt;" as the character that it stands for.
    lines = [f"{node} [label={node.replace('&', '&amp;')}]" if "&" in node else node for node in text.nodes]
    lines += [f'{node} [observed="no"]' for node in text.latents]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -> {y} [dir=none, style=dashed]" for x, y in text.undirected]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
