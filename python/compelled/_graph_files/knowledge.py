"""Background knowledge, as JSON or in Tetrad's knowledge file."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterable
from fnmatch import fnmatchcase
from typing import IO, Any

from compelled._base.matching import Matcher
from compelled._base.names import Edge, Names
from compelled._base.options import collection
from compelled._errors import KnowledgeError
from compelled._files import limits, storage
from compelled._files.source import Source, excerpt
from compelled._graph_files import json_graphs
from compelled._graphs.knowledge import Knowledge

_KEYS = ("required", "forbidden", "tiers", "roots", "leaves")
_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_TIER = re.compile(r"([0-9]{1,9})([*-]*)(?:\s+|$)")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_knowledge(path: storage.Path | IO[Any], nodes: Iterable[Hashable] | None = None) -> Knowledge:
    """Reads required and forbidden edges and tiers, from JSON or from Tetrad's knowledge file.

    Args:
        path: The file, an open one such as a `StringIO`, or "-" for standard input.
        nodes: The nodes that it is about, or a `Table`. They resolve Tetrad's wildcards, and a name in the
            file then matches its node in any letter case.

    Raises:
        FormatError: The file is neither kind, or has a wildcard and no `nodes` are given.
        UnknownNodeError: Some names are not among `nodes`. The message lists them all.
        KnowledgeError: The knowledge contradicts itself.

    Examples:
        >>> compelled.read_knowledge("examples/lawn-knowledge.json").required
        (('clouds', 'rain'),)
    """
    source = Source.given(path)
    # Knowledge may speak of the columns that a table leaves out.
    summary = getattr(nodes, "summary", None)
    return knowledge_in(source, summary().index if summary else nodes)


def knowledge_in(source: Source, nodes: Iterable[Hashable] | None) -> Knowledge:
    """Read what is known about some nodes."""
    matcher = Matcher(() if nodes is None else collection("nodes", nodes))
    is_json = source.text.lstrip().startswith(("{", "[")) or storage.suffix(source.name) == "json"
    try:
        knowledge = _from_json(source, matcher) if is_json else _Tetrad(source, matcher).read()
    except KnowledgeError as error:
        raise KnowledgeError(f"{source.name}: {error}") from None
    knowledge._origin = source.name
    if nodes is not None:
        knowledge._check_names(Names(matcher.nodes))
    return knowledge


def _from_json(source: Source, matcher: Matcher) -> Knowledge:
    document = json_graphs.parse(source)
    expected = (
        'expected an object with any of the keys "required", "forbidden", "tiers", "roots" and "leaves"'
    )
    if not isinstance(document, dict):
        raise source.error(f"{expected}.")
    for key in document:
        if key not in _KEYS:
            raise source.error(f"{expected}, found {excerpt(key)}.")
    fields = json_graphs.Fields(source, {key: [] for key in _KEYS} | document)
    tiers = fields.items("tiers")
    if not all(isinstance(tier, list) or tier == "..." for tier in tiers):
        raise source.error('each of the "tiers" must be a list of nodes, or "..." for all other nodes.')
    return Knowledge(
        required=[(matcher.find(x), matcher.find(y)) for x, y in fields.edges("required")],
        forbidden=[(matcher.find(x), matcher.find(y)) for x, y in fields.edges("forbidden")],
        tiers=[
            ... if tier == "..." else [matcher.find(fields.node(node)) for node in tier] for tier in tiers
        ],
        roots=map(matcher.find, fields.nodes("roots")),
        leaves=map(matcher.find, fields.nodes("leaves")),
    )


class _Tetrad:
    def __init__(self, source: Source, matcher: Matcher) -> None:
        self.source = source
        self.matcher = matcher
        self.required: list[Edge] = []
        self.forbidden: list[Edge] = []
        self.tier_of: dict[Hashable, int] = {}
        self.named: set[Hashable] = set()
        self.flags: dict[int, str] = {}

    def read(self) -> Knowledge:
        for section, lines in self._sections():
            edges = self.required if section.startswith("require") else self.forbidden
            if section == "addtemporal":
                for line, text in lines:
                    self._tier(text, line)
            elif section.endswith("direct"):
                for line, text in lines:
                    groups = self._groups(text, line)
                    if len(groups) != 2:
                        raise self.source.error(f"expected two node names, found {len(groups)}.", line)
                    self._join(edges, *groups)
            elif len(lines) % 2:
                raise self.source.error("a group needs a line of causes and one of effects.", lines[-1][0])
            else:
                for (first, causes), (second, effects) in zip(lines[::2], lines[1::2], strict=True):
                    self._join(edges, self._nodes(causes, first), self._nodes(effects, second))
        order = sorted(self.flags)
        tiers: dict[int, list[Hashable]] = {number: [] for number in order}
        for node, number in self.tier_of.items():
            tiers[number].append(node)
        for number in order:
            if "*" in self.flags[number]:
                self._join(self.forbidden, tiers[number], tiers[number])
            if "-" in self.flags[number]:
                beyond = [node for later in order if later > number + 1 for node in tiers[later]]
                self._join(self.forbidden, tiers[number], beyond)
        return Knowledge(required=self.required, forbidden=self.forbidden, tiers=list(tiers.values()))

    def _sections(self) -> list[tuple[str, list[tuple[int, str]]]]:
        sections: list[tuple[str, list[tuple[int, str]]]] = []
        for line, text in self.source.lines():
            if text.lower() in _SECTIONS:
                sections.append((text.lower(), []))
            elif text.startswith(("//", "#")) or text.lower() == "/knowledge":
                continue
            elif sections and not text.lower().startswith("tierstructure"):
                sections[-1][1].append((line, text))
            else:
                raise self.source.error(
                    f"expected JSON, or one of Tetrad's sections ({', '.join(_SECTIONS)}), "
                    f"found {excerpt(text)}.",
                    line,
                )
        return sections

    def _tier(self, text: str, line: int) -> None:
        tier = _TIER.match(text)
        if not tier:
            raise self.source.error(f"expected a tier such as '1 x y', found {excerpt(text)}.", line)
        number = int(tier[1])
        names = text[tier.end() :]
        # As in Tetrad, the later line wins. That is how a node is taken out of a wildcard's tier.
        for node in self._nodes(names, line):
            if self.tier_of.pop(node, number) != number and node in self.named and "*" not in names:
                self.source.warn(f"{excerpt(str(node))} is in two tiers, and is read as in this one.", line)
            self.tier_of[node] = number
            if "*" not in names:
                self.named.add(node)
        self.flags[number] = self.flags.get(number, "") + tier[2]

    def _nodes(self, text: str, line: int) -> list[Hashable]:
        return list(itertools.chain.from_iterable(self._groups(text, line)))

    def _groups(self, text: str, line: int) -> list[list[Hashable]]:
        """Return the nodes that each name on a line stands for."""
        names = [quoted or bare for quoted, bare in _WORD.findall(text)]
        if any("," in name and name not in self.matcher.nodes for name in names):
            names = [name.strip().strip('"') for name in text.split(",") if name.strip()]
        return [self._expand(name, line) for name in names]

    def _expand(self, name: str, line: int) -> list[Hashable]:
        if "*" not in name or name in self.matcher.nodes:
            return [self.matcher.find(name)]
        if not self.matcher.nodes:
            raise self.source.error(
                f"{excerpt(name)} is a wildcard, so give the nodes to match it with.", line
            )
        pattern = re.sub(r"[?[]", r"[\g<0>]", name)
        found = [node for node in self.matcher.nodes if fnmatchcase(str(node), pattern)]
        if not found:
            raise self.source.error(f"no node matches {excerpt(name)}.", line)
        return found

    def _join(self, edges: list[Edge], causes: list[Hashable], effects: list[Hashable]) -> None:
        limits.check_implied_edges(self.source.name, len(edges) + len(causes) * len(effects))
        single = len(causes) == len(effects) == 1
        edges.extend((x, y) for x in causes for y in effects if single or x != y)
