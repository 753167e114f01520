"""The commands, their options and their help."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Callable, Sequence
from typing import NoReturn

import compelled
from compelled._files import storage
from compelled._graph_files.formats import FORMATS

_GRAPH_FORMATS = ("table", "csv", "json", "dot", "dagitty", "graphml", "html")
_PLAIN_FORMATS = _GRAPH_FORMATS[:3]
#: The formats of labelled rows, by extension.
ROW_FORMATS = {name: name for name in ("parquet", "arrow", "csv", "tsv")}
ROW_FORMATS |= {"pq": "parquet", "feather": "arrow", "ipc": "arrow"}
_GRAPH_HELP = (
    "a network file (BIF, XMLBIF, NET, DSC, XDSL, DOT, dagitty, GraphML, CSV, JSON...), or - for stdin"
)
_DATA_HELP = (
    "a table with a column for each variable (CSV, TSV, xlsx, Parquet, SPSS, Stata or SAS), or - for stdin"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"compelled: error: {message}. See '{self.prog} --help'.\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or exit with help or with one message."""
    parser = _Parser(
        prog="compelled",
        description=compelled.__doc__,
        epilog=_examples(
            "label network.bif --counts", "explain network.bif rain mud", "learn data.csv --beliefs"
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"compelled {compelled.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, add_arguments, examples) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog=_examples(*(f"{name} {example}" for example in examples)),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # A shortened option would stop working as soon as a later release added a similar one.
            allow_abbrev=False,
        )
        add_arguments(command)
    arguments = parser.parse_args(argv)
    if getattr(arguments, "beliefs", False) or getattr(arguments, "bootstrap", None):
        arguments.formats = (*_GRAPH_FORMATS[:4], "html")
    arguments.rows = _asks_for_rows(arguments) if arguments.command == "label" else None
    return arguments


def _asks_for_rows(arguments: argparse.Namespace) -> str | None:
    """Return an option, if any, by which `label` labels the rows of a table and not one network."""
    for option in ("by", "summary", "errors", "source", "target", "delimiter"):
        if getattr(arguments, option) is not None:
            return f"--{option}"
    format = arguments.format or ROW_FORMATS.get(storage.suffix(arguments.output))
    if format in ("parquet", "arrow") or arguments.format == "tsv":
        return f"output as {format}"
    return "a folder of files" if os.path.isdir(arguments.graph) else None


def _examples(*lines: str) -> str:
    return "examples:\n" + "".join(f"  compelled {line}\n" for line in lines)


def _label(command: argparse.ArgumentParser) -> None:
    command.add_argument("graph", metavar="GRAPH", help=_GRAPH_HELP)
    _knowledge(command)
    _counts(command)
    _hidden(command)
    _latent(command)
    _output(command, (*_GRAPH_FORMATS, "tetrad"), draws=True, further=("parquet", "arrow", "tsv"))
    _input(command, graphs=True, data=False)
    group = command.add_argument_group(
        "many graphs",
        "GRAPH is a table of edges: Parquet, Arrow, CSV, or a folder of Parquet files.\n"
        "Its rows are written with a column 'compelled', as Parquet, Arrow, CSV or TSV.",
    )
    group.add_argument(
        "--by",
        action="append",
        metavar="COLUMN",
        help="a column that tells the graphs apart; may be repeated",
    )
    group.add_argument("--source", metavar="COLUMN", help="the parents (default: from, source or the like)")
    group.add_argument("--target", metavar="COLUMN", help="the children (default: to, target or the like)")
    group.add_argument("--summary", metavar="FILE", help="also write each graph's class size and fingerprint")
    group.add_argument(
        "--errors", choices=("raise", "mark"), help="stop at a broken graph (default), or leave it unlabelled"
    )
    group.add_argument("--delimiter", type=_delimiter, metavar="C", help="a character, tab or space")
    group.add_argument("--jobs", type=_whole(1), metavar="N", help="threads that label (default: all cores)")


def _explain(command: argparse.ArgumentParser) -> None:
    command.add_argument("graph", metavar="GRAPH", help=_GRAPH_HELP)
    command.add_argument("x", metavar="X", help="one end of the edge")
    command.add_argument("y", metavar="Y", help="its other end")
    _knowledge(command)
    _hidden(command)
    _latent(command)
    _output(command, _GRAPH_FORMATS[:4], draws=True)
    _input(command, graphs=True, data=False)


def _compare(command: argparse.ArgumentParser) -> None:
    command.add_argument("a", metavar="A", help=_GRAPH_HELP)
    command.add_argument("b", metavar="B", help="another")
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=True, data=False)


