"""The table and the score that a command's arguments name."""

from __future__ import annotations

import inspect
from argparse import Namespace
from collections.abc import Hashable, Sequence
from typing import Any

from compelled._base.advice import advice
from compelled._base.matching import Matcher, nodes_by_heading
from compelled._base.text import listing, name
from compelled._cli.targets import read_targets
from compelled._errors import CompelledError, DataError
from compelled._files.source import Source
from compelled._table_files.contents import Layout, TableFile
from compelled._table_files.reading import read_file
from compelled._tables import wording
from compelled._tables.rules import DEFAULT, STRICT
from compelled._tables.schema import Kind, Schema
from compelled._tables.table import Table, dataset_of, keeping, table_of_file, without_incomplete_rows
from compelled.scores import BIC, Auto, BDeu, BGe, BICGauss, BICMixed, Score
from compelled.scores._choice import score_class

# The argument of a score that each option sets.
_SETTINGS = {"penalty": "penalty", "sample_size": "equivalent_sample_size"}


def read_data(arguments: Namespace) -> Table:
    """Return DATA as the data options say."""
    file = _open(arguments)
    table = table_of_file(file, **_options(file, arguments, None))
    return without_incomplete_rows(table) if arguments.drop_missing else table


def schema_of(table: Table) -> Schema:
    return dataset_of(table).schema


def read_source(arguments: Namespace, *, beliefs: bool = False) -> tuple[Table, Table | Score]:
    """Return DATA, and what to learn from: the score that the options name, or else the table itself."""
    if all(getattr(arguments, option, None) is None for option in ("score", *_SETTINGS)):
        table = _with_two_columns(read_data(arguments))
        return table, table
    table, score = read_score(arguments, beliefs=beliefs)
    return _with_two_columns(table), score


def read_score(
    arguments: Namespace, nodes: Sequence[Hashable] | None = None, *, beliefs: bool = False
) -> tuple[Table, Score]:
    """Return DATA, and the score that `--score` names or else the plain one for its kinds of columns.

    With `nodes`, these are its variables, by these names, and any other column is ignored.
    """
    kind = None if arguments.score is None else score_class(arguments.score)
    file = _open(arguments)
    options = _options(file, arguments, nodes)
    judges = kind in (None, Auto, BICMixed)
    table = table_of_file(file, DEFAULT if judges else STRICT, **options)
    if kind is None:
        table, kind = _plain_reading(file, options, table, nodes, beliefs)
    if nodes is not None and (ignored := schema_of(table).ignored_unasked):
        raise DataError(
            "The network has nodes whose columns do not look like variables: "
            f"{wording.with_reasons(ignored)}. "
            + advice("Take them out of the network, or name them in {discrete} or {continuous}.")
        )
    settings = {"missing": "drop"} if arguments.drop_missing else {}
    if kind is Auto and arguments.drop_missing:
        table, settings = without_incomplete_rows(table), {}
    for option, parameter in _SETTINGS.items():
        if (value := getattr(arguments, option)) is not None:
            if parameter not in inspect.signature(kind).parameters:
                raise CompelledError(advice(f"{{{option}}} is not a setting of ") + f"{kind.__name__}.")
            settings[parameter] = value
    return table, kind(table, **settings)  # type: ignore[arg-type]


def how_read(table: Table) -> str:
    """Return a few lines that say how each column was read, and a blank one."""
    return wording.in_words(schema_of(table), table.rows) + "\n\n"


def _plain_reading(
    file: TableFile, options: dict[str, Any], judged: Table, nodes: Sequence[Hashable] | None, beliefs: bool
) -> tuple[Table, type[Score]]:
    """Return the table as a score of one kind reads it, and that score, unless it has both kinds."""
    schema = schema_of(keeping(judged, nodes or ()))
    options = options | {"ignore": [*options["ignore"], *schema.ignored_unasked]}
    table = table_of_file(file, STRICT, **options)
    kinds = {field.kind for field in schema_of(table).fields.values()}
    if kinds >= {Kind.CATEGORICAL, Kind.CONTINUOUS}:
        return judged, BICMixed
    wording.warn_of(*wording.left_out(schema))
    discrete, gaussian = (BDeu, BGe) if beliefs else (BIC, BICGauss)
    return table, discrete if Kind.CATEGORICAL in kinds else gaussian


def _open(arguments: Namespace) -> TableFile:
    given = (arguments.encoding, arguments.delimiter, arguments.decimal, arguments.header_line)
    return read_file(arguments.data, Layout(*given, arguments.sheet))


def _options(file: TableFile, arguments: Namespace, nodes: Sequence[Hashable] | None) -> dict[str, Any]:
    """Return the arguments of `table_of_file`."""
    options = {
        key: getattr(arguments, key, None) or []
        for key in ("discrete", "continuous", "ignore", "na", "ordered")
    }
    options |= {key: getattr(arguments, key, None) for key in ("weights", "sampling_weights", "experiment")}
    if (path := getattr(arguments, "targets", None)) is not None:
        options["targets"] = read_targets(Source.open(path, arguments.encoding))
    if nodes is not None:
        names, matcher = _columns_of(nodes, file), Matcher(file.headings)
        others = [heading for heading in file.headings if heading not in names]
        for kind in ("discrete", "continuous"):
            options[kind] = [key for key in options[kind] if matcher.find(key) not in others]
        options |= {"names": names, "ignore": [*options["ignore"], *others]}
    return options


def _columns_of(nodes: Sequence[Hashable], file: TableFile) -> dict[Hashable, Hashable]:
    """Return the node of each heading that has one."""
    names = nodes_by_heading(nodes, file.headings)
    if absent := [node for node in nodes if node not in names.values()]:
        raise DataError(
            f"{file.name} has no column for {listing(absent, name)}. "
            f"Its columns are {listing(file.headings, name)}."
        )
    return names


def _with_two_columns(table: Table) -> Table:
    if len(schema_of(table).fields) < 2:
        raise DataError(
            f"learning needs two columns or more, but the table has only {name(table.variables[0])[:62]}. "
            "Is --delimiter wrong? For a network's file, use 'compelled label'."
        )
    return table
