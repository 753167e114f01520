"""Netica's DNET, the text form of its networks.

Source: Norsys, "DNET-1 file format".
"""

from __future__ import annotations

import re
from typing import NamedTuple

from compelled._files.source import Source, excerpt
from compelled._graph_files.scanner import C_COMMENT, Scanner, token_pattern
from compelled._graph_files.structure import Drawn, Structure

OPENING = r"bnet\s+\w+\s*\{"

_TOKEN = token_pattern(comment=C_COMMENT, word=r'(?:[^\s{}(),;="/]+|/(?![/*]))+')
# Tables of numbers are nearly all of a file, and are passed over without being tokenised.
_NUMBERS = re.compile(r'[^;{}"/]*')
_FIELDS = ("kind", "discrete", "states", "numstates", "levels", "statetitles", "parents", "delays")


class _Node(NamedTuple):
    name: str
    line: int
    fields: dict[str, list[str]]


def read_netica(source: Source) -> Drawn:
    """Read the one network of a file. Constants, which also hold its titles and notes, are no variables."""
    tokens = Scanner(source, _TOKEN)
    tokens.expect("bnet")
    tokens.name()
    nodes: list[_Node] = []
    _block(tokens, nodes, {}, 1)
    tokens.accept(";")
    if tokens.kind != "end":
        raise tokens.unexpected("the end of the file after one network")
    structure, constants = Structure(source), set()
    for name, line, fields in nodes:
        kind = "".join(fields.get("kind", ["nature"])).lower()
        if kind == "constant":
            constants.add(name)
        elif kind != "nature":
            raise structure.not_a_variable(name, kind, line)
        elif set(fields.get("delays", ())) - {"0"}:
            raise source.error(
                f"{excerpt(name)} has a time delay. Expand time in Netica, and save that.", line
            )
        else:
            structure.declare(name, _state_count(fields), line)
    for name, line, fields in nodes:
        if name not in constants:
            structure.add_family(name, [x for x in fields.get("parents", ()) if x not in constants], line)
    return structure.graph()


def _state_count(fields: dict[str, list[str]]) -> int:
    if re.fullmatch(r"[0-9]{1,9}", count := "".join(fields.get("numstates", ()))):
        return int(count)
    # The levels of a continuous node are the ends of its intervals.
    levels = len(fields.get("levels", ())) - (fields.get("discrete") == ["FALSE"])
    return len(fields.get("states", ())) or max(levels, 0) or len(fields.get("statetitles", ()))


def _block(
    tokens: Scanner, nodes: list[_Node], classes: dict[str, _Node], depth: int
) -> dict[str, list[str]]:
    """Read `{ statements }`, add its nodes to `nodes`, and return its own fields."""
    tokens.source.check_nesting(depth)
    fields = {}
    tokens.expect("{")
    while not tokens.accept("}"):
        if tokens.accept(";"):
            continue
        line, is_class = tokens.line, tokens.accept("define")
        word = tokens.name().lower()
        if tokens.accept("="):
            fields[word] = _value(tokens, keep=word in _FIELDS)
            continue
        name, inherited = "" if tokens.at("{") else tokens.name(), {}
        if tokens.accept("("):
            while not tokens.accept(")"):
                if tokens.text not in classes:
                    raise tokens.unexpected("a class that is defined above")
                inherited.update(classes[tokens.take()].fields)
                tokens.accept(",")
        node = _Node(name, line, inherited | _block(tokens, nodes, classes, depth + 1))
        if is_class:
            classes[name] = node
        elif word == "node":
            nodes.append(node)
    return fields


def _value(tokens: Scanner, *, keep: bool) -> list[str]:
    """Read up to the semicolon that ends a field, and return its words if they are to be kept."""
    words, depth = [], 0
    while depth or not tokens.at(";", "}"):
        if tokens.kind == "end":
            raise tokens.unexpected("';'")
        if keep and tokens.at("{", "="):
            raise tokens.unexpected("a name or ';'")
        depth += tokens.at("{") - tokens.at("}")
        if keep and tokens.at_name():
            words.append(tokens.text)
        passed = None if keep else _NUMBERS.match(tokens.source.text, tokens.end)
        tokens.jump(passed.end() if passed else tokens.end)
    return words