def _score(command: argparse.ArgumentParser) -> None:
    command.add_argument("graph", metavar="GRAPH", help=_GRAPH_HELP)
    command.add_argument("data", metavar="DATA", help=_DATA_HELP)
    command.add_argument(
        "--check",
        action="store_true",
        help="test that equivalent networks score alike; exit 1 if they do not",
    )
    _columns(command, ignores=False)
    _scoring(command, "bic, bic-g or bic-mixed, as the columns require")
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=True, data=True)


def _learn(command: argparse.ArgumentParser) -> None:
    command.add_argument("data", metavar="DATA", help=_DATA_HELP)
    _knowledge(command)
    answer = command.add_mutually_exclusive_group()
    answer.add_argument(
        "--beliefs", action="store_true", help="give the probability of each direct cause, not one best class"
    )
    answer.add_argument(
        "--bootstrap", type=_whole(1), metavar="N", help="give the share of N resamples that show each arrow"
    )
    _counts(answer)
    _hidden(answer)
    command.add_argument("--max-parents", type=_whole(0), metavar="N", help="the most parents of any node")
    command.add_argument(
        "--restarts", type=_whole(0), metavar="N", help="further climbs of the search (default: by size)"
    )
    command.add_argument("--seed", type=_whole(0), default=0, metavar="N", help="for the search (default: 0)")
    command.add_argument("--jobs", type=_whole(1), metavar="N", help="threads to use (default: all cores)")
    group = command.add_argument_group("with --beliefs")
    group.add_argument("--edge-odds", type=_positive, metavar="X", help="multiplies the prior for each edge")
    group.add_argument("--draws", type=_whole(1), metavar="N", help="networks to draw (default: 20000)")
    group.add_argument("--candidates", type=_whole(1), metavar="N", help="possible parents of each node")
    group.add_argument("--threshold", type=_probability, metavar="P", help="the least probability to show")
    _columns(command)
    _scoring(command, "chosen to suit the table")
    _output(command, (*_GRAPH_FORMATS, "tetrad"), draws=True)
    _input(command, graphs=False, data=True)


def _check(command: argparse.ArgumentParser) -> None:
    command.add_argument("graph", metavar="GRAPH", help=_GRAPH_HELP)
    command.add_argument("data", metavar="DATA", help=_DATA_HELP)
    _knowledge(command)
    command.add_argument(
        "--level", type=float, default=0.05, metavar="P", help="of all tests of independence (default: 0.05)"
    )
    _columns(command)
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=True, data=True)


def _effect(command: argparse.ArgumentParser) -> None:
    command.add_argument("data", metavar="DATA", help=_DATA_HELP)
    command.add_argument("x", metavar="X", help="the column to set")
    command.add_argument("y", metavar="Y", help="the column to watch")
    command.add_argument("--contrast", nargs=2, metavar=("FROM", "TO"), help="the values of X to compare")
    command.add_argument("--outcome", metavar="STATE", help="the state of Y whose probability is wanted")
    command.add_argument(
        "--level", type=_positive, default=0.95, metavar="P", help="of the interval (default: 0.95)"
    )
    command.add_argument("--graph", metavar="GRAPH", help=f"{_GRAPH_HELP} (default: all, by their posterior)")
    command.add_argument(
        "--trust-arrows", action="store_true", help="take each arrow of GRAPH as true, not just its class"
    )
    _knowledge(command)
    group = command.add_argument_group("without --graph")
    group.add_argument("--max-parents", type=_whole(0), metavar="N", help="the most parents of any node")
    group.add_argument("--seed", type=_whole(0), default=0, metavar="N", help="for the draws (default: 0)")
    group.add_argument("--jobs", type=_whole(1), metavar="N", help="threads to use (default: all cores)")
    _columns(command)
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=True, data=True)


