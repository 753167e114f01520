"""A short cut for long edge lists that are regular: the core reads them, with no object for each row.

It gives the graph that `edge_lists.py` would, or nothing. Whatever that reader would mend, refuse or
warn of in a row is left to it, so each rule and each message has one home.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from compelled import _core
from compelled._base.matching import look_alikes, unicode_twins
from compelled._base.names import Names
from compelled._core.failures import Cycle
from compelled._errors import FormatError
from compelled._files import delimited
from compelled._files.source import Source
from compelled._graph_files import edge_lists
from compelled._graphs.edge_tables import holds_properties, says_nothing, several_graphs
from compelled._graphs.graphs import Dag
from compelled._graphs.marks import MARKS, end_columns, heading

# The full reader takes some 30 ms for this many characters.
_LONG_TEXT = 100_000
# In cells that stand between NULs: a comment, a guarded name, or white space that would be changed.
_ODD_START = re.compile(r"\0[#'\s]")
_ODD_SPACE = re.compile(r"\s\0|[\t\r\n]")


def long_edge_list(source: Source) -> Dag | None:
    """Return the DAG of a long file with an arrow in each row, perhaps below a header."""
    if len(source.text) < _LONG_TEXT:
        return None
    delimiter = delimited.find_delimiter(source.text)
    line, _, rest = source.text.partition("\n")
    first = _cells(line, delimiter)
    header = end_columns(first)
    if _is_odd([*filter(None, first)]) or not (header or len(first) in (2, 3)):
        return None
    ends = header or (0, 1)
    content = _core.read_edge_list(rest if header else source.text, ord(delimiter), len(first), ends)
    if content is None:
        return None
    names, edges, columns = content
    others = [cell for column in columns for cell in column]
    # Spaces in a row stand for one delimiter, so there an empty cell is none.
    if "" in names or (delimiter == " " and "" in others) or _is_odd([*names, *filter(None, others)]):
        return None
    try:
        dag = Dag._wrap(Names(names), _core.Dag(len(names), edges))
    except Cycle:
        return None
    is_plain = _header_is_plain(first, header, names, columns) if header else _needs_no_header(dag, others)
    counts = {title: len(cells) for title, cells in zip(first, columns, strict=True)}
    if header and several_graphs(counts, counts.__getitem__, source.text.count("\n")):
        return None
    is_matrix_sized = dag._core.edge_count() <= len(first)
    if not is_plain or is_matrix_sized or any(look_alikes(names)) or any(unicode_twins(names)):
        return None
    return dag


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        _, rows = delimited.split(Source("", line), delimiter)
    except FormatError:
        return []
    # Excel's hint of the delimiter and networkx's attributes change how all rows are read.
    return rows[0][1] if len(rows) == 1 and not re.search(r"(?i)sep=| \{", line) else []


def _is_odd(cells: Sequence[str]) -> bool:
    text = "\0".join(["", *cells, ""])
    too_long = max(map(len, cells), default=0) >= csv.field_size_limit()
    return too_long or bool(_ODD_START.search(text) or _ODD_SPACE.search(text))


def _header_is_plain(
    header: list[str], ends: tuple[int, int], names: tuple[str, ...], columns: list[tuple[str, ...]]
) -> bool:
    """Tell whether no row repeats the header, and the further columns leave each a plain arrow."""
    if any(header[end] in cells for end in ends for cells in (names, *columns)):
        return False
    further = (index for index, title in enumerate(header) if holds_properties(index, heading(title), ends))
    return all(says_nothing(heading(header[index]), columns[index]) for index in further)


def _needs_no_header(dag: Dag, weights: list[str]) -> bool:
    """Tell whether the first row is an edge like the others, and no header follows it."""
    degrees, first = dag._core.degrees(), dag.nodes[0]
    return (
        degrees[0] + degrees[1] > 2
        and dag.nodes[:2] != ("0", "1")
        and not re.search(r"[(\[{:]", first)
        and not any(name in MARKS for name in dag.nodes[:2])
        and not end_columns(list(dag.nodes[: 2 * edge_lists.TITLE_ROWS]))
        and all(map(edge_lists.WEIGHT.fullmatch, weights))
        and says_nothing("", weights)
    )
