"""`compelled learn`: the best class for a table, or the belief in each direct cause."""

from __future__ import annotations

from argparse import Namespace

import compelled
from compelled._classes.beliefs import Beliefs
from compelled._cli.data import how_read, read_source
from compelled._cli.inputs import knowledge_about
from compelled._cli.label import class_report
from compelled._cli.output import Report, table
from compelled._errors import CompelledError
from compelled._files import delimited
from compelled._files.graphs import json_graphs
from compelled._learning.inputs import as_score
from compelled._pictures.diagram import percent
from compelled._reports.draw import diagram_of

_COLUMNS = ("from", "to", "direct_cause", "compelled", "adjacent")
_BELIEF_OPTIONS = ("edge_odds", "draws", "candidates")
_LEAST_SHOWN = 0.05
_METHODS = {
    "exact": "summed over all networks",
    "mcmc": "sampled by a Markov chain",
    "bootstrap": "as shares of resamples, which show stability and are no probabilities",
}

_KEY = f"""\
direct cause: the probability that 'from' directly causes 'to', if nothing hidden causes both
compelled:    that the arrow is there and points this way in every equivalent network
adjacent:     that an edge joins the two, in either direction
Direct causes below {_LEAST_SHOWN:.0%} are left out; --format csv has them all.
"""


def run(arguments: Namespace) -> Report:
    """Learn from DATA."""
    given = {name: value for name in _BELIEF_OPTIONS if (value := getattr(arguments, name)) is not None}
    if given and not arguments.beliefs:
        raise CompelledError("--edge-odds, --draws and --candidates go only with --beliefs.")
    if arguments.restarts is not None and arguments.beliefs:
        raise CompelledError("--restarts does not go with --beliefs, which weighs all networks.")
    data, source = read_source(arguments, beliefs=arguments.beliefs)
    knowledge = knowledge_about(data._readings, arguments)
    options = {"max_parents": arguments.max_parents, "seed": arguments.seed, "n_jobs": arguments.jobs}
    preface = how_read(data) if source is data else ""
    if arguments.beliefs:
        return _belief_report(compelled.posterior(source, knowledge, **options, **given), preface)
    if arguments.bootstrap:
        options |= {"resamples": arguments.bootstrap, "restarts": arguments.restarts or 0}
        return _belief_report(compelled.bootstrap(source, knowledge, **options), preface)
    score = as_score(source)
    networks = compelled.learn(score, knowledge, restarts=arguments.restarts, **options)
    kind, value = score._name, score.score(networks)
    return class_report(
        networks,
        counts=arguments.counts,
        preface=f"{preface}The best networks found have the {kind} score {value:.3f}.\n"
        f"{networks.learned_by}\n\n",
        extras={"score": kind, "value": value, "learned_by": networks.learned_by},
    )


def _belief_report(beliefs: Beliefs, preface: str) -> Report:
    # Rounding keeps the order of equal beliefs from depending on their last bits.
    rows = sorted(beliefs._rows(), key=lambda row: -round(row[2], 9))
    errors = dict(beliefs.standard_errors)

    def as_table() -> str:
        shown = [(x, y, *map(percent, figures)) for x, y, *figures in rows if figures[0] >= _LEAST_SHOWN]
        how = f"Beliefs under the {beliefs.score} score, {_METHODS[beliefs.method]}"
        how += (
            "" if beliefs.max_parents is None else f", with at most {beliefs.max_parents} parents for a node"
        )
        sampled = [f"{part.replace('_', ' ')} {error:.1%}" for part, error in errors.items() if error]
        how += f".\nLargest standard errors: {', '.join(sampled)}.\n" if sampled else ".\n"
        header = [name.replace("_", " ") for name in _COLUMNS]
        return preface + table(header, shown, numbers_from=2) + how + _KEY

    def as_csv() -> str:
        guard = delimited.guard
        cells = [
            [guard(str(x)), guard(str(y)), *(repr(float(p)) for p in figures)] for x, y, *figures in rows
        ]
        return delimited.join([_COLUMNS, *cells])

    def as_json() -> str:
        return json_graphs.dump(
            {
                "format": json_graphs.VERSION,
                "kind": "beliefs",
                "nodes": beliefs.nodes,
                "score": beliefs.score,
                "method": beliefs.method,
                "max_parents": beliefs.max_parents,
                "standard_errors": errors,
                "beliefs": [dict(zip(_COLUMNS, row, strict=True)) for row in rows],
            }
        )

    return Report(
        {"table": as_table, "csv": as_csv, "json": as_json, "dot": lambda: diagram_of(beliefs).to_dot()},
        lambda: diagram_of(beliefs),
    )