def _experiments(command: argparse.ArgumentParser) -> None:
    command.add_argument("graph", metavar="GRAPH", help=_GRAPH_HELP)
    _knowledge(command)
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=True, data=False)


def _describe_columns(command: argparse.ArgumentParser) -> None:
    command.add_argument("data", metavar="DATA", help=_DATA_HELP)
    _columns(command)
    _output(command, _PLAIN_FORMATS, draws=False)
    _input(command, graphs=False, data=True)


_COMMANDS = {
    "label": (
        "say which edges are compelled and which are reversible",
        _label,
        (
            "network.bif",
            "network.bif --counts --draw network.svg",
            "edges.csv --knowledge tiers.txt --format json",
            "edges.parquet --by graph -o labelled.parquet --summary graphs.parquet --errors mark",
        ),
    ),
    "explain": (
        "say why one edge is compelled, or how to reverse it",
        _explain,
        ("network.bif rain mud", "network.bif rain mud --draw why.png"),
    ),
    "compare": (
        "say whether two networks are equivalent (exit 0) or how they differ (exit 1)",
        _compare,
        ("learned.json expert.dot",),
    ),
    "score": (
        "say how well a network fits a table of data",
        _score,
        ("network.bif data.csv", "network.bif data.csv --score k2 --check"),
    ),
    "check": (
        "say whether a table of data contradicts a network (exit 1) or not (exit 0)",
        _check,
        ("diagram.dot data.csv", "learned.json data.csv --knowledge tiers.txt --format csv"),
    ),
    "columns": (
        "say how each column of a table would be read",
        _describe_columns,
        ("data.csv", "data.xlsx --discrete region --na=-999"),
    ),
    "learn": (
        "find the networks that best fit a table of data",
        _learn,
        (
            "data.csv --output learned.json",
            'data.csv --tiers "age,sex < ... < wage"',
            "data.xlsx --ignore id --beliefs --output report.html",
        ),
    ),
    "effect": (
        "say how much setting one column would change another",
        _effect,
        ("data.csv dose cure", "data.csv dose cure --graph diagram.dot --trust-arrows --contrast low high"),
    ),
    "experiments": (
        "say which nodes to set, to settle the reversible edges",
        _experiments,
        ("learned.json", "network.bif --knowledge tiers.txt --format csv"),
    ),
}


