"""The file that says which variables each experiment set: a JSON object, or a row for each label."""

from __future__ import annotations

from compelled._files import delimited
from compelled._files.source import Source, excerpt
from compelled._graph_files import json_graphs

_EXPECTED = 'expected an object such as {"control": [], "drug A": ["mek", "erk"]}'


def read_targets(source: Source) -> dict[str, list[str]]:
    """Returns the variables of each label. In delimited text they follow the label in its row."""
    targets: dict[str, list[str]] = {}
    if not source.text.lstrip().startswith(("{", "[")):
        rows = delimited.split(source)[1]
        has_header = rows and rows[0][1][-1].lower() in ("target", "targets", "variable", "variables")
        for _, (label, *names) in rows[1:] if has_header else rows:
            targets.setdefault(label, []).extend(filter(None, names))
        return targets
    document = json_graphs.parse(source)
    if not isinstance(document, dict):
        raise source.error(f"{_EXPECTED}.")
    for label, names in document.items():
        names = [names] if isinstance(names, str) else names
        if not isinstance(names, list) or not all(isinstance(each, str | int) for each in names):
            raise source.error(f"{_EXPECTED}, but {excerpt(label)} has no list of columns.")
        targets[label] = list(map(str, names))
    return targets
