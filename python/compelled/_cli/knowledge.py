"""What `--knowledge`, `--root`, `--leaf` and `--tiers` say together."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator

from compelled._base.matching import Matcher
from compelled._base.names import Names
from compelled._errors import CompelledError
from compelled._files.source import Source
from compelled._graph_files.knowledge import knowledge_in
from compelled._graphs.knowledge import Knowledge

# A name, quoted or bare, and the sign that ends it.
_NAME = re.compile(r"""\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^,<]*))([,<]|\Z)""")
_EXAMPLE = 'as in --tiers "age,sex < ... < wage"'


def knowledge_option(arguments: Namespace) -> str | None:
    """Return an option that gives knowledge, if any is used."""
    options = ("knowledge", "root", "leaf", "tiers")
    return next((f"--{option}" for option in options if vars(arguments).get(option) is not None), None)


def knowledge_about(nodes: Iterable[Hashable], arguments: Namespace) -> Knowledge | None:
    """Return all that the options say, or None if there are none."""
    if knowledge_option(arguments) is None:
        return None
    matcher, known = Matcher(nodes), Knowledge()
    if arguments.knowledge is not None:
        known = knowledge_in(Source.open(arguments.knowledge, arguments.encoding), matcher.nodes)
    for option, part in _typed(arguments, matcher):
        part._origin = option
        part._check_names(Names(matcher.nodes))
        known |= part
    return known


def _typed(arguments: Namespace, matcher: Matcher) -> Iterator[tuple[str, Knowledge]]:
    if arguments.root:
        yield "--root", Knowledge(roots=_nodes("--root", arguments.root, matcher))
    if arguments.leaf:
        yield "--leaf", Knowledge(leaves=_nodes("--leaf", arguments.leaf, matcher))
    for text in arguments.tiers or ():
        tiers = _groups("--tiers", text, matcher)
        if len(tiers) < 2:
            raise CompelledError(
                f"--tiers needs two or more tiers, earliest first, {_EXAMPLE}. {text!r} is only one."
            )
        yield "--tiers", Knowledge(tiers=tiers)


def _nodes(option: str, texts: list[str], matcher: Matcher) -> Iterator[Hashable]:
    """Yield the node that each text names as a whole, or else those that it lists with commas."""
    for text in texts:
        if (node := matcher.find(text)) in matcher.nodes:
            yield node
            continue
        nodes, *later = _groups(option, text, matcher)
        if later or ... in nodes:
            raise CompelledError(f"{option} takes names, not {text!r}. An order is given {_EXAMPLE}.")
        yield from nodes


def _groups(option: str, text: str, matcher: Matcher) -> list[list[Hashable]]:
    """Return the nodes of a text such as `a,b < ... < "c, d"`, in a list for each tier."""
    groups: list[list[Hashable]] = [[]]
    for double, single, bare, sign in _NAME.findall(text):
        name = double or single or bare.strip()
        if not name:
            raise CompelledError(f"{option}: a name is missing in {text!r}.")
        groups[-1].append(... if bare.strip() in ("...", "…") else matcher.find(name))
        if not sign:
            break
        if sign == "<":
            groups.append([])
    return groups