def _knowledge(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what you know; all of these apply together")
    group.add_argument(
        "--knowledge", metavar="FILE", help="required and forbidden edges and tiers, as JSON or Tetrad's file"
    )
    for option, meaning in {
        "root": "that no other causes, such as age",
        "leaf": "that causes no other",
    }.items():
        group.add_argument(
            f"--{option}", action="append", metavar="NAME", help=f"a variable {meaning}; may be repeated"
        )
    group.add_argument(
        "--tiers",
        action="append",
        metavar="ORDER",
        help='variables from earlier to later, as in "age,sex < ... < wage", where ... is all the others',
    )


def _hidden(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--hidden", action="store_true", help="give what holds if common causes may be hidden (the PAG)"
    )


def _latent(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--latent",
        action="append",
        default=[],
        metavar="NODE",
        help="a node that is not observed; implies --hidden, and may be repeated",
    )


def _counts(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--counts", action="store_true", help="count the equivalent networks, and those that hold each arrow"
    )


def _columns(command: argparse.ArgumentParser, *, ignores: bool = True) -> None:
    """Add the options that `data.read_data` takes, besides those of `_input`."""
    group = command.add_argument_group("columns")
    repeated = {"discrete": "read a column as categorical", "continuous": "read a column as continuous"}
    for option, meaning in (repeated | ({"ignore": "leave out a column"} if ignores else {})).items():
        group.add_argument(
            f"--{option}", action="append", default=[], metavar="COLUMN", help=f"{meaning}; may be repeated"
        )
    group.add_argument("--weights", metavar="COLUMN", help="the column that says how often each row occurs")
    group.add_argument("--sampling-weights", metavar="COLUMN", help="a survey's weights, at any scale")
    group.add_argument(
        "--ordered",
        action="append",
        default=[],
        type=lambda scale: [label.strip() for label in scale.split("<")],
        metavar="SCALE",
        help='labels from low to high, as in "never<rarely<often"; may be repeated',
    )
    group.add_argument(
        "--experiment", metavar="COLUMN", help="the column that names the variables set in each row"
    )
    group.add_argument(
        "--targets", metavar="FILE", help='the variables that its other labels set, as {"drug": ["x", "y"]}'
    )
    group.add_argument("--drop-missing", action="store_true", help="leave out rows with a missing value")


def _scoring(command: argparse.ArgumentParser, default: str) -> None:
    group = command.add_argument_group("scoring")
    group.add_argument(
        "--score",
        metavar="NAME",
        help=f"auto, ll, aic, bic, mdl1, bdeu, k2, ll-g, aic-g, bic-g, bge or bic-mixed (default: {default})",
    )
    group.add_argument(
        "--penalty", type=_positive, metavar="X", help="multiplies BIC's penalty; 2 suits many variables"
    )
    group.add_argument("--sample-size", type=_positive, metavar="X", help="BDeu's equivalent sample size")


def _output(
    command: argparse.ArgumentParser, formats: Sequence[str], *, draws: bool, further: Sequence[str] = ()
) -> None:
    group = command.add_argument_group("output")
    page = "; FILE.html is a report to hand on" if "html" in formats else ""
    group.add_argument(
        "--format", choices=(*formats, *further), help="default: as --output's name says, or table"
    )
    group.add_argument(
        "--output", "-o", default="-", metavar="FILE", help="write the answer to a file" + page
    )
    if draws:
        group.add_argument("--draw", metavar="FILE", help="also draw it, as .svg, .png or .pdf")
        group.add_argument(
            "--around",
            action="append",
            metavar="NODE",
            help="draw only it and its neighbours; may be repeated",
        )
    command.set_defaults(formats=formats, draw=None, around=None)


def _input(command: argparse.ArgumentParser, *, graphs: bool, data: bool) -> None:
    group = command.add_argument_group("input, for files that do not speak for themselves")
    if graphs:
        group.add_argument("--input-format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode or Windows-1252")
    if data:
        group.add_argument("--delimiter", type=_delimiter, metavar="C", help="a character, tab or space")
        group.add_argument("--decimal", choices=(".", ","), metavar="C", help="the decimal mark, . or ,")
        group.add_argument(
            "--na",
            action="append",
            metavar="TEXT",
            help="what marks a missing value, such as -999, or COLUMN=0 for one column; may be repeated",
        )
        group.add_argument("--header-line", type=_whole(1), metavar="N", help="the line of the column names")
        group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def _whole(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and int(text) >= least):
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} up, found {text!r}")
        return int(text)

    return convert


def _positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number, found {text!r}")
    return value


def _probability(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"expected a probability from 0 to 1, found {text!r}")
    return value


def _delimiter(text: str) -> str:
    character = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(character) != 1 or character in '"\r\n\0':
        raise argparse.ArgumentTypeError(f"expected one character, tab or space, found {text!r}")
    return character
