"""Notations that are told from their first lines but not read, and what to do with each.

Their lines would otherwise pass for rows of an edge list, or for names.
"""

from __future__ import annotations

import re

from compelled._base.advice import advice
from compelled._errors import FormatError
from compelled._files import storage
from compelled._files.source import Source
from compelled._graphs.marks import ARROW, end_columns

_PAJEK = re.compile(r"\*(?:vertices[ \t]+\d|network\b[^\n]*\s*\*vertices)", re.IGNORECASE)

_TERM = r"[-\w.]+(?:\([^()]*\))?"
_LEFT = r"[\w.]+(?: *\+ *[\w.]+)* *(?:=~|<~|~~?) *"
_FORMULA = re.compile(rf"{_LEFT}{_TERM}(?: *[+*:] *{_TERM})*(?: *\+)?")
_MODEL_IN_R = re.compile(rf"""(?:<-|=) *['"]\s*{_LEFT}[-\w.]""")
_LAVAAN = (
    "this looks like a model of lavaan, which is not read. Write it as arrows: 'y ~ x' is x -> y, 'f =~ x' "
    "is f -> x, and 'x ~~ y' is x <-> y. dagitty's lavaanToGraph() in R gives text that is read."
)

_ADJACENCY = (
    "an adjacency list, which does not say whether a node is followed by its children, its parents or its "
    "neighbours. Write a line such as 'x -> y' for each edge"
)
_KEYED = re.compile(r"([^:,\t]+)(: ?|\t|$)([^:\t]*)")
_ATTRIBUTES_OF_ONE = re.compile(r"[^\s,]+[\s,]\{(?:'.*)?\}")
_MOST_LINES = 50


def refuse_pajek(source: Source, opening: str) -> None:
    """Refuse a file of Pajek, whose extension is also Hugin's."""
    if _PAJEK.match(opening):
        raise source.error(
            "this is a file of Pajek, which is not read. Save it as GraphML with igraph or Gephi, or write a "
            "line 'x -> y' for each of its arcs and 'x -- y' for each of its edges."
        )


def refuse_look_alikes(source: Source, opening: str) -> None:
    """Refuse lavaan's formulas, and the adjacency lists of networkx."""
    lines = _lines(opening)
    statements = [part for line in lines for part in re.split(r"; |;$", line) if part]
    formulas = sum(bool(_FORMULA.fullmatch(part.strip())) for part in statements)
    has_arrows = any(map(ARROW.search, lines))
    if _MODEL_IN_R.search("\n".join(lines)) or (2 * formulas > len(statements) and not has_arrows):
        raise source.error(_LAVAAN)
    if has_arrows or not lines or end_columns(_words(lines[0])):
        return
    if reader := _networkx_reader(source, lines):
        raise source.error(
            f"this is {_ADJACENCY}. For children, networkx.{reader}(path, create_using=networkx.DiGraph) "
            "gives a graph that every function takes."
        )


def doubt_keyed(source: Source, opening: str) -> None:
    """Speak up if what was read as an edge list may be lines such as "x: y, z"."""
    if _is_keyed(_lines(opening)):
        source.warn(
            f"each line is read as one edge, though this may be {_ADJACENCY}. "
            + advice("If it is an edge list, say {format}.", format="edgelist")
        )


def explained(error: FormatError, opening: str) -> FormatError:
    """Return the error of an edge list or of arrows, with a hint if the text may be in another notation."""
    rows = list(map(_words, _lines(opening)))
    if not rows or any(map(end_columns, rows)):
        return error
    if {"lhs", "op", "rhs"} <= set(rows[0]):
        return FormatError(_LAVAAN, error.file)
    firsts = {row[0] for row in rows if row}
    is_ragged = len(set(map(len, rows))) > 1 and max(map(len, rows)) > 2
    is_linked = len(firsts) == len(rows) and any(word in firsts for row in rows for word in row[1:])
    if (is_ragged and is_linked) or _is_keyed(_lines(opening)):
        error.args = (error.args[0] + f" This may be {_ADJACENCY}.",)
    return error


def _lines(opening: str) -> list[str]:
    lines = (re.sub(r"(?:^|\s)#.*", "", line).strip() for line in opening.split("\n"))
    return list(filter(None, lines))[:_MOST_LINES]


def _words(line: str) -> list[str]:
    return re.findall(r"""[^\s,;:|"\[\]]+""", line)


def _networkx_reader(source: Source, lines: list[str]) -> str | None:
    """Return the function that reads an adjacency list of networkx, unless each line is one edge."""
    if any(map(_ATTRIBUTES_OF_ONE.fullmatch, lines)) and re.fullmatch(r"\S+[\s,]\d+", lines[0]):
        return "read_multiline_adjlist"
    if storage.suffix(source.name) == "adjlist" or re.match(r"#.*\n# GMT ", source.text):
        rows = (line.split() for _, line in source.lines() if not line.startswith("#"))
        if any(len(row) > 2 for row in rows) or len({len(_words(line)) for line in lines}) > 1:
            return "read_adjlist"
    return None


def _is_keyed(lines: list[str]) -> bool:
    """Tell whether each line has a name of its own, then a colon or a tab, and then a list."""
    rows = [match.groups() for match in map(_KEYED.fullmatch, lines) if match]
    keys = {key for key, _, _ in rows}
    if not lines or len(keys) < len(lines) or end_columns(_words(lines[0])):
        return False
    if all(mark == ": " or (mark == ":" and not rest) for _, mark, rest in rows):
        return True
    lists = (rest for _, mark, rest in rows if mark != "\t" or "," in rest)
    return any(part.strip() in keys for rest in lists for part in rest.split(","))
